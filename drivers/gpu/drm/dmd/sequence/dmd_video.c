// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Video programs
 *
 * A frame is one field, or four with pixel shift, and a field goes through the
 * colours 2^k times. Each colour's top bit is cut into 2^k equal pieces, the next
 * bit into half as many, and so on. A colour's turn in a cycle shows a piece of
 * the top bit and one other piece. That leaves one turn for the low bits, which
 * together weigh just under a piece.
 *
 * A bit that is lit for less than a plane's load still takes a whole slot. Two
 * such slots stand on either side of each field's end, with their dark parts
 * facing. The actuator moves in that gap.
 */

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "dmd_compiler.h"

#define DMD_SHIFT_FIELDS	4
#define DMD_MIN_FRAME_NS	(NSEC_PER_MSEC / 10)
/* DRM gives up on a vblank after 100 ms. This also keeps the split below 5. */
#define DMD_MAX_FRAME_NS	(50 * NSEC_PER_MSEC)

/* Colour cycles a second. Below the first, moving eyes see rainbows; more is a luxury. */
#define DMD_CYCLE_HZ_WANTED	190
#define DMD_CYCLE_HZ_ENOUGH	500
#define DMD_LUXURY_LIT_PERCENT	90

/* What to settle for, best first. Within each, planes count for more than cycles. */
static const struct dmd_video_goal {
	u32 lit_percent;
	u32 cycle_hz;
	u32 max_depth;
} dmd_video_goals[] = {
	{ 88, DMD_CYCLE_HZ_WANTED, DMD_VIDEO_MAX_DEPTH },
	{ 85, DMD_CYCLE_HZ_WANTED, DMD_VIDEO_MAX_DEPTH },
	{ 85, 0, DMD_VIDEO_MAX_DEPTH },
	{ 50, DMD_CYCLE_HZ_WANTED, DMD_VIDEO_MIN_DEPTH },
	{ 50, 0, DMD_VIDEO_MIN_DEPTH },
};

/**
 * struct dmd_video - a frame being planned; times are in ticks
 * @target: what it is for
 * @frame: its length
 * @fields: 1, or 4 with pixel shift
 * @settle: from a reset until the light may come on
 * @min_slot: shortest slot
 * @blank: darkness needed between fields
 * @colours: those with a share of the light, in order
 * @num_colours: how many
 * @depth: planes for each colour
 * @split: a field has 2^@split colour cycles
 * @unit: for each of @colours, how long bit 0 is lit
 */
struct dmd_video {
	const struct dmd_target *target;
	u32 frame;
	u32 fields;
	u32 settle;
	u32 min_slot;
	u32 blank;
	u32 colours[DMD_COLOURS];
	u32 num_colours;
	u32 depth;
	u32 split;
	u32 unit[DMD_COLOURS];
};

/* The lowest bit that is a whole piece or more */
static u32 dmd_piece_bit(const struct dmd_video *video)
{
	return video->depth - 1 - video->split;
}

static u32 dmd_field_slots(const struct dmd_video *video)
{
	return video->num_colours * ((2 << video->split) - 1 + dmd_piece_bit(video));
}

/* A dark tick at the end is room for the actuator's step, even if it has no lead. */
static u32 dmd_slot_ticks(const struct dmd_video *video, u32 light)
{
	return max(video->min_slot, video->settle + light + (video->fields > 1));
}

static u32 dmd_field_lit(const struct dmd_video *video)
{
	return (video->unit[0] + video->unit[1] + video->unit[2]) * ((1 << video->depth) - 1);
}

/* The least time that a field can take with these units. */
static u64 dmd_field_ticks(const struct dmd_video *video)
{
	u32 piece_bit = dmd_piece_bit(video), pieces = (2 << video->split) - 1;
	u32 first = video->unit[0] << (video->num_colours > 1 ? 0 : piece_bit);
	u32 last = video->unit[video->num_colours - 1];
	u32 gap = dmd_slot_ticks(video, first) - first +
		  dmd_slot_ticks(video, last) - last - video->settle;
	u64 ticks = video->blank - min(video->blank, gap);
	u32 i, bit;

	for (i = 0; i < video->num_colours; i++) {
		ticks += (u64)pieces * dmd_slot_ticks(video, video->unit[i] << piece_bit);
		for (bit = 0; bit < piece_bit; bit++)
			ticks += dmd_slot_ticks(video, video->unit[i] << bit);
	}
	return ticks;
}

static void dmd_share_out(struct dmd_video *video, u32 lit)
{
	const u32 *share = video->target->optics.colour_share_ppm;
	u32 full_scale = DMD_PPM * ((1 << video->depth) - 1);
	u32 i;

	for (i = 0; i < video->num_colours; i++)
		video->unit[i] = DIV_ROUND_CLOSEST_ULL((u64)lit * share[video->colours[i]],
						       full_scale);
}

/* Finds the longest units that fit a field. */
static void dmd_fill_field(struct dmd_video *video)
{
	u32 field = video->frame / video->fields;
	u32 fits = 0, too_long = field;

	while (too_long - fits > 1) {
		u32 lit = fits + (too_long - fits) / 2;

		dmd_share_out(video, lit);
		if (dmd_field_ticks(video) <= field)
			fits = lit;
		else
			too_long = lit;
	}
	dmd_share_out(video, fits);
}

static u32 dmd_video_slots(const struct dmd_video *video)
{
	return video->target->optics.has_actuator + video->fields * dmd_field_slots(video);
}

static u32 dmd_cycle_hz(const struct dmd_video *video, u32 split)
{
	return div_u64((u64)video->target->tick_hz * video->fields << split, video->frame);
}

/* Plans with the present depth and split, or says why that will not do. */
static int dmd_video_try(struct dmd_video *video, u32 lit_percent, struct dmd_program *program)
{
	const struct dmd_target *target = video->target;
	u32 field = video->frame / video->fields;
	u32 bytes, i;

	if (dmd_cycle_hz(video, video->split) >= 2 * DMD_CYCLE_HZ_WANTED && video->split)
		lit_percent = DMD_LUXURY_LIT_PERCENT;

	program->layout.depth = video->depth;
	bytes = 2 * program->source_rows * dmd_row_bytes(&program->layout);
	if (bytes > target->store_bytes)
		return dmd_refuse(program, -E2BIG,
				  "two frames of %u planes a colour take %u bytes, the store has %u",
				  video->depth, bytes, target->store_bytes);

	if (dmd_video_slots(video) > target->max_slots)
		return dmd_refuse(program, -E2BIG, "a frame takes %u slots, the serializer has %u",
				  dmd_video_slots(video), target->max_slots);

	dmd_fill_field(video);
	if (dmd_field_ticks(video) > field)
		return dmd_refuse(program, -EINVAL,
				  "the link needs %llu ns for %u planes a colour, a frame lasts %llu ns",
				  dmd_ticks_to_ns(target, video->fields * dmd_field_ticks(video)),
				  video->depth, dmd_ticks_to_ns(target, video->frame));

	if (100ULL * dmd_field_lit(video) * video->fields < (u64)lit_percent * video->frame)
		return dmd_refuse(program, -EINVAL,
				  "the link leaves %llu%% of the frame lit with %u planes a colour, under %u%%",
				  div_u64(100ULL * dmd_field_lit(video), field), video->depth,
				  lit_percent);

	for (i = 0; i < video->num_colours; i++)
		if (video->unit[i] < dmd_pulse_ticks(target))
			return dmd_refuse(program, -EINVAL,
					  "the lowest of %u planes is lit for %llu ns, the light's shortest pulse is %u ns",
					  video->depth, dmd_ticks_to_ns(target, video->unit[i]),
					  target->optics.min_pulse_ns);
	return 0;
}

/* The last try is the most modest, so its reason is the one that is left in @program. */
static int dmd_video_plan(struct dmd_video *video, struct dmd_program *program)
{
	const struct dmd_video_goal *goal;
	int most = 0, split, ret = -EINVAL;

	while (dmd_cycle_hz(video, most + 1) <= DMD_CYCLE_HZ_ENOUGH)
		most++;

	for (goal = dmd_video_goals; goal < dmd_video_goals + ARRAY_SIZE(dmd_video_goals); goal++) {
		for (video->depth = goal->max_depth; video->depth >= DMD_VIDEO_MIN_DEPTH;
		     video->depth--) {
			for (split = most; split >= 0; split--) {
				if (split < most && dmd_cycle_hz(video, split) < goal->cycle_hz)
					break;
				video->split = split;
				ret = dmd_video_try(video, goal->lit_percent, program);
				if (!ret)
					return 0;
			}
		}
	}
	return ret;
}

/* Writes the slot for a piece of @bit of the @index'th colour, in @field. */
static void dmd_video_slot(const struct dmd_video *video, const struct dmd_layout *layout,
			   u32 field, u32 index, u32 bit, struct dmd_slot *slot)
{
	const struct dmd_target *target = video->target;
	bool shifted = video->fields > 1;
	u32 place = shifted ? target->optics.shift_order[field] : 0;
	u32 colour = video->colours[index];
	u32 value = (place & 1) * DMD_COLOURS + colour;
	u32 light = video->unit[index] << min(bit, dmd_piece_bit(video));

	*slot = (struct dmd_slot) {
		.address = (place >> 1 & 1) * dmd_row_bytes(layout) +
			   (value * layout->depth + bit) * dmd_plane_pitch(layout),
		.stride = dmd_row_bytes(layout) << shifted,
		.rows = target->array.rows,
		.flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_INTERLEAVED |
			 FIELD_PREP(DMD_SLOT_GATES, 1 << colour),
		.length = dmd_slot_ticks(video, light),
		.load_delay = dmd_load_delay_ticks(target),
		.light_start = video->settle,
		.light_ticks = light,
		.level = DMD_LEVEL_FULL,
	};
}

/* Lists the bits that the @index'th colour shows in @cycle, and returns how many. */
static u32 dmd_turn_bits(const struct dmd_video *video, u32 cycle, u32 index, u8 *bits)
{
	u32 cycles = 1 << video->split, piece_bit = dmd_piece_bit(video);
	bool last = index == video->num_colours - 1;
	/* The first colour's low bits open the field, and the last colour's close it. */
	u32 low_cycle = last ? cycles - 1 : index * (cycles / 2);
	u32 since_low = (cycle - low_cycle) & (cycles - 1);
	u32 i;

	if (since_low) {
		bits[0] = video->depth - 1;
		bits[1] = video->depth - 2 - __ffs(since_low);
		return 2;
	}

	for (i = 0; i < piece_bit; i++)
		bits[last ? piece_bit - i : i] = i;
	bits[last ? 0 : piece_bit] = video->depth - 1;
	return piece_bit + 1;
}

static void dmd_video_field(const struct dmd_video *video, const struct dmd_layout *layout,
			    u32 field, struct dmd_slot *first)
{
	/* Rounded so that the fields add up to the frame. */
	u32 spare = (video->frame + field) / video->fields;
	struct dmd_slot *slot = first;
	u8 bits[DMD_VIDEO_MAX_DEPTH];
	u32 cycle, index, count, i;

	for (cycle = 0; cycle < 1U << video->split; cycle++) {
		for (index = 0; index < video->num_colours; index++) {
			count = dmd_turn_bits(video, cycle, index, bits);
			for (i = 0; i < count; i++, slot++) {
				dmd_video_slot(video, layout, field, index, bits[i], slot);
				spare -= slot->length;
			}
		}
	}

	first->length += spare;
	first->light_start = first->length - first->light_ticks;
}

/* Steps the actuator so early that the image begins to move as @last's light ends. */
static int dmd_video_step(const struct dmd_video *video, struct dmd_program *program,
			  struct dmd_slot *last, u32 step)
{
	const struct dmd_target *target = video->target;
	u32 lead = div_u64((u64)target->optics.shift_lead_ns * target->tick_hz, NSEC_PER_SEC);
	struct dmd_slot *first = last + 1 - dmd_field_slots(video), *slot = last;
	u32 into = last->light_start + last->light_ticks;
	u32 tail = last->length - into, room = 0;

	/* It must not be sent on before it has arrived from the step before. */
	for (const struct dmd_slot *each = first; each <= last; each++)
		room += each->length;
	room -= max(tail, video->blank);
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
	const struct dmd_target *target = video->target;
	struct dmd_slot *slot = program->slots;
	u32 field;
	int ret;

	if (target->optics.has_actuator) {
		dmd_program_lead_in(target, program, dmd_load_delay_ticks(target), 1);
		program->loop = 1;
		slot++;
	}

	for (field = 0; field < video->fields; field++) {
		dmd_video_field(video, &program->layout, field, slot);
		slot += dmd_field_slots(video);
		if (video->fields == 1)
			break;
		ret = dmd_video_step(video, program, slot - 1, (field + 1) % DMD_SHIFT_FIELDS);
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
	struct dmd_video video = { .target = target, .fields = 1 };
	u32 colour;
	int ret;

	ret = dmd_program_begin(target, program);
	if (ret)
		return ret;

	ret = dmd_video_check_mode(target, width, height, frame_ns, program);
	if (ret)
		return ret;

	video.frame = dmd_ticks_nearest(target, frame_ns);
	video.settle = dmd_settle_ticks(target);
	video.min_slot = dmd_full_slot_ticks(target);
	for (colour = 0; colour < DMD_COLOURS; colour++)
		if (target->optics.colour_share_ppm[colour])
			video.colours[video.num_colours++] = colour;

	program->source_rows = height;
	program->layout.values = DMD_COLOURS;
	if (width > target->array.columns) {
		video.fields = DMD_SHIFT_FIELDS;
		video.blank = dmd_blank_ticks(target);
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
	program->colour_cycles = video.fields << video.split;
	dmd_program_measure(target, program);
	return 0;
}
