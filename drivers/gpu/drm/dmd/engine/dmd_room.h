/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_ROOM_H
#define DMD_ROOM_H

#include <linux/kref.h>
#include <linux/list.h>

#include "../slice/dmd_slice.h"

/**
 * struct dmd_tag - stands for a framebuffer, without keeping its memory
 * @ref: the framebuffer has one, and so has each strip that is kept of it
 * @gone: the framebuffer has been destroyed
 */
struct dmd_tag {
	struct kref ref;
	bool gone;
};

struct dmd_tag *dmd_tag_alloc(void);
/* For the framebuffer, when it goes */
void dmd_tag_retire(struct dmd_tag *tag);

/**
 * struct dmd_extent - a part of the room for planes
 * @offset: from the start of that room
 * @bytes: its size; 0 for none
 */
struct dmd_extent {
	u32 offset;
	u32 bytes;
};

static inline bool dmd_extents_overlap(struct dmd_extent one, struct dmd_extent other)
{
	return one.bytes && other.bytes && one.offset < other.offset + other.bytes &&
	       other.offset < one.offset + one.bytes;
}

/**
 * struct dmd_kept - a strip that stays in the store while others play
 * @link: in &dmd_room.kept
 * @at: where it lies
 * @tag: the framebuffer that it came from
 * @source_offset: where in that
 * @owner: the file that committed it
 * @params: how it was sliced
 */
struct dmd_kept {
	struct list_head link;
	struct dmd_extent at;
	struct dmd_tag *tag;
	size_t source_offset;
	unsigned long owner;
	struct dmd_slice_params params;
};

/**
 * struct dmd_room - the store's room for planes. &dmd_engine.lock guards it.
 * @bytes: its size
 * @kept: the strips in it, from the one that was used longest ago; none overlap
 * @count: how many
 */
struct dmd_room {
	u32 bytes;
	struct list_head kept;
	unsigned int count;
};

void dmd_room_init(struct dmd_room *room, u32 bytes);
struct dmd_kept *dmd_room_find(const struct dmd_room *room, const struct dmd_tag *tag);
void dmd_room_keep(struct dmd_room *room, const struct dmd_kept *model);
void dmd_room_touch(struct dmd_room *room, struct dmd_kept *kept);
void dmd_room_evict(struct dmd_room *room, struct dmd_extent at);

static inline void dmd_room_empty(struct dmd_room *room)
{
	dmd_room_evict(room, (struct dmd_extent) { 0, room->bytes });
}

/**
 * struct dmd_need - what a new strip asks of its place
 * @bytes: its size
 * @busy: what is being read, and must not be touched
 * @landed: the plane that the mirrors show, which is better left alone
 * @leave_half: it may be one of a chain, whose next may need half of the room
 */
struct dmd_need {
	u32 bytes;
	struct dmd_extent busy;
	struct dmd_extent landed;
	bool leave_half;
};

/* The largest strip that has a place beside @busy */
static inline u32 dmd_room_beside(const struct dmd_room *room, struct dmd_extent busy)
{
	return busy.bytes ? max(busy.offset, room->bytes - busy.offset - busy.bytes) : room->bytes;
}

/* @need->bytes is at most dmd_room_beside(). The caller evicts what is there. */
struct dmd_extent dmd_room_place(struct dmd_room *room, const struct dmd_need *need);

#endif
