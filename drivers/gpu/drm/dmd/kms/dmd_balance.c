// SPDX-License-Identifier: GPL-2.0-only
/* Reports the colour shares in force, and the white that they give, to any user. */

#include <linux/math64.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include <drm/drm_device.h>

#include "../slice/dmd_layout.h"
#include "dmd_balance.h"
#include "dmd_settings.h"

/* Twice the area of a triangle whose corners are anticlockwise, as the panel has checked */
static u64 dmd_area(const u32 *a, const u32 *b, const u32 *c)
{
	return ((s64)b[0] - a[0]) * ((s64)c[1] - a[1]) - ((s64)b[1] - a[1]) * ((s64)c[0] - a[0]);
}

/*
 * White is the primaries' centre of mass. At the default shares each one's mass is the area of
 * the triangle that lies opposite it, and it grows with the primary's time.
 */
static void dmd_balance_white(const struct dmd_balance *balance, const u32 *ppm, u32 *white)
{
	const u32 *xy = balance->colours.xy_ppm;
	u64 total = 0, x = 0, y = 0;

	for (unsigned int i = 0; i < DMD_COLOURS; i++) {
		u64 area = dmd_area(xy + 2 * DMD_COLOURS, xy + 2 * ((i + 1) % DMD_COLOURS),
				    xy + 2 * ((i + 2) % DMD_COLOURS));
		/* An area is at most 1e12, so a 256th of it keeps all this within 64 bits. */
		u64 mass = ppm[i] ? div_u64((area >> 8) * ppm[i], balance->default_ppm[i]) + 1 : 0;

		total += mass;
		x += mass * xy[2 * i];
		y += mass * xy[2 * i + 1];
	}

	white[0] = DIV64_U64_ROUND_CLOSEST(x, total);
	white[1] = DIV64_U64_ROUND_CLOSEST(y, total);
}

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
	dmd_balance_white(balance, ppm, white);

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
