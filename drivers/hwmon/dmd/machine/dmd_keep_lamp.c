// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: When a lamp burns
 *
 * It is struck when light is wanted, and the level stays 0 until it has lit. Since every
 * strike wears it and costs minutes, it lingers when the level falls to 0, behind mirrors that
 * are off or a shutter that is closed. It goes out at once if the mirrors stop, or if its
 * light falls on an array that is too warm for it.
 */

#include <linux/atomic.h>
#include <linux/kernel.h>
#include <linux/minmax.h>

#include "dmd_machine.h"

void dmd_init_lamp(struct dmd_machine *m)
{
	if (m->power->light.kind->ballast)
		dmd_lamp_init(&m->lamp, &m->config->lamp, dmd_now_ms(m));
}

void dmd_resume_lamp(struct dmd_machine *m)
{
	if (m->lamp.state == DMD_LAMP_COOLING)
		dmd_lamp_cool(&m->lamp, dmd_now_ms(m));
}

static void dmd_note_lamp(struct dmd_machine *m)
{
	struct dmd_beam *beam = &m->power->beam;

	beam->burning = dmd_lamp_is_enabled(&m->lamp) || m->lamp.lit;
	beam->source_stuck = m->lamp.stuck;
}

static bool dmd_lamp_may_linger(struct dmd_machine *m, u64 now_ms)
{
	struct dmd_lamp *lamp = &m->lamp;

	if (!lamp->linger_ms)
		lamp->linger_ms = now_ms + lamp->times->linger_ms;
	if (!dmd_is_running(m) || now_ms >= lamp->linger_ms)
		return false;

	return m->config->light.has_shutter ||
	       dmd_heat_admits(&m->heat, m->config->source.power_uw, now_ms);
}

u16 dmd_tend_lamp(struct dmd_machine *m, u16 level)
{
	struct dmd_light *light = &m->power->light;
	struct dmd_lamp *lamp = &m->lamp;
	u64 now_ms = dmd_now_ms(m);

	if (!lamp->times)
		return level;

	if (level) {
		lamp->linger_ms = 0;
		if (dmd_lamp_is_ready(lamp, now_ms) && !READ_ONCE(light->halted)) {
			dmd_darken(m);
			dmd_lamp_strike(lamp, light, now_ms);
		}
	} else if (dmd_lamp_is_enabled(lamp) && (dmd_is_running(m) || !m->boot_level) &&
		   !dmd_lamp_may_linger(m, now_ms)) {
		dmd_lamp_put_out(lamp, light, now_ms);
		/* Without a shutter, the mirrors' rest can only begin now. */
		if (m->power->beam.dark)
			m->rest_end_ms = max(m->rest_end_ms, now_ms + m->config->rest_ms);
	}
	dmd_note_lamp(m);
	lamp->awaited = level && lamp->state < DMD_LAMP_WARMING;

	return lamp->awaited ? 0 : level;
}

enum dmd_fault dmd_check_lamp(struct dmd_machine *m)
{
	enum dmd_fault fault;

	if (!m->lamp.times)
		return DMD_FAULT_NONE;

	fault = dmd_lamp_look(&m->lamp, m->power, dmd_now_ms(m));
	dmd_note_lamp(m);

	/* The boot loader's mirrors cannot be parked yet. */
	if (m->state == DMD_STATE_INHERITED)
		return DMD_FAULT_NONE;

	/* Nothing more can be done about a lamp that goes on burning. */
	return fault == m->fault && m->state < DMD_STATE_WAKING ? DMD_FAULT_NONE : fault;
}

bool dmd_lamp_suits(const struct dmd_machine *m, const struct dmd_light_demand *demand, char *why,
		    size_t why_size)
{
	const struct dmd_lamp *lamp = &m->lamp;

	if (!lamp->times || lamp->state == DMD_LAMP_LIT || !demand->exact || !demand->peak_level)
		return true;

	snprintf(why, why_size,
		 "the lamp is %s; patterns need it lit, which takes %u s or more of any video",
		 dmd_lamp_state_name(lamp),
		 DIV_ROUND_UP(dmd_lamp_wait_ms(lamp, dmd_now_ms(m)), 1000));

	return false;
}
