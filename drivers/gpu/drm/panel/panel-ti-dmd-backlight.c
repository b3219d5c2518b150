// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: how a compositor finds the backlight
 *
 * DRM does not say which backlight belongs to a connector, so Weston goes by two rules. For an
 * LVDS connector, it takes any backlight of the type "platform". For any connector, it takes
 * a "raw" one whose link "device" ends in the same name as the card's.
 *
 * The backlight cannot become the card's child: its path under the DMD's device is an
 * interface, and systemd saves the brightness under that path. So for the second rule, the link
 * leads to a folder that has the display's name. The folder links to the DMD's own entries,
 * which udev rules reach through "device".
 */

#include <linux/backlight.h>
#include <linux/dmd/panel.h>
#include <linux/kobject.h>
#include <linux/sysfs.h>

#include <drm/drm_connector.h>
#include <drm/drm_device.h>

#include "panel-ti-dmd.h"

/* Not "uevent", which would make udev take the folder for a device. */
static const char *const dmd_linked_entries[] = {
	"backlight", "driver", "hwmon", "modalias", "of_node", "subsystem",
};

static int dmd_name_backlight_after(struct dmd_panel *dmd, const struct device *display)
{
	struct kobject *backlight = &dmd->base.backlight->dev.kobj, *own = &dmd->base.dev->kobj;
	struct kobject *folders;
	int ret = 0;

	/* Older Westons look for the name nine characters in, as after the card's "../../../". */
	folders = kobject_create_and_add("displays", backlight);
	if (!folders)
		return -ENOMEM;

	/* It holds its parent. */
	dmd->display_folder = kobject_create_and_add(dev_name(display), folders);
	kobject_put(folders);
	if (!dmd->display_folder)
		return -ENOMEM;

	for (unsigned int i = 0; !ret && i < ARRAY_SIZE(dmd_linked_entries); i++)
		ret = compat_only_sysfs_link_entry_to_kobj(dmd->display_folder, own,
							   dmd_linked_entries[i], NULL);
	if (ret)
		return ret;

	sysfs_remove_link(backlight, "device");

	return sysfs_create_link(backlight, dmd->display_folder, "device");
}

/* A head for patterns stays raw, or a compositor on another panel would dim it instead. */
void dmd_panel_link_backlight(struct dmd_panel *dmd, const struct drm_connector *connector)
{
	bool desktop = !connector->display_info.non_desktop;
	bool lvds = connector->connector_type == DRM_MODE_CONNECTOR_LVDS;

	dmd->base.backlight->props.type = desktop && lvds ? BACKLIGHT_PLATFORM : BACKLIGHT_RAW;

	if (!lvds && !dmd->display_folder && dmd_name_backlight_after(dmd, connector->dev->dev))
		dev_warn_once(dmd->base.dev, "cannot link the backlight to the display\n");
}

void dmd_panel_unlink_backlight(struct dmd_panel *dmd)
{
	kobject_put(dmd->display_folder);
}
