// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Video programs
 *
 * A frame is one subframe, or four with pixel shift. dmd_video_colours.c offers ways
 * to divide a subframe into colour segments, and dmd_video_bits.c places the bits
 * within those. This file takes the first result that is good enough and fits
 * the serializer, and adds the actuator's steps between the subframes.
 *
 * In stereo all of that is done twice in a pass, for the left eye and then the right, each
 * after a dark time in which the glasses switch. The left eye's signal is one trigger pulse.
 * Since both pictures and the signal are one program, no late or lost flip can part them.
 */

#include <linux/bitfield.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>

#include <drm/dmd_drm.h>

#include "dmd_video.h"

#define DMD_SHIFT_SUBFRAMES	4
#define DMD_MIN_FRAME_NS	(NSEC_PER_MSEC / 10)
/* DRM gives up on a vblank after 100 ms. This also keeps a subframe to 16 colour cycles. */
#define DMD_MAX_FRAME_NS	(50 * NSEC_PER_MSEC)
#define DMD_FRAME_PULSE_NS	(NSEC_PER_MSEC / 10)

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

/**
 * struct dmd_video - a mode that is being compiled
 * @mode: what was asked for
 * @shifted: it uses pixel shift
 * @pair: each eye has its own half of the picture
 * @eyes: 1 or 2
 * @ticks: the length of the pass
 * @frame: what one eye is shown
 * @colours: the plan in hand for that
 * @bits: likewise
 */
struct dmd_video {
	const struct dmd_video_mode *mode;
	bool shifted;
	bool pair;
	u32 eyes;
	u32 ticks;
	struct dmd_video_frame frame;
	struct dmd_colour_plan colours;
	struct dmd_bit_plan bits;
};

static u32 dmd_video_slots(const struct dmd_video *video)
{
	const struct dmd_video_frame *frame = &video->frame;

	return frame->target->optics.has_actuator +
	       video->eyes * frame->subframes * video->bits.slots;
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
				  "the link needs %llu ns for %u planes a colour, %s %llu ns",
				  dmd_ticks_to_ns(target, frame->subframes * bits->ticks), depth,
				  video->eyes > 1 ? "each eye has" : "a frame lasts",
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

/* Writes the slots of one picture, from @slot on. */
static int dmd_video_write_picture(const struct dmd_video *video, struct dmd_program *program,
				   struct dmd_slot *slot)
{
	int ret;

	for (u32 subframe = 0; subframe < video->frame.subframes; subframe++) {
		dmd_bits_write(&video->bits, &program->layout, subframe, slot);
		slot += video->bits.slots;
		if (!video->shifted)
			break;
		ret = dmd_video_step(video, program, slot - 1,
				     (subframe + 1) % DMD_SHIFT_SUBFRAMES);
		if (ret)
			return ret;
	}
	return 0;
}

/* Makes a picture last @ticks, by more darkness before its @first light. */
static void dmd_video_blank(const struct dmd_video *video, struct dmd_slot *first, u32 ticks)
{
	u32 dark = ticks - video->frame.ticks;

	first->length += dark;
	first->light_start += dark;
	if (first->flags & DMD_SLOT_ACTUATOR)
		first->actuator_start += dark;
}

/* The left eye's picture has been written at @left. This adds the right eye's. */
static void dmd_video_write_eyes(const struct dmd_video *video, struct dmd_program *program,
				 struct dmd_slot *left)
{
	u32 count = video->frame.subframes * video->bits.slots;
	u32 half = program->source_rows / 2 * dmd_row_bytes(&program->layout);
	struct dmd_slot *right = left + count, *lower = video->mode->upside_down ? left : right;

	memcpy(right, left, count * sizeof(*left));
	for (u32 i = 0; video->pair && i < count; i++)
		lower[i].address += half;

	dmd_video_blank(video, left, video->ticks / 2);
	dmd_video_blank(video, right, video->ticks - video->ticks / 2);
}

static void dmd_video_write_signal(const struct dmd_video *video, struct dmd_slot *first)
{
	u32 pulse = dmd_ticks_nearest(video->frame.target, DMD_FRAME_PULSE_NS);

	if (video->mode->signal == DRM_DMD_SIGNAL_NONE)
		return;

	first->flags |= DMD_SLOT_TRIGGER_OUT;
	first->trigger_ticks = video->ticks / 2;
	if (video->mode->signal == DRM_DMD_SIGNAL_PULSE)
		first->trigger_ticks = min(first->trigger_ticks, pulse);
}

static int dmd_video_write(const struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_target *target = video->frame.target;
	struct dmd_slot *first;
	int ret;

	if (target->optics.has_actuator) {
		dmd_program_lead_in(target, program, dmd_load_delay_ticks(target), 1);
		program->loop = 1;
	}
	first = &program->slots[program->loop];

	ret = dmd_video_write_picture(video, program, first);
	if (ret)
		return ret;

	if (video->eyes > 1)
		dmd_video_write_eyes(video, program, first);
	dmd_video_write_signal(video, first);
	return 0;
}

static int dmd_video_take_size(struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_target *target = video->frame.target;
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

static int dmd_video_take_time(struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_target *target = video->frame.target;
	u32 blank_ns = video->eyes > 1 ? target->optics.stereo_blank_ns : 0;
	u32 max_hz = target->array.max_refresh_hz;
	u64 frame_ns = video->mode->frame_ns;

	if (frame_ns < DMD_MIN_FRAME_NS || frame_ns > DMD_MAX_FRAME_NS)
		return dmd_refuse(program, -EINVAL, "a frame lasts %llu ns, not %ld to %ld ns",
				  frame_ns, DMD_MIN_FRAME_NS, DMD_MAX_FRAME_NS);

	/* To the nearest hertz, since a mode's pixel clock is only given in kHz. */
	if (max_hz && video->eyes * DIV_ROUND_CLOSEST_ULL(NSEC_PER_SEC, (u32)frame_ns) > max_hz)
		return dmd_refuse(program, -EINVAL,
				  "a frame lasts %llu ns, the part allows %u Hz%s",
				  frame_ns, max_hz / video->eyes,
				  video->eyes > 1 ? " in stereo" : "");

	if (blank_ns > frame_ns / 4)
		return dmd_refuse(program, -EINVAL,
				  "the glasses switch in %u ns, over half of an eye's %llu ns",
				  blank_ns, frame_ns / 2);

	video->ticks = dmd_ticks_nearest(target, frame_ns);
	video->frame.ticks = video->ticks / video->eyes - dmd_ticks_up(target, blank_ns);
	return 0;
}

int dmd_compile_video(const struct dmd_target *target, const struct dmd_video_mode *mode,
		      struct dmd_program *program)
{
	struct dmd_video video = { .mode = mode, .frame = { .target = target, .subframes = 1 } };
	struct dmd_video_frame *frame = &video.frame;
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

	frame->settle = dmd_settle_ticks(target);
	frame->min_slot = dmd_full_slot_ticks(target);

	program->source_rows = mode->height;
	program->layout.values = DMD_COLOURS;
	if (video.shifted) {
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
	program->eyes = video.eyes;
	program->colour_cycles = video.eyes * frame->subframes * video.colours.cycles;
	dmd_program_measure(target, program);
	return 0;
}
