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

/*
 * If @request inverts within the bounds of *@set, these become a set that has the complements,
 * and a request for that. The caller frees *@entries, which is otherwise NULL.
 */
int dmd_bounds_invert_set(struct dmd_set **set, struct dmd_request *request,
			  struct dmd_entry **entries);
/* Brings such a set up to date with the one that it was made from. It takes any set. */
int dmd_bounds_refresh(struct dmd_set *derived);

/* For a push. If *@entries is then not NULL, they need the image to be made its complement. */
int dmd_bounds_plain_entries(const struct dmd_bounds *bounds, const struct dmd_entry *given,
			     size_t count, struct dmd_entry **entries);
int dmd_bounds_invert_image(struct dmd_bounds *bounds, struct dmd_set *set, u32 index);

#endif
