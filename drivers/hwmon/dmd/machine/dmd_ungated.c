// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Ungated light
 *
 * Under a light that the serializer cannot switch, mirrors at 50/50 pass half of the
 * beam, and parked ones send it where the optics may have no dump. So they are off from
 * before the shutter or the enable lets the light through, until after it has gone. The
 * times of those are kept by the tick, so that no alarm waits for a shutter.
 */

#include <linux/atomic.h>
#include <linux/math.h>
#include <linux/time64.h>

#include "dmd_machine.h"

/* Two loads of the whole array and two switching times, at the slowest clock of any part */
#define DMD_DARKEN_US		1000

/* So that the last bit of a reading does not repeat the alarm */
#define DMD_UNCOOLED_HYSTERESIS_MC	2000

/* The clock counts whole milliseconds, and this one may be all but over. */
static void dmd_move_beam(struct dmd_machine *m, enum dmd_beam_state state, u32 us)
{
	m->power->beam.state = state;
	m->beam_ms = dmd_now_ms(m) + (us ? DIV_ROUND_UP(us, USEC_PER_MSEC) + 1 : 0);
}

static void dmd_set_dark(struct dmd_machine *m, bool dark)
{
	struct dmd_power *power = m->power;

	if (dark == power->beam.dark)
		return;

	power->beam.dark = dark;
	power->port->ops->set_dark(power->port, dark);
	if (dark)
		power->ops->wait(power, DMD_DARKEN_US);
}

void dmd_darken(struct dmd_machine *m)
{
	if (m->power->beam.light.ungated && dmd_is_running(m))
		dmd_set_dark(m, true);
}

void dmd_steer_beam(struct dmd_machine *m, u16 level)
{
	struct dmd_power *power = m->power;
	struct dmd_beam *beam = &power->beam;
	bool was_open = beam->state == DMD_BEAM_OPENING || beam->state == DMD_BEAM_OPEN;
	bool open = level || (beam->burning && !beam->light.has_shutter);

	if (!beam->light.ungated || !dmd_is_running(m))
		return;

	/* The gates switch nothing, but the serializer counts the light that leaves by them. */
	if (level != m->level && (level || !(open || dmd_beam_is_loose(beam))))
		power->port->gate_ops->set_level(power->port, level);

	if (open != was_open) {
		dmd_set_dark(m, true);
		dmd_power_set_shutter(power, open);
		dmd_move_beam(m, open ? DMD_BEAM_OPENING : DMD_BEAM_CLOSING,
			      open ? beam->light.open_us : beam->light.close_us);
	}

	/* Whatever has halted the head has also set it dark, and that stands. */
	dmd_set_dark(m, dmd_beam_falls(beam) || READ_ONCE(power->light.halted));
}

void dmd_note_closing(struct dmd_machine *m)
{
	if (m->power->beam.state == DMD_BEAM_CLOSING)
		dmd_move_beam(m, DMD_BEAM_CLOSING, m->power->beam.light.close_us);
}

u64 dmd_beam_due_ms(const struct dmd_machine *m)
{
	enum dmd_beam_state state = m->power->beam.state;

	return state == DMD_BEAM_OPENING || state == DMD_BEAM_CLOSING ? m->beam_ms : U64_MAX;
}

enum dmd_fault dmd_check_beam(struct dmd_machine *m)
{
	struct dmd_beam *beam = &m->power->beam;

	if (dmd_now_ms(m) >= dmd_beam_due_ms(m))
		beam->state = beam->state == DMD_BEAM_OPENING ? DMD_BEAM_OPEN : DMD_BEAM_BLOCKED;

	return dmd_power_check_shutter(m->power);
}

enum dmd_fault dmd_await_blocked(struct dmd_machine *m)
{
	u64 now_ms = dmd_now_ms(m);

	if (m->power->beam.state == DMD_BEAM_CLOSING && now_ms < m->beam_ms)
		m->power->ops->wait(m->power, (m->beam_ms - now_ms) * USEC_PER_MSEC);

	return dmd_check_beam(m);
}

bool dmd_must_stay_off(const struct dmd_machine *m)
{
	return dmd_beam_is_loose(&m->power->beam) && !m->config->park_in_light;
}

bool dmd_may_park(const struct dmd_machine *m)
{
	const struct dmd_beam *beam = &m->power->beam;

	/* Parking would put out a lamp that lingers. */
	return beam->state != DMD_BEAM_CLOSING && (!beam->burning || beam->source_stuck) &&
	       !dmd_must_stay_off(m);
}

enum dmd_fault dmd_uncooled_fault(struct dmd_machine *m, s32 array_mc, s32 limit_mc)
{
	return dmd_power_fault(m->power, DMD_FAULT_UNCOOLED,
			       "the lit array is at %d mC, the limit is %d mC, and Linux cannot remove the heat: switch the source off",
			       array_mc, limit_mc);
}

enum dmd_fault dmd_judge_parked_heat(struct dmd_machine *m, s32 array_mc)
{
	struct dmd_heat heat = m->heat;
	bool was = m->uncooled;
	s32 limit_mc;

	/* Parked mirrors do not wear. */
	heat.max_mc = dmd_derated_mc(heat.spec, DMD_PPM / 2);
	limit_mc = dmd_heat_stop_mc(&heat);
	m->uncooled = dmd_beam_is_loose(&m->power->beam) && !dmd_is_running(m) && heat.known &&
		      array_mc > limit_mc - (was ? DMD_UNCOOLED_HYSTERESIS_MC : 0);

	return m->uncooled && !was ? dmd_uncooled_fault(m, array_mc, limit_mc) : DMD_FAULT_NONE;
}
