// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: connected from the start
 *
 * A connector's status is unknown, and it has no modes, until it is probed. Only the console,
 * a DRM master or a write to sysfs does that, so without a console Plymouth finds no display.
 * dmd-drm probes its own connectors. Behind a controller the connector belongs to the SoC's
 * driver, and DRM does not tell a panel when that is made. So the panel looks at the card of
 * each device that is bound, and probes the connector that leads to itself.
 */

#include <linux/cleanup.h>
#include <linux/dmd/compat.h>
#include <linux/dmd/panel.h>
#include <linux/platform_device.h>

#include <drm/drm_bridge.h>
#include <drm/drm_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_encoder.h>
#include <drm/drm_file.h>
#include <drm/drm_sysfs.h>

#include "panel-ti-dmd.h"

struct dmd_detector {
	struct notifier_block notifier;
	const struct device_node *node;
};

/* DRM's panel bridge has its panel's node. */
static bool dmd_connector_leads_to(struct drm_connector *connector, const struct device_node *node)
{
	struct drm_encoder *encoder;
	struct drm_bridge *bridge;

	drm_connector_for_each_possible_encoder(connector, encoder)
		list_for_each_entry(bridge, &encoder->bridge_chain, chain_node)
			if (dmd_bridge_node(bridge) == node)
				return true;

	return false;
}

static void dmd_detect_connector(struct drm_connector *connector)
{
	struct drm_mode_config *config = &connector->dev->mode_config;

	scoped_guard(mutex, &config->mutex) {
		if (connector->status != connector_status_unknown)
			return;
		connector->funcs->fill_modes(connector, config->max_width, config->max_height);
	}

	/* The card has been announced already. */
	drm_sysfs_hotplug_event(connector->dev);
}

static int dmd_detect_on_card(struct device *child, void *data)
{
	const struct dmd_detector *detector = data;
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	struct drm_minor *minor;

	if (!child->type || !child->type->name || strcmp(child->type->name, "drm_minor"))
		return 0;

	minor = dev_get_drvdata(child);
	if (minor->type != DRM_MINOR_PRIMARY || !drm_core_check_feature(minor->dev, DRIVER_MODESET))
		return 0;

	drm_connector_list_iter_begin(minor->dev, &iter);
	drm_for_each_connector_iter(connector, &iter)
		if (dmd_connector_leads_to(connector, detector->node))
			dmd_detect_connector(connector);
	drm_connector_list_iter_end(&iter);

	return 0;
}

/* @dev is locked, so its driver stays bound. */
static int dmd_detect_on_bind(struct notifier_block *nb, unsigned long action, void *dev)
{
	if (action == BUS_NOTIFY_BOUND_DRIVER)
		device_for_each_child(dev, container_of(nb, struct dmd_detector, notifier),
				      dmd_detect_on_card);

	return NOTIFY_DONE;
}

static void dmd_stop_detecting(void *notifier)
{
	bus_unregister_notifier(&platform_bus_type, notifier);
}

int dmd_panel_detect_display(struct device *dev)
{
	struct dmd_detector *detector = devm_kzalloc(dev, sizeof(*detector), GFP_KERNEL);
	int ret;

	if (!detector)
		return -ENOMEM;

	detector->node = dev->of_node;
	detector->notifier.notifier_call = dmd_detect_on_bind;
	ret = bus_register_notifier(&platform_bus_type, &detector->notifier);
	if (ret)
		return ret;

	return devm_add_action_or_reset(dev, dmd_stop_detecting, &detector->notifier);
}
