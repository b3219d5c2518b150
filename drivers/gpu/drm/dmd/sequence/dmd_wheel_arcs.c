// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: The wheel's timetable
 *
 * A pass begins as the first segment's boundary crosses the beam, and lasts exactly the turns
 * that the device tree gives for its rate. If that ends on half a turn, odd passes meet other
 * segments than even ones, and the program has slots for both.
 *
 * The serializer permits light while each index is within a window of its time, so the wheel
 * may be that far from where the timetable has it. An arc leaves out the spokes, that window,
 * and a quarter as much again for the index's jitter and for what the wheel does between two.
 */

#include <linux/errno.h>
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/time64.h>

#include "dmd_wheel.h"

/* The bounds of the serializer's registers */
#define DMD_MIN_TURN_TICKS	4096
#define DMD_MAX_TURN_TICKS	0xffffff
#define DMD_MAX_WINDOW_TICKS	0xffff

#define DMD_RATE_PERCENT	2

static u32 dmd_angle_ticks(u32 turn, u32 millidegrees)
{
	return DIV_ROUND_CLOSEST_ULL((u64)turn * millidegrees, DMD_WHEEL_TURN);
}

/* The row that is nearest to the frame's rate, or NULL */
static const struct dmd_wheel_rate *dmd_wheel_find_rate(const struct dmd_wheel *wheel, u32 frame_ns)
{
	u64 least = NSEC_PER_SEC / 100 * DMD_RATE_PERCENT;
	const struct dmd_wheel_rate *nearest = NULL;

	for (u32 i = 0; i < wheel->num_rates; i++) {
		u64 ns = (u64)wheel->rates[i].hz * frame_ns;
		u64 error = ns > NSEC_PER_SEC ? ns - NSEC_PER_SEC : NSEC_PER_SEC - ns;

		if (error <= least) {
			least = error;
			nearest = &wheel->rates[i];
		}
	}
	return nearest;
}

/* Sets the lengths of a turn and of a pass, and what the serializer needs for its lock. */
int dmd_wheel_time(struct dmd_wheel_plan *plan, u32 frame_ns, struct dmd_program *program)
{
	const struct dmd_target *target = plan->frame->target;
	const struct dmd_wheel *wheel = &target->light.wheel;
	const struct dmd_wheel_rate *rate = dmd_wheel_find_rate(wheel, frame_ns);
	u32 halves, half, centihertz = DIV_ROUND_CLOSEST_ULL(100ULL * NSEC_PER_SEC, frame_ns);

	if (!rate)
		return dmd_refuse(program, -EINVAL,
				  "dmd-drm,turns-per-frame gives the wheel no speed for %u.%02u Hz",
				  centihertz / 100, centihertz % 100);

	halves = 2 * rate->turns / rate->frames;
	half = DIV_ROUND_CLOSEST_ULL(dmd_ticks_nearest(target, frame_ns), halves);
	plan->turn = 2 * half;
	plan->ticks = halves * half;
	plan->passes = 1 + halves % 2;
	if (plan->turn < DMD_MIN_TURN_TICKS || plan->turn > DMD_MAX_TURN_TICKS)
		return dmd_refuse(program, -EINVAL,
				  "the wheel's turn lasts %u of the serializer's ticks, not %u to %u",
				  plan->turn, DMD_MIN_TURN_TICKS, DMD_MAX_TURN_TICKS);

	program->trigger = DMD_TRIGGER_WHEEL | (plan->passes > 1 ? DMD_TRIGGER_ALTERNATE : 0);
	program->wheel = (struct dmd_wheel_timing) {
		.turn = plan->turn,
		.offset = dmd_angle_ticks(plan->turn, wheel->index_millidegrees) % plan->turn,
		.window = min_t(u32, dmd_angle_ticks(plan->turn, wheel->window_millidegrees),
				DMD_MAX_WINDOW_TICKS),
	};
	return 0;
}

static u32 dmd_channel_of(u32 colours)
{
	if (colours == DMD_WHEEL_WHITE)
		return DMD_WHITE;

	return colours == DMD_WHEEL_YELLOW ? DMD_YELLOW : __ffs(colours);
}

/* The darkness on either side of the boundary at which @segment begins; a tick is for rounding. */
static u32 dmd_half_spoke(const struct dmd_wheel_plan *plan, u32 segment)
{
	const struct dmd_wheel *wheel = &plan->frame->target->light.wheel;
	u32 guard = wheel->window_millidegrees + DIV_ROUND_UP(wheel->window_millidegrees, 4);

	return dmd_angle_ticks(plan->turn, 500 * wheel->spoke_degrees[segment] + guard) + 2;
}

/* Adds what @showing has of @segment, which passes from @from to @to, after @dark ticks. */
static void dmd_add_arc(const struct dmd_wheel_plan *plan, struct dmd_showing *showing, u32 dark,
			u32 segment, s32 from, s32 to)
{
	const struct dmd_video_frame *frame = plan->frame;
	const struct dmd_light_traits *light = &frame->target->light;
	u32 next = (segment + 1) % light->wheel.num_segments;
	s32 start = max_t(s32, from + dmd_half_spoke(plan, segment), showing->start + dark);
	s32 end = min_t(s32, to - dmd_half_spoke(plan, next), showing->end);

	/* The mirrors take time to go off, and every dark time is a slot that loads zeros. */
	if (light->ungated) {
		s32 half = DIV_ROUND_UP(frame->min_slot, 2);

		start = max(start, max_t(s32, from + half, showing->start + frame->min_slot));
		end = min_t(s32, end - frame->settle, showing->end - frame->min_slot);
		end = min(end, to - half);
	}

	if (end > start)
		showing->arcs[showing->num_arcs++] = (struct dmd_arc) {
			.channel = dmd_channel_of(light->wheel.colours[segment]),
			.start = start,
			.ticks = end - start,
			.lead = start - max_t(s32, from, showing->start),
			.trail = min_t(s32, to, showing->end) - end,
		};
}

static void dmd_find_arcs(const struct dmd_wheel_plan *plan, struct dmd_showing *showing, u32 dark)
{
	const struct dmd_wheel *wheel = &plan->frame->target->light.wheel;

	for (u32 turn = showing->start / plan->turn * plan->turn; turn < showing->end;
	     turn += plan->turn) {
		u32 angle = 0;

		for (u32 i = 0; i < wheel->num_segments; i++) {
			u32 from = turn + dmd_angle_ticks(plan->turn, angle);

			angle += 1000 * wheel->degrees[i];
			dmd_add_arc(plan, showing, dark, i, from,
				    turn + dmd_angle_ticks(plan->turn, angle));
		}
	}
}

/* A showing begins with the darkness that an actuator needs, and a picture with the glasses'. */
int dmd_wheel_find_arcs(struct dmd_wheel_plan *plan, struct dmd_program *program)
{
	const struct dmd_video_frame *frame = plan->frame;
	u32 count = frame->copies * frame->subframes;
	u32 glasses = plan->ticks / frame->copies - frame->ticks;
	/* A showing may begin late in one turn, and end early in another. */
	u32 max_arcs = (plan->ticks / count / plan->turn + 2) *
		       frame->target->light.wheel.num_segments;
	struct dmd_arc *arcs;

	plan->num_showings = plan->passes * count;
	plan->showings = kvcalloc(plan->num_showings,
				  sizeof(*plan->showings) + max_arcs * sizeof(*arcs), GFP_KERNEL);
	if (!plan->showings)
		return dmd_refuse(program, -ENOMEM, "no memory for the wheel's timetable");

	arcs = (struct dmd_arc *)(plan->showings + plan->num_showings);
	for (u32 i = 0; i < plan->num_showings; i++) {
		struct dmd_showing *showing = &plan->showings[i];

		showing->start = dmd_showing_start(frame, plan->ticks, i);
		showing->end = dmd_showing_start(frame, plan->ticks, i + 1);
		showing->arcs = arcs + i * max_arcs;
		dmd_find_arcs(plan, showing, frame->blank + (i % frame->subframes ? 0 : glasses));
	}
	return 0;
}

void dmd_wheel_release(struct dmd_wheel_plan *plan)
{
	kvfree(plan->showings);
	plan->showings = NULL;
}
