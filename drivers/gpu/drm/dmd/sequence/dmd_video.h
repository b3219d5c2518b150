/* SPDX-License-Identifier: GPL-2.0-only */
/* What the three files of the video compiler share. Times are in ticks. */
#ifndef DMD_VIDEO_H
#define DMD_VIDEO_H

#include "dmd_compiler.h"

/**
 * struct dmd_video_frame - the frame that is to be filled; in stereo, one eye's lit part of it
 * @target: what it is for
 * @ticks: its length
 * @subframes: equal parts of it that each show one picture: 1, or 4 with pixel shift
 * @settle: from a reset until the light may come on
 * @min_slot: shortest slot
 * @blank: darkness needed between subframes
 */
struct dmd_video_frame {
	const struct dmd_target *target;
	u32 ticks;
	u32 subframes;
	u32 settle;
	u32 min_slot;
	u32 blank;
};

/**
 * struct dmd_colour_segment - a stretch of time in which one colour is shown
 * @colour: whose planes, below DMD_COLOURS
 * @gates: the sources that light it, as in DMD_SLOT_GATES
 * @share_ppm: its share of the lit time, over all cycles
 */
struct dmd_colour_segment {
	u32 colour;
	u32 gates;
	u32 share_ppm;
};

/**
 * struct dmd_colour_plan - the colour segments of a subframe
 * @segments: those of one cycle, in order
 * @num_segments: how many
 * @cycles: how often a subframe goes through them; a power of two, at most 16
 * @min_lit_percent: this plan is worth having only if so much of the frame stays lit
 */
struct dmd_colour_plan {
	struct dmd_colour_segment segments[DMD_COLOURS];
	u32 num_segments;
	u32 cycles;
	u32 min_lit_percent;
};

/* dmd_video_colours.c offers the plans for a frame, best first. It knows nothing of bits. */
void dmd_colours_first(struct dmd_colour_plan *colours, const struct dmd_video_frame *frame);
bool dmd_colours_next(struct dmd_colour_plan *colours, const struct dmd_video_frame *frame,
		      bool allow_rainbows);

/**
 * struct dmd_bit_plan - the bits of a subframe, placed in its colour segments
 * @frame: what the subframe is part of
 * @colours: its segments
 * @depth: planes for each colour
 * @unit: for each segment of a cycle, how long its colour's bit 0 is lit
 * @slots: how many the subframe takes
 * @lit: how long it is lit
 * @ticks: the least time that it takes; more than it has if the bits do not fit
 */
struct dmd_bit_plan {
	const struct dmd_video_frame *frame;
	const struct dmd_colour_plan *colours;
	u32 depth;
	u32 unit[DMD_COLOURS];
	u32 slots;
	u32 lit;
	u64 ticks;
};

/* dmd_video_bits.c fills the segments that it is given, with as much light as fits. */
void dmd_bits_plan(struct dmd_bit_plan *bits, const struct dmd_video_frame *frame,
		   const struct dmd_colour_plan *colours, u32 depth);
void dmd_bits_write(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_slot *first);

#endif
