// SPDX-License-Identifier: GPL-2.0-only
/* What the device tree says of any light's source: its interlock, curves, sensor and fan. */

#include <linux/dmd/property.h>
#include <linux/math64.h>

#include "dmd_tree.h"

/* A narrower band would make the dimming hunt. */
#define DMD_SOURCE_MIN_BAND_MC	2000

static const char *const dmd_curve_properties[] = {
	"dmd-drm,red-curve", "dmd-drm,green-curve", "dmd-drm,blue-curve"
};

static int dmd_config_read_interlock(struct dmd_config *config, struct device *dev)
{
	config->interlock_input = dmd_config_has(dev, "dmd-drm,interlock");
	config->interlock_line = dmd_config_has(dev, "interlock-gpios");

	if (config->interlock_line && config->light_kind->control == DMD_LIGHT_BY_POWER)
		return dev_err_probe(dev, -EINVAL,
				     "interlock-gpios is set, and without light-enable-gpios nothing can cut the light in time\n");

	return 0;
}

static int dmd_config_read_curve(struct dmd_drive_curve *curve, const struct dmd_config *config,
				 struct device *dev, const char *name)
{
	struct dmd_property property = { name, (u32 *)curve->points, 0, 0, DMD_PPM };
	char why[DMD_WHY_BYTES];
	int bytes, ret;

	if (!of_find_property(dev->of_node, name, &bytes))
		return 0;
	if (config->light_kind->control != DMD_LIGHT_BY_LEVEL)
		return dev_err_probe(dev, -EINVAL, "%s is set, the light cannot be dimmed\n", name);
	if (!bytes || bytes % sizeof(curve->points[0]) || bytes > sizeof(curve->points))
		return dev_err_probe(dev, -EINVAL,
				     "%s has %d bytes, must have 2 to %d pairs of cells\n",
				     name, bytes, DMD_DRIVE_MAX_POINTS);

	curve->count = bytes / sizeof(curve->points[0]);
	property.count = 2 * curve->count;
	ret = dmd_read_properties(dev, &property, 1);
	if (!ret && !dmd_drive_check(curve, why, sizeof(why)))
		ret = dev_err_probe(dev, -EINVAL, "%s %s\n", name, why);

	return ret;
}

static int dmd_config_read_curves(struct dmd_config *config, struct device *dev)
{
	static const char common[] = "dmd-drm,light-curve";
	int ret = 0;

	if (!config->wiring->has_serializer)
		return dmd_config_read_curve(&config->pwm_curve, config, dev, common);

	for (unsigned int i = 0; i < ARRAY_SIZE(config->curves) && !ret; i++) {
		const char *own = dmd_curve_properties[i];

		ret = dmd_config_read_curve(&config->curves[i], config, dev,
					    dmd_config_has(dev, own) ? own : common);
		config->has_curves |= config->curves[i].count > 0;
	}

	return ret;
}

static int dmd_config_read_cooling(struct dmd_cooling_spec *spec, struct device *dev)
{
	bool sensor = dmd_config_has(dev, "dmd-drm,source-sensor");
	u32 limits_mc[2] = {}, stalled_ppm = 0;
	/* The least temperature catches degrees in the place of millidegrees. */
	const struct dmd_property list[] = {
		{ "dmd-drm,source-limits-millicelsius", limits_mc, 2, 1000, 1000000, sensor },
		{ "dmd-drm,fan-min-rpm", &spec->min_rpm, 1, 1, 100000 },
		{ "dmd-drm,fan-stalled-level-ppm", &stalled_ppm, 1, 1000, DMD_PPM - 1 },
	};
	int ret;

	for (unsigned int i = 0; i < ARRAY_SIZE(list); i++) {
		const char *needs = i ? "dmd-drm,fan-sensor" : "dmd-drm,source-sensor";

		if (dmd_config_has(dev, list[i].name) && !dmd_config_has(dev, needs))
			return dev_err_probe(dev, -EINVAL, "%s is set, %s is missing\n",
					     list[i].name, needs);
	}

	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	if (sensor && limits_mc[1] < limits_mc[0] + DMD_SOURCE_MIN_BAND_MC)
		return dev_err_probe(dev, -EINVAL,
				     "%s dims at %u and stops at %u, must stop at least %u higher\n",
				     list[0].name, limits_mc[0], limits_mc[1],
				     DMD_SOURCE_MIN_BAND_MC);

	spec->has_sensor = sensor;
	spec->dim_mc = limits_mc[0];
	spec->stop_mc = limits_mc[1];
	spec->has_fan = dmd_config_has(dev, "dmd-drm,fan-sensor");
	spec->stalled_level = div_u64((u64)stalled_ppm * DMD_LEVEL_FULL, DMD_PPM);

	return 0;
}

int dmd_config_read_source(struct dmd_config *config, struct device *dev)
{
	return dmd_config_read_interlock(config, dev) ?: dmd_config_read_curves(config, dev) ?:
	       dmd_config_read_cooling(&config->cooling, dev);
}
