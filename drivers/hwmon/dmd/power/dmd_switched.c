// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: The switched wiring
 *
 * One order satisfies all five datasheets: logic, VOFFSET, VBIAS, VRESET, PWRDNZ,
 * link, mirrors; and the reverse. Each step waits until the one before has taken
 * effect, which is what keeps VBIAS within its distance of VOFFSET at every
 * instant. The parts differ only in the delays.
 */

#include "dmd_power.h"

static enum dmd_fault dmd_switched_up(struct dmd_power *power)
{
	const struct dmd_power_spec *spec = &power->part->power;
	enum dmd_fault fault;

	fault = dmd_power_pin(power, DMD_PIN_RESET_OEZ, true);
	if (fault)
		return fault;

	fault = dmd_power_raise(power, DMD_RAIL_VOFFSET, spec->offset_delay_us);
	if (fault)
		return fault;

	fault = dmd_power_raise(power, DMD_RAIL_VBIAS, 0);
	if (fault)
		return fault;

	fault = dmd_power_raise(power, DMD_RAIL_VRESET, 0);
	if (fault)
		return fault;

	fault = dmd_power_pin(power, DMD_PIN_PWRDNZ, true);
	if (fault)
		return fault;

	power->ops->wait(power, spec->wake_us);

	fault = dmd_power_start_link(power, spec->start_timeout_ms);
	if (fault)
		return fault;

	fault = power->ops->check(power);
	if (fault)
		return fault;

	fault = dmd_power_pin(power, DMD_PIN_RESET_OEZ, false);
	if (fault)
		return fault;

	return dmd_power_unpark(power);
}

static enum dmd_fault dmd_switched_down(struct dmd_power *power)
{
	enum dmd_fault park_fault, pwrdnz_fault, fault;

	/* Mirrors that will not park are no reason to keep the high rails on. */
	park_fault = dmd_power_park(power);
	if (power->live & DMD_HIGH_RAILS) {
		fault = dmd_power_pin(power, DMD_PIN_RESET_OEZ, true);
		if (fault)
			park_fault = fault;
	}
	dmd_power_stop(power);
	pwrdnz_fault = dmd_power_pin(power, DMD_PIN_PWRDNZ, false);

	/*
	 * From here on a failure ends the sequence. VOFFSET has to stay under a
	 * VBIAS that does, and logic under any high rail or input.
	 */
	fault = dmd_power_lower(power, BIT(DMD_RAIL_VBIAS) | BIT(DMD_RAIL_VRESET));
	if (fault)
		return fault;

	fault = dmd_power_lower(power, BIT(DMD_RAIL_VOFFSET));
	if (fault)
		return fault;

	if (pwrdnz_fault)
		return pwrdnz_fault;

	fault = dmd_power_pin(power, DMD_PIN_RESET_OEZ, false);
	if (fault)
		return fault;

	fault = dmd_power_lower(power, BIT(DMD_RAIL_LOGIC));
	if (fault)
		return fault;

	return park_fault;
}

const struct dmd_wiring dmd_switched = {
	.name = "switched",
	.supplies = { "logic", "voffset", "vbias", "vreset" },
	.has_serializer = true,
	.up = dmd_switched_up,
	.down = dmd_switched_down,
};
