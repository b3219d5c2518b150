// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: A DMD with no port
 *
 * The drivers of HDMI and DisplayPort outputs never look for a panel. The backlight's
 * bl_power then takes the place of a modeset, and the supervisor follows the receiver's
 * signal-present line if there is one. Nothing orders the DMD against the display
 * driver either, so it goes dark before any device suspends or shuts down.
 */

#include <linux/backlight.h>
#include <linux/dmd/panel.h>
#include <linux/dmd/supervisor.h>
#include <linux/reboot.h>
#include <linux/suspend.h>

#include "panel-ti-dmd.h"

void dmd_portless_update(struct dmd_panel *dmd, struct backlight_device *backlight)
{
	bool on = !backlight_is_blank(backlight) && !READ_ONCE(dmd->portless.asleep);

	if (on == dmd->portless.on)
		return;
	dmd->portless.on = on;

	if (on) {
		dmd_supervisor_prepare(dmd->supervisor);
		dmd_supervisor_enable(dmd->supervisor);
	} else {
		dmd_supervisor_unprepare(dmd->supervisor);
	}
}

static int dmd_portless_sleep(struct dmd_panel *dmd, bool asleep)
{
	WRITE_ONCE(dmd->portless.asleep, asleep);
	backlight_update_status(dmd->base.backlight);

	return NOTIFY_OK;
}

static int dmd_portless_pm(struct notifier_block *nb, unsigned long action, void *data)
{
	return dmd_portless_sleep(container_of(nb, struct dmd_panel, portless.pm),
				  action == PM_SUSPEND_PREPARE || action == PM_RESTORE_PREPARE ||
				  action == PM_HIBERNATION_PREPARE);
}

static int dmd_portless_reboot(struct notifier_block *nb, unsigned long action, void *data)
{
	return dmd_portless_sleep(container_of(nb, struct dmd_panel, portless.reboot), true);
}

static void dmd_portless_unregister(void *nb)
{
	unregister_pm_notifier(nb);
}

int devm_dmd_portless_start(struct dmd_panel *dmd, struct device *dev)
{
	struct dmd_portless *portless = &dmd->portless;
	int ret;

	portless->pm.notifier_call = dmd_portless_pm;
	ret = register_pm_notifier(&portless->pm);
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(dev, dmd_portless_unregister, &portless->pm);
	if (ret)
		return ret;

	portless->reboot.notifier_call = dmd_portless_reboot;
	ret = devm_register_reboot_notifier(dev, &portless->reboot);
	if (ret)
		return ret;

	if (backlight_is_blank(dmd->base.backlight))
		dev_info(dev, "no port and no signal-present-gpios, so dark until bl_power is 0\n");

	return backlight_update_status(dmd->base.backlight);
}
