// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the room for planes
 *
 * A strip that is kept is only a copy: its framebuffer comes with every commit that plays
 * it. So any may be forgotten at any time, at the price of an upload. A new strip takes the
 * place whose strips were used longest ago, and of those that are as good, the one nearest to
 * an end of the room. That leaves the largest space for the next.
 */

#include <linux/minmax.h>
#include <linux/slab.h>

#include "dmd_room.h"

/* Finding a place takes time by the square of this. */
#define DMD_MAX_KEPT	256

struct dmd_tag *dmd_tag_alloc(void)
{
	struct dmd_tag *tag = kzalloc(sizeof(*tag), GFP_KERNEL);

	if (tag)
		kref_init(&tag->ref);

	return tag;
}

static void dmd_tag_free(struct kref *ref)
{
	kfree(container_of(ref, struct dmd_tag, ref));
}

void dmd_tag_retire(struct dmd_tag *tag)
{
	WRITE_ONCE(tag->gone, true);
	kref_put(&tag->ref, dmd_tag_free);
}

void dmd_room_init(struct dmd_room *room, u32 bytes)
{
	room->bytes = bytes;
	INIT_LIST_HEAD(&room->kept);
}

static void dmd_room_drop(struct dmd_room *room, struct dmd_kept *kept)
{
	list_del(&kept->link);
	room->count--;
	kref_put(&kept->tag->ref, dmd_tag_free);
	kfree(kept);
}

struct dmd_kept *dmd_room_find(const struct dmd_room *room, const struct dmd_tag *tag)
{
	struct dmd_kept *kept;

	list_for_each_entry(kept, &room->kept, link)
		if (kept->tag == tag)
			return kept;

	return NULL;
}

/* Without memory for the record, the strip plays all the same. */
void dmd_room_keep(struct dmd_room *room, const struct dmd_kept *model)
{
	struct dmd_kept *kept = kmemdup(model, sizeof(*model), GFP_KERNEL);

	if (!kept)
		return;

	kref_get(&kept->tag->ref);
	list_add_tail(&kept->link, &room->kept);
	if (++room->count > DMD_MAX_KEPT)
		dmd_room_drop(room, list_first_entry(&room->kept, struct dmd_kept, link));
}

void dmd_room_touch(struct dmd_room *room, struct dmd_kept *kept)
{
	list_move_tail(&kept->link, &room->kept);
}

/* Forgets each strip that has a byte in @at, and those that nobody can play again. */
void dmd_room_evict(struct dmd_room *room, struct dmd_extent at)
{
	struct dmd_kept *kept, *next;

	list_for_each_entry_safe(kept, next, &room->kept, link)
		if (dmd_extents_overlap(kept->at, at) || READ_ONCE(kept->tag->gone))
			dmd_room_drop(room, kept);
}

/* 0 for a free place, 1 for the landed plane, and more the later a strip there was used */
static u32 dmd_room_loss(const struct dmd_room *room, const struct dmd_need *need,
			 struct dmd_extent at)
{
	u32 rank = room->count + 1;
	struct dmd_kept *kept;

	list_for_each_entry_reverse(kept, &room->kept, link) {
		if (dmd_extents_overlap(kept->at, at))
			return rank;
		rank--;
	}

	return dmd_extents_overlap(need->landed, at);
}

struct dmd_choice {
	struct dmd_extent at;
	u64 cost;
};

static void dmd_room_try(const struct dmd_room *room, const struct dmd_need *need, s64 offset,
			 struct dmd_choice *best)
{
	s64 after = (s64)room->bytes - need->bytes - offset;
	struct dmd_extent at = { offset, need->bytes };
	u64 cost = min(offset, after);

	if (offset < 0 || after < 0 || cost >= best->cost || dmd_extents_overlap(at, need->busy))
		return;
	if (need->leave_half && cost && cost + need->bytes > room->bytes / 2)
		return;

	cost |= (u64)dmd_room_loss(room, need, at) << 32;
	if (cost < best->cost)
		*best = (struct dmd_choice) { at, cost };
}

static void dmd_room_try_beside(const struct dmd_room *room, const struct dmd_need *need,
				struct dmd_extent other, struct dmd_choice *best)
{
	dmd_room_try(room, need, (s64)other.offset - need->bytes, best);
	dmd_room_try(room, need, (s64)other.offset + other.bytes, best);
}

struct dmd_extent dmd_room_place(struct dmd_room *room, const struct dmd_need *need)
{
	struct dmd_choice best = { .cost = U64_MAX };
	struct dmd_kept *kept;

	dmd_room_evict(room, (struct dmd_extent) {});

	/* One of these two is always possible. */
	dmd_room_try(room, need, 0, &best);
	dmd_room_try(room, need, room->bytes - need->bytes, &best);

	dmd_room_try_beside(room, need, need->busy, &best);
	dmd_room_try_beside(room, need, need->landed, &best);
	list_for_each_entry(kept, &room->kept, link)
		dmd_room_try_beside(room, need, kept->at, &best);

	return best.at;
}
