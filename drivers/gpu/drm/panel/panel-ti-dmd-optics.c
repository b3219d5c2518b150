// SPDX-License-Identifier: GPL-2.0-only
/* What the device tree says of the optics beside a serializer. The simulator builds this too. */

#include <linux/device.h>
#include <linux/dmd/light.h>
#include <linux/dmd/part.h>
#include <linux/dmd/property.h>
#include <linux/math64.h>
#include <linux/of.h>

#include "panel-ti-dmd.h"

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

static int dmd_panel_read_engine(struct dmd_optics *optics, struct device *dev)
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

int dmd_panel_read_shares(u32 *ppm, struct device *dev)
{
	static const char percent[] = "dmd-drm,colour-shares-percent";
	static const char fine[] = "dmd-drm,colour-shares-ppm";
	bool is_fine = of_find_property(dev->of_node, fine, NULL);
	u32 step = is_fine ? 1 : DMD_PPM / 100, sum;
	const struct dmd_property property = {
		is_fine ? fine : percent, ppm, 3, 0, DMD_PPM / step, true
	};
	int ret;

	if (is_fine && of_find_property(dev->of_node, percent, NULL))
		return dev_err_probe(dev, -EINVAL, "%s and %s are both set, must have only one\n",
				     fine, percent);

	ret = dmd_read_properties(dev, &property, 1);
	if (ret)
		return ret;

	sum = ppm[0] + ppm[1] + ppm[2];
	if (sum != DMD_PPM / step)
		return dev_err_probe(dev, -EINVAL, "%s adds up to %u, must add up to %u\n",
				     property.name, sum, DMD_PPM / step);

	for (unsigned int i = 0; i < 3; i++)
		ppm[i] *= step;

	if (!dmd_shares_are_valid(ppm) && !dmd_is_one_colour(ppm))
		return dev_err_probe(dev, -EINVAL,
				     "%s must give each colour at least %u, or one colour all\n",
				     property.name, DMD_MIN_SHARE_PPM / step);

	return 0;
}

int dmd_panel_read_optics(struct dmd_optics *optics, struct device *dev,
			  const struct dmd_part *part, const struct dmd_light_traits *light)
{
	int ret;

	if (light->has_wheel && dmd_is_one_colour(optics->colour_share_ppm))
		return dev_err_probe(dev, -EINVAL,
				     "colour-wheel is set, but the head has one colour\n");

	ret = dmd_panel_read_engine(optics, dev) ?: dmd_panel_read_sources(optics, dev);
	if (ret)
		return ret;

	/* There is one source, and only a wheel can pass more colours or fewer. */
	if (light->has_wheel || light->ungated)
		optics->sources_together = dmd_wheel_can_brighten(&light->wheel);

	return dmd_panel_read_picture_mode(optics, dev) ?:
	       dmd_panel_read_actuator(optics, dev, part);
}
