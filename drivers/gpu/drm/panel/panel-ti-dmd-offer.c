// SPDX-License-Identifier: GPL-2.0-only
/* Tells user space, through the display driver's connector, that a modeset could end a fault. */

#include <linux/dmd/panel.h>
#include <linux/platform_device.h>

#include <drm/drm_connector.h>
#include <drm/drm_probe_helper.h>

#include "panel-ti-dmd.h"

/* DRM's way to ask user space for a modeset */
static void dmd_panel_offer_retry(struct work_struct *work)
{
	struct dmd_panel *dmd = container_of(work, struct dmd_panel, offer);
	struct drm_connector *connector = READ_ONCE(dmd->connector);

	if (!connector || READ_ONCE(dmd->display_leaving))
		return;

	drm_connector_set_link_status_property(connector, DRM_MODE_LINK_STATUS_BAD);
	drm_kms_helper_connector_hotplug_event(connector);
}

/* The connector is the display driver's, and DRM does not tell a panel when that goes. */
static int dmd_panel_follow_display(struct notifier_block *nb, unsigned long action, void *dev)
{
	struct dmd_panel *dmd = container_of(nb, struct dmd_panel, display_notifier);
	bool gone = action == BUS_NOTIFY_UNBOUND_DRIVER || action == BUS_NOTIFY_DRIVER_NOT_BOUND;

	if (dev != READ_ONCE(dmd->display) || (!gone && action != BUS_NOTIFY_UNBIND_DRIVER))
		return NOTIFY_DONE;

	WRITE_ONCE(dmd->display_leaving, true);
	cancel_work_sync(&dmd->offer);
	if (gone) {
		WRITE_ONCE(dmd->connector, NULL);
		WRITE_ONCE(dmd->display_leaving, false);
	}

	return NOTIFY_OK;
}

static void dmd_panel_stop_offers(void *data)
{
	struct dmd_panel *dmd = data;

	bus_unregister_notifier(&platform_bus_type, &dmd->display_notifier);
	cancel_work_sync(&dmd->offer);
}

int dmd_panel_init_offers(struct dmd_panel *dmd, struct device *dev)
{
	int ret;

	INIT_WORK(&dmd->offer, dmd_panel_offer_retry);
	dmd->display_notifier.notifier_call = dmd_panel_follow_display;
	ret = bus_register_notifier(&platform_bus_type, &dmd->display_notifier);
	if (ret)
		return ret;

	return devm_add_action_or_reset(dev, dmd_panel_stop_offers, dmd);
}
