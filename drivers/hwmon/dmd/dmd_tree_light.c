// SPDX-License-Identifier: GPL-2.0-only
/* The light's share of the DMD's device-tree node. */

#include <linux/device.h>
#include <linux/dmd/property.h>
#include <linux/math64.h>

#include "dmd_tree.h"
#include "hw/dmd_wired_light.h"

#define DMD_MAX_SWITCH_US	USEC_PER_SEC

/* What a kind of light may have fitted */
#define DMD_MAY_ENABLE		BIT(0)
#define DMD_MAY_SHUTTER		BIT(1)
#define DMD_MAY_WHEEL		BIT(2)
#define DMD_MAY_BALLAST		BIT(3)
#define DMD_MAY_LINGER		BIT(4)

/**
 * struct dmd_light_row - a value of dmd-drm,light
 * @name: that value
 * @serializer: it is for the wirings that have a serializer, and not for a controller
 * @may: what it may have fitted
 * @traits: what it is like with nothing fitted
 * @switched: how it is switched, given an enable or a shutter
 * @bare: how, given neither
 */
struct dmd_light_row {
	const char *name;
	bool serializer;
	unsigned int may;
	struct dmd_light_traits traits;
	const struct dmd_light_kind *switched, *bare;
};

/* A tree that names none has the first that suits its wiring. */
static const struct dmd_light_row dmd_lights[] = {
	{
		.name = "pwm",
		.may = DMD_MAY_ENABLE,
		.switched = &dmd_pwm_light,
		.bare = &dmd_pwm_light,
	}, {
		.name = "controller",
		.may = DMD_MAY_ENABLE,
		.switched = &dmd_enabled_light,
		.bare = &dmd_controllers_light,
	}, {
		.name = "gated",
		.serializer = true,
		.bare = &dmd_gated_light,
	}, {
		.name = "constant",
		.serializer = true,
		.may = DMD_MAY_ENABLE | DMD_MAY_SHUTTER,
		.traits.ungated = true,
		.switched = &dmd_constant_light,
		.bare = &dmd_constant_light,
	}, {
		.name = "wheel",
		.serializer = true,
		.may = DMD_MAY_WHEEL,
		.traits.has_wheel = true,
		.bare = &dmd_gated_light,
	}, {
		.name = "lamp",
		.serializer = true,
		.may = DMD_MAY_ENABLE | DMD_MAY_SHUTTER | DMD_MAY_WHEEL | DMD_MAY_BALLAST |
		       DMD_MAY_LINGER,
		.traits.ungated = true,
		.switched = &dmd_lamp_light,
		.bare = &dmd_lamp_light,
	}, {
		/* What a controller's mirrors show without video is not known, so none lingers. */
		.name = "lamp",
		.may = DMD_MAY_ENABLE | DMD_MAY_BALLAST,
		.switched = &dmd_controllers_lamp,
		.bare = &dmd_controllers_lamp,
	},
};

/* The properties that not every kind has, and the one without which each means nothing */
static const struct {
	const char *name;
	unsigned int may;
	const char *needs;
} dmd_light_properties[] = {
	{ "light-enable-gpios", DMD_MAY_ENABLE },
	{ "dmd-drm,light-on-us", DMD_MAY_SHUTTER, "light-enable-gpios" },
	{ "dmd-drm,light-off-us", DMD_MAY_SHUTTER, "light-enable-gpios" },
	{ "dmd-drm,park-in-light", DMD_MAY_SHUTTER },
	{ "lamp-lit-gpios", DMD_MAY_BALLAST },
	{ "lamp-fan-gpios", DMD_MAY_BALLAST },
	{ "dmd-drm,lamp-strike-ms", DMD_MAY_BALLAST },
	{ "dmd-drm,lamp-tries", DMD_MAY_BALLAST },
	{ "dmd-drm,lamp-retry-ms", DMD_MAY_BALLAST },
	{ "dmd-drm,lamp-warm-up-ms", DMD_MAY_BALLAST },
	{ "dmd-drm,lamp-cool-down-ms", DMD_MAY_BALLAST },
	{ "dmd-drm,lamp-linger-ms", DMD_MAY_LINGER },
	{ "shutter-gpios", DMD_MAY_SHUTTER },
	{ "shutter-closed-gpios", DMD_MAY_SHUTTER, "shutter-gpios" },
	{ "dmd-drm,shutter-open-us", DMD_MAY_SHUTTER, "shutter-gpios" },
	{ "dmd-drm,shutter-close-us", DMD_MAY_SHUTTER, "shutter-gpios" },
};

static const char *const dmd_band_properties[DMD_BANDS] = {
	[DMD_BAND_UV] = "dmd-drm,uv-ppm",
	[DMD_BAND_IR] = "dmd-drm,ir-ppm",
	[DMD_BAND_BLUE] = "dmd-drm,blue-ppm",
	[DMD_BAND_DEEP_BLUE] = "dmd-drm,deep-blue-ppm",
	[DMD_BAND_VIOLET] = "dmd-drm,violet-ppm",
};

static const char *const dmd_lamp_band_properties[DMD_BANDS] = {
	[DMD_BAND_UV] = "dmd-drm,uv-395-ppm",
	[DMD_BAND_IR] = "dmd-drm,ir-ppm",
};

/* Each wavelength at which UV may end has its own property, so that neither is mistaken. */
static int dmd_config_check_uv(const struct dmd_part *part, struct device *dev)
{
	const char *lamps = dmd_lamp_band_properties[DMD_BAND_UV];
	const char *others = dmd_band_properties[DMD_BAND_UV];

	if (part->light.lamp_rows && dmd_config_has(dev, others))
		return dev_err_probe(dev, -EINVAL,
				     "%s is the share below 410 nm, the %s's limits for a lamp need %s in its place\n",
				     others, part->name, lamps);
	if (!part->light.lamp_rows && dmd_config_has(dev, lamps))
		return dev_err_probe(dev, -EINVAL,
				     "%s is only for a datasheet's lamp limits, this light on the %s needs %s\n",
				     lamps, part->name, others);

	return 0;
}

/* A share has to be given wherever the part has a limit for it. */
static int dmd_config_read_spectrum(struct dmd_config *config, struct device *dev)
{
	const char *const *names = config->part.light.lamp_rows ? dmd_lamp_band_properties :
								  dmd_band_properties;
	u32 *ppm = config->source.band_ppm;
	enum dmd_band band;
	u32 invisible_ppm;
	int ret;

	ret = dmd_config_check_uv(&config->part, dev);
	if (ret)
		return ret;

	for (band = 0; band < DMD_BANDS; band++) {
		const struct dmd_property property = {
			names[band], &ppm[band], 1, 0, DMD_PPM,
			config->part.light.max_uw_per_cm2[band]
		};

		ret = property.name ? dmd_read_properties(dev, &property, 1) : 0;
		if (ret)
			return ret;
	}

	invisible_ppm = ppm[DMD_BAND_UV] + ppm[DMD_BAND_IR];
	if (invisible_ppm > DMD_PPM)
		return dev_err_probe(dev, -EINVAL, "%s and %s add up to %u, must be at most %u\n",
				     names[DMD_BAND_UV], names[DMD_BAND_IR], invisible_ppm,
				     DMD_PPM);
	ppm[DMD_BAND_VISIBLE] = DMD_PPM - invisible_ppm;

	if (ppm[DMD_BAND_DEEP_BLUE] > ppm[DMD_BAND_BLUE])
		return dev_err_probe(dev, -EINVAL, "%s is %u, must be at most %s, %u\n",
				     dmd_band_properties[DMD_BAND_DEEP_BLUE],
				     ppm[DMD_BAND_DEEP_BLUE], dmd_band_properties[DMD_BAND_BLUE],
				     ppm[DMD_BAND_BLUE]);

	return 0;
}

static const struct dmd_light_row *dmd_light_find_row(const struct dmd_wiring *wiring,
						      struct device *dev)
{
	const char *names[ARRAY_SIZE(dmd_lights)] = {};
	const struct dmd_light_row *rows[ARRAY_SIZE(dmd_lights)];
	unsigned int i, count = 0, index = 0;
	int ret;

	/* Of two rows with one name, the one that suits the wiring */
	for (i = 0; i < ARRAY_SIZE(dmd_lights); i++) {
		int at = match_string(names, count, dmd_lights[i].name);

		if (at < 0)
			at = count++;
		else if (dmd_lights[i].serializer != wiring->has_serializer)
			continue;
		rows[at] = &dmd_lights[i];
		names[at] = dmd_lights[i].name;
	}
	while (rows[index]->serializer != wiring->has_serializer)
		index++;

	ret = dmd_read_choice(dev, "dmd-drm,light", names, count, &index);
	if (!ret && rows[index]->serializer != wiring->has_serializer)
		ret = dev_err_probe(dev, -EINVAL,
				    "dmd-drm,light is \"%s\", which needs %s; the %s wiring has none\n",
				    names[index],
				    wiring->has_serializer ? "a display controller" :
							     "a serializer to time the mirrors",
				    wiring->name);

	return ret ? ERR_PTR(ret) : rows[index];
}

static int dmd_light_check_properties(const struct dmd_light_row *row, struct device *dev)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_light_properties); i++) {
		const char *name = dmd_light_properties[i].name;
		const char *needs = dmd_light_properties[i].needs;

		if (!dmd_config_has(dev, name))
			continue;
		if (!(row->may & dmd_light_properties[i].may))
			return dev_err_probe(dev, -EINVAL, "%s does not belong to the %s light\n",
					     name, row->name);
		if (needs && !dmd_config_has(dev, needs))
			return dev_err_probe(dev, -EINVAL, "%s is set, %s is missing\n",
					     name, needs);
	}

	return 0;
}

static int dmd_config_read_switches(struct dmd_light_traits *light, struct device *dev)
{
	bool shutter = dmd_config_has(dev, "shutter-gpios");
	u32 on_us = 0, off_us = 0;
	/* The least values catch milliseconds in the place of microseconds. */
	const struct dmd_property list[] = {
		{ "dmd-drm,shutter-open-us", &light->open_us, 1, 100, DMD_MAX_SWITCH_US, shutter },
		{ "dmd-drm,shutter-close-us", &light->close_us, 1, 100, DMD_MAX_SWITCH_US,
		  shutter },
		{ "dmd-drm,light-on-us", &on_us, 1, 0, DMD_MAX_SWITCH_US },
		{ "dmd-drm,light-off-us", &off_us, 1, 0, DMD_MAX_SWITCH_US },
	};
	int ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));

	light->has_shutter = shutter;
	light->has_enable = dmd_config_has(dev, "light-enable-gpios");
	light->open_us = max(light->open_us, on_us);
	light->close_us = max(light->close_us, off_us);

	return ret;
}

static int dmd_config_check_undimmed(const struct dmd_config *config, struct device *dev)
{
	static const char *const of_dimming[] = { "pwms", "default-brightness" };
	const char *whose = config->wiring->has_serializer || config->light_kind->ballast ?
			    "this kind of" : "the controller's";

	for (unsigned int i = 0; i < ARRAY_SIZE(of_dimming); i++)
		if (dmd_config_has(dev, of_dimming[i]))
			return dev_err_probe(dev, -EINVAL,
					     "%s is set, %s light cannot be dimmed\n",
					     of_dimming[i], whose);

	if (config->max_level < DMD_LEVEL_FULL)
		return dev_err_probe(dev, -EINVAL,
				     "optical-power-microwatt is %u, the %s's limit on %s allows %llu, and %s light cannot be dimmed\n",
				     config->source.power_uw, config->part.name,
				     config->max_level_limit.name,
				     div_u64((u64)config->source.power_uw * config->max_level,
					     DMD_LEVEL_FULL), whose);

	return 0;
}

static int dmd_config_read_light_kind(struct dmd_config *config, struct device *dev)
{
	const struct dmd_light_row *row = dmd_light_find_row(config->wiring, dev);
	struct dmd_light_traits *light = &config->light;
	int ret;

	if (IS_ERR(row))
		return PTR_ERR(row);

	*light = row->traits;
	ret = dmd_light_check_properties(row, dev) ?: dmd_config_read_switches(light, dev) ?:
	      dmd_config_read_wheel(light, dev, row->name, row->may & DMD_MAY_WHEEL);
	if (ret)
		return ret;

	config->park_in_light = dmd_config_has(dev, "dmd-drm,park-in-light");
	config->light_kind = light->has_enable || light->has_shutter ? row->switched : row->bare;

	return config->light_kind->ballast ? dmd_config_read_lamp(config, dev) : 0;
}

int dmd_config_read_light(struct dmd_config *config, struct device *dev)
{
	struct dmd_light_source *source = &config->source;
	bool aperture = config->part.light.aperture_um2;
	const struct dmd_property list[] = {
		{ "optical-power-microwatt", &source->power_uw, 1, 1000, DMD_SOURCE_MAX_UW, true },
		{ "dmd-drm,overfill-ppm", &source->overfill_ppm, 1, 0, 900000, true },
		{ "dmd-drm,aperture-ppm", &source->aperture_ppm, 1, 0, DMD_PPM, aperture },
		{ "dmd-drm,aperture-lit-ppm", &source->aperture_lit_ppm, 1,
		  1000, DMD_PPM, aperture },
	};
	int ret;

	ret = dmd_config_read_light_kind(config, dev);
	if (ret)
		return ret;

	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	ret = dmd_config_read_spectrum(config, dev);
	if (ret)
		return ret;

	dmd_light_narrow_heat(&config->part, source);
	config->max_level = dmd_light_max_level(&config->part, source, &config->max_level_limit);

	if (config->light_kind->control == DMD_LIGHT_BY_LEVEL)
		return 0;

	return dmd_config_check_undimmed(config, dev);
}
