/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the video compiler share. Times are in ticks. */
#ifndef DMD_VIDEO_H
#define DMD_VIDEO_H

#include "dmd_compiler.h"

/* The most slots of a subframe, and the most pieces of one bit as a power of two */
#define DMD_MAX_PIECES		192
#define DMD_MAX_CUTS		4
/* The bits below this one are never cut. */
#define DMD_WHOLE_BITS		3

/**
 * struct dmd_video_frame - the time that one showing of one eye's picture is to fill
 * @target: what it is for
 * @ticks: its length
 * @subframes: equal parts of it that each show one picture: 1, or 4 with pixel shift
 * @settle: from a reset until the light may come on
 * @min_slot: shortest slot
 * @blank: darkness needed between subframes
 * @tail: how much of that comes before a subframe ends
 * @copies: how many such frames a pass has, for its eyes and repeats
 */
struct dmd_video_frame {
	const struct dmd_target *target;
	u32 ticks;
	u32 subframes;
	u32 settle;
	u32 min_slot;
	u32 blank;
	u32 tail;
	u32 copies;
};

/**
 * struct dmd_colour_segment - one colour's part of a subframe, which is cut into pieces
 * @colour: whose planes, below DMD_MAX_SEGMENTS
 * @gates: the sources that light it, as in DMD_SLOT_GATES
 * @share_ppm: its share of the lit time
 */
struct dmd_colour_segment {
	u32 colour;
	u32 gates;
	u32 share_ppm;
};

/**
 * struct dmd_colour_plan - the colour segments of a subframe
 * @segments: in order
 * @num_segments: how many
 * @cycles: the fewest pieces of each top bit; a power of two, at most 16
 * @min_lit_percent: this plan is worth having only if so much of the frame stays lit
 */
struct dmd_colour_plan {
	struct dmd_colour_segment segments[DMD_MAX_SEGMENTS];
	u32 num_segments;
	u32 cycles;
	u32 min_lit_percent;
};

/* dmd_video_colours.c offers the plans for a frame, best first. It knows nothing of bits. */
void dmd_colours_share(struct dmd_colour_plan *colours, const u32 *share_ppm, u32 count);
void dmd_colours_first(struct dmd_colour_plan *colours, const struct dmd_video_frame *frame);
bool dmd_colours_next(struct dmd_colour_plan *colours, const struct dmd_video_frame *frame,
		      bool allow_rainbows);

/**
 * struct dmd_piece_id - which plane a slot shows
 * @segment: its place in &dmd_colour_plan.segments
 * @bit: its place in the value
 */
struct dmd_piece_id {
	u8 segment:4;
	u8 bit:4;
};

/**
 * struct dmd_bit_plan - the bits of a subframe, cut into pieces that each take a slot
 * @frame: what the subframe is part of
 * @colours: its segments
 * @depth: planes for each colour
 * @unit: for each segment, how long its bit 0 is lit
 * @cuts: for each segment and bit, how often it is halved
 * @slots: how many the subframe takes
 * @lit: how long it is lit
 * @ticks: the least time that it takes; more than it has if the bits do not fit
 * @order: the pieces as they are shown, from dmd_order_pieces()
 */
struct dmd_bit_plan {
	const struct dmd_video_frame *frame;
	const struct dmd_colour_plan *colours;
	u32 depth;
	u32 unit[DMD_MAX_SEGMENTS];
	u8 cuts[DMD_MAX_SEGMENTS][DMD_VIDEO_MAX_DEPTH];
	u32 slots;
	u32 lit;
	u64 ticks;
	struct dmd_piece_id order[DMD_MAX_PIECES];
};

static inline u32 dmd_piece_units(const struct dmd_bit_plan *bits, u32 segment, u32 bit)
{
	return 1 << (bit - bits->cuts[segment][bit]);
}

static inline u32 dmd_piece_light(const struct dmd_bit_plan *bits, u32 segment, u32 bit)
{
	return bits->unit[segment] * dmd_piece_units(bits, segment, bit);
}

/* A dark tick at the end is room for the actuator's step, even if it has no lead. */
static inline u32 dmd_slot_ticks(const struct dmd_video_frame *frame, u32 light)
{
	return max(frame->min_slot, frame->settle + light + (frame->subframes > 1));
}

/* dmd_video_bits.c cuts the bits into pieces, and gives them as much light as fits. */
void dmd_bits_plan(struct dmd_bit_plan *bits, const struct dmd_video_frame *frame,
		   const struct dmd_colour_plan *colours, u32 depth);
void dmd_bits_smooth(struct dmd_bit_plan *bits, u32 least_lit, u32 max_slots);
u32 dmd_bits_cycles(const struct dmd_bit_plan *bits);
void dmd_piece_slot(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_piece_id piece, struct dmd_slot *slot);
void dmd_bits_write(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_slot *first);

/* dmd_video_contour.c orders one colour's pieces, for the least false contour. */
u32 dmd_carry_codes(const struct dmd_bit_plan *bits, u32 bit);
u64 dmd_contour_cost(const struct dmd_bit_plan *bits, u32 segment, u32 planes,
		     const struct dmd_piece_id *order, u32 count);
u32 dmd_contour_order(const struct dmd_bit_plan *bits, u32 segment, bool draft,
		      struct dmd_piece_id *order);

/* dmd_video_order.c deals the colours into one another, for the least flicker. */
void dmd_order_pieces(struct dmd_bit_plan *bits, bool draft);

/**
 * struct dmd_schedule - all that is chosen for a frame
 * @frame: the time to fill
 * @colours: the segments
 * @bits: their pieces
 */
struct dmd_schedule {
	struct dmd_video_frame frame;
	struct dmd_colour_plan colours;
	struct dmd_bit_plan bits;
};

static inline u32 dmd_schedule_slots(const struct dmd_schedule *schedule)
{
	const struct dmd_video_frame *frame = &schedule->frame;

	return frame->target->optics.has_actuator +
	       frame->copies * frame->subframes * schedule->bits.slots;
}

/* dmd_video_goals.c makes the choices. These set @program's layout, or its reason. */
int dmd_schedule_plan(struct dmd_schedule *schedule, struct dmd_program *program);
int dmd_schedule_finish(struct dmd_schedule *schedule, const struct dmd_video_mode *mode,
			struct dmd_program *program);

/* dmd_video_mono.c does the same, and writes the subframes, for a monochrome light. */
int dmd_mono_plan(struct dmd_schedule *schedule, struct dmd_program *program);
int dmd_mono_finish(struct dmd_schedule *schedule, const struct dmd_video_mode *mode,
		    struct dmd_program *program);
void dmd_mono_write(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_slot *first);

#endif
