// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Monitor
 *
 * Only a good reading feeds the watchdogs, so the light goes off if the
 * temperature stops being looked at, for whatever reason. The tick keeps the
 * times, and needs no reading: a hung bus does not delay it. While a reading is
 * overdue, the tick also keeps the light to what is safe without one.
 */

#include <linux/kernel.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "dmd_machine.h"

/* How often a controller is asked whether it is ready */
#define DMD_READY_POLL_MS	10

/* And a receiver whether video has come. Its going raises an alarm. */
#define DMD_SIGNAL_POLL_MS	100

/* An unpowered DMD is watched only for hwmon's sake. */
#define DMD_OFF_POLL_MS		1000

/* A reading is overdue from this long after the last. */
#define DMD_OVERDUE_MS		(DMD_POLL_MS + DMD_RETRY_MS)

/* Beyond the watchdog's time: a gap's last try may have had to wait for the bus's timeout. */
#define DMD_WATCHDOG_GRACE_MS	400

/* All that is left to do about a light that overheats a DMD that is off is to say so. */
static void dmd_watch_parked_heat(struct dmd_machine *m)
{
	struct dmd_fault_event event = {
		.kind = DMD_REPORT_TRIP,
		.fault = dmd_judge_parked_heat(m, dmd_present_array_mc(m)),
	};

	if (!event.fault || event.fault == m->fault)
		return;

	if (!m->fault && m->state == DMD_STATE_OFF) {
		dmd_trip(m, event.fault);
	} else {
		memcpy(event.why, m->power->why, DMD_WHY_BYTES);
		m->ops->report(m, &event);
	}
}

void dmd_machine_sense(struct dmd_machine *m, int error, s32 mc)
{
	enum dmd_fault fault;
	u32 ms;

	if (!m->suspended)
		dmd_check_faults(m);
	if (!dmd_can_sense(m))
		return;

	fault = dmd_unless_held(m, dmd_take_reading(m, error, mc));
	dmd_watch_parked_heat(m);
	if (!dmd_is_running(m) || m->missed)
		return;

	if (!fault)
		fault = dmd_regulate_level(m);
	if (fault) {
		dmd_trip(m, fault);
		return;
	}

	dmd_power_feed(m->power);

	ms = dmd_now_ms(m) - m->read_ms;
	m->read_ms += ms;
	m->ran_ms += ms;
	if (dmd_present_array_mc(m) < m->heat.spec->long_term_min_mc)
		m->heat.cold_ms += ms;
}

u64 dmd_machine_sense_due_ms(const struct dmd_machine *m, u64 began_ms)
{
	if (dmd_is_running(m))
		return m->missed ? dmd_now_ms(m) + DMD_RETRY_MS : began_ms + DMD_POLL_MS;

	/* Until it is read, a chip keeps the flag of a diode that has since been mended. */
	if (m->heat.verdict == DMD_FAULT_SENSOR)
		return dmd_now_ms(m) + DMD_POLL_MS;

	return dmd_now_ms(m) + DMD_OFF_POLL_MS;
}

void dmd_machine_sense_air(struct dmd_machine *m, const struct dmd_air_reading *reading)
{
	enum dmd_fault fault;

	dmd_air_take(&m->air, reading, dmd_now_ms(m));
	fault = dmd_unless_held(m, dmd_judge_air(m));
	if (fault && dmd_is_running(m))
		dmd_trip(m, fault);
}

static enum dmd_fault dmd_tick_running(struct dmd_machine *m, u64 now_ms)
{
	struct dmd_power *power = m->power;
	u32 age_ms = now_ms - m->read_ms;
	enum dmd_fault fault;

	/* A serializer's own watchdog has come first. A controller has none. */
	if (age_ms > power->times->watchdog_ms + DMD_WATCHDOG_GRACE_MS)
		return dmd_power_fault(power, DMD_FAULT_WATCHDOG, "no temperature for %u ms",
				       age_ms);
	if (age_ms > DMD_OVERDUE_MS) {
		fault = dmd_regulate_blind(m, age_ms - DMD_OVERDUE_MS);
		if (fault)
			return fault;
	}
	if (!power->starting)
		return DMD_FAULT_NONE;

	m->light_ms = now_ms + DMD_VIDEO_SETTLE_MS;

	return power->wiring->poll(power, now_ms - m->up_ms);
}

static u64 dmd_retry_due_ms(const struct dmd_machine *m)
{
	return m->retry.state == DMD_RETRY_WAITING && dmd_wants_video(m) ? m->retry.due_ms :
									  U64_MAX;
}

/* Whatever can be seen with every rail off that would make a retry fail */
static enum dmd_fault dmd_find_obstacle(struct dmd_machine *m)
{
	enum dmd_fault fault = dmd_power_look(m->power);

	/* The last word of a sensor that runs from logic is old. Only a retry can renew it. */
	if (fault || m->config->sensor_needs_logic || m->sensor_woke)
		return fault;

	return m->heat.verdict ?: dmd_judge_air(m) ?: dmd_judge_unswitched_light(m);
}

static void dmd_tick_off(struct dmd_machine *m, u64 now_ms)
{
	const struct dmd_fault_event event = { .kind = DMD_REPORT_RETRY, .fault = m->fault };
	enum dmd_fault obstacle;

	if (now_ms < dmd_retry_due_ms(m))
		return;

	obstacle = m->held ? dmd_judge_air(m) : dmd_find_obstacle(m);
	if (dmd_causes[obstacle].retry >= DMD_RETRY_BY_MODESET) {
		dmd_trip(m, obstacle);
	} else if (obstacle) {
		m->retry.due_ms = now_ms + DMD_POLL_MS;
	} else {
		dmd_retry_begin(&m->retry);
		m->ops->report(m, &event);
	}
}

void dmd_machine_tick(struct dmd_machine *m)
{
	enum dmd_fault fault;

	if (m->suspended)
		return;

	dmd_check_faults(m);
	m->ticked_ms = dmd_now_ms(m);
	if (m->config->has_signal)
		dmd_follow_signal(m);
	if (m->boot_level && m->ticked_ms >= m->hold_end_ms)
		dmd_step_back(m);
	if (m->state == DMD_STATE_OFF || m->held)
		dmd_tick_off(m, m->ticked_ms);
	if (!dmd_is_running(m))
		return;

	fault = dmd_tick_running(m, m->ticked_ms);
	if (fault) {
		dmd_trip(m, fault);
	} else if (m->state == DMD_STATE_RESTING && m->ticked_ms >= m->rest_end_ms &&
		   dmd_may_park(m)) {
		dmd_switch_off(m);
	} else {
		dmd_note_light(m);
		dmd_apply_level(m);
	}
}

static u64 dmd_state_due_ms(const struct dmd_machine *m)
{
	u64 due_ms = m->ticked_ms + (m->power->starting ? DMD_READY_POLL_MS : DMD_POLL_MS);

	if (m->state == DMD_STATE_INHERITED)
		return U64_MAX;
	if (m->state == DMD_STATE_OFF)
		return dmd_retry_due_ms(m);
	if (!dmd_is_running(m))
		return due_ms;

	due_ms = min(due_ms, max(m->ticked_ms, m->read_ms + DMD_OVERDUE_MS) + DMD_RETRY_MS);
	if (m->heat.sensed_ppm)
		due_ms = min(due_ms, m->noted_ms + DMD_DIE_NOTE_MS);
	if (m->held)
		due_ms = min(due_ms, dmd_retry_due_ms(m));
	if (m->state == DMD_STATE_RESTING && dmd_may_park(m))
		due_ms = min(due_ms, m->rest_end_ms);
	if (m->light_ms > m->ticked_ms)
		due_ms = min(due_ms, m->light_ms);
	if (m->idle_ms && !m->idle)
		due_ms = min(due_ms, m->idle_ms);

	return due_ms;
}

u64 dmd_machine_due_ms(const struct dmd_machine *m)
{
	u64 due_ms = m->config->has_signal ? m->ticked_ms + DMD_SIGNAL_POLL_MS : U64_MAX;

	due_ms = min(due_ms, dmd_beam_due_ms(m));
	due_ms = min(due_ms, dmd_lamp_due_ms(&m->lamp));
	if (m->no_signal && m->steady_ms)
		due_ms = min(due_ms, m->steady_ms);

	return m->suspended ? U64_MAX : min(due_ms, dmd_state_due_ms(m));
}
