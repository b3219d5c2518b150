// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: The chipset wiring
 *
 * TI's chips make the high rails, in their own order, for as long as the link
 * runs. The three count as one here, with VOFFSET's times. A DLPC410 may be ready
 * before its DLPA200 is, so the ramp is waited out after the link has started.
 */

#include <linux/math.h>
#include <linux/time64.h>

#include "dmd_power.h"

static enum dmd_fault dmd_chipset_up(struct dmd_power *power)
{
	u32 ramp_us = power->times->ramp_up_us[DMD_RAIL_VOFFSET];
	u32 timeout_ms = power->part->power.start_timeout_ms + DIV_ROUND_UP(ramp_us, USEC_PER_MSEC);
	enum dmd_fault fault;

	power->live = DMD_ALL_RAILS;
	power->ops->set_rail(power, DMD_RAIL_VOFFSET, true);

	fault = dmd_power_start_link(power, timeout_ms);
	if (fault)
		return fault;

	fault = dmd_power_settle(power, ramp_us);
	if (fault)
		return fault;

	return dmd_power_unpark(power);
}

static enum dmd_fault dmd_chipset_down(struct dmd_power *power)
{
	enum dmd_fault park_fault, fault;

	/* Mirrors that will not park are no reason to keep the high rails on. */
	park_fault = dmd_power_park(power);
	power->ops->set_rail(power, DMD_RAIL_VOFFSET, false);
	dmd_power_stop(power);

	fault = dmd_power_lower(power, DMD_HIGH_RAILS);
	if (fault)
		return fault;

	fault = dmd_power_lower(power, BIT(DMD_RAIL_LOGIC));
	if (fault)
		return fault;

	return park_fault;
}

const struct dmd_wiring dmd_chipset = {
	.name = "chipset",
	.supplies = { "logic" },
	.has_serializer = true,
	.link_makes_rails = true,
	.up = dmd_chipset_up,
	.down = dmd_chipset_down,
};
