// SPDX-License-Identifier: GPL-2.0-only
/* The steps of a power sequence. The wirings put them in order. */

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
		return dmd_power_fault(power, DMD_FAULT_LINK, "cannot drive %s: error %d",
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
	type = power->link->ops->start(power->link, timeout_ms);
	if (type < 0) {
		/* A supply that failed meanwhile is the better explanation. */
		fault = power->ops->check(power);
		if (fault)
			return fault;

		return dmd_power_fault(power, DMD_FAULT_LINK,
				       "the link did not start in %u ms: error %d",
				       timeout_ms, type);
	}
	if (spec->type && type != spec->type)
		return dmd_power_fault(power, DMD_FAULT_LINK,
				       "the controller reports DMD type %d, a %s is type %u",
				       type, power->part->name, spec->type);

	return DMD_FAULT_NONE;
}

enum dmd_fault dmd_power_unpark(struct dmd_power *power)
{
	enum dmd_fault fault;
	int ret;

	power->unparked = true;
	ret = power->link->ops->unpark(power->link, power->times->watchdog_ms);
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
			fault = dmd_power_fault(power, DMD_FAULT_REGULATOR,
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

enum dmd_fault dmd_power_park(struct dmd_power *power)
{
	int ret;

	if (!power->unparked)
		return DMD_FAULT_NONE;

	dmd_power_link(power)->set_light(power->link, 0);
	ret = dmd_power_link(power)->park(power->link);
	power->ops->wait(power, power->part->power.park_delay_us);
	power->unparked = false;
	if (ret)
		return dmd_power_fault(power, DMD_FAULT_LINK, "cannot park: error %d", ret);

	return DMD_FAULT_NONE;
}

void dmd_power_stop_link(struct dmd_power *power)
{
	if (power->started)
		dmd_power_link(power)->stop(power->link);
	power->started = false;
}

enum dmd_fault dmd_power_wake(struct dmd_power *power)
{
	enum dmd_fault fault;

	power->ops->forget(power);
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
