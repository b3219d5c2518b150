// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Power sequence
 *
 * One order satisfies all five datasheets: logic, VOFFSET, VBIAS, VRESET, PWRDNZ,
 * link, mirrors; and the reverse. Each step waits until the one before has taken
 * effect, which is what keeps VBIAS within its distance of VOFFSET at every
 * instant. The parts differ only in the delays.
 */

#include <linux/bitmap.h>
#include <linux/kernel.h>
#include <linux/minmax.h>

#include "dmd_power.h"

const char *const dmd_rail_names[DMD_RAILS] = { "logic", "voffset", "vbias", "vreset" };

static const char *const dmd_pin_names[DMD_PINS] = { "PWRDNZ", "RESET_OEZ" };

enum dmd_fault dmd_power_fault(struct dmd_power *power, enum dmd_fault fault,
			       const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(power->why, sizeof(power->why), fmt, args);
	va_end(args);

	return fault;
}

static enum dmd_fault dmd_power_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	int ret = power->ops->set_pin(power, pin, high);

	if (ret)
		return dmd_power_fault(power, DMD_FAULT_LINK, "cannot drive %s: error %d",
				       dmd_pin_names[pin], ret);

	return DMD_FAULT_NONE;
}

static enum dmd_fault dmd_power_raise(struct dmd_power *power, enum dmd_rail rail, u32 extra_us)
{
	int ret;

	/* Even an attempt that fails may have charged the rail. */
	power->live |= BIT(rail);
	ret = power->ops->set_rail(power, rail, true);
	if (ret)
		return dmd_power_fault(power, DMD_FAULT_REGULATOR,
				       "cannot switch %s-supply on: error %d",
				       dmd_rail_names[rail], ret);

	power->ops->wait(power, power->times->ramp_up_us[rail] + extra_us);

	return power->ops->check(power);
}

static enum dmd_fault dmd_power_start_link(struct dmd_power *power)
{
	const struct dmd_power_spec *spec = &power->part->power;
	int type;

	power->ops->wait(power, spec->wake_us);
	power->started = true;
	type = power->link->ops->start(power->link, spec->start_timeout_ms);

	/* A supply that failed meanwhile is the better explanation. */
	if (type < 0)
		return power->ops->check(power) ?:
		       dmd_power_fault(power, DMD_FAULT_LINK,
				       "the link did not start in %u ms: error %d",
				       spec->start_timeout_ms, type);
	if (spec->type && type != spec->type)
		return dmd_power_fault(power, DMD_FAULT_LINK,
				       "the controller reports DMD type %d, a %s is type %u",
				       type, power->part->name, spec->type);

	return power->ops->check(power);
}

static enum dmd_fault dmd_power_unpark(struct dmd_power *power)
{
	int ret;

	power->unparked = true;
	ret = power->link->ops->unpark(power->link, power->times->watchdog_ms);
	if (ret)
		return power->ops->check(power) ?:
		       dmd_power_fault(power, DMD_FAULT_LINK, "cannot unpark: error %d", ret);

	return DMD_FAULT_NONE;
}

enum dmd_fault dmd_power_up(struct dmd_power *power)
{
	return power->ops->check(power) ?:
	       dmd_power_raise(power, DMD_RAIL_LOGIC, 0) ?:
	       dmd_power_pin(power, DMD_PIN_RESET_OEZ, true) ?:
	       dmd_power_raise(power, DMD_RAIL_VOFFSET, power->part->power.offset_delay_us) ?:
	       dmd_power_raise(power, DMD_RAIL_VBIAS, 0) ?:
	       dmd_power_raise(power, DMD_RAIL_VRESET, 0) ?:
	       dmd_power_pin(power, DMD_PIN_PWRDNZ, true) ?:
	       dmd_power_start_link(power) ?:
	       dmd_power_pin(power, DMD_PIN_RESET_OEZ, false) ?:
	       dmd_power_unpark(power);
}

/* Switches @rails off together, and waits for the slowest. */
static enum dmd_fault dmd_power_lower(struct dmd_power *power, unsigned long rails)
{
	enum dmd_fault fault = DMD_FAULT_NONE;
	unsigned int rail;
	u32 wait_us = 0;
	int ret;

	rails &= power->live;
	for_each_set_bit(rail, &rails, DMD_RAILS) {
		ret = power->ops->set_rail(power, rail, false);
		if (ret) {
			fault = dmd_power_fault(power, DMD_FAULT_REGULATOR,
						"cannot switch %s-supply off: error %d",
						dmd_rail_names[rail], ret);
			continue;
		}
		wait_us = max(wait_us, power->times->discharge_us[rail]);
		power->live &= ~BIT(rail);
	}
	power->ops->wait(power, wait_us);

	return fault;
}

static enum dmd_fault dmd_power_park(struct dmd_power *power)
{
	int ret;

	if (!power->unparked)
		return DMD_FAULT_NONE;

	power->link->ops->set_light(power->link, 0);
	ret = power->link->ops->park(power->link);
	power->ops->wait(power, power->part->power.park_hold_us);
	power->unparked = false;
	if (ret)
		return dmd_power_fault(power, DMD_FAULT_LINK, "cannot park: error %d", ret);

	return DMD_FAULT_NONE;
}

enum dmd_fault dmd_power_down(struct dmd_power *power)
{
	enum dmd_fault fault, pwrdnz;

	/* Mirrors that will not park are no reason to keep the high rails on. */
	fault = dmd_power_park(power);
	if (power->live & DMD_HIGH_RAILS)
		fault = dmd_power_pin(power, DMD_PIN_RESET_OEZ, true) ?: fault;
	if (power->started)
		power->link->ops->stop(power->link);
	power->started = false;
	pwrdnz = dmd_power_pin(power, DMD_PIN_PWRDNZ, false);

	/*
	 * From here on a failure ends the sequence. VOFFSET has to stay under a
	 * VBIAS that does, and logic under any high rail or input.
	 */
	return dmd_power_lower(power, BIT(DMD_RAIL_VBIAS) | BIT(DMD_RAIL_VRESET)) ?:
	       dmd_power_lower(power, BIT(DMD_RAIL_VOFFSET)) ?:
	       pwrdnz ?:
	       dmd_power_pin(power, DMD_PIN_RESET_OEZ, false) ?:
	       dmd_power_lower(power, BIT(DMD_RAIL_LOGIC)) ?:
	       fault;
}
