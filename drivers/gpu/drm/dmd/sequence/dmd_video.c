// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Video programs
 *
 * A frame is one subframe, or four with pixel shift. dmd_video_colours.c offers ways
 * to divide a subframe into colour segments, and dmd_video_bits.c places the bits
 * within those. This file takes the first result that is good enough and fits
 * the serializer, and adds the actuator's steps between the subframes.
 */

#include <linux/bitfield.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "dmd_video.h"

#define DMD_SHIFT_SUBFRAMES	4
#define DMD_MIN_FRAME_NS	(NSEC_PER_MSEC / 10)
/* DRM gives up on a vblank after 100 ms. This also keeps a subframe to 16 colour cycles. */
#define DMD_MAX_FRAME_NS	(50 * NSEC_PER_MSEC)

/* What to settle for, best first. Within each, planes count for more than cycles. */
static const struct dmd_video_goal {
	u32 lit_percent;
	u32 max_depth;
	bool allow_rainbows;
} dmd_video_goals[] = {
	{ .lit_percent = 88, .max_depth = DMD_VIDEO_MAX_DEPTH },
	{ .lit_percent = 85, .max_depth = DMD_VIDEO_MAX_DEPTH },
	{ .lit_percent = 85, .max_depth = DMD_VIDEO_MAX_DEPTH, .allow_rainbows = true },
	{ .lit_percent = 50, .max_depth = DMD_VIDEO_MIN_DEPTH },
	{ .lit_percent = 50, .max_depth = DMD_VIDEO_MIN_DEPTH, .allow_rainbows = true },
};

struct dmd_video {
	struct dmd_video_frame frame;
	struct dmd_colour_plan colours;
	struct dmd_bit_plan bits;
};

static u32 dmd_video_slots(const struct dmd_video *video)
{
	const struct dmd_video_frame *frame = &video->frame;

	return frame->target->optics.has_actuator + frame->subframes * video->bits.slots;
}

/* Places @depth bits in the present colour segments, or says why that will not do. */
static int dmd_video_try(struct dmd_video *video, u32 depth, u32 lit_percent,
			 struct dmd_program *program)
{
	const struct dmd_video_frame *frame = &video->frame;
	const struct dmd_target *target = frame->target;
	struct dmd_bit_plan *bits = &video->bits;
	u32 subframe = frame->ticks / frame->subframes;
	u32 bytes;

	program->layout.depth = depth;
	bytes = 2 * program->source_rows * dmd_row_bytes(&program->layout);
	if (bytes > target->store_bytes)
		return dmd_refuse(program, -E2BIG,
				  "two frames of %u planes a colour take %u bytes, the store has %u",
				  depth, bytes, target->store_bytes);

	dmd_bits_plan(bits, frame, &video->colours, depth);
	if (dmd_video_slots(video) > target->max_slots)
		return dmd_refuse(program, -E2BIG, "a frame takes %u slots, the serializer has %u",
				  dmd_video_slots(video), target->max_slots);

	if (bits->ticks > subframe)
		return dmd_refuse(program, -EINVAL,
				  "the link needs %llu ns for %u planes a colour, a frame lasts %llu ns",
				  dmd_ticks_to_ns(target, frame->subframes * bits->ticks), depth,
				  dmd_ticks_to_ns(target, frame->ticks));

	lit_percent = max(lit_percent, video->colours.min_lit_percent);
	if (100ULL * bits->lit * frame->subframes < (u64)lit_percent * frame->ticks)
		return dmd_refuse(program, -EINVAL,
				  "the link leaves %llu%% of the frame lit with %u planes a colour, under %u%%",
				  div_u64(100ULL * bits->lit, subframe), depth, lit_percent);

	for (u32 i = 0; i < video->colours.num_segments; i++)
		if (bits->unit[i] < dmd_pulse_ticks(target))
			return dmd_refuse(program, -EINVAL,
					  "the lowest of %u planes is lit for %llu ns, the light's shortest pulse is %u ns",
					  depth, dmd_ticks_to_ns(target, bits->unit[i]),
					  target->optics.min_pulse_ns);
	return 0;
}

/* The last try is the most modest, so its reason is the one that is left in @program. */
static int dmd_video_plan(struct dmd_video *video, struct dmd_program *program)
{
	struct dmd_colour_plan *colours = &video->colours;
	const struct dmd_video_goal *goal;
	int ret = -EINVAL;

	for (goal = dmd_video_goals; goal < dmd_video_goals + ARRAY_SIZE(dmd_video_goals); goal++) {
		for (u32 depth = goal->max_depth; depth >= DMD_VIDEO_MIN_DEPTH; depth--) {
			dmd_colours_first(colours, &video->frame);
			do {
				ret = dmd_video_try(video, depth, goal->lit_percent, program);
				if (!ret)
					return 0;
			} while (dmd_colours_next(colours, &video->frame, goal->allow_rainbows));
		}
	}
	return ret;
}

/* Steps the actuator so early that the image begins to move as @last's light ends. */
static int dmd_video_step(const struct dmd_video *video, struct dmd_program *program,
			  struct dmd_slot *last, u32 step)
{
	const struct dmd_target *target = video->frame.target;
	u32 lead = div_u64((u64)target->optics.shift_lead_ns * target->tick_hz, NSEC_PER_SEC);
	struct dmd_slot *first = last + 1 - video->bits.slots, *slot = last;
	u32 into = last->light_start + last->light_ticks;
	u32 tail = last->length - into, room = 0;

	/* It must not be sent on before it has arrived from the step before. */
	for (const struct dmd_slot *each = first; each <= last; each++)
		room += each->length;
	room -= max(tail, video->frame.blank);
	if (room < lead)
		return dmd_refuse(program, -EINVAL,
				  "the actuator's lead is %u ns, a subframe allows %llu ns",
				  target->optics.shift_lead_ns, dmd_ticks_to_ns(target, room));

	while (into < lead)
		into += (--slot)->length;
	slot->flags |= DMD_SLOT_ACTUATOR | FIELD_PREP(DMD_SLOT_STEP, step);
	slot->actuator_start = into - lead;
	return 0;
}

static int dmd_video_write(const struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_target *target = video->frame.target;
	struct dmd_slot *slot = program->slots;
	u32 subframe;
	int ret;

	if (target->optics.has_actuator) {
		dmd_program_lead_in(target, program, dmd_load_delay_ticks(target), 1);
		program->loop = 1;
		slot++;
	}

	for (subframe = 0; subframe < video->frame.subframes; subframe++) {
		dmd_bits_write(&video->bits, &program->layout, subframe, slot);
		slot += video->bits.slots;
		if (video->frame.subframes == 1)
			break;
		ret = dmd_video_step(video, program, slot - 1,
				     (subframe + 1) % DMD_SHIFT_SUBFRAMES);
		if (ret)
			return ret;
	}
	return 0;
}

static int dmd_video_check_mode(const struct dmd_target *target, u32 width, u32 height,
				u64 frame_ns, struct dmd_program *program)
{
	const struct dmd_array *array = &target->array;
	bool native = width == array->columns && height == array->rows;
	bool doubled = width == 2 * array->columns && height == 2 * array->rows;

	if (!native && !(doubled && array->pixel_shift))
		return dmd_refuse(program, -EINVAL, "the mode is %ux%u, the array is %ux%u",
				  width, height, array->columns, array->rows);
	if (doubled && !target->optics.has_actuator)
		return dmd_refuse(program, -EINVAL, "%ux%u needs a pixel-shift actuator",
				  width, height);
	if (frame_ns < DMD_MIN_FRAME_NS || frame_ns > DMD_MAX_FRAME_NS)
		return dmd_refuse(program, -EINVAL, "a frame lasts %llu ns, not %ld to %ld ns",
				  frame_ns, DMD_MIN_FRAME_NS, DMD_MAX_FRAME_NS);

	/* To the nearest hertz, since a mode's pixel clock is only given in kHz. */
	if (array->max_refresh_hz &&
	    DIV_ROUND_CLOSEST_ULL(NSEC_PER_SEC, (u32)frame_ns) > array->max_refresh_hz)
		return dmd_refuse(program, -EINVAL, "a frame lasts %llu ns, the part allows %u Hz",
				  frame_ns, array->max_refresh_hz);
	return 0;
}

int dmd_compile_video(const struct dmd_target *target, u32 width, u32 height,
		      u64 frame_ns, struct dmd_program *program)
{
	struct dmd_video video = { .frame = { .target = target, .subframes = 1 } };
	struct dmd_video_frame *frame = &video.frame;
	int ret;

	ret = dmd_program_begin(target, program);
	if (ret)
		return ret;

	ret = dmd_video_check_mode(target, width, height, frame_ns, program);
	if (ret)
		return ret;

	frame->ticks = dmd_ticks_nearest(target, frame_ns);
	frame->settle = dmd_settle_ticks(target);
	frame->min_slot = dmd_full_slot_ticks(target);

	program->source_rows = height;
	program->layout.values = DMD_COLOURS;
	if (width > target->array.columns) {
		frame->subframes = DMD_SHIFT_SUBFRAMES;
		frame->blank = dmd_blank_ticks(target);
		program->layout.values *= 2;
	}

	ret = dmd_video_plan(&video, program);
	if (ret)
		return ret;

	ret = dmd_program_alloc(target, program, dmd_video_slots(&video));
	if (ret)
		return ret;

	ret = dmd_video_write(&video, program);
	if (ret) {
		dmd_program_release(program);
		return ret;
	}

	program->why[0] = '\0';
	program->colour_cycles = frame->subframes * video.colours.cycles;
	dmd_program_measure(target, program);
	return 0;
}
