// SPDX-License-Identifier: GPL-2.0-only
/* The supervisor's share of the DMD's device-tree node. */

#include <linux/device.h>
#include <linux/dmd/property.h>
#include <linux/of.h>
#include <linux/of_graph.h>

#include "dmd_config.h"
#include "dmd_heat.h"

#define DMD_MAX_DELAY_US		(5 * USEC_PER_SEC)
#define DMD_MAX_REST_MS			(24 * 3600 * MSEC_PER_SEC)

#define DMD_DEFAULT_WATCHDOG_MS		2000
#define DMD_DEFAULT_REST_MS		(60 * MSEC_PER_SEC)
#define DMD_DEFAULT_AVERAGING_S		(1000 * 3600)

static const char *const dmd_rest_modes[] = {
	[DMD_REST_EVEN] = "even",
	[DMD_REST_INVERSE] = "inverse",
};

static const char *const dmd_band_properties[DMD_BANDS] = {
	[DMD_BAND_UV] = "dmd-drm,uv-ppm",
	[DMD_BAND_IR] = "dmd-drm,ir-ppm",
	[DMD_BAND_BLUE] = "dmd-drm,blue-ppm",
	[DMD_BAND_DEEP_BLUE] = "dmd-drm,deep-blue-ppm",
	[DMD_BAND_VIOLET] = "dmd-drm,violet-ppm",
};

static int dmd_config_find_part(struct dmd_config *config, struct device *dev)
{
	const struct dmd_part *part;
	unsigned int i;

	for (i = 0; (part = dmd_part_get(i)); i++) {
		if (of_device_is_compatible(dev->of_node, part->compatible)) {
			config->part = *part;
			return 0;
		}
	}

	return dev_err_probe(dev, -ENODEV, "compatible names no known DMD\n");
}

static int dmd_config_read_port(struct dmd_config *config, struct device *dev)
{
	struct device_node *local = of_graph_get_endpoint_by_regs(dev->of_node, -1, -1);
	struct device_node *remote = of_graph_get_remote_endpoint(local);
	struct of_endpoint endpoint;
	int ret = remote ? of_graph_parse_endpoint(remote, &endpoint) : -EINVAL;

	of_node_put(remote);
	of_node_put(local);
	if (ret)
		return dev_err_probe(dev, ret, "port is missing, or has no remote-endpoint\n");

	config->head = endpoint.port;

	return 0;
}

static int dmd_config_read_times(struct dmd_config *config, struct device *dev)
{
	struct dmd_power_times *times = &config->times;
	struct dmd_part *part = &config->part;
	/* The least values catch milliseconds in the place of microseconds. */
	const struct dmd_property list[] = {
		{ "dmd-drm,ramp-up-us", times->ramp_up_us, DMD_RAILS, 50, DMD_MAX_DELAY_US, true },
		{ "dmd-drm,discharge-us", times->discharge_us, DMD_RAILS,
		  500, DMD_MAX_DELAY_US, true },
		{ "dmd-drm,voffset-delay-us", &part->power.offset_delay_us, 1,
		  part->power.offset_delay_min_us, DMD_MAX_DELAY_US },
		{ "dmd-drm,switching-time-ns", &part->array.switching_ns, 1,
		  part->switching_assumed ? 4000 : part->array.switching_ns, 100000 },
		{ "dmd-drm,watchdog-ms", &times->watchdog_ms, 1, 4 * DMD_POLL_MS, 10000 },
		{ "dmd-drm,rest-ms", &config->rest_ms, 1, 0, DMD_MAX_REST_MS },
		{ "dmd-drm,wear-averaging-sec", &config->wear_averaging_s, 1, 1, U32_MAX },
	};

	times->watchdog_ms = DMD_DEFAULT_WATCHDOG_MS;
	config->rest_ms = DMD_DEFAULT_REST_MS;
	config->wear_averaging_s = DMD_DEFAULT_AVERAGING_S;

	return dmd_read_properties(dev, list, ARRAY_SIZE(list));
}

static int dmd_config_read_derating(struct dmd_heat_spec *heat, struct device *dev)
{
	s32 *curve = heat->derating_mc, first_mc = curve[0];
	const struct dmd_property property = {
		"dmd-drm,derating-millicelsius", (u32 *)curve, DMD_DERATING_POINTS,
		heat->long_term_min_mc, curve[DMD_DERATING_POINTS - 1]
	};
	unsigned int i;
	int ret;

	ret = dmd_read_properties(dev, &property, 1);
	if (ret)
		return ret;

	if (curve[0] > first_mc)
		return dev_err_probe(dev, -EINVAL, "%s begins at %d, must be at most %d\n",
				     property.name, curve[0], first_mc);

	for (i = 1; i < DMD_DERATING_POINTS; i++)
		if (curve[i] < curve[i - 1])
			return dev_err_probe(dev, -EINVAL, "%s falls from %d to %d, must rise\n",
					     property.name, curve[i - 1], curve[i]);

	return 0;
}

static int dmd_config_read_diode(struct dmd_config *config, struct device *dev)
{
	u32 to_ceramic = config->part.heat.resistance_mc_per_w;
	/*
	 * No datasheet relates the diode to the array. It lies between the array
	 * and the ceramic, so taking it for the ceramic errs on the hot side.
	 */
	u32 to_diode = to_ceramic;
	const struct dmd_property property = {
		"dmd-drm,die-millicelsius-per-watt", &to_diode, 1, 0, to_ceramic
	};
	int ret;

	config->sensor_on_die = of_property_read_bool(dev->of_node, "dmd-drm,sensor-on-die");
	if (!config->sensor_on_die)
		return 0;
	if (!config->part.heat.has_diode)
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,sensor-on-die is set, the %s has no diode\n",
				     config->part.name);

	ret = dmd_read_properties(dev, &property, 1);
	if (!ret)
		config->sensed_ppm = (to_ceramic - to_diode) * DMD_PPM / to_ceramic;

	return ret;
}

/* A share has to be given wherever the part has a limit for it. */
static int dmd_config_read_spectrum(struct dmd_config *config, struct device *dev)
{
	u32 *ppm = config->source.band_ppm;
	enum dmd_band band;
	u32 invisible_ppm;
	int ret;

	for (band = 0; band < DMD_BANDS; band++) {
		const struct dmd_property property = {
			dmd_band_properties[band], &ppm[band], 1, 0, DMD_PPM,
			config->part.light.max_uw_per_cm2[band]
		};

		ret = property.name ? dmd_read_properties(dev, &property, 1) : 0;
		if (ret)
			return ret;
	}

	invisible_ppm = ppm[DMD_BAND_UV] + ppm[DMD_BAND_IR];
	if (invisible_ppm > DMD_PPM)
		return dev_err_probe(dev, -EINVAL, "%s and %s add up to %u, must be at most %u\n",
				     dmd_band_properties[DMD_BAND_UV],
				     dmd_band_properties[DMD_BAND_IR], invisible_ppm, DMD_PPM);
	ppm[DMD_BAND_VISIBLE] = DMD_PPM - invisible_ppm;

	if (ppm[DMD_BAND_DEEP_BLUE] > ppm[DMD_BAND_BLUE])
		return dev_err_probe(dev, -EINVAL, "%s is %u, must be at most %s, %u\n",
				     dmd_band_properties[DMD_BAND_DEEP_BLUE],
				     ppm[DMD_BAND_DEEP_BLUE], dmd_band_properties[DMD_BAND_BLUE],
				     ppm[DMD_BAND_BLUE]);

	return 0;
}

static int dmd_config_read_light(struct dmd_config *config, struct device *dev)
{
	struct dmd_source *source = &config->source;
	bool aperture = config->part.light.aperture_um2;
	const struct dmd_property list[] = {
		{ "optical-power-microwatt", &source->power_uw, 1, 1000, DMD_SOURCE_MAX_UW, true },
		{ "dmd-drm,overfill-ppm", &source->overfill_ppm, 1, 0, 900000, true },
		{ "dmd-drm,aperture-ppm", &source->aperture_ppm, 1, 0, DMD_PPM, aperture },
		{ "dmd-drm,aperture-lit-ppm", &source->aperture_lit_ppm, 1,
		  1000, DMD_PPM, aperture },
	};
	int ret;

	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list)) ?:
	      dmd_config_read_spectrum(config, dev);
	if (ret)
		return ret;

	dmd_light_narrow_heat(&config->part, source);
	config->max_level = dmd_light_max_level(&config->part, source, &config->max_level_limit);

	return 0;
}

int dmd_config_read(struct dmd_config *config, struct device *dev)
{
	return dmd_config_find_part(config, dev) ?:
	       dmd_config_read_port(config, dev) ?:
	       dmd_config_read_times(config, dev) ?:
	       dmd_config_read_diode(config, dev) ?:
	       dmd_config_read_derating(&config->part.heat, dev) ?:
	       dmd_config_read_light(config, dev) ?:
	       dmd_read_choice(dev, "dmd-drm,rest-mode", dmd_rest_modes,
			       ARRAY_SIZE(dmd_rest_modes), &config->rest_mode);
}
