/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_BOUNDS_H
#define LIBDMD_BOUNDS_H

#include "request.h"

/* The window and the mask of a set or a stream, outside which nothing may be lit */
struct dmd_bounds {
	struct dmd_window window;	/* fitted */
	u16 *mask;			/* or NULL */
	u8 *white;			/* a raw image that is fully on within them, or NULL */
	u32 white_depth;		/* what that was made for */
};

/* Replaces *@bounds by those for images like @set's, unless it fails. */
int dmd_bounds_make(struct dmd_bounds **bounds, const struct dmd_set *set,
		    const struct dmd_window *window, const u16 *mask);
/* @bounds may be NULL. */
void dmd_bounds_free(struct dmd_bounds *bounds);

/* Brings a set of complements up to date with the one that it was made from. It takes any set. */
int dmd_bounds_refresh(struct dmd_set *derived);
/* Makes an image its own complement. */
int dmd_bounds_invert_image(struct dmd_bounds *bounds, struct dmd_set *set, u32 index);

#endif
