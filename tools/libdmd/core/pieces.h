/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_PIECES_H
#define LIBDMD_PIECES_H

#include "handle.h"

/* Of a set that lies only in the store. Its buffer contains the images on their way there. */
struct dmd_pieces {
	u32 room;			/* images that the buffer takes; 0 for any other set */
	u32 first;			/* the first that it contains */
	u32 count;			/* and how many */
	u32 stored;			/* how many of the set's first images are in the store */
	u32 flips;			/* DMD_PLAY_FLIPS, as they are uploaded */
	bool sending;			/* @send is under way, so the set need not be complete */
	int (*send)(struct dmd_set *set, const struct dmd_options *options);
};

/* These take any set, and do nothing for one that is whole in memory. */

/* Returns which of the buffer's images is the set's image @index. That may cost an upload. */
int dmd_pieces_place(struct dmd_set *set, u32 index);
/* Image @index could not be filled after all. */
void dmd_pieces_unplace(struct dmd_set *set, u32 index);
/* Whether the set can be played with these DMD_PLAY_* */
int dmd_pieces_check(struct dmd_set *set, u32 flags);
/* These two come before and after the commit. The second returns its final result. */
void dmd_pieces_describe(const struct dmd_scene *scene, struct drm_dmd_sequence *sequence);
int dmd_pieces_sent(const struct dmd_scene *scene, int result);

#endif
