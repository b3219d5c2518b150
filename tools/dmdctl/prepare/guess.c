// SPDX-License-Identifier: GPL-2.0-only
#include "guess.h"

static u32 size_bit(u32 white)
{
	return 1U << __builtin_clz(white);
}

void guess_add(struct depth_guess *guess, const struct page *page, const struct image *image)
{
	guess->could_be_grey |= image->white != 1;
	if (page->depth > 1 && !guess->grey)
		guess->grey = xstrdup(image->name);
	if (image->white <= 1 || image->scaled)
		return;

	if (page->top == image->white)
		guess->reached |= size_bit(image->white);
	if (page->top == 1 && page->white == 1 && !guess->ones) {
		guess->ones = xstrdup(image->name);
		guess->ones_white = image->white;
	}
}

void guess_check(const struct depth_guess *guess)
{
	u32 white = guess->ones_white;

	if (guess->grey || !guess->ones || !(guess->reached & size_bit(white)))
		return;
	warn_of_readings(printable("the value 1 in %s", guess->ones),
			 printable("full light, as %u is in other images (--depth 1)", white),
			 printable("1/%u of that (--white %u)", white, white));
}

const char *guess_text(const struct depth_guess *guess, u32 depth)
{
	if (guess->grey)
		return printable("%u-bit, since %s has grey in it", depth, guess->grey);
	if (guess->could_be_grey)
		return "1-bit, since the files have only black and full light";
	return NULL;
}
