// SPDX-License-Identifier: GPL-2.0-only
/* What all programs have in common: memory, the lead-in, and their figures. */

#include <linux/bitfield.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "dmd_compiler.h"

int dmd_program_begin(const struct dmd_target *target, struct dmd_program *program)
{
	*program = (struct dmd_program) {
		.layout.columns = target->array.columns,
		.num_rows = target->array.rows,
	};
	return dmd_target_check(target, program);
}

int dmd_program_check_store(const struct dmd_target *target, struct dmd_program *program)
{
	u64 bytes = (u64)program->source_rows * dmd_row_bytes(&program->layout);

	if (bytes > target->store_bytes)
		return dmd_refuse(program, -E2BIG, "%u rows take %llu bytes, the store has %u",
				  program->source_rows, bytes, target->store_bytes);
	return 0;
}

int dmd_program_alloc(const struct dmd_target *target, struct dmd_program *program, u32 slots)
{
	if (slots > target->max_slots)
		return dmd_refuse(program, -E2BIG, "%u slots are needed, the serializer has %u",
				  slots, target->max_slots);

	program->slots = kvcalloc(slots, sizeof(*program->slots), GFP_KERNEL | __GFP_NOWARN);
	if (!program->slots)
		return dmd_refuse(program, -ENOMEM, "no memory for %u slots", slots);

	program->num_slots = slots;
	return 0;
}

void dmd_program_release(struct dmd_program *program)
{
	kvfree(program->slots);
	program->slots = NULL;
	program->num_slots = 0;
	program->odd_slots = 0;
	program->epilogue_slots = 0;
}

/*
 * Fills slot 0, for a program that cannot begin just anywhere. It turns every
 * mirror off, and lasts until the next plane is loaded and the actuator is at
 * rest on step 0, wherever an earlier program left it.
 */
void dmd_program_lead_in(const struct dmd_target *target, struct dmd_program *program,
			 u32 load_delay, u32 grid)
{
	u32 length = load_delay + dmd_load_ticks(target, target->array.rows);
	u32 flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_FILL;

	if (target->optics.has_actuator) {
		u32 lead = dmd_ticks_up(target, target->optics.shift_lead_ns);

		length = max(length, lead + dmd_move_ticks(target));
		flags |= DMD_SLOT_ACTUATOR;
	}

	program->slots[0] = (struct dmd_slot) {
		.rows = target->array.rows,
		.flags = flags,
		.length = roundup(length, grid),
		.load_delay = load_delay,
	};
}

/* Turns every mirror off for @ticks, which must leave time to load what follows. */
struct dmd_slot dmd_off_slot(const struct dmd_target *target, u32 ticks)
{
	return (struct dmd_slot) {
		.rows = target->array.rows,
		.flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_FILL,
		.length = ticks,
		.load_delay = dmd_load_delay_ticks(target),
	};
}

/* Each entry gets one stamp: at its first light or, if it is dark, at its own first reset. */
void dmd_program_stamp(struct dmd_program *program)
{
	struct dmd_slot *lit = NULL, *reset = NULL;

	for (u32 i = program->loop; i < program->num_slots; i++) {
		struct dmd_slot *slot = &program->slots[i];

		if (slot->flags & DMD_SLOT_WAIT)
			reset = NULL;
		if (!reset && slot->flags & (DMD_SLOT_RESET_GLOBAL | DMD_SLOT_RESET_GROUPS) &&
		    !(slot->flags & DMD_SLOT_FILL))
			reset = slot;
		if (!lit && slot->light_ticks)
			lit = slot;
		if (slot->flags & DMD_SLOT_MARK) {
			(lit ?: reset ?: slot)->flags |= DMD_SLOT_STAMP;
			lit = NULL;
			reset = NULL;
		}
	}
}

static bool dmd_program_shifts(const struct dmd_program *program)
{
	return dmd_layout_phases(&program->layout) > 1;
}

bool dmd_program_continues(const struct dmd_program *playing, const struct dmd_program *next)
{
	if (!next->loop)
		return true;

	/* Its lead-in lands a complement, and its end may leave the other rows on. */
	if (next->idles || playing->idles)
		return false;

	/* The actuator's last move is timed for the first light of the same mode. */
	if (dmd_program_shifts(playing) &&
	    (!dmd_program_shifts(next) || playing->pass_ticks != next->pass_ticks ||
	     playing->eyes != next->eyes))
		return false;

	return playing->first_row == next->first_row && playing->num_rows == next->num_rows &&
	       playing->phased == next->phased && playing->trigger_delay >= next->trigger_delay;
}

u64 dmd_program_light(const struct dmd_program *program, struct dmd_cursor *at, u64 ticks)
{
	const struct dmd_slot *slot = &program->slots[at->slot];
	u32 into;

	while (at->ticks + slot->length <= ticks) {
		at->ticks += slot->length;
		at->light += (u64)slot->light_ticks * slot->power;
		if (++at->slot == program->num_slots)
			at->slot = program->loop;
		slot = &program->slots[at->slot];
	}

	into = ticks - at->ticks;
	into -= min(into, slot->light_start);
	return at->light + (u64)min(into, slot->light_ticks) * slot->power;
}

/* The most light in a @window that opens with a slot's light or, if @closing, closes with it. */
static u64 dmd_brightest_window(const struct dmd_program *program, u64 window, bool closing)
{
	struct dmd_cursor from = { .slot = program->loop }, to = from;
	u64 slot_start = 0, most = 0;
	u32 i;

	for (i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];
		u64 start = slot_start + slot->light_start, light;

		if (closing)
			start += slot->light_ticks + program->pass_ticks - window;
		light = dmd_program_light(program, &to, start + window) -
			dmd_program_light(program, &from, start);
		most = max(most, light);
		slot_start += slot->length;
	}
	return most;
}

static u32 dmd_share_ppm(u64 part, u64 whole)
{
	while (whole > U64_MAX / (2 * DMD_PPM)) {
		part >>= 1;
		whole >>= 1;
	}
	return DIV64_U64_ROUND_UP(part * DMD_PPM, whole);
}

/* The board's optical power is that of the brightest choice of gates, so none has more. */
static u32 dmd_slot_power(const struct dmd_optics *optics, const struct dmd_slot *slot)
{
	u32 gates = FIELD_GET(DMD_SLOT_GATES, slot->flags), power = 0;

	if (!gates || gates == GENMASK(DMD_COLOURS - 1, 0))
		return slot->level;

	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		if (gates & BIT(colour))
			power += optics->source_power[colour] ?: DMD_LEVEL_FULL;

	return DIV_ROUND_UP(slot->level * min_t(u32, power, DMD_LEVEL_FULL), DMD_LEVEL_FULL);
}

/* The mirrors need no wait, since no plane can follow another sooner than they allow. */
static u32 dmd_shortest_hold_ns(const struct dmd_target *target)
{
	return target->light.ungated ? 0 : target->optics.min_pulse_ns;
}

/*
 * Even a short sequence is rated as if it were endless, since another may
 * follow it at once. Waits for triggers can only add darkness, unless a light is held.
 */
void dmd_program_measure(const struct dmd_target *target, struct dmd_program *program)
{
	u32 window = target->tick_hz / DMD_DEMAND_WINDOW_HZ;
	u64 lit = 0, light = 0, rest, opening, closing;
	u32 i, peak_power = 0;
	bool held = false;

	for (i = program->loop; i < program->num_slots; i++) {
		struct dmd_slot *slot = &program->slots[i];

		slot->power = dmd_slot_power(&target->optics, slot);
		if (slot->flags & DMD_SLOT_RESET_GLOBAL)
			held = slot->flags & DMD_SLOT_HOLD;
		program->holds |= held;
		if (slot->flags & DMD_SLOT_HOLD)
			program->hold_ns = max(program->hold_ns, dmd_shortest_hold_ns(target) +
					       dmd_ticks_to_ns(target, slot->light_start));
		program->num_entries += !!(slot->flags & DMD_SLOT_MARK);
		program->pass_ticks += slot->length;
		program->even_ticks += slot->even;
		lit += held ? slot->length - slot->light_start : slot->light_ticks;
		light += (u64)slot->light_ticks * slot->power;
		if (slot->light_ticks) {
			program->peak_level = max_t(u32, program->peak_level, slot->level);
			peak_power = max(peak_power, slot->power);
		}
	}
	program->lit_ppm = dmd_share_ppm(lit, program->pass_ticks);

	light *= div64_u64_rem(window, program->pass_ticks, &rest);
	opening = dmd_brightest_window(program, rest, false);
	closing = dmd_brightest_window(program, rest, true);
	light += max(opening, closing);
	if (program->holds)
		light = (u64)window * peak_power;
	program->mean_ppm = dmd_share_ppm(light, (u64)window * DMD_LEVEL_FULL);
}

void dmd_slot_encode(void *out, const struct dmd_slot *slot, u32 planes)
{
	bool reads = slot->rows && !(slot->flags & DMD_SLOT_FILL);
	const __le32 words[DMD_SLOT_BYTES / 4] = {
		cpu_to_le32(reads ? planes + slot->address : 0),
		cpu_to_le32(slot->stride),
		cpu_to_le32(slot->first_row | (u32)slot->rows << 16),
		cpu_to_le32(slot->flags),
		cpu_to_le32(slot->length),
		cpu_to_le32(slot->load_delay),
		cpu_to_le32(slot->light_start),
		cpu_to_le32(slot->light_ticks),
		cpu_to_le32(slot->level),
		cpu_to_le32(slot->trigger_start),
		cpu_to_le32(slot->trigger_ticks),
		cpu_to_le32(slot->actuator_start),
		cpu_to_le32(slot->idle_start),
	};

	memcpy(out, words, sizeof(words));
}
