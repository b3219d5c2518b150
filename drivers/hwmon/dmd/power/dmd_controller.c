// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: The controller wiring
 *
 * TI's display controller makes every rail and runs the mirrors for as long as
 * it is enabled. No command is sent to it. Its supply stands in the place of
 * logic. Its start can take half a minute, so that is polled and not waited for.
 */

#include <linux/errno.h>

#include "dmd_power.h"

static enum dmd_fault dmd_controller_up(struct dmd_power *power)
{
	/* The last stop may have left the enable of its own light active. */
	if (!power->started && power->light.kind->control == DMD_LIGHT_BY_SWITCH) {
		enum dmd_fault fault = dmd_power_light_off(power);

		if (fault)
			return fault;
	}

	power->live = DMD_ALL_RAILS;
	/* One that the boot loader has started may be ready already. */
	if (!power->started)
		power->starting = true;
	power->started = true;
	power->unparked = true;

	return dmd_power_pin(power, DMD_PIN_ENABLE, true);
}

static enum dmd_fault dmd_controller_poll(struct dmd_power *power, u64 waited_ms)
{
	bool due = waited_ms >= power->times->start_up_ms;
	int ready = power->ops->is_ready(power);

	if (ready == -ENODEV ? due : ready) {
		power->starting = false;
		return power->ops->check(power);
	}
	if (due)
		return dmd_power_fault(power, DMD_FAULT_NOT_READY,
				       "the controller is not ready after %u ms",
				       power->times->start_up_ms);

	return DMD_FAULT_NONE;
}

static enum dmd_fault dmd_controller_down(struct dmd_power *power)
{
	enum dmd_fault fault;

	/* Running mirrors bear a light that will not go off better than parked ones. */
	fault = dmd_power_light_off_to_stop(power);
	if (fault)
		return fault;

	/* The enable switches the high rails, whose discharge is the time to park. */
	power->ops->set_rail(power, DMD_RAIL_VOFFSET, false);
	fault = dmd_power_pin(power, DMD_PIN_ENABLE, false);
	if (fault)
		return fault;

	fault = dmd_power_lower(power, DMD_HIGH_RAILS);
	if (fault)
		return fault;

	power->starting = false;
	power->unparked = false;
	dmd_power_stop(power);

	return dmd_power_lower(power, BIT(DMD_RAIL_LOGIC));
}

const struct dmd_wiring dmd_controller = {
	.name = "controller",
	.supplies = { "power" },
	.up = dmd_controller_up,
	.poll = dmd_controller_poll,
	.down = dmd_controller_down,
};
