/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PRESENT_H
#define DMD_PRESENT_H

#include "dmd_upload.h"
#include "dmd_vblank.h"

struct dmd_head;
struct dmd_show;

/**
 * struct dmd_present - what a head's store and staging memory hold
 * @side: where the planes last armed lie: 0 is the start of the room for planes
 *	and 1 its end. New planes go to the other side.
 * @bytes: how large they are
 * @params: how they were sliced; the gamma table is not kept
 * @valid: they are still there, and for video in the staging memory too
 * @damage: rows of video to slice in the next commit
 * @stale: rows of video that each side lacks
 *
 * Commits change this while the panel is enabled and the supervisor's rest
 * while it is not, so it needs no lock.
 */
struct dmd_present {
	unsigned int side;
	u32 bytes;
	struct dmd_slice_params params;
	bool valid;
	unsigned long *damage;
	unsigned long *stale[2];
};

int dmd_present_init(struct dmd_head *head);
void dmd_present_stop(struct dmd_head *head);

/* Each returns when the commit's event is due. */
enum dmd_event_time dmd_present_video(struct dmd_head *head, struct dmd_show *show,
				      const struct dmd_source *source, bool new_gamma);
enum dmd_event_time dmd_present_patterns(struct dmd_head *head, struct dmd_show *show,
					 const struct dmd_source *source, bool new_pixels);
void dmd_present_skip(struct dmd_head *head, struct dmd_show *show);
int dmd_present_rest(struct dmd_head *head, const u8 *duty);

#endif
