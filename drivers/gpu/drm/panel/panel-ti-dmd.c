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

#include <video/display_timing.h>
#include <video/of_display_timing.h>
#include <video/videomode.h>

#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_modes.h>
#include <drm/drm_probe_helper.h>

/* The fields of a &struct drm_display_mode are 16 bits wide. */
#define DMD_PANEL_MAX_TOTAL	U16_MAX

/* Indexed by the reflections that undo them: bit 0 for x, bit 1 for y */
static const char *const dmd_panel_mountings[] = { "front", "rear", "rear-ceiling", "ceiling" };

static const char *const dmd_panel_mappings[] = { "jeida-18", "jeida-24", "vesa-24" };

/* For each of those, and then for a parallel bus */
static const u32 dmd_panel_bus_formats[] = {
	MEDIA_BUS_FMT_RGB666_1X7X3_SPWG, MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,
	MEDIA_BUS_FMT_RGB888_1X7X4_SPWG, MEDIA_BUS_FMT_RGB888_1X24,
};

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

static int dmd_panel_init_offers(struct dmd_panel *dmd, struct device *dev)
{
	int ret;

	INIT_WORK(&dmd->offer, dmd_panel_offer_retry);
	dmd->display_notifier.notifier_call = dmd_panel_follow_display;
	ret = bus_register_notifier(&platform_bus_type, &dmd->display_notifier);
	if (ret)
		return ret;

	return devm_add_action_or_reset(dev, dmd_panel_stop_offers, dmd);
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

	if (drm_display_info_set_bus_formats(&connector->display_info, &dmd->bus_format, 1))
		return 0;
	connector->display_info.bus_flags = dmd->bus_flags;
	connector->display_info.bpc = dmd->bus_format == MEDIA_BUS_FMT_RGB666_1X7X3_SPWG ? 6 : 8;

	return dmd_panel_get_modes(panel, connector);
}

static const struct drm_panel_funcs dmd_controller_funcs = {
	.prepare = dmd_panel_prepare,
	.enable = dmd_panel_enable,
	.disable = dmd_panel_disable,
	.unprepare = dmd_panel_unprepare,
	.get_modes = dmd_controller_get_modes,
};

struct dmd_panel *dmd_panel_from_drm(struct drm_panel *panel)
{
	return panel->funcs == &dmd_panel_funcs ? to_dmd_panel(panel) : NULL;
}
EXPORT_SYMBOL_GPL(dmd_panel_from_drm);

static int dmd_panel_update_backlight(struct backlight_device *backlight)
{
	dmd_supervisor_request_level(bl_get_data(backlight), backlight_get_brightness(backlight));

	return 0;
}

/*
 * No get_brightness: systemd writes actual_brightness back as the user's choice,
 * and the level that is applied is 0 while the DMD is dark.
 */
static const struct backlight_ops dmd_panel_backlight_ops = {
	.update_status = dmd_panel_update_backlight,
};

static int dmd_panel_add_backlight(struct dmd_panel *dmd, struct device *dev, u32 brightness)
{
	const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW,
		.scale = BACKLIGHT_SCALE_LINEAR,
		.max_brightness = DMD_LEVEL_FULL,
		.brightness = brightness,
	};
	struct backlight_device *backlight;

	backlight = devm_backlight_device_register(dev, dev_name(dev), dev, dmd->supervisor,
						   &dmd_panel_backlight_ops, &properties);
	if (IS_ERR(backlight))
		return dev_err_probe(dev, PTR_ERR(backlight), "cannot register the backlight\n");

	dmd->base.backlight = backlight;

	return 0;
}

static int dmd_panel_read_actuator(struct dmd_optics *optics, struct device *dev,
				   const struct dmd_part *part)
{
	u32 order[ARRAY_SIZE(optics->shift_order)];
	const struct dmd_property list[] = {
		{ "dmd-drm,shift-order", order, ARRAY_SIZE(order), 0, ARRAY_SIZE(order) - 1, true },
		{ "dmd-drm,shift-lead-ns", &optics->shift_lead_ns, 1, 0, 4 * NSEC_PER_MSEC, true },
		{ "dmd-drm,shift-blank-ns", &optics->shift_blank_ns, 1,
		  0, 4 * NSEC_PER_MSEC, true },
	};
	unsigned int i, seen = 0;
	int ret;

	optics->has_actuator = of_find_property(dev->of_node, list[0].name, NULL);
	if (!optics->has_actuator)
		return 0;
	if (!part->array.pixel_shift)
		return dev_err_probe(dev, -EINVAL, "%s is set, the %s has no pixel shift\n",
				     list[0].name, part->name);

	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	for (i = 0; i < ARRAY_SIZE(order); i++) {
		if (seen & BIT(order[i]))
			return dev_err_probe(dev, -EINVAL, "%s has %u twice, must have each once\n",
					     list[0].name, order[i]);
		seen |= BIT(order[i]);
		optics->shift_order[i] = order[i];
	}

	return 0;
}

static int dmd_panel_read_optics(struct dmd_optics *optics, struct device *dev)
{
	u32 percent[ARRAY_SIZE(optics->colour_share_ppm)], sum = 0;
	const struct dmd_property list[] = {
		{ "dmd-drm,colour-shares-percent", percent, ARRAY_SIZE(percent), 1, 98, true },
		{ "dmd-drm,min-pulse-ns", &optics->min_pulse_ns, 1, 1, NSEC_PER_MSEC, true },
	};
	unsigned int i, mounting = 0;
	int ret;

	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	ret = dmd_read_choice(dev, "dmd-drm,mounting", dmd_panel_mountings,
			      ARRAY_SIZE(dmd_panel_mountings), &mounting);
	if (ret)
		return ret;

	optics->reflect_x = mounting & BIT(0);
	optics->reflect_y = mounting & BIT(1);
	optics->pipelined = of_property_read_bool(dev->of_node, "dmd-drm,pipelined-flips");

	for (i = 0; i < ARRAY_SIZE(percent); i++) {
		optics->colour_share_ppm[i] = percent[i] * (DMD_PPM / 100);
		sum += percent[i];
	}
	if (sum != 100)
		return dev_err_probe(dev, -EINVAL, "%s adds up to %u, must add up to 100\n",
				     list[0].name, sum);

	return 0;
}

static int dmd_panel_read_input(struct dmd_panel *dmd, struct device *dev)
{
	const struct dmd_part *part = dmd_supervisor_part(dmd->supervisor);
	unsigned int mapping = ARRAY_SIZE(dmd_panel_mappings);
	int ret;

	if (dmd_supervisor_has_serializer(dmd->supervisor)) {
		dmd->patterns_only = of_property_read_bool(dev->of_node, "dmd-drm,patterns-only");

		ret = dmd_panel_read_optics(&dmd->optics, dev);
		if (ret)
			return ret;

		return dmd_panel_read_actuator(&dmd->optics, dev, part);
	}

	ret = dmd_read_choice(dev, "data-mapping", dmd_panel_mappings, mapping, &mapping);
	dmd->bus_format = dmd_panel_bus_formats[mapping];
	if (dmd->bus_format == MEDIA_BUS_FMT_RGB888_1X24)
		dmd->base.connector_type = DRM_MODE_CONNECTOR_DPI;
	dmd->base.funcs = &dmd_controller_funcs;
	/* The controller drives the actuator itself. */
	dmd->optics.has_actuator = part->array.pixel_shift;

	return ret;
}

static int dmd_panel_check_timing(struct dmd_panel *dmd, struct device *dev, unsigned int index,
				  const struct videomode *vm)
{
	const struct dmd_part *part = dmd_supervisor_part(dmd->supervisor);
	u64 htotal = (u64)vm->hactive + vm->hfront_porch + vm->hsync_len + vm->hback_porch;
	u64 vtotal = (u64)vm->vactive + vm->vfront_porch + vm->vsync_len + vm->vback_porch;
	u32 scale = dmd->optics.has_actuator && vm->hactive > part->array.columns ? 2 : 1;

	if (vm->hactive != part->array.columns * scale || vm->vactive != part->array.rows * scale)
		return dev_err_probe(dev, -EINVAL,
				     "display-timings %u: hactive x vactive is %ux%u, the %s shows %ux%u%s\n",
				     index, vm->hactive, vm->vactive, part->name,
				     part->array.columns, part->array.rows,
				     part->array.pixel_shift ?
				     ", or twice that with dmd-drm,shift-order" : "");

	if (max(htotal, vtotal) > DMD_PANEL_MAX_TOTAL)
		return dev_err_probe(dev, -EINVAL,
				     "display-timings %u: the porches make it %llux%llu, must be at most %u\n",
				     index, htotal, vtotal, DMD_PANEL_MAX_TOTAL);

	if (vm->pixelclock < htotal * vtotal)
		return dev_err_probe(dev, -EINVAL,
				     "display-timings %u: clock-frequency is %lu, one frame a second takes %llu\n",
				     index, vm->pixelclock, htotal * vtotal);

	return 0;
}

/* Whether the link and the store can carry a mode is for the serializer to say. */
static int dmd_panel_convert_modes(struct dmd_panel *dmd, struct device *dev,
				   const struct display_timings *timings, const u32 *size_mm)
{
	unsigned int i;
	int ret;

	dmd->modes = devm_kcalloc(dev, timings->num_timings, sizeof(*dmd->modes), GFP_KERNEL);
	if (!dmd->modes)
		return -ENOMEM;

	for (i = 0; i < timings->num_timings; i++) {
		struct drm_display_mode *mode = &dmd->modes[i];
		struct videomode vm;

		videomode_from_timing(timings->timings[i], &vm);
		ret = dmd_panel_check_timing(dmd, dev, i, &vm);
		if (ret)
			return ret;

		drm_display_mode_from_videomode(&vm, mode);
		mode->width_mm = size_mm[0];
		mode->height_mm = size_mm[1];
		mode->type = DRM_MODE_TYPE_DRIVER;
		if (i == timings->native_mode) {
			mode->type |= DRM_MODE_TYPE_PREFERRED;
			drm_bus_flags_from_videomode(&vm, &dmd->bus_flags);
		}
	}
	dmd->num_modes = i;

	return 0;
}

static int dmd_panel_read_modes(struct dmd_panel *dmd, struct device *dev)
{
	/* A throw that varies has no size, which DRM writes as 0. */
	u32 size_mm[2] = {};
	const struct dmd_property list[] = {
		{ "width-mm", &size_mm[0], 1, 0, U16_MAX },
		{ "height-mm", &size_mm[1], 1, 0, U16_MAX },
	};
	struct display_timings *timings;
	int ret;

	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	timings = of_get_display_timings(dev->of_node);
	if (!timings)
		return dev_err_probe(dev, -EINVAL, "display-timings is missing or incomplete\n");

	ret = dmd_panel_convert_modes(dmd, dev, timings, size_mm);
	display_timings_release(timings);

	return ret;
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

	ret = dmd_panel_read_input(dmd, dev);
	if (ret)
		return ret;

	ret = dmd_panel_read_modes(dmd, dev);
	if (ret)
		return ret;

	ret = dmd_read_properties(dev, &property, 1);
	if (ret)
		return ret;

	ret = dmd_panel_add_backlight(dmd, dev, brightness);
	if (ret)
		return ret;

	platform_set_drvdata(pdev, dmd->supervisor);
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
