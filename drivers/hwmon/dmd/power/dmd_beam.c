// SPDX-License-Identifier: GPL-2.0-only
/* The steps of a power sequence that keep an ungated light off mirrors that park. */

#include <linux/atomic.h>
#include <linux/minmax.h>

#include "dmd_power.h"

/* While the shutter closes, the supplies are looked at this often. */
#define DMD_BEAM_STEP_US	500

void dmd_power_set_shutter(struct dmd_power *power, bool open)
{
	struct dmd_beam *beam = &power->beam;

	if (!beam->shutter)
		return;

	beam->error = beam->shutter->set(beam, open && !READ_ONCE(power->light.halted));

	/* Against a halt that came between that look and the write */
	smp_mb();
	if (open && READ_ONCE(power->light.halted))
		beam->error = beam->shutter->set(beam, false);
}

enum dmd_fault dmd_power_check_shutter(struct dmd_power *power)
{
	struct dmd_beam *beam = &power->beam;
	bool blocked = beam->state == DMD_BEAM_BLOCKED;
	int closed;

	if (!beam->shutter)
		return DMD_FAULT_NONE;

	if (blocked && beam->error) {
		dmd_power_set_shutter(power, false);
		power->ops->wait(power, beam->error ? 0 : beam->light.close_us);
	}

	closed = beam->shutter->is_closed(beam);
	if (blocked)
		beam->stuck = closed == -ENODEV ? beam->error : !closed;

	if (beam->error)
		return dmd_power_fault(power, DMD_FAULT_SHUTTER,
				       "cannot drive shutter-gpios: error %d", beam->error);
	if (blocked && beam->stuck)
		return dmd_power_fault(power, DMD_FAULT_SHUTTER,
				       "the shutter is not closed, though it has had %u us%s",
				       beam->light.close_us,
				       beam->light.has_enable ? "" :
				       ", and Linux cannot switch the source off");
	if (beam->state == DMD_BEAM_OPEN && closed > 0 && !READ_ONCE(power->light.halted))
		return dmd_power_fault(power, DMD_FAULT_SHUTTER,
				       "the shutter is closed, though it has had %u us to open",
				       beam->light.open_us);

	return DMD_FAULT_NONE;
}

/* The mirrors have to park now, or have done so by themselves. */
static bool dmd_power_cannot_wait(struct dmd_power *power)
{
	enum dmd_port_fault stopped = power->port->ops->get_fault(power->port);

	return stopped == DMD_PORT_POWER_FAIL || stopped == DMD_PORT_LINK_LOST ||
	       power->ops->check(power);
}

/* Returns false if a supply has cut the wait short. */
static bool dmd_power_await_closed(struct dmd_power *power)
{
	u32 left_us = power->beam.light.close_us, us;

	for (; left_us; left_us -= us) {
		if (dmd_power_cannot_wait(power))
			return false;
		us = min_t(u32, left_us, DMD_BEAM_STEP_US);
		power->ops->settle(power, us);
	}

	return !dmd_power_cannot_wait(power);
}

enum dmd_fault dmd_power_block_beam(struct dmd_power *power)
{
	struct dmd_beam *beam = &power->beam;
	bool was_stuck = beam->stuck;
	enum dmd_fault fault;

	if (!beam->light.ungated)
		return dmd_power_light_off(power);

	dmd_power_halt(power, power->crashing);
	beam->dark = true;
	fault = dmd_power_light_off(power);
	if (power->crashing) {
		power->ops->wait(power, beam->light.close_us);
		return fault;
	}

	dmd_power_set_shutter(power, false);
	if (beam->state != DMD_BEAM_BLOCKED || (beam->stuck && beam->burning))
		beam->state = dmd_power_await_closed(power) ? DMD_BEAM_BLOCKED : DMD_BEAM_CLOSING;
	beam->burning = false;

	return fault || was_stuck ? fault : dmd_power_check_shutter(power);
}

enum dmd_fault dmd_power_park(struct dmd_power *power)
{
	enum dmd_fault light_fault;
	int ret;

	if (!power->unparked)
		return DMD_FAULT_NONE;

	light_fault = dmd_power_block_beam(power);
	ret = dmd_port_ops(power->port, power->crashing)->park(power->port);
	power->ops->wait(power, power->part->power.park_delay_us);
	power->unparked = false;
	if (ret)
		return dmd_power_fault(power, DMD_FAULT_PARK, "cannot park: error %d", ret);

	return light_fault;
}

enum dmd_fault dmd_power_restart(struct dmd_power *power)
{
	WRITE_ONCE(power->light.halted, false);
	/* An interrupt either halts them again, or has left its event for the check. */
	smp_store_mb(power->port->halted, false);

	return power->ops->check(power) ?:
	       dmd_power_start_link(power, power->part->power.start_timeout_ms) ?:
	       dmd_power_unpark(power);
}
