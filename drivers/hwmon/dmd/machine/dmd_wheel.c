// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Watching a colour wheel
 *
 * The display driver sets the wheel's speed, and the serializer locks it and passes no light
 * without that lock. The supervisor only follows, so that it knows when there is light to heat the
 * array, and so that a wheel which never locks, or keeps straying, becomes a fault with a name.
 */

#include "dmd_machine.h"

static enum dmd_fault dmd_wheel_fault(struct dmd_machine *m)
{
	const struct dmd_wheel_watch *wheel = &m->wheel;

	if (!wheel->turned)
		return dmd_power_fault(m->power, DMD_FAULT_WHEEL_STALLED,
				       "the colour wheel has not come near %u rpm in %u ms, or gives no index",
				       wheel->status.goal_rpm, wheel->sought_ms);

	return dmd_power_fault(m->power, DMD_FAULT_WHEEL_UNLOCKED,
			       "the colour wheel has had no lock for %u ms: it makes %u rpm of %u, and was lost %u times",
			       wheel->sought_ms, wheel->status.rpm, wheel->status.goal_rpm,
			       wheel->losses);
}

enum dmd_fault dmd_check_wheel(struct dmd_machine *m)
{
	u32 timeout_ms = m->config->light.wheel.lock_timeout_ms;
	struct dmd_wheel_watch *wheel = &m->wheel;
	struct dmd_wheel_status was = wheel->status, now = {};
	struct dmd_port *port = m->power->port;
	u64 now_ms = dmd_now_ms(m);

	if (!m->config->light.has_wheel)
		return DMD_FAULT_NONE;

	port->ops->get_wheel(port, &now);
	if (now.goal_rpm != was.goal_rpm || !now.goal_rpm) {
		*wheel = (struct dmd_wheel_watch) { .changed_ms = now_ms };
		was.locked = false;
	} else if (!was.locked) {
		wheel->sought_ms += now_ms - wheel->looked_ms;
	} else if (now_ms - wheel->changed_ms >= timeout_ms) {
		/* Only a lock that has lasted gives the next one its whole time again. */
		wheel->sought_ms = 0;
		wheel->losses = 0;
	}

	if (now.locked != was.locked) {
		if (now.locked)
			wheel->lock_ms = now_ms - wheel->changed_ms;
		wheel->losses += was.locked;
		wheel->changed_ms = now_ms;
	}
	wheel->status = now;
	wheel->turned |= now.rpm || now.locked;
	wheel->looked_ms = now_ms;

	return !now.locked && wheel->sought_ms >= timeout_ms ? dmd_wheel_fault(m) : DMD_FAULT_NONE;
}
