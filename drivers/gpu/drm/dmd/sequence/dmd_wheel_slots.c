// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Slots for a wheel
 *
 * Each piece is a slot, and an arc has its highest bits in the middle. With gates, the time
 * between two arcs is part of the slots on either side. Those show low bits, which wear the
 * mirrors evenly. Without gates it is a slot of its own, with every mirror off.
 *
 * Even and odd passes must have as many slots as each other, so the one that has fewer gets some
 * of its slots cut in two. The second part neither loads nor resets, and goes on with any light.
 */

#include <linux/bitfield.h>
#include <linux/errno.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "dmd_wheel.h"

static const u8 dmd_channel_gates[DMD_CHANNELS] = {
	DMD_WHEEL_RED, DMD_WHEEL_GREEN, DMD_WHEEL_BLUE, DMD_WHEEL_WHITE, DMD_WHEEL_YELLOW
};

/**
 * struct dmd_pass - one pass that is being written
 * @plan: what it shows
 * @layout: where the planes are
 * @slots: where it goes, or NULL while its slots are only counted
 * @count: slots so far
 * @time: when the last of those ends, or the pass begins
 * @cycles: for each channel, how many arcs have had its top bit
 */
struct dmd_pass {
	const struct dmd_wheel_plan *plan;
	const struct dmd_layout *layout;
	struct dmd_slot *slots;
	u32 count;
	u32 time;
	u32 cycles[DMD_CHANNELS];
};

static void dmd_pass_add(struct dmd_pass *pass, struct dmd_slot slot)
{
	if (pass->slots)
		pass->slots[pass->count] = slot;
	pass->count++;
	pass->time += slot.length;
}

/* Stays dark until @time. Returns how much of that is left to the next slot. */
static u32 dmd_pass_wait(struct dmd_pass *pass, u32 time)
{
	const struct dmd_target *target = pass->plan->frame->target;
	u32 ticks = time - pass->time;

	if (target->light.ungated) {
		dmd_pass_add(pass, dmd_off_slot(target, ticks));
		return 0;
	}
	if (!pass->count)
		return ticks;

	if (pass->slots)
		pass->slots[pass->count - 1].length += ticks;
	pass->time = time;
	return 0;
}

/*
 * Lists @arc's bits in the order in which they are shown, and returns how many. But for those at
 * the ends, a bit is on the same side in every arc, so that its pieces are evenly spaced.
 */
static u32 dmd_arc_order(const struct dmd_wheel_plan *plan, const struct dmd_arc *arc, u8 *order)
{
	u32 count = 0, before = 0, after = 0;

	for (u32 bit = 0; bit < plan->bits; bit++)
		count += !!arc->light[bit];

	for (u32 bit = 0; bit < plan->bits; bit++) {
		if (!arc->light[bit])
			continue;
		if (!before || (after && bit % 2))
			order[before++] = bit;
		else
			order[count - ++after] = bit;
	}
	return count;
}

/* @address is that of the subframe's first plane. */
static void dmd_pass_add_arc(struct dmd_pass *pass, const struct dmd_arc *arc, u32 address)
{
	const struct dmd_video_frame *frame = pass->plan->frame;
	const struct dmd_target *target = frame->target;
	const struct dmd_layout *layout = pass->layout;
	u32 value = min_t(u32, arc->channel, DMD_WHITE);
	u8 order[DMD_VIDEO_MAX_DEPTH];
	u32 count = dmd_arc_order(pass->plan, arc, order);

	for (u32 i = 0; i < count; i++) {
		u32 light = arc->light[order[i]], length = dmd_piece_ticks_for(frame, light);
		u32 dark = length - light;

		if (!i) {
			length += dmd_pass_wait(pass, arc->start - min(dark, arc->lead));
			dark = length - light;
		}
		dmd_pass_add(pass, (struct dmd_slot) {
			.address = address +
				   (value * layout->depth + order[i]) * dmd_plane_pitch(layout),
			.stride = dmd_row_bytes(layout) << (frame->subframes > 1),
			.rows = target->array.rows,
			.flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_INTERLEAVED |
				 FIELD_PREP(DMD_SLOT_GATES, dmd_channel_gates[arc->channel]),
			.length = length,
			.load_delay = dmd_load_delay_ticks(target),
			.light_start = i ? min(dark, frame->settle) : dark,
			.light_ticks = light,
			.level = DMD_LEVEL_FULL,
		});
	}
	pass->cycles[arc->channel] += !!arc->light[pass->plan->bits - 1];
}

static void dmd_pass_write(struct dmd_pass *pass, u32 index, const u32 *lower)
{
	const struct dmd_wheel_plan *plan = pass->plan;
	const struct dmd_video_frame *frame = plan->frame;
	const struct dmd_layout *layout = pass->layout;
	u32 count = plan->num_showings / plan->passes;

	pass->time = index * plan->ticks;
	for (u32 i = 0; i < count; i++) {
		const struct dmd_showing *showing = &plan->showings[index * count + i];
		u32 place = frame->subframes > 1 ?
			    frame->target->optics.shift_order[i % frame->subframes] : 0;
		u32 address = lower[i / frame->subframes % plan->eyes] +
			      (place >> 1 & 1) * dmd_row_bytes(layout) +
			      (place & 1) * dmd_layout_segments(layout) * layout->depth *
			      dmd_plane_pitch(layout);

		for (u32 arc = 0; arc < showing->num_arcs; arc++)
			dmd_pass_add_arc(pass, &showing->arcs[arc], address);
	}
	dmd_pass_wait(pass, (index + 1) * plan->ticks);
}

/* Whether @slot can be cut, with a pulse of light or none on either side */
static bool dmd_may_cut(const struct dmd_video_frame *frame, const struct dmd_slot *slot)
{
	return slot->length >= 2 * (frame->min_slot + dmd_least_piece(frame));
}

/* Makes the end of slot @index a short slot of its own. */
static void dmd_pass_cut(struct dmd_pass *pass, u32 index)
{
	const struct dmd_video_frame *frame = pass->plan->frame;
	struct dmd_slot *slot = &pass->slots[index], *rest = slot + 1;
	u32 start = slot->light_start, end = start + slot->light_ticks;
	u32 cut = slot->length - frame->min_slot, least = dmd_least_piece(frame);

	while (cut > start && cut < end && min(cut - start, end - cut) < least)
		cut = end - cut < least && end - least > start ? end - least : start;

	memmove(rest + 1, rest, (pass->count++ - index - 1) * sizeof(*slot));
	*rest = (struct dmd_slot) {
		.length = slot->length - cut,
		.load_delay = slot->load_delay,
	};
	slot->length = cut;
	if (end <= cut)
		return;

	rest->flags = slot->flags & DMD_SLOT_GATES;
	rest->level = slot->level;
	rest->light_start = start - min(start, cut);
	rest->light_ticks = end - max(start, cut);
	slot->light_ticks -= rest->light_ticks;
	slot->light_start = slot->light_ticks ? start : 0;
}

/* The last slot chooses the next frame as it starts, so it should start late. */
static void dmd_pass_shorten_end(struct dmd_pass *pass)
{
	const struct dmd_video_frame *frame = pass->plan->frame;
	const struct dmd_slot *last = &pass->slots[pass->count - 1];

	if (dmd_may_cut(frame, last) && last->length > 3 * frame->min_slot)
		dmd_pass_cut(pass, pass->count - 1);
}

static bool dmd_pass_pad(struct dmd_pass *pass, u32 count)
{
	while (pass->count < count) {
		u32 longest = 0;

		for (u32 i = 0; i < pass->count; i++)
			if (pass->slots[i].length > pass->slots[longest].length)
				longest = i;
		if (!dmd_may_cut(pass->plan->frame, &pass->slots[longest]))
			return false;
		dmd_pass_cut(pass, longest);
	}
	return true;
}

int dmd_wheel_write(const struct dmd_wheel_plan *plan, const u32 *lower,
		    struct dmd_program *program)
{
	const struct dmd_target *target = plan->frame->target;
	u32 loop = target->optics.has_actuator, room = 0, count = 0, cycles = U32_MAX;
	struct dmd_pass passes[2];
	int ret;

	for (u32 i = 0; i < plan->passes; i++) {
		struct dmd_pass counted = { .plan = plan, .layout = &program->layout };

		dmd_pass_write(&counted, i, lower);
		room = max(room, loop + counted.count + 1);
		for (u32 colour = 0; colour < DMD_COLOURS; colour++)
			cycles = min(cycles, counted.cycles[colour]);
	}
	program->colour_cycles = cycles;

	ret = dmd_program_alloc(target, program, plan->passes * room);
	if (ret)
		return ret;

	for (u32 i = 0; i < plan->passes; i++) {
		passes[i] = (struct dmd_pass) {
			.plan = plan,
			.layout = &program->layout,
			.slots = program->slots + i * room + loop,
		};
		dmd_pass_write(&passes[i], i, lower);
		dmd_pass_shorten_end(&passes[i]);
		count = max(count, passes[i].count);
	}

	/* Whole turns, so that what follows it is in step */
	if (loop)
		dmd_program_lead_in(target, program, dmd_load_delay_ticks(target), plan->turn);
	program->loop = loop;
	program->num_slots = loop + count;
	program->odd_slots = (plan->passes - 1) * program->num_slots;

	for (u32 i = 0; i < plan->passes; i++) {
		struct dmd_slot *slots = program->slots + i * program->num_slots;

		if (!dmd_pass_pad(&passes[i], count)) {
			dmd_program_release(program);
			return dmd_refuse(program, -EINVAL,
					  "the link is too slow for even and odd frames to have %u slots each",
					  count);
		}
		memmove(slots + loop, passes[i].slots, count * sizeof(*slots));
		memmove(slots, program->slots, loop * sizeof(*slots));
	}
	return 0;
}

/*
 * The demand is that of the brighter pass. The account knows only the even one, and must not
 * book more light than there is, so that one's power is brought down to the mean of both.
 */
void dmd_wheel_measure(const struct dmd_target *target, struct dmd_program *program)
{
	struct dmd_program odd = *program;
	struct dmd_cursor at = { .slot = program->loop }, odd_at = at;
	u64 light, mean;

	dmd_program_measure(target, program);
	if (!program->odd_slots)
		return;

	odd.slots += odd.num_slots;
	dmd_program_measure(target, &odd);
	program->lit_ppm = (program->lit_ppm + odd.lit_ppm) / 2;
	program->mean_ppm = max(program->mean_ppm, odd.mean_ppm);

	light = dmd_program_light(program, &at, program->pass_ticks);
	mean = (light + dmd_program_light(&odd, &odd_at, odd.pass_ticks)) / 2;
	for (u32 i = 0; mean < light && i < program->num_slots; i++)
		program->slots[i].power = div64_u64(mean * program->slots[i].power, light);
}
