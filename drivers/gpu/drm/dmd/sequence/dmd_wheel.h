/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files that compile video for a colour wheel share. Times are in ticks. */
#ifndef DMD_WHEEL_H
#define DMD_WHEEL_H

#include "dmd_video.h"

/* A channel is all the segments of one colour. Yellow's, like white's, show white's planes. */
#define DMD_YELLOW		(DMD_WHITE + 1)
#define DMD_CHANNELS		(DMD_YELLOW + 1)

/**
 * struct dmd_arc - the part of one segment's passage that may be lit
 * @channel: its colour
 * @start: when it begins, counted from the start of an even pass
 * @ticks: how long it lasts
 * @lead: how much of the darkness before it may be part of its first slot
 * @trail: and how much of that after it, of its last
 * @light: for how long it shows each bit, which may be not at all
 */
struct dmd_arc {
	u32 channel;
	u32 start;
	u32 ticks;
	u32 lead;
	u32 trail;
	u32 light[DMD_VIDEO_MAX_DEPTH];
};

/**
 * struct dmd_showing - one subframe for one eye, which has every bit of every colour once
 * @start: when it begins, as for an arc
 * @end: when it ends
 * @arcs: its arcs, in order
 * @num_arcs: how many
 * @most: for each channel, the longest that bit 0 can be
 * @unit: how long it is
 */
struct dmd_showing {
	u32 start;
	u32 end;
	struct dmd_arc *arcs;
	u32 num_arcs;
	u32 most[DMD_CHANNELS];
	u32 unit[DMD_CHANNELS];
};

/**
 * struct dmd_wheel_plan - all that is chosen for video through a wheel
 * @frame: one picture for one eye
 * @turn: the length of the wheel's turn
 * @ticks: that of a pass
 * @passes: 2 if a pass ends half a turn on, so that even and odd ones differ; otherwise 1
 * @eyes: 1 or 2
 * @showings: those of all passes, in order
 * @num_showings: how many
 * @bits: of each value
 * @smoothness: a bit is cut even if that makes pieces this many halvings shorter than a slot
 * @white: the light of white in "full", with the board's own shares
 * @total: for each channel, the sum of the units of one eye's showings of one subframe
 */
struct dmd_wheel_plan {
	const struct dmd_video_frame *frame;
	u32 turn;
	u32 ticks;
	u32 passes;
	u32 eyes;
	struct dmd_showing *showings;
	u32 num_showings;
	u32 bits;
	u32 smoothness;
	u64 white;
	u32 total[DMD_CHANNELS];
};

/* The shortest light that a slot can have */
static inline u32 dmd_least_piece(const struct dmd_video_frame *frame)
{
	return frame->target->light.ungated ? frame->min_slot : dmd_pulse_ticks(frame->target);
}

/* The least time that a slot takes for @light */
static inline u32 dmd_piece_ticks_for(const struct dmd_video_frame *frame, u32 light)
{
	return frame->target->light.ungated ? light : max(frame->min_slot, frame->settle + light);
}

/* When the subframe @index of a pass of @ticks begins. They add up to the pass. */
static inline u32 dmd_showing_start(const struct dmd_video_frame *frame, u32 ticks, u32 index)
{
	return div_u64((u64)ticks * index, frame->copies * frame->subframes);
}

/* dmd_wheel_arcs.c finds when each colour is in the beam. These set @program's reason. */
int dmd_wheel_time(struct dmd_wheel_plan *plan, u32 frame_ns, struct dmd_program *program);
int dmd_wheel_find_arcs(struct dmd_wheel_plan *plan, struct dmd_program *program);
void dmd_wheel_release(struct dmd_wheel_plan *plan);

/* dmd_wheel_bits.c fits a channel's bits into a showing's arcs. */
bool dmd_wheel_pack(const struct dmd_wheel_plan *plan, struct dmd_showing *showing, u32 channel,
		    u32 unit);
u32 dmd_wheel_longest_unit(const struct dmd_wheel_plan *plan, struct dmd_showing *showing,
			   u32 channel);

/* dmd_wheel_goals.c makes the choices, and leaves the arcs packed. */
int dmd_wheel_choose_bits(struct dmd_wheel_plan *plan, struct dmd_program *program);
int dmd_wheel_finish(struct dmd_wheel_plan *plan, const struct dmd_video_mode *mode,
		     struct dmd_program *program);

/* dmd_wheel_slots.c allocates and writes the slots. @lower has each eye's offset in the planes. */
int dmd_wheel_write(const struct dmd_wheel_plan *plan, const u32 *lower,
		    struct dmd_program *program);
void dmd_wheel_measure(const struct dmd_target *target, struct dmd_program *program);

#endif
