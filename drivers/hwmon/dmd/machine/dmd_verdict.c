// SPDX-License-Identifier: GPL-2.0-only
/* Puts the readings before their judges, and the verdicts into words. */

#include <linux/minmax.h>

#include "dmd_machine.h"

void dmd_derate(struct dmd_machine *m, u32 worst_ppm)
{
	m->worst_ppm = worst_ppm;
	m->heat.max_mc = dmd_derated_mc(m->heat.spec, worst_ppm);
}

static enum dmd_fault dmd_judge_cooling(struct dmd_machine *m)
{
	u16 least_level = m->demand.exact ? m->demand.peak_level : 0;

	if (m->power->light.kind->control != DMD_LIGHT_BY_LEVEL)
		least_level = DMD_LEVEL_FULL;

	return dmd_cooling_judge(&m->cooling, least_level, dmd_now_ms(m), dmd_cooled_ms(m),
				 m->power->why, DMD_WHY_BYTES);
}

enum dmd_fault dmd_judge_air(struct dmd_machine *m)
{
	if (!m->heat.known)
		return DMD_FAULT_NONE;

	return dmd_air_judge(&m->air, m->heat.ceramic_mc, m->die.coolest_mc, dmd_now_ms(m),
			     m->power->why, DMD_WHY_BYTES) ?: dmd_judge_cooling(m);
}

/* The last reading serves through a gap, but no longer than a serializer's watchdog would wait. */
static bool dmd_reading_is_fresh(const struct dmd_machine *m)
{
	u32 fresh_ms = DMD_POLL_MS + DMD_GAP_MS;

	if (m->config->wiring->has_serializer)
		fresh_ms = min(fresh_ms, m->config->times.watchdog_ms - 2 * DMD_RETRY_MS);

	return dmd_is_running(m) && dmd_now_ms(m) - m->read_ms < fresh_ms;
}

enum dmd_fault dmd_take_reading(struct dmd_machine *m, int error, s32 mc)
{
	const struct dmd_heat_spec *spec = m->heat.spec;
	struct dmd_power *power = m->power;

	m->missed = dmd_is_gap(error) && dmd_reading_is_fresh(m);
	if (m->missed)
		return DMD_FAULT_NONE;

	dmd_note_light(m);
	m->heat.unpowered = !dmd_is_running(m);
	/* A controller's slow start must not use up the time that its first light is allowed. */
	if (power->starting)
		m->die.doubts = 0;
	dmd_heat_judge(&m->heat, error, mc, dmd_die_rise_mc(&m->die, &m->heat, mc));

	switch (m->heat.verdict) {
	case DMD_FAULT_SENSOR:
		if (error == -ESTALE)
			return dmd_power_fault(power, DMD_FAULT_SENSOR,
					       "the reading is stale: the sensor is stopped or slowed");
		if (error == -ENODATA)
			return dmd_power_fault(power, DMD_FAULT_SENSOR,
					       "the sensor has no temperature: its diode is or was open");
		if (error)
			return dmd_power_fault(power, DMD_FAULT_SENSOR,
					       "cannot read the temperature: error %d", error);
		return dmd_power_fault(power, DMD_FAULT_SENSOR,
				       "a temperature of %d mC is not credible", mc);
	case DMD_FAULT_TOO_HOT:
		if (dmd_beam_is_loose(&power->beam))
			return dmd_uncooled_fault(m, dmd_present_array_mc(m),
						  dmd_heat_setpoint_mc(&m->heat));
		return dmd_power_fault(power, DMD_FAULT_TOO_HOT,
				       "the dark array is at %d mC, and has to cool to %d mC",
				       dmd_array_mc(spec, m->heat.ceramic_mc, 0),
				       dmd_heat_recover_mc(spec));
	case DMD_FAULT_TOO_COLD:
		return dmd_power_fault(power, DMD_FAULT_TOO_COLD,
				       "the sensor is at %d mC, the %s needs over %d mC, and %d mC after %u cold hours",
				       mc, m->config->part.name, spec->absolute_min_mc,
				       spec->long_term_min_mc, spec->cold_hours);
	default:
		return dmd_judge_air(m);
	}
}
