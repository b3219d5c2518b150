/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_STORE_H
#define DMD_STORE_H

#include "dmd_room.h"
#include "dmd_sequencer.h"
#include "dmd_upload.h"

/**
 * struct dmd_store - what a head's store and staging memory contain
 * @sequencer: what reads the store
 * @uploader: what fills it
 * @room: its room for planes, and the strips that it keeps
 * @newest: where the planes of the last job lie
 * @pieced_rows: if they come in pieces, how many rows have arrived; otherwise 0
 * @pieced_by: the owner of those pieces, who alone may add to them or play them
 * @params: how they were sliced; the gamma table and the CTM are not kept
 * @valid: they are still there, and for video in the staging memory too
 * @damage: rows of video to slice in the next commit
 * @stale: rows of video that each end of the room lacks
 */
struct dmd_store {
	struct dmd_sequencer *sequencer;
	struct dmd_uploader uploader;
	struct dmd_room room;
	struct dmd_extent newest;
	u32 pieced_rows;
	unsigned long pieced_by;
	struct dmd_slice_params params;
	bool valid;
	unsigned long *damage;
	unsigned long *stale[2];
};

int dmd_store_init(struct dmd_store *store, struct dmd_sequencer *sequencer,
		   struct workqueue_struct *wq);
void dmd_store_release(struct dmd_store *store);
void dmd_store_clear(struct dmd_store *store);

/* Pixels could not be read or did not arrive, so each picture and strip is sent whole again. */
static inline void dmd_store_forget(struct dmd_store *store)
{
	store->valid = false;
	dmd_room_empty(&store->room);
}

bool dmd_store_has_kept(struct dmd_store *store, const struct dmd_job *job,
			const struct dmd_pixel_source *source);

/* These two come first, and tell which pixels will be read. */
bool dmd_store_lacks_video(struct dmd_store *store, const struct dmd_pixel_source *source,
			   bool new_colour);
bool dmd_store_lacks_patterns(const struct dmd_store *store, const struct dmd_job *job,
			      const struct dmd_pixel_source *source);

/* Each slices and uploads what the store lacks. After 0, the back bank is ready to arm. */
int dmd_store_put_video(struct dmd_store *store, struct dmd_job *job,
			const struct dmd_pixel_source *source);
int dmd_store_put_patterns(struct dmd_store *store, struct dmd_job *job,
			   const struct dmd_pixel_source *source);
int dmd_store_put_again(struct dmd_store *store, struct dmd_job *job);
int dmd_store_put_rest(struct dmd_store *store, const u8 *duty);

#endif
