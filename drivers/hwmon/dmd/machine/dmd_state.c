// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: States
 *
 * A request only changes what is wanted, and dmd_approach() brings the machine as
 * near to that as it can. Every fault takes the same way out: light off, park, power
 * down. What is wanted stays, so a retry and a modeset take the same way back. Only
 * under a light that cannot be blocked does a fault that is harmless to the DMD stop
 * short of parking: the mirrors are held off, and watched as in any rest.
 */

#include <linux/minmax.h>
#include <linux/string.h>

#include "dmd_machine.h"

static const struct {
	enum dmd_fault fault;
	const char *why;
} dmd_port_faults[] = {
	[DMD_PORT_POWER_FAIL] = { DMD_FAULT_POWER_FAIL, "input power failed" },
	[DMD_PORT_WATCHDOG] = { DMD_FAULT_WATCHDOG, "its watchdog was not fed" },
	[DMD_PORT_UNDERRUN] = { DMD_FAULT_UNDERRUN, "its store fell behind" },
	[DMD_PORT_PROGRAM] = { DMD_FAULT_PROGRAM, "it refused a program" },
	[DMD_PORT_RESET_LOST] = { DMD_FAULT_RESET_LOST, "a reset was not answered" },
	[DMD_PORT_WHEEL] = { DMD_FAULT_WHEEL_STALLED,
			     "the colour wheel has slowed, or its index has ceased" },
	[DMD_PORT_LINK_LOST] = { DMD_FAULT_LINK, "the data link is no longer ready" },
};

/**
 * struct dmd_reading - the new reading without which no rail comes on
 * @error: why there is none, or 0
 * @mc: the sensor's temperature
 * @woken: logic has been switched on for it
 */
struct dmd_reading {
	int error;
	s32 mc;
	bool woken;
};

static void dmd_latch(struct dmd_machine *m, enum dmd_fault fault)
{
	const struct dmd_fault_event event = { .kind = DMD_REPORT_LATCH, .fault = fault };

	if (fault == m->fault)
		return;

	m->fault = fault;
	m->interrupted &= fault != DMD_FAULT_NONE;
	m->ops->report(m, &event);
}

static void dmd_go_dark(struct dmd_machine *m, enum dmd_state state)
{
	m->boot_level = 0;
	m->state = state;
	m->demand = (struct dmd_light_demand) {};
	dmd_apply_level(m);
}

enum dmd_fault dmd_take_down(struct dmd_machine *m)
{
	struct dmd_fault_event event = { .kind = DMD_REPORT_DOWN };

	event.fault = dmd_power_down(m->power);
	m->wheel = (struct dmd_wheel_watch) {};
	m->held = false;
	dmd_note_closing(m);

	/* A stuck rail is tried again at every tick, and reported once. */
	if (event.fault && m->state != DMD_STATE_STUCK) {
		memcpy(event.why, m->power->why, DMD_WHY_BYTES);
		m->ops->report(m, &event);
	}

	/* A board that cannot power down in order must not be cycled again and again. */
	if (event.fault)
		m->retry.state = DMD_RETRY_LATCHED;

	dmd_go_dark(m, m->power->live ? DMD_STATE_STUCK : DMD_STATE_OFF);
	if (m->config->sensor_needs_logic)
		m->heat.known = false;

	return event.fault;
}

void dmd_switch_off(struct dmd_machine *m)
{
	enum dmd_fault fault;

	if (m->state == DMD_STATE_OFF)
		return;

	fault = dmd_take_down(m);
	if (!m->fault)
		dmd_latch(m, fault);
}

/* Whether mirrors that go on running come to no harm by @fault */
static bool dmd_is_harmless(enum dmd_fault fault)
{
	switch (fault) {
	case DMD_FAULT_UNDERRUN:
	case DMD_FAULT_PROGRAM:
	case DMD_FAULT_STOPPED:
	case DMD_FAULT_DEAD_MAN:
	case DMD_FAULT_INTERLOCK:
	case DMD_FAULT_SHUTTER:
	case DMD_FAULT_LAMP_STUCK:
	case DMD_FAULT_SOURCE_HOT:
	case DMD_FAULT_SOURCE_SENSOR:
		return true;
	default:
		return false;
	}
}

enum dmd_fault dmd_unless_held(const struct dmd_machine *m, enum dmd_fault fault)
{
	return m->held && dmd_is_harmless(fault) ? DMD_FAULT_NONE : fault;
}

/* Returns false if the DMD is to be taken down instead. */
static bool dmd_hold_off(struct dmd_machine *m, enum dmd_fault fault)
{
	struct dmd_fault_event event = { .kind = DMD_REPORT_DOWN };
	struct dmd_power *power = m->power;

	if (!power->beam.light.ungated || dmd_beam_obeys_enable(&power->beam) ||
	    !power->unparked || !dmd_is_harmless(fault))
		return false;

	event.fault = dmd_power_block_beam(power);
	dmd_note_closing(m);
	if (event.fault) {
		memcpy(event.why, power->why, DMD_WHY_BYTES);
		m->ops->report(m, &event);
		m->retry.state = DMD_RETRY_LATCHED;
	}

	m->held = dmd_must_stay_off(m);
	if (m->held) {
		dmd_go_dark(m, DMD_STATE_RESTING);
		m->rest_end_ms = dmd_now_ms(m);
	}

	return m->held;
}

void dmd_trip(struct dmd_machine *m, enum dmd_fault fault)
{
	struct dmd_fault_event event = { .kind = DMD_REPORT_TRIP, .fault = fault };
	bool latched = m->held && m->retry.state == DMD_RETRY_LATCHED;

	memcpy(event.why, m->power->why, DMD_WHY_BYTES);
	dmd_retry_plan(&m->retry, fault, dmd_is_running(m), dmd_now_ms(m));
	/* A second fault, of mirrors that are held off, does not make the first one retried. */
	if (latched)
		m->retry.state = DMD_RETRY_LATCHED;
	if (m->state != DMD_STATE_OFF && !dmd_hold_off(m, fault))
		dmd_take_down(m);

	m->ops->report(m, &event);
	dmd_latch(m, fault);

	if (m->retry.state == DMD_RETRY_GAVE_UP) {
		event.kind = DMD_REPORT_GAVE_UP;
		m->ops->report(m, &event);
	}
}

static enum dmd_fault dmd_check_port(struct dmd_power *power)
{
	struct dmd_port *port = power->port;
	enum dmd_port_fault stopped = port ? port->ops->get_fault(port) : DMD_PORT_OK;

	if (stopped == DMD_PORT_OK)
		return DMD_FAULT_NONE;

	return dmd_power_fault(power, dmd_port_faults[stopped].fault, "the serializer stopped: %s",
			       dmd_port_faults[stopped].why);
}

static enum dmd_fault dmd_check_light(struct dmd_power *power)
{
	struct dmd_light *light = &power->light;
	const char *why = light->kind->get_fault ? light->kind->get_fault(light) : NULL;

	if (!why)
		return DMD_FAULT_NONE;

	return dmd_power_fault(power, DMD_FAULT_LIGHT, "the light stopped: %s", why);
}

static enum dmd_fault dmd_check_powered(struct dmd_machine *m)
{
	enum dmd_fault fault = m->power->ops->check(m->power);

	if (fault || !dmd_is_running(m))
		return fault;

	fault = dmd_check_port(m->power) ?: dmd_check_wheel(m);
	if (fault)
		return fault;

	return dmd_check_light(m->power);
}

void dmd_check_faults(struct dmd_machine *m)
{
	enum dmd_fault fault = dmd_judge_interlock(m);

	if (fault)
		dmd_trip(m, fault);

	/* Any other fault puts a lamp out, and so is the better explanation. */
	fault = dmd_check_lamp(m);
	if (m->state >= DMD_STATE_WAKING)
		fault = dmd_check_powered(m) ?: fault;
	fault = dmd_unless_held(m, fault);

	/* With the DMD off or held, the shutter is still followed, but hides no other fault. */
	if (!fault) {
		fault = dmd_check_beam(m);
		if (m->state == DMD_STATE_INHERITED ||
		    (m->fault && (m->held || m->state < DMD_STATE_WAKING)))
			fault = DMD_FAULT_NONE;
	}

	if (fault)
		dmd_trip(m, fault);
	else if (m->state == DMD_STATE_STUCK)
		dmd_switch_off(m);
}

static int dmd_trip_on(struct dmd_machine *m, enum dmd_fault fault)
{
	if (fault)
		dmd_trip(m, fault);

	return fault ? -EIO : 0;
}

/* Each time, since the FPGA may have been reloaded during a suspend. */
static void dmd_load_curves(struct dmd_machine *m)
{
	struct dmd_port *port = m->power->port;
	u16 drives[DMD_CURVE_SPANS + 1];

	for (unsigned int colour = 0; colour < ARRAY_SIZE(m->config->curves); colour++) {
		dmd_drive_tabulate(&m->config->curves[colour], drives);
		port->source_ops->set_curve(port, colour, drives);
	}
}

static enum dmd_fault dmd_switch_on(struct dmd_machine *m)
{
	enum dmd_fault fault = dmd_await_blocked(m) ?: dmd_judge_unswitched_light(m);

	if (fault)
		return fault;

	if (m->config->has_curves)
		dmd_load_curves(m);

	/* From here on there is something to take down. */
	m->state = DMD_STATE_PREPARED;
	fault = dmd_power_up(m->power);
	m->up_ms = dmd_now_ms(m);
	m->read_ms = m->up_ms;

	return fault;
}

static enum dmd_fault dmd_release_hold(struct dmd_machine *m)
{
	m->held = false;

	return dmd_await_blocked(m) ?: dmd_power_restart(m->power);
}

static int dmd_power_on(struct dmd_machine *m, const struct dmd_reading *reading)
{
	enum dmd_fault fault;

	/* Mirrors that are still resting are taken over only if all is well with them. */
	dmd_check_faults(m);
	if (m->interlock) {
		m->retry.state = DMD_RETRY_LATCHED;
		dmd_latch(m, DMD_FAULT_INTERLOCK);
		return -EIO;
	}
	if (m->state == DMD_STATE_STUCK || (reading->woken && m->state != DMD_STATE_WAKING))
		return -EIO;

	/* A silent sensor may run from logic, whether or not the tree says so. */
	if (m->state == DMD_STATE_OFF &&
	    (dmd_is_gap(reading->error) || m->config->sensor_needs_logic)) {
		m->state = DMD_STATE_WAKING;
		if (dmd_trip_on(m, dmd_power_wake(m->power)))
			return -EIO;

		return -EAGAIN;
	}
	if (!reading->error && !dmd_is_running(m))
		m->sensor_woke = reading->woken;

	fault = dmd_take_reading(m, reading->error, reading->mc);
	if (!fault && !dmd_is_running(m))
		fault = dmd_switch_on(m);
	else if (!fault && m->held)
		fault = dmd_release_hold(m);
	/* An opening has either broken the link's start off, or found nothing to halt. */
	if (!fault || fault == DMD_FAULT_LINK)
		fault = dmd_judge_interlock(m) ?: fault;
	if (dmd_trip_on(m, fault))
		return -EIO;

	if (m->state == DMD_STATE_RESTING)
		m->state = DMD_STATE_PREPARED;
	dmd_retry_end(&m->retry, dmd_now_ms(m));
	dmd_latch(m, DMD_FAULT_NONE);

	return 0;
}

int dmd_machine_set_demand(struct dmd_machine *m, const struct dmd_light_demand *demand)
{
	if (m->state != DMD_STATE_PREPARED && m->state != DMD_STATE_ENABLED)
		return -EIO;

	return dmd_trip_on(m, dmd_check_wheel(m) ?: dmd_apply_demand(m, demand));
}

int dmd_machine_await_beam(struct dmd_machine *m)
{
	const struct dmd_beam *beam = &m->power->beam;

	if (beam->state == DMD_BEAM_OPENING && dmd_now_ms(m) >= m->beam_ms) {
		dmd_check_faults(m);
		dmd_apply_level(m);
	}
	if (m->state != DMD_STATE_PREPARED && m->state != DMD_STATE_ENABLED)
		return -EIO;

	return beam->state == DMD_BEAM_OPENING ? max_t(s64, m->beam_ms - dmd_now_ms(m), 1) : 0;
}

static int dmd_permit_light(struct dmd_machine *m)
{
	static const struct dmd_light_demand steady = { DMD_PPM, DMD_LEVEL_FULL };

	m->state = DMD_STATE_ENABLED;
	if (!m->power->light.kind->steady)
		return dmd_machine_set_demand(m, &m->demand);

	m->light_ms = m->boot_level ? 0 : dmd_now_ms(m) + DMD_VIDEO_SETTLE_MS;

	return dmd_machine_set_demand(m, &steady);
}

static void dmd_begin_rest(struct dmd_machine *m)
{
	dmd_go_dark(m, DMD_STATE_RESTING);
	m->rest_end_ms = max(dmd_now_ms(m) + m->config->rest_ms, m->hold_end_ms);
}

/* Brings the machine towards what is wanted. Without a @reading it switches no rail on. */
static int dmd_approach(struct dmd_machine *m, const struct dmd_reading *reading)
{
	int ret = reading ? dmd_power_on(m, reading) : 0;
	enum dmd_wanted aim = dmd_aim(m);

	if (ret)
		return ret;
	if (m->state != DMD_STATE_PREPARED && m->state != DMD_STATE_ENABLED)
		return -EIO;

	if (aim == DMD_WANT_OFF)
		dmd_begin_rest(m);
	else if (aim == DMD_WANT_DARK && m->state == DMD_STATE_ENABLED)
		dmd_go_dark(m, DMD_STATE_PREPARED);
	else if (aim == DMD_WANT_LIGHT && m->state == DMD_STATE_PREPARED)
		return dmd_permit_light(m);

	return 0;
}

int dmd_start_up(struct dmd_machine *m, int error, s32 mc, bool again)
{
	return dmd_approach(m, &(struct dmd_reading) { error, mc, again });
}

void dmd_step_back(struct dmd_machine *m)
{
	if (m->boot_level && !dmd_is_running(m))
		dmd_trip_on(m, dmd_power_light_off(m->power));
	m->boot_level = 0;
	dmd_approach(m, NULL);
}

int dmd_machine_prepare(struct dmd_machine *m, int error, s32 mc, bool again)
{
	if (dmd_power_lacks_port(m->power) || m->suspended)
		return -ESHUTDOWN;

	if (!again) {
		bool stands = (m->unasked && m->fault) || m->interlock;

		m->unasked = false;
		m->wanted = DMD_WANT_DARK;
		if (stands)
			return -EIO;
		dmd_retry_release(&m->retry);
	}

	/* The fresh start is made when the video comes. */
	if (!again && m->no_signal) {
		dmd_retry_end(&m->retry, dmd_now_ms(m));
		return -ENOLINK;
	}

	return dmd_start_up(m, error, mc, again);
}

int dmd_machine_retry(struct dmd_machine *m, int error, s32 mc, bool again)
{
	struct dmd_port *port = m->power->port;
	int ret;

	/* Video has come, and no fault stands in its way. */
	if (m->config->has_signal && m->retry.state == DMD_RETRY_IDLE &&
	    (again || dmd_wants_video(m)))
		return dmd_start_up(m, error, mc, again);

	/* A modeset, or another fault, has come first. */
	if (m->retry.state != DMD_RETRY_DUE)
		return -ECANCELED;

	if (!dmd_wants_video(m)) {
		m->retry.state = DMD_RETRY_WAITING;
		if (!m->held)
			dmd_switch_off(m);
		return -ECANCELED;
	}

	ret = dmd_start_up(m, error, mc, again);
	if (!ret && port)
		port->ops->redraw(port);

	return ret;
}

int dmd_machine_enable(struct dmd_machine *m)
{
	if (m->wanted == DMD_WANT_OFF)
		return -EIO;

	m->wanted = DMD_WANT_LIGHT;
	m->boot_level = 0;

	return dmd_approach(m, NULL);
}

void dmd_machine_disable(struct dmd_machine *m)
{
	if (m->wanted == DMD_WANT_LIGHT)
		m->wanted = DMD_WANT_DARK;
	dmd_step_back(m);
}

void dmd_machine_unprepare(struct dmd_machine *m)
{
	m->wanted = DMD_WANT_OFF;
	m->hold_end_ms = 0;
	m->rest_end_ms = min(m->rest_end_ms, dmd_now_ms(m) + m->config->rest_ms);
	dmd_step_back(m);
}

void dmd_machine_power_off(struct dmd_machine *m)
{
	m->wanted = DMD_WANT_OFF;
	m->hold_end_ms = 0;
	dmd_switch_off(m);
}

void dmd_machine_let_port_sleep(struct dmd_machine *m, bool asleep)
{
	/* Its core may be reset meanwhile, and forget that the interlock has been open. */
	if (asleep && !m->suspended)
		dmd_check_faults(m);
	m->port_asleep = asleep;
}

void dmd_machine_interrupt(struct dmd_machine *m, enum dmd_fault fault, const char *why)
{
	if (m->wanted == DMD_WANT_OFF && !m->boot_level && !dmd_lamp_is_enabled(&m->lamp))
		return;

	/* An earlier fault says more, and only its retry has to be prevented. */
	if (!m->fault || (m->state >= DMD_STATE_WAKING && !m->held))
		dmd_trip(m, dmd_power_fault(m->power, fault, "%s", why));
	m->retry.state = DMD_RETRY_LATCHED;
	m->interrupted = true;
}

int dmd_machine_rearm(struct dmd_machine *m)
{
	if (m->suspended)
		return -ESHUTDOWN;

	dmd_check_faults(m);

	return dmd_release_interlock(m);
}

void dmd_machine_init(struct dmd_machine *m, const struct dmd_machine_ops *ops,
		      const struct dmd_config *config, struct dmd_power *power)
{
	*m = (struct dmd_machine) {
		.ops = ops,
		.config = config,
		.power = power,
		.no_signal = config->has_signal,
		.heat.spec = &config->part.heat,
		.heat.on_die = config->sensor_on_die,
		.heat.sensed_ppm = config->sensed_ppm,
		.cooling.spec = &config->cooling,
		.air.spec = &config->part.air,
		.air.has_window = config->has_window,
		.air.has_humidity = config->has_humidity,
	};
	power->beam.light = config->light;
	dmd_init_lamp(m);
	dmd_derate(m, config->landed_duty_ppm);
}
