// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Choosing a schedule
 *
 * Every picture mode begins as "full" with the board's own colour shares: the first plan
 * from dmd_video_colours.c that is good enough and fits the serializer. That fixes the
 * number of planes, so that a new white point never changes the grey steps. "smooth" then
 * gives up light for smaller pieces, and "bright" adds a white segment.
 */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_video.h"
#include "dmd_video_white.h"

#define DMD_SMOOTH_LIT_PERCENT	86
#define DMD_LEAST_LIT_PERCENT	50
/* White's share and the lit time depend on each other, but only a little. */
#define DMD_WHITE_ROUNDS	4

/* What to settle for, best first. Within each, planes count for more than cycles. */
static const struct dmd_video_goal {
	u32 lit_percent;
	u32 max_depth;
	bool allow_rainbows;
} dmd_video_goals[] = {
	{ 88, DMD_VIDEO_MAX_DEPTH, false },
	{ 85, DMD_VIDEO_MAX_DEPTH, false },
	{ 85, DMD_VIDEO_MAX_DEPTH, true },
	{ DMD_LEAST_LIT_PERCENT, DMD_VIDEO_MIN_DEPTH, false },
	{ DMD_LEAST_LIT_PERCENT, DMD_VIDEO_MIN_DEPTH, true },
};

static void dmd_schedule_share(struct dmd_schedule *schedule, const u32 *share_ppm, u32 count,
			       struct dmd_program *program)
{
	dmd_colours_share(&schedule->colours, share_ppm, count);
	program->layout.values = count << (schedule->frame.subframes > 1);
}

/*
 * Goals are shares of the time that an actuator leaves. No schedule can light its blanking,
 * of which about a slot's worth is dark anyway.
 */
static u32 dmd_goal_ticks(const struct dmd_video_frame *frame, u32 percent)
{
	u32 lost = frame->subframes * (frame->blank - min(frame->blank, frame->min_slot));

	return DIV_ROUND_UP_ULL((u64)(frame->ticks - min(frame->ticks, lost)) * percent,
				100 * frame->subframes);
}

/* Places @depth bits in the present colour segments, or says why that will not do. */
static int dmd_schedule_try(struct dmd_schedule *schedule, u32 depth, u32 lit_percent,
			    struct dmd_program *program)
{
	const struct dmd_video_frame *frame = &schedule->frame;
	const struct dmd_target *target = frame->target;
	struct dmd_bit_plan *bits = &schedule->bits;
	u32 subframe = frame->ticks / frame->subframes;
	u32 least_lit = dmd_goal_ticks(frame, lit_percent), bytes;

	program->layout.depth = depth;
	bytes = 2 * program->source_rows * dmd_row_bytes(&program->layout);
	if (bytes > target->store_bytes)
		return dmd_refuse(program, -E2BIG,
				  "two frames of %u planes a colour take %u bytes, the store has %u",
				  depth, bytes, target->store_bytes);

	dmd_bits_plan(bits, frame, &schedule->colours, depth);
	if (dmd_schedule_slots(schedule) > target->max_slots)
		return dmd_refuse(program, -E2BIG, "a frame takes %u slots, the serializer has %u",
				  dmd_schedule_slots(schedule), target->max_slots);

	if (bits->ticks > subframe)
		return dmd_refuse(program, -EINVAL,
				  "the link needs %llu ns for %u planes a colour, %s %llu ns",
				  dmd_ticks_to_ns(target, frame->subframes * bits->ticks), depth,
				  program->eyes > 1 ? "each eye has" : "a frame lasts",
				  dmd_ticks_to_ns(target, frame->ticks));

	if (bits->lit < least_lit)
		return dmd_refuse(program, -EINVAL,
				  "the link leaves %llu%% of the frame lit with %u planes a colour, under %llu%%",
				  div_u64(100ULL * bits->lit, subframe), depth,
				  div_u64(100ULL * least_lit, subframe));

	for (u32 i = 0; i < schedule->colours.num_segments; i++)
		if (bits->unit[i] < dmd_pulse_ticks(target))
			return dmd_refuse(program, -EINVAL,
					  "the lowest of %u planes is lit for %llu ns, the light's shortest pulse is %u ns",
					  depth, dmd_ticks_to_ns(target, bits->unit[i]),
					  target->optics.min_pulse_ns);
	return 0;
}

/* Takes the most cycles with which @depth bits meet @goal. */
static int dmd_schedule_meet(struct dmd_schedule *schedule, const struct dmd_video_goal *goal,
			     u32 depth, struct dmd_program *program)
{
	struct dmd_colour_plan *colours = &schedule->colours;
	int ret;

	dmd_colours_first(colours, &schedule->frame);
	do {
		ret = dmd_schedule_try(schedule, depth,
				       max(goal->lit_percent, colours->min_lit_percent), program);
	} while (ret && dmd_colours_next(colours, &schedule->frame, goal->allow_rainbows));
	return ret;
}

/*
 * Plans "full" with @depth planes, or with as many as the goals allow if that is 0.
 * The last try is the most modest, so its reason is the one that is left in @program.
 */
static int dmd_schedule_full(struct dmd_schedule *schedule, const u32 *share_ppm, u32 depth,
			     struct dmd_program *program)
{
	const struct dmd_video_goal *goal;
	int ret = -EINVAL;

	dmd_schedule_share(schedule, share_ppm, DMD_COLOURS, program);
	for (goal = dmd_video_goals; goal < dmd_video_goals + ARRAY_SIZE(dmd_video_goals); goal++) {
		u32 least = depth ?: DMD_VIDEO_MIN_DEPTH;

		for (u32 planes = depth ?: goal->max_depth; planes >= least; planes--) {
			ret = dmd_schedule_meet(schedule, goal, planes, program);
			if (!ret)
				return 0;
		}
	}
	return ret;
}

/* Finds the share of white that gains enough over @full_lit, with the present cycles. */
static int dmd_schedule_try_white(struct dmd_schedule *schedule, const u32 *share_ppm, u32 depth,
				  u32 full_lit, struct dmd_program *program)
{
	const struct dmd_bit_plan *bits = &schedule->bits;
	u32 segment_ppm[DMD_MAX_SEGMENTS], lit = full_lit;
	int ret;

	for (u32 round = 0; round < DMD_WHITE_ROUNDS; round++) {
		u64 white;

		if (!dmd_white_shares(share_ppm, dmd_white_needed_ppm(full_lit, lit), segment_ppm))
			break;

		dmd_schedule_share(schedule, segment_ppm, DMD_MAX_SEGMENTS, program);
		ret = dmd_schedule_try(schedule, depth, DMD_LEAST_LIT_PERCENT, program);
		if (ret)
			return ret;

		lit = bits->lit;
		white = lit + 2ULL * bits->unit[DMD_WHITE] * ((1 << depth) - 1);
		if (round && 100 * white >= (u64)DMD_WHITE_GAIN_PERCENT * full_lit)
			return 0;
	}
	return dmd_refuse(program, -EINVAL,
			  "a colour has too small a share for a white that is %u%% as bright",
			  DMD_WHITE_GAIN_PERCENT);
}

/* Turns the plan for "full" into "bright", with @depth planes or, if that is 0, all it can keep. */
static int dmd_schedule_bright(struct dmd_schedule *schedule, const u32 *share_ppm, u32 depth,
			       struct dmd_program *program)
{
	u32 cycles = schedule->colours.cycles, full_lit = schedule->bits.lit;
	u32 least = depth ?: DMD_VIDEO_MIN_DEPTH;
	int ret = -EINVAL;

	for (u32 planes = depth ?: schedule->bits.depth; planes >= least; planes--) {
		schedule->colours.cycles = cycles;
		do {
			ret = dmd_schedule_try_white(schedule, share_ppm, planes, full_lit,
						     program);
			if (!ret)
				return 0;
		} while (dmd_colours_next(&schedule->colours, &schedule->frame, true));
	}
	return ret;
}

static void dmd_schedule_smooth(struct dmd_schedule *schedule)
{
	const struct dmd_video_frame *frame = &schedule->frame;
	const struct dmd_target *target = frame->target;
	u32 slots = (target->max_slots - target->optics.has_actuator) / frame->copies;

	dmd_bits_smooth(&schedule->bits, dmd_goal_ticks(frame, DMD_SMOOTH_LIT_PERCENT),
			min_t(u32, slots / frame->subframes, DMD_MAX_PIECES));
}

/* Whether the frame can be shown at all, and with how many planes */
int dmd_schedule_plan(struct dmd_schedule *schedule, struct dmd_program *program)
{
	if (dmd_light_is_monochrome(&schedule->frame.target->light))
		return dmd_mono_plan(schedule, program);

	return dmd_schedule_full(schedule, schedule->frame.target->optics.colour_share_ppm, 0,
				 program);
}

/* Makes that plan into what @mode asks for. */
int dmd_schedule_finish(struct dmd_schedule *schedule, const struct dmd_video_mode *mode,
			struct dmd_program *program)
{
	const struct dmd_optics *optics = &schedule->frame.target->optics;
	const u32 *share_ppm = dmd_video_shares(schedule->frame.target, mode);
	bool bright = mode->picture == DMD_PICTURE_BRIGHT;
	u32 depth = schedule->bits.depth;
	int ret = 0;

	if (program->layout.colours)
		return dmd_mono_finish(schedule, mode, program);

	if (bright && !optics->sources_together)
		return dmd_refuse(program, -EINVAL,
				  "the bright picture mode needs dmd-drm,sources-together");
	if (bright)
		ret = dmd_schedule_bright(schedule, optics->colour_share_ppm, 0, program);

	if (!ret && share_ppm != optics->colour_share_ppm) {
		u32 bright_depth = schedule->bits.depth;

		ret = dmd_schedule_full(schedule, share_ppm, depth, program);
		if (!ret && bright)
			ret = dmd_schedule_bright(schedule, share_ppm, bright_depth, program);
	}
	if (ret)
		return ret;

	if (bright)
		dmd_white_trim(&program->layout, schedule->bits.unit);
	if (mode->picture == DMD_PICTURE_SMOOTH)
		dmd_schedule_smooth(schedule);
	dmd_order_pieces(&schedule->bits, mode->draft);
	return 0;
}
