// SPDX-License-Identifier: GPL-2.0-only
/* The power sequence's operations, on regulators and GPIOs. */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/regulator/consumer.h>

#include "dmd_gpio.h"
#include "dmd_supply.h"

#define DMD_REGULATOR_ERRORS	(REGULATOR_ERROR_UNDER_VOLTAGE | REGULATOR_ERROR_OVER_CURRENT | \
				 REGULATOR_ERROR_REGULATION_OUT | REGULATOR_ERROR_FAIL | \
				 REGULATOR_ERROR_OVER_TEMP)

static struct dmd_supply *to_dmd_supply(struct dmd_power *power)
{
	return container_of(power, struct dmd_supply, power);
}

enum dmd_fault dmd_supply_check_voltage(struct dmd_supply *supply, enum dmd_rail rail,
					struct regulator *regulator)
{
	struct dmd_power *power = &supply->power;
	const struct dmd_power_spec *spec = &power->part->power;
	int min_mv = spec->min_uv[rail] / 1000, max_mv = spec->max_uv[rail] / 1000;
	int uv;

	if (!dmd_supply_knows_voltage(supply, rail))
		return DMD_FAULT_NONE;

	uv = regulator_get_voltage(regulator);
	if (uv < 0)
		return dmd_power_fault(power, DMD_FAULT_VOLTAGE,
				       "cannot read the voltage of %s-supply: error %d",
				       dmd_rail_names[rail], uv);

	WRITE_ONCE(supply->rails[rail].uv, uv);
	if (uv >= spec->min_uv[rail] && uv <= spec->max_uv[rail])
		return DMD_FAULT_NONE;

	return dmd_power_fault(power, DMD_FAULT_VOLTAGE,
			       "%s-supply is %d.%03d V (%d uV), %s allows %d.%03d to %d.%03d V",
			       dmd_rail_names[rail], uv / 1000000, uv / 1000 % 1000, uv,
			       power->part->name, min_mv / 1000, min_mv % 1000,
			       max_mv / 1000, max_mv % 1000);
}

bool dmd_regulator_has_error(struct regulator *regulator)
{
	unsigned int flags;

	return !regulator_get_error_flags(regulator, &flags) && flags & DMD_REGULATOR_ERRORS;
}

static enum dmd_fault dmd_supply_rail_fault(struct dmd_power *power, enum dmd_rail rail)
{
	return dmd_power_fault(power, DMD_FAULT_REGULATOR, "%s-supply reports a fault",
			       power->wiring->supplies[rail]);
}

static enum dmd_fault dmd_supply_check_rails(struct dmd_supply *supply)
{
	unsigned long failed = READ_ONCE(supply->events) & supply->power.live;
	struct dmd_power *power = &supply->power;
	enum dmd_fault fault = DMD_FAULT_NONE;
	enum dmd_rail rail;

	if (failed)
		return dmd_supply_rail_fault(power, __ffs(failed));

	/* While the mirrors run, this is dmd_supply_survey()'s job. */
	if (!test_and_clear_bit(DMD_EVENT_CHANGE, &supply->events) && power->unparked)
		return DMD_FAULT_NONE;

	for (rail = 0; rail < DMD_RAILS && !fault; rail++) {
		struct regulator *regulator = supply->rails[rail].regulator;

		if (!regulator)
			continue;
		if (power->live & BIT(rail) && dmd_regulator_has_error(regulator))
			return dmd_supply_rail_fault(power, rail);
		fault = dmd_supply_check_voltage(supply, rail, regulator);
	}

	return fault;
}

/* No rail is ramping when this is called. */
static enum dmd_fault dmd_supply_check_lines(struct dmd_supply *supply)
{
	struct dmd_power *power = &supply->power;
	bool up = power->live == DMD_ALL_RAILS && !power->starting;

	dmd_input_mask(&supply->power_good, supply->power_good_needs_all && !up);
	if (power->live && (test_bit(DMD_EVENT_POWER_GOOD, &supply->events) ||
			    dmd_input_is_bad(&supply->power_good)))
		return dmd_power_fault(power, DMD_FAULT_POWER_GOOD,
				       "power is not good with the supplies up to %s on",
				       dmd_rail_names[__fls(power->live)]);

	if (up && (test_bit(DMD_EVENT_NOT_READY, &supply->events) ||
		   dmd_input_is_bad(&supply->ready)))
		return dmd_power_fault(power, DMD_FAULT_NOT_READY,
				       "the controller is no longer ready");

	return DMD_FAULT_NONE;
}

static enum dmd_fault dmd_supply_check(struct dmd_power *power)
{
	struct dmd_supply *supply = to_dmd_supply(power);
	enum dmd_fault fault;

	if (test_bit(DMD_EVENT_POWER_FAIL, &supply->events) ||
	    dmd_input_is_bad(&supply->power_fail))
		return dmd_power_fault(power, DMD_FAULT_POWER_FAIL, "input power is failing");

	fault = dmd_supply_check_rails(supply);
	if (fault || power->ramping)
		return fault;

	return dmd_supply_check_lines(supply);
}

static int dmd_supply_is_ready(struct dmd_power *power)
{
	struct dmd_input *ready = &to_dmd_supply(power)->ready;

	return ready->line ? !dmd_input_reads_bad(ready) : -ENODEV;
}

static bool dmd_supply_has_signal(struct dmd_power *power)
{
	struct dmd_supply *supply = to_dmd_supply(power);

	return !atomic_xchg(&supply->signal_lost, 0) && !dmd_input_reads_bad(&supply->signal);
}

static enum dmd_interlock dmd_supply_get_interlock(struct dmd_power *power)
{
	struct dmd_supply *supply = to_dmd_supply(power);
	bool opened = atomic_xchg(&supply->interlock_opened, 0);

	if (dmd_input_reads_bad(&supply->interlock))
		return DMD_INTERLOCK_OPEN;

	return opened ? DMD_INTERLOCK_TRIPPED : DMD_INTERLOCK_CLOSED;
}

int dmd_supply_switch(struct dmd_supply_rail *rail, bool on)
{
	int ret;

	/* Only a user can switch off a regulator that something else has left on. */
	if (!rail->enabled && (on || regulator_is_enabled(rail->regulator) > 0)) {
		ret = regulator_enable(rail->regulator);
		if (ret)
			return ret;
		rail->enabled = true;
	}
	if (on || !rail->enabled)
		return 0;

	ret = regulator_disable(rail->regulator);
	rail->enabled = ret;

	return ret;
}

/* Switches off the high rails that the regulator core still counts as on. Tries them all. */
static int dmd_supply_disable_high(struct dmd_supply *supply)
{
	enum dmd_rail index;
	int ret = 0, error;

	for (index = DMD_RAIL_VOFFSET; index < DMD_RAILS; index++) {
		if (!supply->rails[index].enabled)
			continue;

		error = dmd_supply_switch(&supply->rails[index], false);
		if (error)
			ret = error;
	}

	return ret;
}

static int dmd_supply_drive(struct dmd_supply *supply, enum dmd_rail index, bool on)
{
	struct dmd_supply_rail *rail = &supply->rails[index];
	int ret;

	if (!rail->regulator)
		return 0;

	if (index == DMD_RAIL_LOGIC) {
		ret = on ? 0 : dmd_supply_disable_high(supply);
		if (ret)
			return ret;

		return dmd_supply_switch(rail, on);
	}

	/*
	 * The hold-up time has no room for a regulator's lock that a starved task holds.
	 * The regulator core catches up above, before logic goes off.
	 */
	if (!on && rail->enable && test_bit(DMD_EVENT_POWER_FAIL, &supply->events)) {
		gpiod_set_value(rail->enable, 0);
		return 0;
	}

	ret = dmd_supply_switch(rail, on);
	if (ret)
		return ret;

	/* Disabling an always-on regulator succeeds. Only logic may be one. */
	return !on && regulator_is_enabled(rail->regulator) ? -EBUSY : 0;
}

static int dmd_supply_set_rail(struct dmd_power *power, enum dmd_rail index, bool on)
{
	struct dmd_supply *supply = to_dmd_supply(power);
	bool dips = on || supply->power_good_needs_all;
	int ret;

	if (READ_ONCE(supply->crashed))
		return -ESHUTDOWN;

	if (dips)
		dmd_input_mask(&supply->power_good, true);
	ret = dmd_supply_drive(supply, index, on);

	/* A ramp that was broken off keeps the line low until its rail, the last one, is off. */
	if (!dips && power->live < BIT(index + 1))
		dmd_input_mask(&supply->power_good, false);

	return ret;
}

/* Until this is called the pins are as the boot loader left them. */
static int dmd_supply_set_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	struct dmd_supply *supply = to_dmd_supply(power);

	if (READ_ONCE(supply->crashed))
		return -ESHUTDOWN;

	return dmd_gpio_set(supply->pins[pin], dmd_pin_value(pin, high), &supply->unsure[pin]);
}

static void dmd_supply_wait(struct dmd_power *power, u32 us)
{
	/* Not msleep(), which may double a wait that hold-up capacitors have to cover. */
	if (us)
		usleep_range(us, us + us / 16 + 10);
}

static void dmd_supply_settle(struct dmd_power *power, u32 us)
{
	struct dmd_supply *supply = to_dmd_supply(power);
	unsigned long urgent = power->live | BIT(DMD_EVENT_POWER_FAIL);

	wait_event_hrtimeout(supply->event_wait, READ_ONCE(supply->events) & urgent,
			     ns_to_ktime((u64)us * NSEC_PER_USEC));
}

static void dmd_supply_forget(struct dmd_power *power)
{
	WRITE_ONCE(to_dmd_supply(power)->events, 0);
}

const struct dmd_power_ops dmd_supply_ops = {
	.set_rail = dmd_supply_set_rail,
	.set_pin = dmd_supply_set_pin,
	.wait = dmd_supply_wait,
	.settle = dmd_supply_settle,
	.forget = dmd_supply_forget,
	.check = dmd_supply_check,
	.is_ready = dmd_supply_is_ready,
	.has_signal = dmd_supply_has_signal,
	.get_interlock = dmd_supply_get_interlock,
};
