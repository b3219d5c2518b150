/* SPDX-License-Identifier: GPL-2.0-only */
/* Where the values in the files decide the depth, the user is told what they decided. */
#ifndef DMDCTL_GUESS_H
#define DMDCTL_GUESS_H

#include "picture.h"

/**
 * struct depth_guess - what the pages have shown so far; begins as all zero
 * @grey: the name of the first that is not binary, or NULL
 * @could_be_grey: some page's file has room for more than black and white
 * @ones: the name of the first in which 1 is taken as full light, though its file goes higher
 * @ones_white: how high that goes
 * @reached: a bit for each size of value whose highest is in some page
 */
struct depth_guess {
	char *grey;
	bool could_be_grey;
	char *ones;
	u32 ones_white;
	u32 reached;
};

void guess_add(struct depth_guess *guess, const struct page *page, const struct image *image);
/* For a whole set: warns if 1 and a higher value give the same light. */
void guess_check(const struct depth_guess *guess);
/* Returns the depth and its reason, or NULL if the files leave no choice. */
const char *guess_text(const struct depth_guess *guess, u32 depth);

#endif
