// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "picture.h"

#define GREY		DMD_LIGHT_ALL
/* Colour in less than this part of the lit pixels is more likely a stray mark than a picture. */
#define STRAY_DIVISOR	20

/* Whether the components of @channels agree, and the others are black */
static bool is_shade_of(const u16 *pixel, unsigned int channels)
{
	u16 shade = pixel[__builtin_ctz(channels)];

	for (int i = 0; i < COLOURS; i++)
		if (pixel[i] != (channels & BIT(i) ? shade : 0))
			return false;
	return true;
}

static unsigned int lights_of(const u16 *pixel)
{
	return (pixel[0] ? 1 : 0) | (pixel[1] ? 2 : 0) | (pixel[2] ? 4 : 0);
}

static const char *describe(const u16 *pixel, u32 x, u32 y)
{
	return printable("(%u, %u, %u) at column %u, row %u", pixel[0], pixel[1], pixel[2], x, y);
}

/* Looks at every pixel, so that it advises only a channel with which the image plays. */
static _Noreturn void refuse_colour(const struct image *image)
{
	static const char *const names[] = { "", "red", "green", "rg", "blue", "rb", "gb", "rgb" };
	static const char when[] =
		"a colour picture needs all of a light of three colours, and no job or --scroll";
	unsigned int step = image->channels, channels = 0;
	u16 *samples = xcalloc(image->width, step * sizeof(*samples));
	const char *first = NULL;

	for (u32 y = 0; y < image->height; y++) {
		const u16 *pixel = samples;

		image_get_row(image, y, samples);
		for (u32 x = 0; x < image->width; x++, pixel += step) {
			unsigned int own = lights_of(pixel);

			if (!own || (step > COLOURS && !pixel[COLOURS]))
				continue;
			if (!is_shade_of(pixel, own))
				die("%s has the colour %s; %s", image->name,
				    describe(pixel, x, y), when);
			first = first ?: describe(pixel, x, y);
			channels = channels ?: own;
			if (own != channels)
				die("%s has the colours %s and %s; %s", image->name, first,
				    describe(pixel, x, y), when);
		}
	}
	die("%s has the colour %s; play it with --channel %s, or give each file its channel in %s",
	    image->name, first, names[channels], "a --list");
}

/* Returns false if some pixel is no shade of @channels, unless the other colours are @ignored. */
static bool flatten(struct page *page, const struct image *image, unsigned int channels,
		    bool ignored)
{
	unsigned int step = image->channels, shade = step >= COLOURS ? __builtin_ctz(channels) : 0;
	u16 *samples = xcalloc(image->width, step * sizeof(*samples)), *out = page->grey;
	u32 opaque = image->white ?: 1;
	bool fits = true;

	for (u32 y = 0; fits && y < image->height; y++, out += image->width) {
		const u16 *pixel = samples;

		image_get_row(image, y, step > 1 ? samples : out);
		for (u32 x = 0; fits && step > 1 && x < image->width; x++, pixel += step) {
			u32 alpha = step % 2 ? opaque : min(pixel[step - 1], opaque);

			fits = ignored || step < COLOURS || !alpha || is_shade_of(pixel, channels);
			out[x] = alpha == opaque ? pixel[shade] :
						   (pixel[shade] * alpha + opaque / 2) / opaque;
			page->transparent |= alpha != opaque;
		}
	}
	free(samples);
	return fits;
}

static u32 find_white(const struct page *page, const struct image *image,
		      const struct page_rules *rules, bool two_values)
{
	u32 given = fmin(ceil(rules->white), UINT16_MAX), top = page->top;

	if (given && image->scaled)
		return image->white;
	if (given && top > given)
		die("%s holds the value %u, above --white %g", image->name, top, rules->white);
	/* A 1-bit or 8-bit mask among deeper files cannot reach their white. */
	if (given)
		return min(given, image->white ?: given);
	/* Arrays of 0 and 1 get saved as they are. */
	if (top <= 1 && (rules->among_binary || !image->white))
		return 1;
	if (image->white)
		return image->white;
	if (dmd_guess_depth(top, two_values, 0, 0) == 1)
		return top;
	die("%s holds values up to %u, but does not tell which is full light; give --white",
	    image->name, top);
}

static bool is_nearly_grey(const struct image *image)
{
	u16 *samples = xcalloc(image->width, image->channels * sizeof(*samples));
	size_t lit = 0, coloured = 0;

	for (u32 y = 0; y < image->height; y++) {
		const u16 *pixel = samples;

		image_get_row(image, y, samples);
		for (u32 x = 0; x < image->width; x++, pixel += image->channels) {
			lit += !!lights_of(pixel);
			coloured += !is_shade_of(pixel, GREY);
		}
	}
	free(samples);
	return coloured < lit / STRAY_DIVISOR;
}

/* Widens the range, and returns whether the page has any light. */
static bool add_range(const struct page *page, size_t count, u16 *top, u16 *least_less_one)
{
	u16 high = 0, low = *least_less_one;

	/* Black wraps round, and so does not count as the least. */
	for (size_t i = 0; i < count; i++) {
		high = max(high, page->grey[i]);
		low = min(low, (u16)(page->grey[i] - 1));
	}
	*top = max(*top, high);
	*least_less_one = low;
	return high;
}

void page_read(struct page *page, const struct image *image, const struct page_rules *rules)
{
	size_t count = (size_t)image->width * image->height;
	u16 top = 0, least_less_one = UINT16_MAX;
	bool is_grey, two_values;

	page->grey = xreallocarray(page->grey, count, sizeof(*page->grey));
	page->transparent = false;
	page->lights = 0;
	is_grey = flatten(page, image, GREY, false) ||
		  flatten(page, image, rules->channels ?: GREY, false);
	if (is_grey)
		add_range(page, count, &top, &least_less_one);
	else if (!rules->splits)
		refuse_colour(image);
	page->is_nearly_grey = !is_grey && !rules->colour && is_nearly_grey(image);

	/* The colour that is wanted comes last. */
	for (unsigned int i = 1; !is_grey && i <= COLOURS; i++) {
		unsigned int light = BIT((rules->colour + i) % COLOURS);

		flatten(page, image, light, true);
		page->lights |= add_range(page, count, &top, &least_less_one) ? light : 0;
	}
	two_values = (u16)(least_less_one + 1) == top;

	page->top = top;
	page->white = find_white(page, image, rules, two_values);
	page->depth = dmd_guess_depth(top, two_values, page->white, 0);
}
