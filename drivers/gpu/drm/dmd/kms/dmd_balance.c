// SPDX-License-Identifier: GPL-2.0-only
/* Reports the colour shares in force, and the white that they give, to any user. */

#include <linux/string.h>
#include <linux/sysfs.h>

#include <drm/drm_device.h>

#include "../slice/dmd_layout.h"
#include "dmd_balance.h"
#include "dmd_settings.h"

static int dmd_emit_line(char *buf, int at, const char *name, const u32 *values, unsigned int count)
{
	at += sysfs_emit_at(buf, at, "%s", name);
	while (count--)
		at += sysfs_emit_at(buf, at, " %u", *values++);

	return at + sysfs_emit_at(buf, at, "\n");
}

static ssize_t dmd_balance_show(struct device *kdev, struct device_attribute *attr, char *buf)
{
	struct dmd_balance *balance = container_of(attr, struct dmd_balance, file);
	struct drm_modeset_lock *lock = &balance->connector->dev->mode_config.connection_mutex;
	int at, ret = drm_modeset_lock_single_interruptible(lock);
	u32 ppm[DMD_COLOURS], white[2];

	if (ret)
		return ret;

	dmd_settings_shares(dmd_settings_of(balance->connector->state), ppm);
	drm_modeset_unlock(lock);
	dmd_colours_white(&balance->colours, balance->default_ppm, ppm, white);

	at = sysfs_emit(buf, "calibration %s\n", balance->calibration);
	at = dmd_emit_line(buf, at, "shares", ppm, DMD_COLOURS);
	at = dmd_emit_line(buf, at, "default_shares", balance->default_ppm, DMD_COLOURS);
	at = dmd_emit_line(buf, at, "primaries", balance->colours.xy_ppm, 2 * DMD_COLOURS);

	return dmd_emit_line(buf, at, "white", white, 2);
}

int dmd_balance_register(struct dmd_balance *balance, struct drm_connector *connector,
			 const struct dmd_panel *panel)
{
	balance->connector = connector;
	balance->colours = panel->colours;
	balance->calibration = panel->calibration;
	memcpy(balance->default_ppm, panel->optics.colour_share_ppm, sizeof(balance->default_ppm));

	sysfs_attr_init(&balance->file.attr);
	balance->file.attr.name = "white_balance";
	balance->file.attr.mode = 0444;
	balance->file.show = dmd_balance_show;

	return device_create_file(connector->kdev, &balance->file);
}
