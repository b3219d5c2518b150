// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Bits in colour segments
 *
 * With 2^k colour cycles, each colour has 2^k segments in a subframe. Its top bit is
 * cut into 2^k equal pieces, the next bit into half as many, and so on. A segment
 * shows a piece of the top bit and one other piece. That leaves one segment with
 * room for the low bits, which together weigh just under a piece.
 *
 * A bit that is lit for less than a plane's load still takes a whole slot. Two
 * such slots stand on either side of each subframe's end, with their dark parts
 * facing. The actuator moves in that gap.
 */

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_video.h"

/* The lowest bit that is a whole piece or more */
static u32 dmd_piece_bit(const struct dmd_bit_plan *bits)
{
	return bits->depth - 1 - __ffs(bits->colours->cycles);
}

/* How many whole pieces a colour has in a subframe */
static u32 dmd_pieces(const struct dmd_bit_plan *bits)
{
	return 2 * bits->colours->cycles - 1;
}

/* A dark tick at the end is room for the actuator's step, even if it has no lead. */
static u32 dmd_slot_ticks(const struct dmd_video_frame *frame, u32 light)
{
	return max(frame->min_slot, frame->settle + light + (frame->subframes > 1));
}

/* The least time that a subframe can take with these units. */
static u64 dmd_subframe_ticks(const struct dmd_bit_plan *bits)
{
	const struct dmd_video_frame *frame = bits->frame;
	u32 count = bits->colours->num_segments, piece_bit = dmd_piece_bit(bits);
	u32 first = bits->unit[0] << (count > 1 ? 0 : piece_bit);
	u32 last = bits->unit[count - 1];
	u32 gap = dmd_slot_ticks(frame, first) - first +
		  dmd_slot_ticks(frame, last) - last - frame->settle;
	u64 ticks = frame->blank - min(frame->blank, gap);

	for (u32 i = 0; i < count; i++) {
		ticks += (u64)dmd_pieces(bits) * dmd_slot_ticks(frame, bits->unit[i] << piece_bit);
		for (u32 bit = 0; bit < piece_bit; bit++)
			ticks += dmd_slot_ticks(frame, bits->unit[i] << bit);
	}
	return ticks;
}

/* Shares about @lit out among the colours, in whole units. */
static void dmd_share_out(struct dmd_bit_plan *bits, u32 lit)
{
	const struct dmd_colour_plan *colours = bits->colours;
	u32 units = (1 << bits->depth) - 1;

	bits->lit = 0;
	for (u32 i = 0; i < colours->num_segments; i++) {
		bits->unit[i] = DIV_ROUND_CLOSEST_ULL((u64)lit * colours->segments[i].share_ppm,
						      DMD_PPM * units);
		bits->lit += bits->unit[i] * units;
	}
	bits->ticks = dmd_subframe_ticks(bits);
}

/* Finds the longest units that fit a subframe. */
void dmd_bits_plan(struct dmd_bit_plan *bits, const struct dmd_video_frame *frame,
		   const struct dmd_colour_plan *colours, u32 depth)
{
	u32 subframe = frame->ticks / frame->subframes;
	u32 fits = 0, too_long = subframe;

	*bits = (struct dmd_bit_plan) { .frame = frame, .colours = colours, .depth = depth };
	bits->slots = colours->num_segments * (dmd_pieces(bits) + dmd_piece_bit(bits));

	while (too_long - fits > 1) {
		u32 lit = fits + (too_long - fits) / 2;

		dmd_share_out(bits, lit);
		if (bits->ticks <= subframe)
			fits = lit;
		else
			too_long = lit;
	}
	dmd_share_out(bits, fits);
}

/* Writes the slot for a piece of @bit in the @index'th segment of a cycle, in @subframe. */
static void dmd_bit_slot(const struct dmd_bit_plan *bits, const struct dmd_layout *layout,
			 u32 subframe, u32 index, u32 bit, struct dmd_slot *slot)
{
	const struct dmd_colour_segment *segment = &bits->colours->segments[index];
	const struct dmd_video_frame *frame = bits->frame;
	const struct dmd_target *target = frame->target;
	bool shifted = frame->subframes > 1;
	u32 place = shifted ? target->optics.shift_order[subframe] : 0;
	u32 value = (place & 1) * DMD_COLOURS + segment->colour;
	u32 light = bits->unit[index] << min(bit, dmd_piece_bit(bits));

	*slot = (struct dmd_slot) {
		.address = (place >> 1 & 1) * dmd_row_bytes(layout) +
			   (value * layout->depth + bit) * dmd_plane_pitch(layout),
		.stride = dmd_row_bytes(layout) << shifted,
		.rows = target->array.rows,
		.flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_INTERLEAVED |
			 FIELD_PREP(DMD_SLOT_GATES, segment->gates),
		.length = dmd_slot_ticks(frame, light),
		.load_delay = dmd_load_delay_ticks(target),
		.light_start = frame->settle,
		.light_ticks = light,
		.level = DMD_LEVEL_FULL,
	};
}

/* Lists the bits that the @index'th segment of @cycle shows, and returns how many. */
static u32 dmd_segment_bits(const struct dmd_bit_plan *bits, u32 cycle, u32 index, u8 *list)
{
	u32 cycles = bits->colours->cycles, piece_bit = dmd_piece_bit(bits);
	bool last = index == bits->colours->num_segments - 1;
	/* The first colour's low bits open the subframe, and the last colour's close it. */
	u32 low_cycle = last ? cycles - 1 : index * (cycles / 2);
	u32 since_low = (cycle - low_cycle) & (cycles - 1);

	if (since_low) {
		list[0] = bits->depth - 1;
		list[1] = bits->depth - 2 - __ffs(since_low);
		return 2;
	}

	for (u32 i = 0; i < piece_bit; i++)
		list[last ? piece_bit - i : i] = i;
	list[last ? 0 : piece_bit] = bits->depth - 1;
	return piece_bit + 1;
}

/* Writes the @bits->slots slots of @subframe, from @first on. */
void dmd_bits_write(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_slot *first)
{
	/* Rounded so that the subframes add up to the frame. */
	u32 spare = (bits->frame->ticks + subframe) / bits->frame->subframes;
	struct dmd_slot *slot = first;
	u8 list[DMD_VIDEO_MAX_DEPTH];

	for (u32 cycle = 0; cycle < bits->colours->cycles; cycle++) {
		for (u32 index = 0; index < bits->colours->num_segments; index++) {
			u32 count = dmd_segment_bits(bits, cycle, index, list);

			for (u32 i = 0; i < count; i++, slot++) {
				dmd_bit_slot(bits, layout, subframe, index, list[i], slot);
				spare -= slot->length;
			}
		}
	}

	first->length += spare;
	first->light_start = first->length - first->light_ticks;
}
