// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Monochrome video
 *
 * Under a light that is always on, a piece is lit for its whole slot, so bit 0 is at least one
 * slot long. That decides how many bits there are. A subframe begins with all mirrors off, for
 * what time is left over and for the glasses or the actuator. With pixel shift it ends so too.
 *
 * No piece has a dark part, so cutting the bits costs no light, and every picture mode is "smooth".
 */

#include <linux/bits.h>
#include <linux/errno.h>
#include <linux/kernel.h>

#include "dmd_video.h"

#define DMD_MONO_MIN_BITS	2
#define DMD_ALL_COLOURS		(BIT(DMD_COLOURS) - 1)

static u32 dmd_off_slots(const struct dmd_video_frame *frame)
{
	return frame->subframes > 1 ? 2 : 1;
}

/* Halves each bit up to @most times, down to pieces of four units. */
static void dmd_mono_cut(struct dmd_bit_plan *bits, u32 most)
{
	bits->slots = dmd_off_slots(bits->frame);
	for (u32 bit = 0; bit < bits->depth; bit++) {
		bits->cuts[0][bit] = bit < DMD_WHOLE_BITS ? 0 : min(bit - DMD_WHOLE_BITS + 1, most);
		bits->slots += 1 << bits->cuts[0][bit];
	}
}

static void dmd_mono_lay_out(const struct dmd_schedule *schedule, struct dmd_layout *layout)
{
	const u32 *share_ppm = schedule->frame.target->optics.colour_share_ppm;
	u32 depth = schedule->bits.depth;

	layout->depth = max_t(u32, depth, DMD_VIDEO_MIN_DEPTH);
	layout->bits = depth < layout->depth ? depth : 0;
	layout->values = schedule->frame.subframes > 1 ? 2 : 1;
	/* One head of a three-chip engine shows its own colour alone. */
	layout->colours = 0;
	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		layout->colours |= share_ppm[colour] ? BIT(colour) : 0;
}

int dmd_mono_plan(struct dmd_schedule *schedule, struct dmd_program *program)
{
	struct dmd_video_frame *frame = &schedule->frame;
	const struct dmd_target *target = frame->target;
	u32 subframe = frame->ticks / frame->subframes, most = DMD_MAX_CUTS, dark, lit;
	struct dmd_bit_plan *bits = &schedule->bits;
	u64 bytes;

	/* The mirrors may pass light for a switching time after the reset that turns them off. */
	frame->tail = min(frame->min_slot - frame->settle, frame->blank);
	dark = max(frame->min_slot, frame->blank - frame->tail) +
	       (dmd_off_slots(frame) - 1) * frame->min_slot;
	lit = subframe - min(subframe, dark);

	schedule->colours = (struct dmd_colour_plan) {
		.segments = { { .gates = DMD_ALL_COLOURS, .share_ppm = DMD_PPM } },
		.num_segments = 1,
		.cycles = 1,
	};
	*bits = (struct dmd_bit_plan) { .frame = frame, .colours = &schedule->colours };
	while (bits->depth < DMD_VIDEO_MAX_DEPTH &&
	       lit / ((2 << bits->depth) - 1) >= frame->min_slot)
		bits->depth++;
	if (bits->depth < DMD_MONO_MIN_BITS)
		return dmd_refuse(program, -EINVAL,
				  "the mirrors' shortest pulse is %llu ns, too long for %d bits in %llu ns of light",
				  dmd_ticks_to_ns(target, frame->min_slot), DMD_MONO_MIN_BITS,
				  dmd_ticks_to_ns(target, lit));

	bits->unit[0] = lit / ((1 << bits->depth) - 1);
	bits->lit = bits->unit[0] * ((1 << bits->depth) - 1);
	bits->ticks = bits->lit + dark;

	dmd_mono_lay_out(schedule, &program->layout);
	bytes = 2ULL * program->source_rows * dmd_row_bytes(&program->layout);
	if (bytes > target->store_bytes)
		return dmd_refuse(program, -E2BIG, "two frames take %llu bytes, the store has %u",
				  bytes, target->store_bytes);

	do
		dmd_mono_cut(bits, most);
	while (dmd_schedule_slots(schedule) > target->max_slots && most--);
	if (dmd_schedule_slots(schedule) > target->max_slots)
		return dmd_refuse(program, -E2BIG, "a frame takes %u slots, the serializer has %u",
				  dmd_schedule_slots(schedule), target->max_slots);
	return 0;
}

int dmd_mono_finish(struct dmd_schedule *schedule, const struct dmd_video_mode *mode,
		    struct dmd_program *program)
{
	const struct dmd_target *target = schedule->frame.target;
	const u32 *asked = dmd_video_shares(target, mode), *own = target->optics.colour_share_ppm;
	struct dmd_bit_plan *bits = &schedule->bits;

	if (mode->picture == DMD_PICTURE_BRIGHT)
		return dmd_refuse(program, -EINVAL,
				  "this light is monochrome, and has no bright picture mode");
	if (asked[0] != own[0] || asked[2] != own[2])
		return dmd_refuse(program, -EINVAL,
				  "this light is monochrome, and has no colours to balance");

	bits->slots -= dmd_off_slots(&schedule->frame);
	dmd_order_pieces(bits, mode->draft);
	bits->slots += dmd_off_slots(&schedule->frame);
	return 0;
}

/* Writes the @bits->slots slots of @subframe, from @first on. */
void dmd_mono_write(const struct dmd_bit_plan *bits, const struct dmd_layout *layout, u32 subframe,
		    struct dmd_slot *first)
{
	const struct dmd_video_frame *frame = bits->frame;
	u32 pieces = bits->slots - dmd_off_slots(frame);
	/* Rounded so that the subframes add up to the frame. */
	u32 dark = (frame->ticks + subframe) / frame->subframes - bits->lit;

	for (u32 i = 0; i < pieces; i++) {
		struct dmd_slot *slot = &first[1 + i];

		dmd_piece_slot(bits, layout, subframe, bits->order[i], slot);
		slot->light_start = 0;
		slot->length = slot->light_ticks;
	}

	if (frame->subframes > 1) {
		first[1 + pieces] = dmd_off_slot(frame->target, frame->min_slot);
		dark -= frame->min_slot;
	}
	*first = dmd_off_slot(frame->target, dark);
}
