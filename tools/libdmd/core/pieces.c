// SPDX-License-Identifier: GPL-2.0-only
/* Which images of a set in pieces are in its buffer, and which in the store. */
#include "set.h"

/*
 * How many of the first images are in one or the other. The store keeps only one set, and
 * that not through the power-down that clears a fault.
 */
static u32 count_written(struct dmd_set *set)
{
	struct dmd_pieces *pieces = &set->pieces;

	if (set->dmd->shown != set || set->dmd->may_recover)
		pieces->stored = 0;
	if (pieces->first > pieces->stored) {
		pieces->first = 0;
		pieces->count = 0;
	}
	return max(pieces->stored, pieces->first + pieces->count);
}

static int fail_missing(struct dmd_set *set)
{
	return dmd_fail(-ENODATA, "%s, which has only %u of its %u images; %s %s",
			"the set is too large for memory and lies in the store", count_written(set),
			set->shape.count, "load them in order, and again after other patterns,",
			"a fault, a failed upload or a suspend");
}

int dmd_pieces_place(struct dmd_set *set, u32 index)
{
	struct dmd_pieces *pieces = &set->pieces;
	int ret;

	if (!pieces->room)
		return index;
	if (index > count_written(set))
		return fail_missing(set);

	if (pieces->count && (index < pieces->first || index > pieces->first + pieces->count ||
			      index == pieces->first + pieces->room)) {
		pieces->sending = true;
		ret = pieces->send(set, &(struct dmd_options) { .flags = pieces->flips });
		pieces->sending = false;
		if (ret)
			return ret;
	}
	if (!pieces->count)
		pieces->first = index;
	pieces->count = max(pieces->count, index - pieces->first + 1);
	return index - pieces->first;
}

void dmd_pieces_unplace(struct dmd_set *set, u32 index)
{
	if (set->pieces.count && index == set->pieces.first + set->pieces.count - 1)
		set->pieces.count--;
}

int dmd_pieces_check(struct dmd_set *set, u32 flags)
{
	if (!set->pieces.room || set->pieces.sending)
		return 0;
	/* The other flip only changes the order in which the store is read. */
	if ((flags ^ set->pieces.flips) & DMD_PLAY_FLIP_X)
		return dmd_fail(-EINVAL, "the set is too large for memory, so %s",
				"its flip from left to right is the one that it was loaded with");
	if (!(flags & DMD_PLAY_TEST_ONLY) && count_written(set) < set->shape.count)
		return fail_missing(set);
	return 0;
}

void dmd_pieces_describe(const struct dmd_scene *scene, struct drm_dmd_sequence *sequence)
{
	const struct dmd_pieces *pieces = &scene->set->pieces;
	u32 rows = scene->set->shape.rows;

	if (!pieces->room)
		return;
	if (scene->flags & DMD_PLAY_TEST_ONLY) {
		sequence->kept_rows = sequence->strip_rows;
		return;
	}
	sequence->kept_rows = pieces->stored * rows;
	if (scene->upload) {
		sequence->piece_row = pieces->first * rows;
		sequence->piece_rows = pieces->count * rows;
	}
}

int dmd_pieces_sent(const struct dmd_scene *scene, int result)
{
	struct dmd_set *set = scene->set;
	struct dmd_pieces *pieces = &set->pieces;

	if (!pieces->room || scene->flags & DMD_PLAY_TEST_ONLY)
		return result;
	/* The driver reports pieces that it has lost as an upload that failed. */
	if (result == -ECANCELED) {
		pieces->stored = 0;
		pieces->count = 0;
		return scene->sequence->kept_rows ? fail_missing(set) : result;
	}
	if (!scene->sequence->piece_rows)
		return result;

	set->changed = result;
	if (result)
		return result;
	pieces->stored = max(pieces->stored, pieces->first + pieces->count);
	pieces->count = 0;
	return 0;
}
