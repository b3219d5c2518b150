// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Video programs
 *
 * A frame is one subframe, or four with pixel shift. dmd_video_goals.c chooses the
 * schedule of a subframe. This file writes it out, and adds the actuator's steps between
 * the subframes. At a film rate it does so several times in a pass, or the picture would flicker.
 *
 * In stereo all of that is done twice in a pass, for the left eye and then the right, each
 * after a dark time in which the glasses switch. The left eye's signal is one trigger pulse.
 * Since both pictures and the signal are one program, no late or lost flip can part them.
 *
 * Through a colour wheel the frame is divided in the same way, but dmd_wheel_*.c fill its parts.
 */

#include <linux/bitfield.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include <drm/dmd_drm.h>

#include "dmd_wheel.h"

#define DMD_SHIFT_SUBFRAMES	4
#define DMD_MIN_FRAME_NS	(NSEC_PER_MSEC / 10)
/* DRM gives up on a vblank after 100 ms. This also keeps a subframe to 16 colour cycles. */
#define DMD_MAX_FRAME_NS	(50 * NSEC_PER_MSEC)
#define DMD_FRAME_PULSE_NS	(NSEC_PER_MSEC / 10)
#define DMD_FLICKER_HZ		48

/**
 * struct dmd_video - a mode that is being compiled
 * @mode: what was asked for
 * @shifted: it uses pixel shift
 * @pair: each eye has its own half of the picture
 * @eyes: 1 or 2
 * @repeats: how often a pass shows the picture to each
 * @ticks: the length of the pass
 * @schedule: for one showing to one eye
 * @wheel: in the place of its colours and bits, if a wheel colours the light
 */
struct dmd_video {
	const struct dmd_video_mode *mode;
	bool shifted;
	bool pair;
	u32 eyes;
	u32 repeats;
	u32 ticks;
	struct dmd_schedule schedule;
	struct dmd_wheel_plan wheel;
};

/*
 * How much of the blanking is in a subframe's last slot, after its light. That is reckoned
 * for the longest that a bit 0 can be, so that the actuator keeps its beat when the picture
 * mode or the white point changes between two frames.
 */
static u32 dmd_video_tail(const struct dmd_video_frame *frame)
{
	u32 light = frame->ticks / frame->subframes / ((1 << DMD_VIDEO_MIN_DEPTH) - 1);

	return min(dmd_slot_ticks(frame, light) - frame->settle - light, frame->blank);
}

/* From the actuator's command until a subframe ends */
static u32 dmd_video_early(const struct dmd_video_frame *frame)
{
	const struct dmd_optics *optics = &frame->target->optics;

	return dmd_ticks_down(frame->target, optics->shift_lead_ns + optics->shift_lit_ns[0]) +
	       frame->tail;
}

/* The actuator must not be sent on before it has arrived from the step before. */
static int dmd_video_check_actuator(const struct dmd_video_frame *frame,
				    struct dmd_program *program)
{
	const struct dmd_target *target = frame->target;
	u32 lead_ns = target->optics.shift_lead_ns, subframe = frame->ticks / frame->subframes;
	u32 lead = dmd_ticks_down(target, lead_ns);
	u32 busy = max(dmd_video_early(frame) - lead, dmd_move_ticks(target));

	if (busy >= subframe || subframe - busy < lead)
		return dmd_refuse(program, -EINVAL,
				  "the actuator's lead is %u ns and its move %u ns, a subframe lasts %llu ns",
				  lead_ns, target->optics.shift_blank_ns,
				  dmd_ticks_to_ns(target, subframe));
	return 0;
}

/* Steps the actuator so early that the image is too far to be lit just as the blanking begins. */
static void dmd_video_step(const struct dmd_video_frame *frame, struct dmd_slot *last, u32 step)
{
	u32 early = dmd_video_early(frame), into = last->length;
	struct dmd_slot *slot = last;

	while (into < early)
		into += (--slot)->length;
	slot->flags |= DMD_SLOT_ACTUATOR | FIELD_PREP(DMD_SLOT_STEP, step);
	slot->actuator_start = into - early;
}

/* Writes the slots of one picture, from @slot on. */
static void dmd_video_write_picture(const struct dmd_video *video, struct dmd_program *program,
				    struct dmd_slot *slot)
{
	const struct dmd_schedule *schedule = &video->schedule;

	for (u32 subframe = 0; subframe < schedule->frame.subframes; subframe++) {
		if (program->layout.colours)
			dmd_mono_write(&schedule->bits, &program->layout, subframe, slot);
		else
			dmd_bits_write(&schedule->bits, &program->layout, subframe, slot);
		slot += schedule->bits.slots;
		if (video->shifted)
			dmd_video_step(&schedule->frame, slot - 1,
				       (subframe + 1) % DMD_SHIFT_SUBFRAMES);
	}
}

/* Makes a picture last @ticks, by more darkness before its @first light. */
static void dmd_video_blank(const struct dmd_video *video, struct dmd_slot *first, u32 ticks)
{
	u32 dark = ticks - video->schedule.frame.ticks;

	first->length += dark;
	first->light_start += dark;
	if (first->flags & DMD_SLOT_ACTUATOR)
		first->actuator_start += dark;
}

/* How long the pass's @index'th picture lasts, rounded so that they add up to the pass */
static u32 dmd_video_picture_ticks(const struct dmd_video *video, u32 index)
{
	return (video->ticks + index) / video->schedule.frame.copies;
}

/* Glasses need the signal for every left eye's picture. Otherwise it marks the frame. */
static void dmd_video_write_signal(const struct dmd_video *video, struct dmd_slot *first, u32 index)
{
	u32 pulse = dmd_ticks_nearest(video->schedule.frame.target, DMD_FRAME_PULSE_NS);

	if (video->mode->signal == DRM_DMD_SIGNAL_NONE || (video->eyes > 1 ? index % 2 : index))
		return;

	first->flags |= DMD_SLOT_TRIGGER_OUT;
	first->trigger_ticks = video->eyes > 1 ? dmd_video_picture_ticks(video, index) :
						 video->ticks / 2;
	if (video->mode->signal == DRM_DMD_SIGNAL_PULSE)
		first->trigger_ticks = min(first->trigger_ticks, pulse);
}

/* One picture has been written at @slots. This makes every eye's and every repeat's of it. */
static void dmd_video_write_copies(const struct dmd_video *video, struct dmd_program *program,
				   struct dmd_slot *slots)
{
	u32 count = video->schedule.frame.subframes * video->schedule.bits.slots;
	u32 half = program->source_rows / 2 * dmd_row_bytes(&program->layout);

	/* From the last, so that the first is still as it was written. */
	for (u32 index = video->schedule.frame.copies; index--;) {
		bool lower = video->pair && index % 2 != video->mode->upside_down;
		struct dmd_slot *first = slots + index * count;

		for (u32 i = 0; i < count; i++) {
			first[i] = slots[i];
			first[i].address += lower ? half : 0;
		}
		dmd_video_blank(video, first, dmd_video_picture_ticks(video, index));
		dmd_video_write_signal(video, first, index);
	}
}

static void dmd_video_write(const struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_target *target = video->schedule.frame.target;
	struct dmd_slot *first;

	if (target->optics.has_actuator) {
		dmd_program_lead_in(target, program, dmd_load_delay_ticks(target), 1);
		program->loop = 1;
	}
	first = &program->slots[program->loop];

	dmd_video_write_picture(video, program, first);
	dmd_video_write_copies(video, program, first);
}

/* The slot of a pass in which *@ticks falls. That becomes the time within the slot. */
static struct dmd_slot *dmd_slot_at(struct dmd_slot *slot, u32 *ticks)
{
	while (*ticks >= slot->length)
		*ticks -= slot++->length;
	return slot;
}

/* A wheel's slots do not begin where its subframes do, so these events go by their times. */
static void dmd_video_time_events(const struct dmd_video *video, struct dmd_slot *pass)
{
	const struct dmd_video_frame *frame = &video->schedule.frame;

	for (u32 i = 0; i < frame->copies; i++) {
		u32 time = dmd_showing_start(frame, video->ticks, i * frame->subframes);
		struct dmd_slot *slot = dmd_slot_at(pass, &time);

		dmd_video_write_signal(video, slot, i);
		if (slot->flags & DMD_SLOT_TRIGGER_OUT && !slot->trigger_start)
			slot->trigger_start = time;
	}

	for (u32 i = 1; video->shifted && i <= frame->copies * frame->subframes; i++) {
		u32 time = dmd_showing_start(frame, video->ticks, i) -
			   max(dmd_video_early(frame), 1U);
		struct dmd_slot *slot = dmd_slot_at(pass, &time);

		slot->flags |= DMD_SLOT_ACTUATOR |
			       FIELD_PREP(DMD_SLOT_STEP, i % DMD_SHIFT_SUBFRAMES);
		slot->actuator_start = time;
	}
}

static int dmd_video_write_wheel(const struct dmd_video *video, struct dmd_program *program)
{
	u32 half = video->pair ? program->source_rows / 2 * dmd_row_bytes(&program->layout) : 0;
	u32 lower[] = { video->mode->upside_down ? half : 0, video->mode->upside_down ? 0 : half };
	int ret;

	ret = dmd_wheel_write(&video->wheel, lower, program);
	if (ret)
		return ret;

	for (u32 i = 0; i < video->wheel.passes; i++)
		dmd_video_time_events(video,
				      program->slots + i * program->num_slots + program->loop);
	program->why[0] = '\0';
	dmd_wheel_measure(video->schedule.frame.target, program);
	return 0;
}

static int dmd_video_take_size(struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_target *target = video->schedule.frame.target;
	u32 width = video->mode->width, height = video->mode->height;
	const struct dmd_array *array = &target->array;

	video->shifted = array->pixel_shift && width == 2 * array->columns;
	video->pair = height == 2 * array->rows << video->shifted;

	if (width != array->columns << video->shifted ||
	    height != array->rows << (video->shifted + video->pair))
		return dmd_refuse(program, -EINVAL, "the mode is %ux%u, the array is %ux%u",
				  width, height, array->columns, array->rows);
	if (video->shifted && !target->optics.has_actuator)
		return dmd_refuse(program, -EINVAL, "%ux%u needs a pixel-shift actuator",
				  width, height);

	video->eyes = video->pair || video->mode->signal == DRM_DMD_SIGNAL_STEREO ? 2 : 1;
	return 0;
}

/* To the nearest hertz, since a mode's pixel clock is only given in kHz. */
static u32 dmd_video_hz(const struct dmd_video *video)
{
	return DIV_ROUND_CLOSEST_ULL(NSEC_PER_SEC, (u32)video->mode->frame_ns);
}

static int dmd_video_take_time(struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_target *target = video->schedule.frame.target;
	u64 frame_ns = video->mode->frame_ns;
	int ret;

	if (frame_ns < DMD_MIN_FRAME_NS || frame_ns > DMD_MAX_FRAME_NS)
		return dmd_refuse(program, -EINVAL, "a frame lasts %llu ns, not %ld to %ld ns",
				  frame_ns, DMD_MIN_FRAME_NS, DMD_MAX_FRAME_NS);

	video->ticks = dmd_ticks_nearest(target, frame_ns);
	video->repeats = DIV_ROUND_UP(DMD_FLICKER_HZ, dmd_video_hz(video));
	if (!target->light.has_wheel)
		return 0;

	video->wheel.frame = &video->schedule.frame;
	video->wheel.eyes = video->eyes;
	ret = dmd_wheel_time(&video->wheel, frame_ns, program);
	video->ticks = video->wheel.ticks;
	return ret;
}

static int dmd_video_plan_wheel(struct dmd_video *video, struct dmd_program *program)
{
	dmd_wheel_release(&video->wheel);

	return dmd_wheel_find_arcs(&video->wheel, program) ?:
	       dmd_wheel_choose_bits(&video->wheel, program);
}

/* Plans the schedule for the present number of repeats. */
static int dmd_video_plan(struct dmd_video *video, struct dmd_program *program)
{
	struct dmd_video_frame *frame = &video->schedule.frame;
	const struct dmd_target *target = frame->target;
	u32 blank_ns = video->eyes > 1 ? target->optics.stereo_blank_ns : 0;
	u32 max_hz = target->array.max_refresh_hz;
	u32 frame_ns = video->mode->frame_ns;
	int ret;

	frame->copies = video->eyes * video->repeats;
	if (max_hz && frame->copies * dmd_video_hz(video) > max_hz)
		return dmd_refuse(program, -EINVAL, "a frame lasts %u ns, the part allows %u Hz%s",
				  frame_ns, max_hz / video->eyes,
				  video->eyes > 1 ? " in stereo" : "");

	if (blank_ns > frame_ns / frame->copies / 2)
		return dmd_refuse(program, -EINVAL,
				  "the glasses switch in %u ns, over half of an eye's %u ns",
				  blank_ns, frame_ns / frame->copies);

	frame->ticks = video->ticks / frame->copies - dmd_ticks_up(target, blank_ns);
	if (target->light.has_wheel) {
		ret = dmd_video_plan_wheel(video, program);
	} else {
		frame->tail = dmd_video_tail(frame);
		ret = dmd_schedule_plan(&video->schedule, program);
	}
	if (ret || !video->shifted)
		return ret;

	return dmd_video_check_actuator(frame, program);
}

int dmd_compile_video(const struct dmd_target *target, const struct dmd_video_mode *mode,
		      struct dmd_program *program)
{
	struct dmd_video video = { .mode = mode, .schedule.frame.target = target };
	struct dmd_video_frame *frame = &video.schedule.frame;
	int ret;

	ret = dmd_program_begin(target, program);
	if (ret)
		return ret;

	ret = dmd_video_take_size(&video, program);
	if (ret)
		return ret;

	ret = dmd_video_take_time(&video, program);
	if (ret)
		return ret;

	frame->subframes = 1;
	frame->settle = dmd_settle_ticks(target);
	frame->min_slot = dmd_full_slot_ticks(target);

	program->source_rows = mode->height;
	program->eyes = video.eyes;
	if (video.shifted) {
		frame->subframes = DMD_SHIFT_SUBFRAMES;
		frame->blank = dmd_blank_ticks(target);
	}

	/* A picture that flickers is better than none. */
	do {
		ret = dmd_video_plan(&video, program);
	} while (ret && --video.repeats);
	if (target->light.has_wheel) {
		ret = ret ?: dmd_wheel_finish(&video.wheel, mode, program) ?:
		      dmd_video_write_wheel(&video, program);
		dmd_wheel_release(&video.wheel);
		return ret;
	}
	if (ret)
		return ret;

	ret = dmd_schedule_finish(&video.schedule, mode, program);
	if (ret)
		return ret;

	ret = dmd_program_alloc(target, program, dmd_schedule_slots(&video.schedule));
	if (ret)
		return ret;

	dmd_video_write(&video, program);
	program->why[0] = '\0';
	program->colour_cycles = frame->copies * frame->subframes *
				 dmd_bits_cycles(&video.schedule.bits);
	dmd_program_measure(target, program);
	return 0;
}
