// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Master level
 *
 * Video gets the least of what the backlight asks for, what the power density
 * allows and what the heat allows. An exact demand is a measurement, which
 * dimming would falsify: it gets the full level or a fault. A light that cannot be
 * dimmed gets the full level or none, and if it has no switch either, that or a fault.
 * An ungated light heats the array in full whenever it falls there, whatever is shown.
 */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "dmd_machine.h"

/* A picture that nobody can see for this long only wears the mirrors. */
#define DMD_IDLE_AFTER_MS	100

static const struct dmd_light_demand dmd_steady = { DMD_PPM, DMD_LEVEL_FULL };

static u32 dmd_full_uw(const struct dmd_machine *m, u32 mean_ppm)
{
	return div_u64((u64)m->config->source.power_uw * min_t(u32, mean_ppm, DMD_PPM), DMD_PPM);
}

static u32 dmd_light_uw(const struct dmd_machine *m, u32 mean_ppm, u16 level)
{
	return div_u64((u64)dmd_full_uw(m, mean_ppm) * level, DMD_LEVEL_FULL);
}

static enum dmd_light_control dmd_light_control(const struct dmd_machine *m)
{
	return m->power->light.kind->control;
}

/* The share of the light that falls on the array while @mean_ppm is demanded */
static u32 dmd_heating_ppm(const struct dmd_machine *m, u32 mean_ppm)
{
	return m->config->light.ungated ? DMD_PPM : mean_ppm;
}

/* A light with no switch shines whether or not it is demanded. */
static u32 dmd_mean_ppm(const struct dmd_machine *m)
{
	return dmd_light_control(m) == DMD_LIGHT_BY_POWER ? DMD_PPM :
	       dmd_heating_ppm(m, m->demand.mean_ppm);
}

u32 dmd_applied_uw(const struct dmd_machine *m)
{
	if (m->config->light.ungated)
		return dmd_beam_falls(&m->power->beam) ? m->config->source.power_uw : 0;

	return dmd_light_uw(m, dmd_mean_ppm(m), m->level);
}

static s32 dmd_present_rise_mc(const struct dmd_machine *m)
{
	s32 rise_mc = dmd_array_mc(m->heat.spec, 0, dmd_applied_uw(m));

	return m->state == DMD_STATE_OFF ? rise_mc - dmd_array_mc(m->heat.spec, 0, 0) : rise_mc;
}

s32 dmd_present_array_mc(const struct dmd_machine *m)
{
	return m->heat.ceramic_mc + dmd_present_rise_mc(m);
}

/* A demand is the most that may be lit. Only the light knows what was. */
void dmd_note_light(struct dmd_machine *m)
{
	struct dmd_light *light = &m->power->light;
	u64 now_ms = dmd_now_ms(m);
	s32 least_mc = 0;

	if (!m->heat.sensed_ppm || now_ms - m->noted_ms < DMD_DIE_NOTE_MS)
		return;

	if (dmd_is_running(m)) {
		u32 ppm = min(light->kind->get_least_ppm(light), dmd_mean_ppm(m));

		if (m->up_ms <= m->noted_ms && !m->power->starting)
			least_mc = dmd_array_mc(m->heat.spec, 0,
						dmd_light_uw(m, ppm, m->least_level));
	}

	dmd_die_note(&m->die, now_ms, least_mc, dmd_present_rise_mc(m));
	m->least_level = m->level;
	m->noted_ms = now_ms;
}

/* The level for @demand, but for heat */
static u16 dmd_cool_level(const struct dmd_machine *m, const struct dmd_light_demand *demand)
{
	if (demand->exact || dmd_light_control(m) == DMD_LIGHT_BY_POWER)
		return DMD_LEVEL_FULL;
	if (dmd_light_control(m) == DMD_LIGHT_BY_SWITCH)
		return m->requested ? DMD_LEVEL_FULL : 0;

	return min_t(u32, m->requested,
		     (u32)m->config->max_level * DMD_LEVEL_FULL / demand->peak_level);
}

static bool dmd_full_light_fits(struct dmd_machine *m)
{
	return dmd_heat_admits(&m->heat, m->config->source.power_uw, dmd_now_ms(m));
}

void dmd_note_old_light(struct dmd_machine *m, u16 least, u16 most)
{
	s32 least_mc = dmd_array_mc(m->heat.spec, 0, dmd_light_uw(m, DMD_PPM, least));
	s32 most_mc = dmd_array_mc(m->heat.spec, 0, dmd_light_uw(m, DMD_PPM, most));

	for (unsigned int i = 0; i < DMD_DIE_SPANS; i++) {
		m->die.least_mc[i] = least_mc;
		m->die.most_mc[i] = most_mc;
	}
	m->noted_ms = dmd_now_ms(m);
	m->die.span = div_u64(m->noted_ms, DMD_POLL_MS);
	m->least_level = least;
	m->level = most;
}

static u16 dmd_dim(struct dmd_machine *m, u16 level, u16 ceiling, enum dmd_dimming why)
{
	if (ceiling < level)
		m->dimming = why;

	return min(level, ceiling);
}

static u16 dmd_choose_level(struct dmd_machine *m, u64 now_ms)
{
	u16 level, ceiling = m->heat.ceiling;

	m->dimming = DMD_DIMMING_NONE;
	if (dmd_light_control(m) == DMD_LIGHT_BY_POWER)
		return m->power->started ? DMD_LEVEL_FULL : 0;
	if (m->state != DMD_STATE_ENABLED || !m->demand.peak_level || m->power->starting ||
	    now_ms < m->light_ms)
		return 0;
	/* An ungated source burns on, and the serializer keeps the mirrors off. */
	if (m->config->light.has_wheel && !m->config->light.ungated && !m->wheel.status.locked)
		return 0;
	if (m->demand.exact)
		return DMD_LEVEL_FULL;

	level = dmd_cool_level(m, &m->demand);
	if (level < m->requested)
		m->dimming = DMD_DIMMING_DENSITY;
	if (level && dmd_light_control(m) == DMD_LIGHT_BY_SWITCH)
		ceiling = dmd_full_light_fits(m) ? DMD_LEVEL_FULL : 0;
	level = dmd_dim(m, level, ceiling, DMD_DIMMING_HEAT);
	if (dmd_light_control(m) != DMD_LIGHT_BY_LEVEL)
		return level;

	level = dmd_dim(m, level, dmd_source_ceiling(&m->cooling), DMD_DIMMING_SOURCE);

	return dmd_dim(m, level, dmd_fan_ceiling(&m->cooling, now_ms, dmd_cooled_ms(m)),
		       DMD_DIMMING_FAN);
}

void dmd_apply_level(struct dmd_machine *m)
{
	struct dmd_light *light = &m->power->light;
	struct dmd_port *port = m->power->port;
	u64 now_ms = dmd_now_ms(m);
	u16 level = dmd_tend_lamp(m, dmd_choose_level(m, now_ms));
	bool idle;

	if (level)
		dmd_darken(m);
	if (level != m->level && dmd_is_running(m))
		light->kind->set_level(light, dmd_drive_for(&m->config->pwm_curve, level));
	dmd_steer_beam(m, level);
	m->level = level;
	m->least_level = min(m->least_level, level);

	/* Video returns only once the shutter is open. It may have no shutter to end it. */
	if (!m->demand.peak_level || (level && m->power->beam.state != DMD_BEAM_OPENING))
		m->idle_ms = 0;
	else if (!level && !m->idle_ms)
		m->idle_ms = m->config->light.ungated ? max_t(u64, now_ms, 1) :
							now_ms + DMD_IDLE_AFTER_MS;

	idle = m->idle_ms && now_ms >= m->idle_ms;
	if (idle != m->idle && port)
		port->ops->set_idle(port, idle);
	m->idle = idle;
}

static s32 dmd_undimmed_mc(const struct dmd_machine *m, u32 mean_ppm)
{
	return dmd_array_mc(m->heat.spec, m->heat.ceramic_mc,
			    dmd_full_uw(m, dmd_heating_ppm(m, mean_ppm)));
}

s32 dmd_excess_mc(const struct dmd_machine *m)
{
	/* Light that has yet to be announced may be the most that there is. */
	const struct dmd_light_demand *demand = m->demand.peak_level ? &m->demand : &dmd_steady;
	u16 level = dmd_cool_level(m, demand);
	bool wanted = dmd_aim(m) != DMD_WANT_OFF;
	struct dmd_heat heat = m->heat;
	s32 array_mc;

	if (dmd_sensor_has_failed(m))
		array_mc = heat.spec->absolute_max_mc;
	else if (wanted && !dmd_beam_is_loose(&m->power->beam))
		array_mc = dmd_array_mc(heat.spec, heat.ceramic_mc,
					dmd_light_uw(m, dmd_heating_ppm(m, demand->mean_ppm),
						     level));
	else
		array_mc = dmd_present_array_mc(m);

	/* Parked mirrors do not wear. */
	if (!wanted && !dmd_is_running(m))
		heat.max_mc = dmd_derated_mc(heat.spec, DMD_PPM / 2);

	array_mc -= dmd_heat_setpoint_mc(&heat);

	/* Fans run for as long as a lamp is hot. */
	return m->lamp.state == DMD_LAMP_COLD ? array_mc : max(array_mc, 0);
}

/* Whether @demand at the full level keeps the light's limits, and the array within @max_mc. */
static bool dmd_demand_fits(const struct dmd_machine *m, const struct dmd_light_demand *demand,
			    s32 max_mc, char *why, size_t why_size)
{
	s32 array_mc = dmd_undimmed_mc(m, demand->mean_ppm);

	if (!demand->exact || !demand->peak_level)
		return true;

	if (demand->peak_level > m->config->max_level) {
		snprintf(why, why_size, "the light level is %u, %s allows %u",
			 demand->peak_level, m->config->max_level_limit.name, m->config->max_level);
		return false;
	}
	/* A DMD whose temperature is unknown is off. It is asked again once it runs. */
	if (m->heat.known && array_mc > max_mc) {
		snprintf(why, why_size,
			 "undimmed light takes the array to %d mC, the limit is %d mC",
			 array_mc, max_mc);
		return false;
	}

	return true;
}

/* Stricter than for a demand that runs, so that one is not stopped as it starts. */
bool dmd_demand_may_start(const struct dmd_machine *m, const struct dmd_light_demand *demand,
			  char *why, size_t why_size)
{
	return dmd_demand_fits(m, demand, dmd_heat_setpoint_mc(&m->heat), why, why_size) &&
	       dmd_lamp_suits(m, demand, why, why_size);
}

/* A search, so that it rounds exactly as the check does. The temperature must be known. */
u32 dmd_max_mean_ppm(const struct dmd_machine *m)
{
	u32 fits = 0, too_much = DMD_PPM + 1;

	while (too_much - fits > 1) {
		u32 ppm = (fits + too_much) / 2;

		if (dmd_undimmed_mc(m, ppm) > dmd_heat_setpoint_mc(&m->heat))
			too_much = ppm;
		else
			fits = ppm;
	}

	return fits;
}

enum dmd_fault dmd_judge_unswitched_light(struct dmd_machine *m)
{
	bool loose = dmd_beam_is_loose(&m->power->beam);

	if ((!loose && dmd_light_control(m) != DMD_LIGHT_BY_POWER) || dmd_full_light_fits(m))
		return DMD_FAULT_NONE;
	if (loose)
		return dmd_uncooled_fault(m, dmd_undimmed_mc(m, DMD_PPM),
					  dmd_heat_setpoint_mc(&m->heat));

	return dmd_power_fault(m->power, DMD_FAULT_OVERLOAD,
			       "the controller's light has to pause: it takes the array to %d mC, the limit is %d mC",
			       dmd_undimmed_mc(m, DMD_PPM), dmd_heat_setpoint_mc(&m->heat));
}

static enum dmd_fault dmd_check_overload(struct dmd_machine *m,
					 const struct dmd_light_demand *demand)
{
	if (dmd_demand_fits(m, demand, dmd_heat_stop_mc(&m->heat), m->power->why, DMD_WHY_BYTES))
		return dmd_judge_unswitched_light(m);

	return dmd_judge_unswitched_light(m) ?: DMD_FAULT_OVERLOAD;
}

enum dmd_fault dmd_apply_demand(struct dmd_machine *m, const struct dmd_light_demand *demand)
{
	enum dmd_fault fault = dmd_check_overload(m, demand);

	if (fault)
		return fault;
	if (!dmd_lamp_suits(m, demand, m->power->why, DMD_WHY_BYTES))
		return DMD_FAULT_LAMP_OUT;

	/* Every frame of a video announces the same demand, and must not upset a glide. */
	if (demand->mean_ppm != m->demand.mean_ppm || demand->exact != m->demand.exact)
		dmd_heat_jump(&m->heat, dmd_full_uw(m, demand->mean_ppm));
	m->demand = *demand;
	dmd_apply_level(m);

	return DMD_FAULT_NONE;
}

/* One poll's worth of dimming */
enum dmd_fault dmd_regulate_level(struct dmd_machine *m)
{
	dmd_heat_glide(&m->heat, dmd_full_uw(m, m->demand.mean_ppm), m->level);
	dmd_apply_level(m);

	return dmd_check_overload(m, &m->demand);
}

enum dmd_fault dmd_regulate_blind(struct dmd_machine *m, u32 late_ms)
{
	if (!dmd_heat_coast(&m->heat, dmd_full_uw(m, m->demand.mean_ppm), late_ms))
		return dmd_power_fault(m->power, DMD_FAULT_SENSOR,
				       "the temperature is %u ms overdue, and the array too hot to wait",
				       late_ms);
	dmd_apply_level(m);

	return dmd_check_overload(m, &m->demand);
}
