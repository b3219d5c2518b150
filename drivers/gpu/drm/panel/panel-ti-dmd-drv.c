// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: DMD panel
 *
 * A digital micromirror device as a panel, and its light as a backlight. Modes
 * and optics come from the device tree. Everything that could harm the DMD is
 * passed on to its supervisor as a request.
 */

#include <linux/backlight.h>
#include <linux/dmd/compat.h>
#include <linux/dmd/panel.h>
#include <linux/dmd/property.h>
#include <linux/dmd/supervisor.h>
#include <linux/media-bus-format.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/pm.h>

#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_modes.h>

#include "panel-ti-dmd.h"

static struct dmd_panel *to_dmd_panel(struct drm_panel *panel)
{
	return container_of(panel, struct dmd_panel, base);
}

/* No step fails. The supervisor keeps each request, and may meet it once a fault has gone. */
static int dmd_panel_prepare(struct drm_panel *panel)
{
	dmd_supervisor_prepare(to_dmd_panel(panel)->supervisor);

	return 0;
}

static int dmd_panel_enable(struct drm_panel *panel)
{
	dmd_supervisor_enable(to_dmd_panel(panel)->supervisor);

	return 0;
}

static int dmd_panel_disable(struct drm_panel *panel)
{
	dmd_supervisor_disable(to_dmd_panel(panel)->supervisor);

	return 0;
}

static int dmd_panel_unprepare(struct drm_panel *panel)
{
	dmd_supervisor_unprepare(to_dmd_panel(panel)->supervisor);

	return 0;
}

/*
 * DRM does not say which backlight belongs to a connector. For an LVDS connector, Weston takes any
 * of the type "platform". A head for patterns stays raw, lest another panel's desktop dim it.
 */
static enum backlight_type dmd_panel_backlight_type(const struct drm_connector *connector)
{
	bool lvds = connector->connector_type == DRM_MODE_CONNECTOR_LVDS;

	return lvds && !connector->display_info.non_desktop ? BACKLIGHT_PLATFORM : BACKLIGHT_RAW;
}

static int dmd_panel_get_modes(struct drm_panel *panel, struct drm_connector *connector)
{
	struct dmd_panel *dmd = to_dmd_panel(panel);
	unsigned int i;

	if (dev_is_platform(connector->dev->dev)) {
		WRITE_ONCE(dmd->display, connector->dev->dev);
		WRITE_ONCE(dmd->connector, connector);
	}

	for (i = 0; i < dmd->num_modes; i++) {
		struct drm_display_mode *mode = drm_mode_duplicate(connector->dev, &dmd->modes[i]);

		if (!mode)
			break;
		drm_mode_probed_add(connector, mode);
	}

	dmd->base.backlight->props.type = dmd_panel_backlight_type(connector);
	/* A controller's input has its own depth. A serializer takes up to 10 bits. */
	dmd_panel_update_edid(dmd, connector, connector->display_info.bpc ?: 10);
	connector->display_info.width_mm = dmd->modes[0].width_mm;
	connector->display_info.height_mm = dmd->modes[0].height_mm;

	return i;
}

static const struct drm_panel_funcs dmd_panel_funcs = {
	.prepare = dmd_panel_prepare,
	.enable = dmd_panel_enable,
	.disable = dmd_panel_disable,
	.unprepare = dmd_panel_unprepare,
	.get_modes = dmd_panel_get_modes,
};

static int dmd_controller_get_modes(struct drm_panel *panel, struct drm_connector *connector)
{
	struct dmd_panel *dmd = to_dmd_panel(panel);

	/* Its video must stop before the panel suspends or unbinds, and few drivers see to that. */
	if (!device_link_add(connector->dev->dev, panel->dev, DL_FLAG_AUTOREMOVE_CONSUMER))
		dev_warn_once(panel->dev, "cannot link to the display driver\n");
	dmd_supervisor_set_connector(dmd->supervisor, connector->name);

	if (drm_display_info_set_bus_formats(&connector->display_info, &dmd->bus_format, 1))
		return 0;
	connector->display_info.bus_flags = dmd->bus_flags;
	connector->display_info.bpc = dmd->bus_format == MEDIA_BUS_FMT_RGB666_1X7X3_SPWG ? 6 : 8;

	return dmd_panel_get_modes(panel, connector);
}

static enum drm_panel_orientation dmd_controller_get_orientation(struct drm_panel *panel)
{
	return to_dmd_panel(panel)->orientation;
}

static const struct drm_panel_funcs dmd_controller_funcs = {
	.prepare = dmd_panel_prepare,
	.enable = dmd_panel_enable,
	.disable = dmd_panel_disable,
	.unprepare = dmd_panel_unprepare,
	.get_modes = dmd_controller_get_modes,
	.get_orientation = dmd_controller_get_orientation,
};

struct dmd_panel *dmd_panel_from_drm(struct drm_panel *panel)
{
	return panel->funcs == &dmd_panel_funcs ? to_dmd_panel(panel) : NULL;
}
EXPORT_SYMBOL_GPL(dmd_panel_from_drm);

static int dmd_panel_update_backlight(struct backlight_device *backlight)
{
	struct dmd_panel *dmd = bl_get_data(backlight);

	dmd_supervisor_request_level(dmd->supervisor, backlight_get_brightness(backlight));
	if (dmd_supervisor_is_portless(dmd->supervisor))
		dmd_portless_update(dmd, backlight);

	return 0;
}

/*
 * No get_brightness: systemd writes actual_brightness back as the user's choice,
 * and the level that is applied is 0 while the DMD is dark.
 */
static const struct backlight_ops dmd_panel_backlight_ops = {
	.update_status = dmd_panel_update_backlight,
};

static int dmd_panel_add_backlight(struct dmd_panel *dmd, struct device *dev, u32 brightness,
				   bool on)
{
	const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW,
		.scale = BACKLIGHT_SCALE_LINEAR,
		.max_brightness = DMD_LEVEL_FULL,
		.brightness = brightness,
		.power = on ? BACKLIGHT_POWER_ON : BACKLIGHT_POWER_OFF,
	};
	struct backlight_device *backlight;

	backlight = devm_backlight_device_register(dev, dev_name(dev), dev, dmd,
						   &dmd_panel_backlight_ops, &properties);
	if (IS_ERR(backlight))
		return dev_err_probe(dev, PTR_ERR(backlight), "cannot register the backlight\n");

	dmd->base.backlight = backlight;

	return 0;
}

static void dmd_panel_remove(void *panel)
{
	drm_panel_remove(panel);
}

static int dmd_panel_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	u32 brightness = DMD_LEVEL_FULL;
	const struct dmd_property property = {
		"default-brightness", &brightness, 1, 0, DMD_LEVEL_FULL
	};
	struct dmd_panel *dmd;
	bool on;
	int ret;

	dmd = devm_drm_panel_alloc(dev, struct dmd_panel, base, &dmd_panel_funcs,
				   DRM_MODE_CONNECTOR_LVDS);
	if (IS_ERR(dmd))
		return PTR_ERR(dmd);

	ret = dmd_panel_init_offers(dmd, dev);
	if (ret)
		return ret;

	dmd->supervisor = devm_dmd_supervisor_create(dev, &dmd->offer);
	if (IS_ERR(dmd->supervisor))
		return PTR_ERR(dmd->supervisor);

	if (!dmd_supervisor_has_serializer(dmd->supervisor))
		dmd->base.funcs = &dmd_controller_funcs;

	ret = dmd_panel_read_colours(&dmd->colours, dev);
	if (ret)
		return ret;

	ret = dmd_panel_read_tree(dmd, dev);
	if (ret)
		return ret;

	ret = dmd_panel_detect_display(dev);
	if (ret)
		return ret;

	ret = dmd_read_properties(dev, &property, 1);
	if (ret)
		return ret;

	on = dmd_supervisor_boot(dmd->supervisor, &brightness);
	ret = dmd_panel_add_backlight(dmd, dev, brightness, on);
	if (ret)
		return ret;

	platform_set_drvdata(pdev, dmd->supervisor);
	if (dmd_supervisor_is_portless(dmd->supervisor))
		return devm_dmd_portless_start(dmd, dev);

	drm_panel_add(&dmd->base);

	return devm_add_action_or_reset(dev, dmd_panel_remove, &dmd->base);
}

/* The serializer has normally powered the DMD down by now, but nothing relies on that. */
static void dmd_panel_shutdown(struct platform_device *pdev)
{
	dmd_supervisor_suspend(platform_get_drvdata(pdev));
}

static int dmd_panel_suspend(struct device *dev)
{
	dmd_supervisor_suspend(dev_get_drvdata(dev));

	return 0;
}

static int dmd_panel_resume(struct device *dev)
{
	dmd_supervisor_resume(dev_get_drvdata(dev));

	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(dmd_panel_pm_ops, dmd_panel_suspend, dmd_panel_resume);

static const struct of_device_id dmd_panel_of_match[] = {
	{ .compatible = "ti,dlp470te" },
	{ .compatible = "ti,dlp651le" },
	{ .compatible = "ti,dlp670re" },
	{ .compatible = "ti,dlp7000" },
	{ .compatible = "ti,dlp800re" },
	{ }
};
MODULE_DEVICE_TABLE(of, dmd_panel_of_match);

static struct platform_driver dmd_panel_driver = {
	.probe = dmd_panel_probe,
	.shutdown = dmd_panel_shutdown,
	.driver = {
		.name = "panel-ti-dmd",
		.of_match_table = dmd_panel_of_match,
		.pm = pm_sleep_ptr(&dmd_panel_pm_ops),
	},
};
module_platform_driver(dmd_panel_driver);

MODULE_DESCRIPTION("Texas Instruments digital micromirror devices as DRM panels");
MODULE_LICENSE("GPL");
