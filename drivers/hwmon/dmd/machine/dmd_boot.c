// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Boot
 *
 * A controller can take half a minute to start. So one that the boot loader has
 * started is taken over as it is, picture and all, and any other is started before
 * a display driver asks for it. Both need the same checks as any power-up, and both
 * are powered down again if no picture is asked for.
 */

#include "dmd_machine.h"

int dmd_machine_adopt(struct dmd_machine *m)
{
	if (m->state == DMD_STATE_INHERITED)
		m->power->ops->wait(m->power, m->config->part.power.park_delay_us);
	dmd_switch_off(m);
	m->patterns = false;
	m->port_asleep = false;

	return m->state == DMD_STATE_OFF ? 0 : -EIO;
}

/* The supplies are watched from here on. The temperature is for dmd_machine_boot() to judge. */
static enum dmd_fault dmd_inherit_controller(struct dmd_machine *m)
{
	struct dmd_power *power = m->power;
	u16 drive = power->light.kind->found_level(&power->light);
	u16 level = dmd_drive_gives(&m->config->pwm_curve, drive);
	int ready = power->ops->is_ready(power);

	m->state = DMD_STATE_WAKING;
	power->unparked = true;
	/* With no ready line, only a light that the boot loader has switched on shows that. */
	if (ready == -ENODEV)
		ready = level && power->light.kind->control != DMD_LIGHT_BY_POWER;
	power->starting = !ready;
	if (m->config->has_signal)
		m->no_signal = !power->ops->has_signal(power);

	if (!level || power->starting || m->no_signal)
		return dmd_power_light_off(power);

	m->boot_level = level;
	if (m->lamp.times)
		dmd_lamp_adopt(&m->lamp, dmd_now_ms(m));

	return DMD_FAULT_NONE;
}

int dmd_machine_inherit(struct dmd_machine *m)
{
	/* The boot loader may be showing a picture, which only the serializer can park. */
	if (m->power->live & DMD_HIGH_RAILS && dmd_power_lacks_port(m->power)) {
		m->state = DMD_STATE_INHERITED;
		return 0;
	}

	if (m->config->hold_ms) {
		m->hold_end_ms = dmd_now_ms(m) + m->config->hold_ms;
		if (m->power->started && !dmd_inherit_controller(m))
			return 0;
	}

	return dmd_take_down(m) ? -EIO : 0;
}

int dmd_machine_boot(struct dmd_machine *m, int error, s32 mc, bool again)
{
	bool unswitched = m->power->light.kind->control == DMD_LIGHT_BY_POWER;

	if (m->fault)
		return -ECANCELED;

	/* Nobody has asked for light, which this controller would give as soon as it runs. */
	if (m->state == DMD_STATE_OFF && unswitched) {
		m->hold_end_ms = 0;
		return -ECANCELED;
	}

	/* A diode on the die sees the boot loader's light. No reading has allowed for that yet. */
	if (m->power->started) {
		dmd_note_old_light(m, m->boot_level, unswitched ? DMD_LEVEL_FULL : m->boot_level);
		m->heat.known = false;
		m->heat.verdict = DMD_FAULT_NONE;
	}

	return dmd_start_up(m, error, mc, again);
}
