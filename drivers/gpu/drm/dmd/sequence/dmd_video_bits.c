// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Bits in pieces
 *
 * With 2^k colour cycles, a colour's top bit is cut into 2^k equal pieces, the next bit
 * into half as many, and so on. The "smooth" picture mode halves some pieces again. A
 * piece is always a power of two of its colour's unit, so the sum over a frame is exact.
 *
 * A piece that is lit for less than a plane's load still takes a whole slot. Two
 * such slots stand on either side of each subframe's end, with their dark parts
 * facing. The actuator moves in that gap.
 */

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_video.h"

/* A false contour that is not worth any light, in 256ths of an sRGB code */
#define DMD_CONTOUR_ENOUGH	(3 * 256)

static u64 dmd_bit_ticks(const struct dmd_bit_plan *bits, u32 segment, u32 bit, u32 cuts)
{
	return (u64)dmd_slot_ticks(bits->frame, bits->unit[segment] << (bit - cuts)) << cuts;
}

/* The least time that a subframe can take with these units. */
static u64 dmd_subframe_ticks(const struct dmd_bit_plan *bits)
{
	const struct dmd_video_frame *frame = bits->frame;
	u32 count = bits->colours->num_segments;
	/* The first piece, as dmd_order_ends() places it */
	u32 first = bits->unit[0] << (count == 1);
	u32 gap = frame->tail + dmd_slot_ticks(frame, first) - first;
	u64 ticks = frame->blank - min(frame->blank, gap);

	for (u32 i = 0; i < count; i++)
		for (u32 bit = 0; bit < bits->depth; bit++)
			ticks += dmd_bit_ticks(bits, i, bit, bits->cuts[i][bit]);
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
static void dmd_bits_fill(struct dmd_bit_plan *bits)
{
	u32 subframe = bits->frame->ticks / bits->frame->subframes;
	u32 fits = 0, too_long = subframe;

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

void dmd_bits_plan(struct dmd_bit_plan *bits, const struct dmd_video_frame *frame,
		   const struct dmd_colour_plan *colours, u32 depth)
{
	u32 piece_bit = depth - 1 - __ffs(colours->cycles);

	bits->frame = frame;
	bits->colours = colours;
	bits->depth = depth;
	bits->slots = 0;
	for (u32 i = 0; i < colours->num_segments; i++) {
		for (u32 bit = 0; bit < depth; bit++) {
			bits->cuts[i][bit] = bit - min(bit, piece_bit);
			bits->slots += 1 << bits->cuts[i][bit];
		}
	}
	dmd_bits_fill(bits);
}

/* Where a value carries into @bit, the best order still errs by half a piece of it. */
static u32 dmd_contour_codes(const struct dmd_bit_plan *bits, u32 segment, u32 bit)
{
	return (dmd_carry_codes(bits, bit) << (bit - bits->cuts[segment][bit])) /
	       (2 * bits->frame->subframes);
}

/* Halves the pieces of the bit with the worst contour of those that there is room to mend. */
static bool dmd_bits_cut_worst(struct dmd_bit_plan *bits, u32 max_slots)
{
	u32 subframe = bits->frame->ticks / bits->frame->subframes, worst = DMD_CONTOUR_ENOUGH;
	u64 longer = 0;
	u8 *best = NULL;

	for (u32 bit = DMD_WHOLE_BITS; bit < bits->depth; bit++) {
		for (u32 i = 0; i < bits->colours->num_segments; i++) {
			u32 cuts = bits->cuts[i][bit], codes = dmd_contour_codes(bits, i, bit);
			u64 ticks;

			if (codes <= worst || cuts == min_t(u32, bit, DMD_MAX_CUTS) ||
			    bits->slots + (1 << cuts) > max_slots)
				continue;

			ticks = bits->ticks + dmd_bit_ticks(bits, i, bit, cuts + 1) -
				dmd_bit_ticks(bits, i, bit, cuts);
			if (ticks > subframe)
				continue;

			best = &bits->cuts[i][bit];
			worst = codes;
			longer = ticks;
		}
	}
	if (!best)
		return false;

	bits->slots += 1 << (*best)++;
	bits->ticks = longer;
	return true;
}

/* Cuts a plan's pieces smaller, while a subframe stays lit for @least_lit and has @max_slots. */
void dmd_bits_smooth(struct dmd_bit_plan *bits, u32 least_lit, u32 max_slots)
{
	const struct dmd_colour_plan *colours = bits->colours;
	u32 units = (1 << bits->depth) - 1, pulse = dmd_pulse_ticks(bits->frame->target);
	u64 lit = least_lit;

	for (u32 i = 0; i < colours->num_segments; i++)
		lit = max(lit, div_u64((u64)pulse * units * DMD_PPM,
				       colours->segments[i].share_ppm));
	if (lit >= bits->lit)
		return;

	/* The units are rounded to whole ticks, and may add up to less. */
	do {
		dmd_share_out(bits, lit);
		lit += units / 8;
	} while (bits->lit < least_lit);

	while (dmd_bits_cut_worst(bits, max_slots))
		;
	dmd_bits_fill(bits);
}

/* How often a subframe shows every colour's top bit */
u32 dmd_bits_cycles(const struct dmd_bit_plan *bits)
{
	u32 cuts = DMD_MAX_CUTS;

	for (u32 i = 0; i < bits->colours->num_segments; i++)
		cuts = min_t(u32, cuts, bits->cuts[i][bits->depth - 1]);
	return 1 << cuts;
}

void dmd_piece_slot(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_piece_id piece, struct dmd_slot *slot)
{
	const struct dmd_colour_segment *segment = &bits->colours->segments[piece.segment];
	const struct dmd_video_frame *frame = bits->frame;
	const struct dmd_target *target = frame->target;
	bool shifted = frame->subframes > 1;
	u32 place = shifted ? target->optics.shift_order[subframe] : 0;
	u32 value = (place & 1) * dmd_layout_segments(layout) + segment->colour;
	u32 light = dmd_piece_light(bits, piece.segment, piece.bit);

	*slot = (struct dmd_slot) {
		.address = (place >> 1 & 1) * dmd_row_bytes(layout) +
			   (value * layout->depth + piece.bit) * dmd_plane_pitch(layout),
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

/* Writes the @bits->slots slots of @subframe, from @first on. */
void dmd_bits_write(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_slot *first)
{
	/* Rounded so that the subframes add up to the frame. */
	u32 spare = (bits->frame->ticks + subframe) / bits->frame->subframes;

	for (u32 i = 0; i < bits->slots; i++) {
		dmd_piece_slot(bits, layout, subframe, bits->order[i], &first[i]);
		spare -= first[i].length;
	}

	first->length += spare;
	first->light_start = first->length - first->light_ticks;
}
