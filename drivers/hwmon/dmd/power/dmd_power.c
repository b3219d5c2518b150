// SPDX-License-Identifier: GPL-2.0-only
/* The steps of a power sequence. The wirings put them in order. */

#include <linux/atomic.h>
#include <linux/kernel.h>
#include <linux/minmax.h>

#include "dmd_power.h"

const char *const dmd_rail_names[DMD_RAILS] = { "logic", "voffset", "vbias", "vreset" };

static const char *const dmd_pin_names[DMD_PINS] = { "PWRDNZ", "RESET_OEZ", "enable-gpios" };

enum dmd_fault dmd_power_fault(struct dmd_power *power, enum dmd_fault fault,
			       const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(power->why, sizeof(power->why), fmt, args);
	va_end(args);

	return fault;
}

enum dmd_fault dmd_power_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	int ret = power->ops->set_pin(power, pin, high);

	if (ret)
		return dmd_power_fault(power, DMD_FAULT_PIN, "cannot drive %s: error %d",
				       dmd_pin_names[pin], ret);

	return DMD_FAULT_NONE;
}

enum dmd_fault dmd_power_settle(struct dmd_power *power, u32 us)
{
	power->ops->settle(power, us);

	return power->ops->check(power);
}

enum dmd_fault dmd_power_raise(struct dmd_power *power, enum dmd_rail rail, u32 extra_us)
{
	int ret;

	/* Even an attempt that fails may have charged the rail. */
	power->live |= BIT(rail);
	ret = power->ops->set_rail(power, rail, true);
	if (ret)
		return dmd_power_fault(power, DMD_FAULT_REGULATOR,
				       "cannot switch %s-supply on: error %d",
				       power->wiring->supplies[rail], ret);

	return dmd_power_settle(power, power->times->ramp_up_us[rail] + extra_us);
}

enum dmd_fault dmd_power_start_link(struct dmd_power *power, u32 timeout_ms)
{
	const struct dmd_power_spec *spec = &power->part->power;
	enum dmd_fault fault;
	int type;

	power->started = true;
	type = power->port->ops->start(power->port, timeout_ms);
	if (type < 0) {
		power->ramping = type == -ECANCELED && power->wiring->link_makes_rails;
		/* A supply that failed meanwhile is the better explanation. */
		fault = power->ops->check(power);
		if (fault)
			return fault;

		return dmd_power_fault(power, DMD_FAULT_LINK,
				       "the link did not start in %u ms: error %d",
				       timeout_ms, type);
	}
	if (spec->type && type != spec->type)
		return dmd_power_fault(power, DMD_FAULT_WRONG_DMD,
				       "the controller reports DMD type %d, a %s is type %u",
				       type, power->part->name, spec->type);

	return DMD_FAULT_NONE;
}

enum dmd_fault dmd_power_unpark(struct dmd_power *power)
{
	enum dmd_fault fault;
	int ret;

	power->unparked = true;
	power->beam.dark = power->beam.light.ungated;
	ret = power->port->ops->unpark(power->port, power->times->watchdog_ms);
	if (!ret)
		return DMD_FAULT_NONE;

	fault = power->ops->check(power);
	if (fault)
		return fault;

	return dmd_power_fault(power, DMD_FAULT_LINK, "cannot unpark: error %d", ret);
}

/* Switches @rails off together, and waits for the slowest. */
enum dmd_fault dmd_power_lower(struct dmd_power *power, unsigned long rails)
{
	enum dmd_fault fault = DMD_FAULT_NONE;
	unsigned int rail;
	unsigned long off = 0;
	u32 wait_us = 0;
	int ret;

	rails &= power->live;
	for (rail = 0; rail < DMD_RAILS; rail++) {
		if (!(rails & BIT(rail)))
			continue;

		ret = power->ops->set_rail(power, rail, false);
		if (ret) {
			fault = dmd_power_fault(power, DMD_FAULT_STUCK_RAIL,
						"cannot switch %s-supply off: error %d",
						power->wiring->supplies[rail], ret);
			continue;
		}
		wait_us = max(wait_us, power->times->discharge_us[rail]);
		off |= BIT(rail);
	}
	power->ops->wait(power, wait_us);
	power->live &= ~off;

	return fault;
}

enum dmd_fault dmd_power_light_off(struct dmd_power *power)
{
	struct dmd_light *light = &power->light;
	int ret = power->crashing ? light->kind->crash_off(light) : light->kind->off(light);

	if (ret)
		return dmd_power_fault(power, DMD_FAULT_LIGHT,
				       "cannot turn the light off: error %d", ret);

	return DMD_FAULT_NONE;
}

/* A controller's own light ends with the controller, whose stop nothing must hold up. */
enum dmd_fault dmd_power_light_off_to_stop(struct dmd_power *power)
{
	const struct dmd_light_kind *kind = power->light.kind;
	enum dmd_fault fault = dmd_power_light_off(power);

	return kind->control == DMD_LIGHT_BY_LEVEL || kind->ballast ? fault : DMD_FAULT_NONE;
}

/* Stops the link, and whatever else drives the light. */
void dmd_power_stop(struct dmd_power *power)
{
	struct dmd_light *light = &power->light;

	if (!power->started)
		return;

	if (power->port)
		dmd_port_ops(power->port, power->crashing)->stop(power->port);

	/* In a crash the other CPUs may still run, and one may have lit it again. */
	if (power->crashing && light->kind->halt)
		light->kind->halt(light);
	else if (!power->crashing && light->kind->stop)
		light->kind->stop(light);
	power->started = false;
	power->ramping = false;
}

void dmd_power_halt(struct dmd_power *power, bool crash)
{
	struct dmd_port *port = READ_ONCE(power->port);
	struct dmd_light *light = &power->light;

	if (!READ_ONCE(power->started))
		return;

	/* Whoever is setting a level either sees this, or has that level undone here. */
	smp_store_mb(light->halted, true);
	if (light->kind->halt)
		light->kind->halt(light);
	if (power->beam.shutter)
		power->beam.shutter->halt(&power->beam);

	if (port) {
		smp_store_mb(port->halted, true); /* likewise for whoever is unparking */
		dmd_port_ops(port, crash)->halt(port);
	}
}

void dmd_power_feed(struct dmd_power *power)
{
	if (power->port)
		power->port->ops->feed(power->port);
	if (power->light.kind->feed)
		power->light.kind->feed(&power->light);
}

enum dmd_fault dmd_power_look(struct dmd_power *power)
{
	enum dmd_fault fault = power->ops->check(power);

	power->ops->forget(power);

	return fault;
}

enum dmd_fault dmd_power_wake(struct dmd_power *power)
{
	enum dmd_fault fault;

	power->ops->forget(power);
	WRITE_ONCE(power->light.halted, false);
	if (power->port)
		WRITE_ONCE(power->port->halted, false);

	fault = power->ops->check(power);
	if (fault)
		return fault;

	return dmd_power_raise(power, DMD_RAIL_LOGIC, 0);
}

enum dmd_fault dmd_power_up(struct dmd_power *power)
{
	enum dmd_fault fault;

	if (!power->live) {
		fault = dmd_power_wake(power);
		if (fault)
			return fault;
	}

	return power->wiring->up(power);
}

enum dmd_fault dmd_power_down(struct dmd_power *power)
{
	return power->wiring->down(power);
}
