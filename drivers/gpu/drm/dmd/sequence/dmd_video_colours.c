// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Colour segments
 *
 * A subframe goes through red, green and blue a power of two times, and leaves out
 * a colour that has no share of the light. More cycles make a steadier picture,
 * but take more slots, and each slot has a dark part.
 */

#include <linux/bits.h>
#include <linux/math64.h>

#include "dmd_video.h"

/* Colour cycles a second. Below the first, moving eyes see rainbows; more is a luxury. */
#define DMD_CYCLE_HZ_WANTED	190
#define DMD_CYCLE_HZ_ENOUGH	500
#define DMD_LUXURY_LIT_PERCENT	90

static u32 dmd_cycle_hz(const struct dmd_video_frame *frame, u32 cycles)
{
	return div_u64((u64)frame->target->tick_hz * frame->subframes * cycles, frame->ticks);
}

static void dmd_colours_set_cycles(struct dmd_colour_plan *colours,
				   const struct dmd_video_frame *frame, u32 cycles)
{
	bool luxury = cycles > 1 && dmd_cycle_hz(frame, cycles) >= 2 * DMD_CYCLE_HZ_WANTED;

	colours->cycles = cycles;
	colours->min_lit_percent = luxury ? DMD_LUXURY_LIT_PERCENT : 0;
}

/* Makes a segment for each of @count shares that is not 0. The fourth is white's. */
void dmd_colours_share(struct dmd_colour_plan *colours, const u32 *share_ppm, u32 count)
{
	colours->num_segments = 0;
	for (u32 colour = 0; colour < count; colour++)
		if (share_ppm[colour])
			colours->segments[colours->num_segments++] = (struct dmd_colour_segment) {
				.colour = colour,
				.gates = colour == DMD_WHITE ? BIT(DMD_COLOURS) - 1 : BIT(colour),
				.share_ppm = share_ppm[colour],
			};
}

void dmd_colours_first(struct dmd_colour_plan *colours, const struct dmd_video_frame *frame)
{
	u32 cycles = 1;

	while (dmd_cycle_hz(frame, 2 * cycles) <= DMD_CYCLE_HZ_ENOUGH)
		cycles *= 2;
	dmd_colours_set_cycles(colours, frame, cycles);
}

/* Changes @colours to the next best plan. Returns false if there is none. */
bool dmd_colours_next(struct dmd_colour_plan *colours, const struct dmd_video_frame *frame,
		      bool allow_rainbows)
{
	u32 cycles = colours->cycles / 2;

	if (!cycles || (!allow_rainbows && dmd_cycle_hz(frame, cycles) < DMD_CYCLE_HZ_WANTED))
		return false;

	dmd_colours_set_cycles(colours, frame, cycles);
	return true;
}
