// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "dmd.h"

struct vb_dmd *vb_dmd_new(const char *name)
{
	const struct vb_datasheet *part = vb_datasheet_find(name);
	struct vb_dmd *dmd;

	if (!part)
		return NULL;
	dmd = vb_zalloc(sizeof(*dmd));
	dmd->part = part;
	dmd->dclk_khz = part->dclk_max_khz;
	dmd->min_pulse_ticks = VB_US;
	vb_actuator_init(&dmd->actuator);
	vb_wheel_init(&dmd->wheel);
	dmd->camera.columns = part->columns;
	dmd->camera.rows = part->rows;
	vb_rails_init(&dmd->rails, part, &dmd->rules);
	vb_heat_init(&dmd->heat, part, &dmd->rules);
	vb_lamp_init(&dmd->lamp);
	vb_emitter_init(dmd);
	vb_climate_init(&dmd->climate, &dmd->heat);
	vb_plane_init(&dmd->cells, part->columns, part->rows);
	vb_plane_init(&dmd->mirrors, part->columns, part->rows);
	vb_optics_init(&dmd->optics);
	vb_ungated_init(dmd);
	return dmd;
}

void vb_dmd_free(struct vb_dmd *dmd)
{
	vb_camera_free(&dmd->camera);
	vb_plane_free(&dmd->cells);
	vb_plane_free(&dmd->mirrors);
	vb_plane_free(&dmd->ungated.passing);
	free(dmd);
}

static bool running(const struct vb_dmd *dmd)
{
	return dmd->rails.pin[VB_PIN_RUNNING];
}

static void judge_pulses(struct vb_dmd *dmd, u8 gates)
{
	bool excused = dmd->pulse_excused_at == dmd->now;

	for (int channel = 0; channel < VB_CHANNELS; channel++) {
		u64 ticks = dmd->now - dmd->lit_since[channel];

		if (!((gates ^ dmd->lit_gates) & VB_BIT(channel)))
			continue;
		if (gates & VB_BIT(channel))
			dmd->lit_since[channel] = dmd->now - (excused ? dmd->min_pulse_ticks : 0);
		else if (ticks < dmd->min_pulse_ticks && !excused)
			vb_break(&dmd->rules, VB_RULE_LIGHT_PULSE, dmd->now,
				 "a pulse lasted %.2f us; the light's shortest is %.2f us",
				 vb_us(ticks), vb_us(dmd->min_pulse_ticks));
	}
	dmd->lit_gates = gates;
}

static void count_lit(struct vb_dmd *dmd, u64 until)
{
	dmd->lit_ticks += until - dmd->now;
	dmd->last_lit = until;
	vb_interlock_judge(dmd, until);
}

void vb_dmd_show(struct vb_dmd *dmd, const struct vb_plane *mirrors, const struct vb_flash *flash)
{
	vb_actuator_light(&dmd->actuator, &dmd->rules, dmd->now, dmd->now + flash->ticks);
	vb_wheel_show(&dmd->wheel, &dmd->rules, dmd->now, dmd->now + flash->ticks);
	for (u32 i = 0; i < mirrors->count; i++) {
		const struct vb_span *span = &mirrors->spans[i];

		if (span->stale)
			vb_break(&dmd->rules, VB_RULE_STALE_DATA, dmd->now,
				 "rows %u to %u show bits that were never written", span->first,
				 span->first + span->rows - 1);
	}
	count_lit(dmd, dmd->now + flash->ticks);
	vb_camera_light(&dmd->camera, mirrors, flash);
}

static void gated_light(struct vb_dmd *dmd, const struct vb_beam *beam, u64 until)
{
	struct vb_rules *rules = &dmd->rules;
	u64 now = dmd->now;
	struct vb_flash flash = {
		.start = now, .ticks = until - now, .resets = dmd->resets, .level = beam->level,
		.gates = beam->colours, .position = vb_dmd_position(dmd),
		.tint = { beam->tint[0], beam->tint[1], beam->tint[2] },
	};

	if (!dmd->rails.powered)
		vb_break(rules, VB_RULE_LIGHT_UNPOWERED, now, "the DMD is lit and not powered up");
	if (!running(dmd)) {
		vb_break(rules, VB_RULE_LIGHT_PARKED, now, "the mirrors are lit while parked");
		count_lit(dmd, until);
		return;
	}
	if (now < dmd->still_at)
		vb_break(rules, VB_RULE_LIGHT_MOVING, now,
			 "light %.2f us after a reset; the mirrors move for %.2f us",
			 vb_us(now - dmd->last_reset), vb_us(dmd->part->switching_ticks));
	vb_dmd_show(dmd, &dmd->mirrors, &flash);
}

static void absorb(struct vb_dmd *dmd, u64 until, u8 gates, u16 level)
{
	dmd->array_lit_ticks += until - dmd->now;
	vb_wheel_shine(&dmd->wheel, &dmd->rules, dmd->now, until);
	vb_heat_absorb(&dmd->heat, dmd->now, until - dmd->now, gates, level);
}

u8 vb_dmd_position(const struct vb_dmd *dmd)
{
	return dmd->part->actuator ? vb_actuator_position(&dmd->actuator, dmd->now) : 0;
}

/* Goes on to @limit, or until the beam changes. Nothing else changes meanwhile. */
static void pass_time(struct vb_dmd *dmd, u64 limit)
{
	struct vb_beam beam = vb_beam_now(dmd);
	bool ungated = vb_optics_ungated(&dmd->optics), falls = beam.colours && beam.level;
	u64 until = vb_min(vb_min(limit, beam.until), ungated ? vb_ungated_cross(dmd) : VB_NEVER);
	u64 ticks = until - dmd->now;

	if (dmd->gates != dmd->lit_gates && !ungated)
		judge_pulses(dmd, dmd->gates);
	if (dmd->gates)
		dmd->open_ticks += ticks;
	if (falls)
		absorb(dmd, until, beam.colours, beam.level);
	if (ungated)
		vb_ungated_light(dmd, &beam, until);
	else if (falls)
		gated_light(dmd, &beam, until);
	if (dmd->steady_level) {
		absorb(dmd, until, 0, dmd->steady_level);
		count_lit(dmd, until);
	}
	vb_optics_pass(&dmd->optics, ticks);
	if (dmd->camera.duty && running(dmd))
		vb_film_expose(dmd->camera.duty, &dmd->mirrors, 1, 0xffff, 0, ticks);
	dmd->now = until;
}

static u64 watchdog_due(const struct vb_dmd *dmd)
{
	if (!dmd->part->reset_watchdog_ticks || !running(dmd))
		return VB_NEVER;
	return vb_max(dmd->last_reset, dmd->rails.changed[VB_PIN_RUNNING]) +
	       dmd->part->reset_watchdog_ticks;
}

static void step_heat(struct vb_dmd *dmd)
{
	const bool *pin = dmd->rails.pin;
	bool lit = dmd->heat.dose;

	dmd->heat.lamp = dmd->optics.source == VB_SOURCE_LAMP;
	vb_heat_step(&dmd->heat, dmd->rails.rail[VB_LOGIC].good);
	vb_emitter_step(dmd, lit);
	vb_climate_step(&dmd->climate, &dmd->heat, dmd->now, lit, dmd->controller_on ||
			pin[VB_PIN_VOFFSET] || pin[VB_PIN_VBIAS] || pin[VB_PIN_VRESET]);
}

void vb_dmd_advance(struct vb_dmd *dmd, u64 now)
{
	while (dmd->now < now) {
		u64 watchdog = watchdog_due(dmd);

		pass_time(dmd, vb_min(vb_min(now, watchdog),
				      vb_min(dmd->rails.next_event, dmd->heat.next_step)));
		if (dmd->now == dmd->rails.next_event)
			vb_rails_update(&dmd->rails, dmd->now);
		if (dmd->now == dmd->heat.next_step)
			step_heat(dmd);
		if (dmd->now == watchdog) {
			vb_break(&dmd->rules, VB_RULE_RESET_WATCHDOG, dmd->now,
				 "the controller forced a reset after %.0f s without one",
				 vb_us(dmd->part->reset_watchdog_ticks) / 1e6);
			vb_dmd_reset(dmd, VB_ALL_GROUPS);
		}
	}
}

void vb_dmd_preset_powered(struct vb_dmd *dmd)
{
	vb_rails_preset(&dmd->rails, dmd->now, VB_BIT(VB_PIN_RESET_OEZ) - 1);
}

static void forget(struct vb_plane *plane, u32 first, u32 rows)
{
	vb_plane_set(plane, &(struct vb_span){ .first = first, .rows = rows, .stale = true });
}

/* Something is about to be @done to rows whose mirrors come to rest at @still_at. */
static void judge_still(struct vb_dmd *dmd, u64 still_at, const char *done)
{
	if (dmd->now < still_at)
		vb_break(&dmd->rules, VB_RULE_SWITCHING_TIME, dmd->now,
			 "rows were %s %.2f us after their reset; the switching time is %.2f us",
			 done, vb_us(dmd->now + dmd->part->switching_ticks - still_at),
			 vb_us(dmd->part->switching_ticks));
}

void vb_dmd_set_pin(struct vb_dmd *dmd, enum vb_pin pin, bool high)
{
	const struct vb_datasheet *part = dmd->part;

	if (dmd->rails.pin[pin] == high)
		return;
	if (pin == VB_PIN_LINK && high &&
	    (dmd->dclk_khz < part->dclk_min_khz || dmd->dclk_khz > part->dclk_max_khz))
		vb_break(&dmd->rules, VB_RULE_LINK_CLOCK, dmd->now,
			 "DCLK is %u kHz; the limits are %u and %u kHz", dmd->dclk_khz,
			 part->dclk_min_khz, part->dclk_max_khz);
	if (pin == VB_PIN_RUNNING && !high) {
		judge_still(dmd, dmd->still_at, "parked");
		vb_dmd_abandon_load(dmd);
		forget(&dmd->mirrors, 0, part->rows);
		vb_ungated_park(dmd);
	}
	vb_rails_set_pin(&dmd->rails, dmd->now, pin, high);
}

static void judge_link(struct vb_dmd *dmd, const char *what)
{
	u64 up = dmd->now - dmd->rails.changed[VB_PIN_LINK];

	if (!dmd->rails.pin[VB_PIN_LINK])
		vb_break(&dmd->rules, VB_RULE_LINK_NOT_READY, dmd->now, "%s with the link off",
			 what);
	else if (up < dmd->part->controller_start_ticks)
		vb_break(&dmd->rules, VB_RULE_LINK_NOT_READY, dmd->now,
			 "%s %.0f us after the link started; its controller needs %.0f us", what,
			 vb_us(up), vb_us(dmd->part->controller_start_ticks));
}

static void begin_load(struct vb_dmd *dmd, const struct vb_span *span, u64 until)
{
	u32 rows = vb_dmd_group_rows(dmd);

	judge_link(dmd, "rows were loaded");
	for (u32 group = span->first / rows; group * rows < span->first + span->rows; group++) {
		judge_still(dmd, dmd->moving_until[group], "written");
		dmd->loading_until[group] = until;
	}
}

void vb_dmd_write_row(struct vb_dmd *dmd, u32 row, const u8 *bits)
{
	struct vb_span span = { .data = bits, .first = row, .rows = 1 };

	begin_load(dmd, &span, dmd->now);
	vb_plane_copy(&dmd->cells, &span);
}

void vb_dmd_load(struct vb_dmd *dmd, const struct vb_span *span, u64 until)
{
	begin_load(dmd, span, until);
	vb_plane_set(&dmd->cells, span);
}

void vb_dmd_abandon_rows(struct vb_dmd *dmd, u32 first, u32 rows)
{
	for (int group = 0; group < VB_GROUPS; group++)
		dmd->loading_until[group] = 0;
	forget(&dmd->cells, first, rows);
}

void vb_dmd_abandon_load(struct vb_dmd *dmd)
{
	vb_dmd_abandon_rows(dmd, 0, dmd->part->rows);
}

void vb_dmd_release(struct vb_dmd *dmd, const u8 *memory, size_t bytes)
{
	vb_camera_release(&dmd->camera, memory, bytes);
	vb_plane_release(&dmd->cells, memory, bytes);
	vb_plane_release(&dmd->mirrors, memory, bytes);
	vb_plane_release(&dmd->ungated.passing, memory, bytes);
}

void vb_dmd_reset(struct vb_dmd *dmd, u32 groups)
{
	const struct vb_datasheet *part = dmd->part;
	u32 rows = vb_dmd_group_rows(dmd);

	judge_link(dmd, "a reset came");
	if (!running(dmd))
		vb_dmd_set_pin(dmd, VB_PIN_RUNNING, true);
	if (dmd->resets && dmd->now - dmd->last_reset < part->group_reset_ticks)
		vb_break(&dmd->rules, VB_RULE_GROUP_SPACING, dmd->now,
			 "two resets came %.2f us apart; one takes %.2f us",
			 vb_us(dmd->now - dmd->last_reset), vb_us(part->group_reset_ticks));

	for (u32 group = 0; group * rows < part->rows; group++) {
		if (!(groups & VB_BIT(group)))
			continue;
		judge_still(dmd, dmd->moving_until[group], "reset");
		if (dmd->now < dmd->loading_until[group])
			vb_break(&dmd->rules, VB_RULE_HALF_PLANE, dmd->now,
				 "rows from %u were reset %.2f us before their load ended",
				 group * rows, vb_us(dmd->loading_until[group] - dmd->now));
		dmd->moving_until[group] = dmd->now + part->switching_ticks;
		if (groups != VB_ALL_GROUPS)
			vb_plane_take(&dmd->mirrors, &dmd->cells, group * rows, (group + 1) * rows);
	}
	if (groups == VB_ALL_GROUPS)
		vb_plane_take(&dmd->mirrors, &dmd->cells, 0, part->rows);
	dmd->still_at = dmd->now + part->switching_ticks;
	dmd->last_reset = dmd->now;
	dmd->resets++;
	if (vb_optics_ungated(&dmd->optics))
		vb_ungated_reset(dmd, groups);
}

void vb_dmd_set_light(struct vb_dmd *dmd, u32 gates, u16 level)
{
	dmd->gates = gates;
	dmd->level = level;
}

void vb_dmd_end_exposure(struct vb_dmd *dmd, bool marked)
{
	if (vb_optics_ungated(&dmd->optics))
		vb_ungated_end_exposure(dmd, marked);
	else
		vb_camera_exposure_ends(&dmd->camera, dmd->now, marked);
}

void vb_dmd_excuse_pulse(struct vb_dmd *dmd)
{
	dmd->pulse_excused_at = dmd->now;
}

void vb_dmd_set_step(struct vb_dmd *dmd, u32 step)
{
	if (dmd->part->actuator)
		vb_actuator_step(&dmd->actuator, dmd->now, step);
}
