// SPDX-License-Identifier: GPL-2.0-only
/* Makes a set that is whole in memory if it can be, and otherwise goes to the store in pieces. */
#include "set.h"

#define PIECE_BYTES	(8 << 20)

static int new_whole(struct dmd *dmd, const struct dmd_shape *shape, u64 bytes, u64 max_bytes,
		     struct dmd_set **set)
{
	if (bytes > max_bytes)
		return dmd_fail(-ENOMEM, "the images need %llu bytes of memory; the limit is %llu",
				bytes, max_bytes);
	return dmd_set_new(dmd, shape, set);
}

int dmd_set_new_within(struct dmd *dmd, const struct dmd_shape *shape,
		       const struct dmd_options *options, uint64_t max_bytes, struct dmd_set **set)
{
	struct dmd_shape whole = *shape, piece;
	struct dmd_set *in_pieces;
	u64 image_bytes, bytes;
	int ret;

	*set = NULL;
	ret = dmd_shape_complete(dmd, &whole);
	if (!ret)
		ret = dmd_shape_check_store(dmd, &whole);
	if (ret)
		return ret;

	image_bytes = (u64)dmd_shape_row_bytes(dmd, &whole) * whole.rows;
	bytes = image_bytes * whole.count;
	piece = whole;
	/* The dark sequence that brings the first piece needs rows for the whole array. */
	piece.count = max_t(u32, min_t(u64, PIECE_BYTES, max_bytes) / image_bytes,
			    DIV_ROUND_UP(dmd->target.array.rows, whole.rows));
	if (piece.count >= whole.count || !(dmd->caps.flags & DRM_DMD_CAP_PIECES))
		return new_whole(dmd, &whole, bytes, max_bytes, set);

	/* This comes first, so that a whole set which only just fits leaves memory free. */
	ret = dmd_set_new(dmd, &piece, &in_pieces);
	if (ret)
		return ret;
	ret = new_whole(dmd, &whole, bytes, max_bytes, set);
	if (ret != -ENOMEM && ret != -E2BIG) {
		dmd_set_free(in_pieces);
		return ret;
	}

	in_pieces->shape = whole;
	in_pieces->pieces = (struct dmd_pieces) {
		.room = piece.count,
		.flips = options ? options->flags & DMD_PLAY_FLIPS : 0,
		.send = dmd_load,
	};
	*set = in_pieces;
	return 0;
}

int dmd_set_in_pieces(const struct dmd_set *set)
{
	return !!set->pieces.room;
}
