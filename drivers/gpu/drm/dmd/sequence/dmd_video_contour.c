// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: False contours
 *
 * A false contour appears where a value carries into a bit, as from 0111 to 1000. An eye
 * that crosses that edge gets the lower bits' light until then, and this bit's afterwards.
 * Its error is how far the one has run ahead of the other. That depends only on the order of
 * one colour's pieces, and not at all on the higher bits, so the order is built from bit 0 up.
 *
 * Errors are added as fourth powers. Such a sum follows the worst, yet rewards a gain in any.
 */

#include <linux/kernel.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "dmd_video.h"

/* With more pieces than this, there is a good place for every new one as they stand. */
#define DMD_FEW_PIECES		16
/* A unit's error is at most what the measure's ramp moves by in a frame, which is over a code. */
#define DMD_DITHERED_CODES	290

/*
 * The error that an eye sees for each unit of imbalance at a carry into @bit, in 256ths of
 * an sRGB code. Among dark greys the dither spreads a carry over several codes.
 */
u32 dmd_carry_codes(const struct dmd_bit_plan *bits, u32 bit)
{
	/* sRGB's slope at each bit of ten */
	static const u16 slope[DMD_VIDEO_MAX_DEPTH] = {
		824, 824, 713, 476, 318, 212, 141, 94, 63, 42
	};
	u32 missing = DMD_VIDEO_MAX_DEPTH - bits->depth;

	return min(slope[bit + missing] << missing, DMD_DITHERED_CODES);
}

/* Rates the pieces of @segment among the @count in @order, for carries into its @planes bits. */
u64 dmd_contour_cost(const struct dmd_bit_plan *bits, u32 segment, u32 planes,
		     const struct dmd_piece_id *order, u32 count)
{
	s32 ahead[DMD_VIDEO_MAX_DEPTH] = {}, most[DMD_VIDEO_MAX_DEPTH] = {};
	u64 cost = 0;

	for (; count--; order++) {
		u32 bit = order->bit;
		s32 units;

		if (order->segment != segment)
			continue;

		units = dmd_piece_units(bits, segment, bit);
		ahead[bit] += units;
		/* On the measure's rising ramp this errs towards black, which shows more. */
		most[bit] = max(most[bit], 11 * ahead[bit]);
		while (++bit < planes) {
			ahead[bit] -= units;
			most[bit] = max(most[bit], -8 * ahead[bit]);
		}
	}

	for (u32 bit = 0; bit < planes; bit++) {
		u64 error = most[bit] * dmd_carry_codes(bits, bit) >> 9;

		cost += error * error * error * error;
	}
	return cost;
}

static void dmd_piece_move(struct dmd_piece_id *order, u32 from, u32 to)
{
	struct dmd_piece_id piece = order[from];

	if (from < to)
		memmove(&order[from], &order[from + 1], (to - from) * sizeof(piece));
	else
		memmove(&order[to + 1], &order[to], (from - to) * sizeof(piece));
	order[to] = piece;
}

/* Adds each piece of a bit where the lower bits have given half a piece more than it has. */
static u32 dmd_contour_add(const struct dmd_bit_plan *bits, struct dmd_piece_id piece,
			   struct dmd_piece_id *order, u32 count)
{
	u32 units = dmd_piece_units(bits, piece.segment, piece.bit), lower = 0, at = 0;

	for (u32 given = 0; given < BIT(piece.bit); given += units) {
		for (; at < count; at++) {
			u32 next = dmd_piece_units(bits, piece.segment, order[at].bit);

			if (2 * lower + next > 2 * given + units)
				break;
			lower += next;
		}
		order[count] = piece;
		dmd_piece_move(order, count++, at++);
	}
	return count;
}

/* Tries every piece in every place, and returns whether that has gained anything. */
static bool dmd_contour_improve(const struct dmd_bit_plan *bits, u32 planes,
				struct dmd_piece_id *order, u32 count)
{
	u32 segment = order->segment;
	u64 before = dmd_contour_cost(bits, segment, planes, order, count), least = before;

	for (u32 from = 0; from < count; from++) {
		for (u32 to = 0; to < count; to++) {
			u64 cost;

			dmd_piece_move(order, from, to);
			cost = dmd_contour_cost(bits, segment, planes, order, count);
			if (cost < least)
				least = cost;
			else
				dmd_piece_move(order, to, from);
		}
	}
	return least < before;
}

/* Writes the pieces of @segment to @order, and returns how many. A @draft takes no search. */
u32 dmd_contour_order(const struct dmd_bit_plan *bits, u32 segment, bool draft,
		      struct dmd_piece_id *order)
{
	u32 count = 0;

	for (u32 bit = 0; bit < bits->depth; bit++) {
		count = dmd_contour_add(bits, (struct dmd_piece_id) { segment, bit }, order, count);
		while (!draft && count <= DMD_FEW_PIECES &&
		       dmd_contour_improve(bits, bit + 1, order, count))
			;
	}
	return count;
}
