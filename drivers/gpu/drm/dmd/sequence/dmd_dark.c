// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Dark times
 *
 * Mirrors wear least if they are landed on and off for equal times. So an exposure's planes
 * are shown inverted in the dark, each for as long as it was landed, in one of three places:
 *
 * - In the entry's own dark time. What is left of that goes half to the lowest plane and half
 *   to its complement, and the entry ends on the plane, as it would have done anyway.
 * - In the wait before the entry, if the client allows. Coming first, it needs nothing of the
 *   sequence before. Only one plane can stay through a wait, so it is the top one.
 * - In an *epilogue*, a second program that the engine plays when nothing follows the first.
 *
 * The rows outside those of interest are off during an exposure, so a fill turns them on for
 * its complement.
 */

#include <linux/kernel.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "dmd_dark.h"

/* The rest of a dark time changes sides each second, but takes no more rounds than this for it. */
#define DMD_SHORT_ROUNDS	8
/* Less than a twentieth of a second is not worth delaying the next commit for. */
#define DMD_EPILOGUE_MIN_HZ	20
#define DMD_SHARE_BITS		16

#define DMD_SLOT_PLANE	(DMD_SLOT_RESET_GLOBAL | DMD_SLOT_RESET_GROUPS | DMD_SLOT_GROUPS | \
			 DMD_SLOT_INVERT | DMD_SLOT_INTERLEAVED)

static bool dmd_has_outside(const struct dmd_target *target, const struct dmd_timing *timing)
{
	return timing->rows < target->array.rows;
}

static struct dmd_slot dmd_fill_slot(const struct dmd_target *target,
				     const struct dmd_timing *timing, bool on)
{
	return (struct dmd_slot) {
		.rows = target->array.rows,
		.flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_FILL | (on ? DMD_SLOT_INVERT : 0),
		.length = timing->min_tail,
		.even = timing->min_tail,
		.load_delay = timing->load_delay,
	};
}

/* @lit's rows with no light, and with no times yet */
static struct dmd_slot dmd_dark_slot(const struct dmd_slot *lit, bool complement)
{
	return (struct dmd_slot) {
		.address = lit->address,
		.stride = lit->stride,
		.first_row = lit->first_row,
		.rows = lit->rows,
		.flags = (lit->flags & DMD_SLOT_PLANE) ^ (complement ? DMD_SLOT_INVERT : 0),
		.load_delay = lit->load_delay,
		.outside_on = complement,
	};
}

static u64 dmd_longest_slot(const struct dmd_timing *timing)
{
	return dmd_grid_down(timing, min_t(u64, timing->max_static, U32_MAX));
}

/* At most this many slots make an interval of @ticks. */
static u32 dmd_most_slots(const struct dmd_timing *timing, u64 ticks)
{
	return 1 + 2 * div64_u64(ticks - 1, dmd_longest_slot(timing));
}

/* The shortest time for plane @i, or its complement: a fill may have to load during the last. */
static u32 dmd_least_ticks(const struct dmd_dark *dark, u32 i)
{
	return max(dark->timing->min_slot, i == dark->timing->depth - 1 ? dark->fill : 0);
}

/* For how long plane @i is landed before the first complement */
static u64 dmd_own_ticks(const struct dmd_dark *dark, const struct dmd_plane_time *planes, u32 i,
			 u64 spare)
{
	return max_t(u64, planes[i].length - (i == dark->timing->depth - 1 ? spare : 0),
		     dmd_least_ticks(dark, i));
}

/* Gives each complement its least time, and the same share of the @more that it lacks. */
static void dmd_dark_share(struct dmd_dark *dark, u64 room, u64 more)
{
	/* Rounded up, so that the top plane, which comes last, gets no more than it lacks */
	u32 share = DIV64_U64_ROUND_UP(room << DMD_SHARE_BITS, more);

	for (u32 i = dark->timing->depth; i--;) {
		u32 least = dmd_least_ticks(dark, i);
		u64 part = (dark->complement[i] - least) * share >> DMD_SHARE_BITS;

		part = dmd_grid_down(dark->timing, min(part, room));
		dark->complement[i] = least + part;
		room -= part;
	}
	dark->complement[0] += room;
	dark->rounds = 1;
}

/* Divides the @rest, which no plane needs, into rounds. */
static void dmd_dark_alternate(struct dmd_dark *dark, const struct dmd_target *target, u64 rest)
{
	const struct dmd_timing *timing = dark->timing;
	u64 seconds = div_u64(rest, target->tick_hz);

	dark->rounds = max(DIV64_U64_ROUND_UP(rest, 2 * dmd_longest_slot(timing)),
			   clamp_t(u64, seconds / 2, 1, DMD_SHORT_ROUNDS));
	rest -= 2ULL * (dark->rounds - 1) * dark->fill;
	dark->half = dmd_grid_down(timing, div_u64(rest, 2 * dark->rounds));
	dark->odd = rest - 2 * dark->rounds * dark->half;
	dark->complement[timing->depth - 1] += dark->half;
}

void dmd_dark_plan(struct dmd_dark *dark, const struct dmd_target *target,
		   const struct dmd_timing *timing, const struct dmd_plane_time *planes, u64 spare)
{
	u32 depth = timing->depth, fills;
	u64 least, more = 0, period = 0;

	*dark = (struct dmd_dark) { .timing = timing };
	if (spare < 2 * timing->min_slot)
		return;

	dark->fill = dmd_has_outside(target, timing) ? timing->min_tail : 0;
	least = timing->min_slot + 2 * dark->fill;
	for (u32 i = 0; i < depth; i++) {
		u64 own = dmd_own_ticks(dark, planes, i, spare);

		/* The lowest plane comes back at the end. */
		dark->complement[i] = own + (i == depth - 1 ? timing->min_slot : 0);
		more += dark->complement[i] - dmd_least_ticks(dark, i);
		least += own + dmd_least_ticks(dark, i);
		period += planes[i].length;
	}
	if (period < least)
		return;

	if (period - least < more)
		dmd_dark_share(dark, period - least, more);
	else
		dmd_dark_alternate(dark, target, period - least - more);

	fills = dark->fill ? 2 : 0;
	dark->intervals = depth + 1 + fills + (dark->rounds - 1) * (2 + fills);
	/* One more, for the short slot that ends a pass */
	dark->slots = dmd_most_slots(timing, timing->min_slot + dark->half + dark->odd) +
		      dark->intervals - depth;
	for (u32 i = 0; i < depth; i++)
		dark->slots += dmd_most_slots(timing, dark->complement[i]);
}

void dmd_dark_adopt(struct dmd_dark *dark, struct dmd_plane_time *planes, u64 spare)
{
	const struct dmd_timing *timing = dark->timing;

	for (u32 i = 0; i < timing->depth; i++) {
		u64 later = i == timing->depth - 1 ? timing->min_slot + dark->half : 0;

		planes[i].length = dmd_own_ticks(dark, planes, i, spare);
		planes[i].even = min(planes[i].length, dark->complement[i] - later);
		dark->debt += planes[i].even;
	}
	dark->debt = max(dark->debt, dark->half);
}

struct dmd_slot dmd_dark_interval(const struct dmd_dark *dark, const struct dmd_target *target,
				  const struct dmd_slot *low, u32 pitch, u32 index,
				  struct dmd_plane_time *time)
{
	const struct dmd_timing *timing = dark->timing;
	u32 fill = !!dark->fill, planes = timing->depth, first = planes + 1 + 2 * fill, step;
	struct dmd_slot slot;
	u64 length;

	/* A round is a fill, the complements, a fill and the lowest plane. */
	step = index < first ? index : (index - first) % (2 + 2 * fill);
	if (index >= first)
		planes = 1;

	if (step == planes + 2 * fill) {
		slot = dmd_dark_slot(low, false);
		length = dark->half + (index < first ? timing->min_slot + dark->odd : 0);
	} else if (step < fill || step == planes + fill) {
		slot = dmd_fill_slot(target, timing, !step);
		length = dark->fill;
	} else {
		slot = dmd_dark_slot(low, true);
		slot.address += (planes - 1 - (step - fill)) * pitch;
		length = index < first ? dark->complement[step - fill] : dark->half;
	}

	*time = (struct dmd_plane_time) { .length = length, .even = length };
	return slot;
}

u32 dmd_wait_slots(const struct dmd_target *target, const struct dmd_timing *timing)
{
	return 1 + dmd_has_outside(target, timing);
}

void dmd_wait_land(const struct dmd_target *target, const struct dmd_timing *timing,
		   const struct dmd_slot *top, struct dmd_slot *slots)
{
	if (dmd_has_outside(target, timing))
		*slots++ = dmd_fill_slot(target, timing, true);

	*slots = dmd_dark_slot(top, true);
	slots->length = timing->min_slot;
	slots->even = timing->min_slot;
}

void dmd_wait_append(const struct dmd_target *target, const struct dmd_timing *timing,
		     struct dmd_slot *slots)
{
	if (dmd_has_outside(target, timing))
		slots[-1].length = max(slots[-1].length, timing->min_tail);
	slots[-1].flags &= ~DMD_SLOT_MARK;
	slots[dmd_wait_slots(target, timing) - 1].flags |= DMD_SLOT_MARK;
}

/* The idle cycle may have just reset, or be loading. So the latency is the same for each edge. */
void dmd_wait_idle(const struct dmd_target *target, const struct dmd_timing *timing,
		   u32 idle_start, struct dmd_slot *slots)
{
	u32 load = dmd_load_ticks(target, target->array.rows);
	u32 delay = dmd_grid_up(timing, max(dmd_load_delay_ticks(target), load));

	slots[0] = (struct dmd_slot) {
		.flags = DMD_SLOT_WAIT | DMD_SLOT_IDLE,
		.length = dmd_grid_up(timing, delay + load),
		.load_delay = delay,
		.idle_start = idle_start,
	};
	slots[0].even = slots[0].length;
	if (dmd_has_outside(target, timing))
		slots[1] = dmd_fill_slot(target, timing, false);
}

/* Writes to @out, unless that is NULL, and returns how many there are and their @ticks. */
static u32 dmd_epilogue_slots(const struct dmd_timing *timing, const struct dmd_program *program,
			      struct dmd_slot *out, u64 *ticks)
{
	const struct dmd_slot *landed = NULL;
	u32 count = 0;

	*ticks = 0;
	for (u32 i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];
		u32 length = dmd_grid_down(timing, slot->length - slot->even);

		if (slot->rows)
			landed = slot;
		if (length < timing->min_slot)
			continue;

		if (out) {
			out[count] = dmd_dark_slot(landed, true);
			out[count].length = length;
		}
		*ticks += length;
		count++;
	}
	return count;
}

void dmd_add_epilogue(const struct dmd_target *target, const struct dmd_timing *timing,
		      struct dmd_program *program)
{
	struct dmd_slot *slots;
	u64 ticks;
	u32 count;

	/* After a sequence that waits, the serializer is still counting edges. */
	if (!program->repeat || program->follow || !program->in_run || program->waits ||
	    program->holds)
		return;

	count = 1 + dmd_epilogue_slots(timing, program, NULL, &ticks);
	if (ticks <= target->tick_hz / DMD_EPILOGUE_MIN_HZ / program->repeat ||
	    count > target->max_slots - program->num_slots)
		return;

	slots = kvcalloc(program->num_slots + count, sizeof(*slots), GFP_KERNEL | __GFP_NOWARN);
	if (!slots)
		return;

	memcpy(slots, program->slots, program->num_slots * sizeof(*slots));
	kvfree(program->slots);
	program->slots = slots;
	slots[program->num_slots] = dmd_fill_slot(target, timing, true);
	dmd_epilogue_slots(timing, program, &slots[program->num_slots + 1], &ticks);
	program->epilogue_slots = count;
	program->epilogue_ticks = ticks;
}
