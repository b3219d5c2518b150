// SPDX-License-Identifier: GPL-2.0-only
/* What the device tree says of a DMD's picture: its input and its modes. */

#include <linux/device.h>
#include <linux/dmd/panel.h>
#include <linux/dmd/property.h>
#include <linux/dmd/supervisor.h>
#include <linux/of.h>

#include <video/display_timing.h>
#include <video/of_display_timing.h>
#include <video/videomode.h>

#include <drm/drm_connector.h>
#include <drm/drm_modes.h>

#include "panel-ti-dmd.h"

/* The fields of a &struct drm_display_mode are 16 bits wide. */
#define DMD_PANEL_MAX_TOTAL	U16_MAX

static int dmd_panel_read_input(struct dmd_panel *dmd, struct device *dev)
{
	const struct dmd_light_traits *light = dmd_supervisor_light(dmd->supervisor);
	const struct dmd_part *part = dmd_supervisor_part(dmd->supervisor);
	int ret;

	if (dmd_supervisor_has_serializer(dmd->supervisor)) {
		dmd->patterns_only = of_property_read_bool(dev->of_node, "dmd-drm,patterns-only");

		ret = dmd_panel_read_balance(dmd, dev);
		if (ret)
			return ret;

		return dmd_panel_read_optics(&dmd->optics, dev, part, light);
	}

	/* The controller drives the actuator itself. */
	dmd->optics.has_actuator = part->array.pixel_shift;

	return dmd_panel_read_video(dmd, dev);
}

static int dmd_panel_check_timing(struct dmd_panel *dmd, struct device *dev, unsigned int index,
				  const struct videomode *vm)
{
	const struct dmd_part *part = dmd_supervisor_part(dmd->supervisor);
	u64 htotal = (u64)vm->hactive + vm->hfront_porch + vm->hsync_len + vm->hback_porch;
	u64 vtotal = (u64)vm->vactive + vm->vfront_porch + vm->vsync_len + vm->vback_porch;
	u32 scale = dmd->optics.has_actuator && vm->hactive > part->array.columns ? 2 : 1;
	u32 rows = part->array.rows * scale;
	bool pair = dmd_supervisor_has_serializer(dmd->supervisor) && vm->vactive == 2 * rows;

	if (vm->hactive != part->array.columns * scale || (vm->vactive != rows && !pair))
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

int dmd_panel_read_tree(struct dmd_panel *dmd, struct device *dev)
{
	int ret;

	ret = dmd_panel_read_input(dmd, dev);
	if (ret)
		return ret;

	/* The receiver's EDID gives the modes. */
	if (dmd_supervisor_is_portless(dmd->supervisor))
		return 0;

	return dmd_panel_read_modes(dmd, dev);
}
