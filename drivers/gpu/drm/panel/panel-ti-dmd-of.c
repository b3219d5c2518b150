// SPDX-License-Identifier: GPL-2.0-only
/* What the device tree says of a DMD's picture: its input, its optics and its modes. */

#include <linux/device.h>
#include <linux/dmd/panel.h>
#include <linux/dmd/property.h>
#include <linux/dmd/supervisor.h>
#include <linux/math64.h>
#include <linux/of.h>

#include <video/display_timing.h>
#include <video/of_display_timing.h>
#include <video/videomode.h>

#include <drm/drm_connector.h>
#include <drm/drm_modes.h>

#include "panel-ti-dmd.h"

/* The fields of a &struct drm_display_mode are 16 bits wide. */
#define DMD_PANEL_MAX_TOTAL	U16_MAX

/* Indexed by the reflections that undo them: bit 0 for x, bit 1 for y */
static const char *const dmd_panel_mountings[] = { "front", "rear", "rear-ceiling", "ceiling" };

static int dmd_panel_read_actuator(struct dmd_optics *optics, struct device *dev,
				   const struct dmd_part *part)
{
	u32 order[ARRAY_SIZE(optics->shift_order)];
	const struct dmd_property list[] = {
		{ "dmd-drm,shift-order", order, ARRAY_SIZE(order), 0, ARRAY_SIZE(order) - 1, true },
		{ "dmd-drm,shift-lead-ns", &optics->shift_lead_ns, 1, 0, 4 * NSEC_PER_MSEC, true },
		{ "dmd-drm,shift-blank-ns", &optics->shift_blank_ns, 1,
		  0, 4 * NSEC_PER_MSEC, true },
		{ "dmd-drm,shift-lit-ns", optics->shift_lit_ns, ARRAY_SIZE(optics->shift_lit_ns),
		  0, 4 * NSEC_PER_MSEC },
	};
	unsigned int i, seen = 0;
	u32 lit_ns;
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

	lit_ns = optics->shift_lit_ns[0] + optics->shift_lit_ns[1];
	if (lit_ns > optics->shift_blank_ns)
		return dev_err_probe(dev, -EINVAL, "%s adds up to %u, must be at most %s, %u\n",
				     list[3].name, lit_ns, list[2].name, optics->shift_blank_ns);

	return 0;
}

static int dmd_panel_read_signal(struct dmd_optics *optics, struct device *dev)
{
	/* Indexed by DRM_DMD_SIGNAL_* */
	static const char *const signals[] = { "none", "pulse", "stereo" };
	const struct dmd_property blank = {
		"dmd-drm,stereo-blank-ns", &optics->stereo_blank_ns, 1, 0, 4 * NSEC_PER_MSEC
	};
	int ret;

	optics->stereo_blank_ns = DMD_STEREO_BLANK_NS;
	ret = dmd_read_properties(dev, &blank, 1);
	if (ret)
		return ret;

	return dmd_read_choice(dev, "dmd-drm,frame-signal", signals, ARRAY_SIZE(signals),
			       &optics->frame_signal);
}

static int dmd_panel_read_sources(struct dmd_optics *optics, struct device *dev)
{
	u32 uw[ARRAY_SIZE(optics->source_power)] = {}, all_uw;
	const struct dmd_property list[] = {
		{ "optical-power-microwatt", &all_uw, 1, 1, U32_MAX, true },
		{ "dmd-drm,source-microwatts", uw, ARRAY_SIZE(uw), 1, 1000000000 },
	};
	u32 most_uw;
	int ret;

	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	optics->sources_together = of_property_read_bool(dev->of_node, "dmd-drm,sources-together");
	most_uw = optics->sources_together ? uw[0] + uw[1] + uw[2] : max3(uw[0], uw[1], uw[2]);
	if (most_uw > all_uw)
		return dev_err_probe(dev, -EINVAL, "%s is %u, must be at least the %u of %s%s\n",
				     list[0].name, all_uw, most_uw, list[1].name,
				     optics->sources_together ? " together" : "");

	if (optics->sources_together && dmd_is_one_colour(optics->colour_share_ppm))
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,sources-together is set, but the head has one colour\n");

	for (unsigned int i = 0; i < ARRAY_SIZE(uw); i++)
		optics->source_power[i] = DIV_ROUND_UP_ULL((u64)uw[i] * DMD_LEVEL_FULL, all_uw);

	return 0;
}

static int dmd_panel_read_picture_mode(struct dmd_optics *optics, struct device *dev)
{
	static const char *const modes[DMD_PICTURE_MODES] = DMD_PICTURE_NAMES;
	unsigned int mode = DMD_PICTURE_SMOOTH;
	int ret;

	ret = dmd_read_choice(dev, "dmd-drm,picture-mode", modes, ARRAY_SIZE(modes), &mode);
	if (ret)
		return ret;

	if (mode == DMD_PICTURE_BRIGHT && !optics->sources_together)
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,picture-mode is \"bright\", which needs dmd-drm,sources-together and gated light, or a wheel with a white or yellow segment\n");
	optics->picture_mode = mode;

	return 0;
}

static int dmd_panel_read_optics(struct dmd_optics *optics, struct device *dev)
{
	const struct dmd_property list[] = {
		{ "dmd-drm,min-pulse-ns", &optics->min_pulse_ns, 1, 1, NSEC_PER_MSEC, true },
	};
	unsigned int mounting = 0;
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

	return dmd_panel_read_signal(optics, dev);
}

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

		if (light->has_wheel && dmd_is_one_colour(dmd->optics.colour_share_ppm))
			return dev_err_probe(dev, -EINVAL,
					     "colour-wheel is set, but the head has one colour\n");

		ret = dmd_panel_read_optics(&dmd->optics, dev);
		if (ret)
			return ret;

		ret = dmd_panel_read_sources(&dmd->optics, dev);
		if (ret)
			return ret;

		/* There is one source, and only a wheel can pass more colours or fewer. */
		if (light->has_wheel || light->ungated)
			dmd->optics.sources_together = dmd_wheel_can_brighten(&light->wheel);

		ret = dmd_panel_read_picture_mode(&dmd->optics, dev);
		if (ret)
			return ret;

		return dmd_panel_read_actuator(&dmd->optics, dev, part);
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
