// SPDX-License-Identifier: GPL-2.0-only
/* The supervisor's share of the DMD's device-tree node. */

#include <linux/device.h>
#include <linux/dmd/property.h>
#include <linux/of.h>
#include <linux/of_graph.h>

#include "dmd_tree.h"
#include "judge/dmd_heat.h"

#define DMD_MAX_DELAY_US		(5 * USEC_PER_SEC)
#define DMD_MAX_REST_MS			(24 * 3600 * MSEC_PER_SEC)

#define DMD_DEFAULT_WATCHDOG_MS		2000
#define DMD_DEFAULT_REST_MS		(60 * MSEC_PER_SEC)
#define DMD_DEFAULT_AVERAGING_S		(1000 * 3600)

/* Long enough that a modeset does not restart a controller */
#define DMD_CONTROLLER_REST_MS		5000

/* Long enough for a slow boot to reach its first picture */
#define DMD_DEFAULT_HOLD_MS		(60 * MSEC_PER_SEC)

static const struct dmd_wiring *const dmd_wirings[] = {
	&dmd_switched, &dmd_chipset, &dmd_controller
};

/* Bits for the rows of dmd_wirings[] */
#define DMD_SWITCHED	BIT(0)
#define DMD_SERIALIZER	(BIT(0) | BIT(1))
#define DMD_CONTROLLER	BIT(2)

/* The properties that not every wiring has */
static const struct {
	const char *name;
	unsigned long wirings;
} dmd_own_properties[] = {
	{ "voffset-supply", DMD_SWITCHED },
	{ "vbias-supply", DMD_SWITCHED },
	{ "vreset-supply", DMD_SWITCHED },
	{ "powerdown-gpios", DMD_SWITCHED },
	{ "reset-oe-gpios", DMD_SWITCHED },
	{ "dmd-drm,voffset-delay-us", DMD_SWITCHED },
	{ "dmd-drm,power-good-needs-all-rails", DMD_SWITCHED },
	{ "logic-supply", DMD_SERIALIZER },
	{ "dmd-drm,ramp-up-us", DMD_SERIALIZER },
	{ "dmd-drm,discharge-us", DMD_SERIALIZER },
	{ "dmd-drm,watchdog-ms", DMD_SERIALIZER },
	{ "dmd-drm,colour-shares-ppm", DMD_SERIALIZER },
	{ "nvmem-cells", DMD_SERIALIZER },
	{ "dmd-drm,min-pulse-ns", DMD_SERIALIZER },
	{ "dmd-drm,switching-time-ns", DMD_SERIALIZER },
	{ "dmd-drm,group-reset-ns", DMD_SERIALIZER },
	{ "dmd-drm,shift-order", DMD_SERIALIZER },
	{ "dmd-drm,shift-lead-ns", DMD_SERIALIZER },
	{ "dmd-drm,shift-blank-ns", DMD_SERIALIZER },
	{ "dmd-drm,shift-lit-ns", DMD_SERIALIZER },
	{ "dmd-drm,mounting", DMD_SERIALIZER },
	{ "dmd-drm,pipelined-flips", DMD_SERIALIZER },
	{ "dmd-drm,frame-signal", DMD_SERIALIZER },
	{ "dmd-drm,picture-mode", DMD_SERIALIZER },
	{ "dmd-drm,sources-together", DMD_SERIALIZER },
	{ "dmd-drm,source-microwatts", DMD_SERIALIZER },
	{ "dmd-drm,stereo-blank-ns", DMD_SERIALIZER },
	{ "dmd-drm,rest-mode", DMD_SERIALIZER },
	{ "dmd-drm,interlock", DMD_SERIALIZER },
	{ "dmd-drm,red-curve", DMD_SERIALIZER },
	{ "dmd-drm,green-curve", DMD_SERIALIZER },
	{ "dmd-drm,blue-curve", DMD_SERIALIZER },
	{ "power-supply", DMD_CONTROLLER },
	{ "enable-gpios", DMD_CONTROLLER },
	{ "ready-gpios", DMD_CONTROLLER },
	{ "pwms", DMD_CONTROLLER },
	{ "light-watchdog-gpios", DMD_CONTROLLER },
	{ "data-mapping", DMD_CONTROLLER },
	{ "rotation", DMD_CONTROLLER },
	{ "dmd-drm,start-up-ms", DMD_CONTROLLER },
	{ "dmd-drm,park-ms", DMD_CONTROLLER },
	{ "dmd-drm,boot-hold-ms", DMD_CONTROLLER },
	{ "signal-present-gpios", DMD_CONTROLLER },
	{ "dmd-drm,landed-duty-ppm", DMD_CONTROLLER },
	{ "dmd-drm,gamma-hundredths", DMD_CONTROLLER },
};

static const char *const dmd_rest_modes[] = {
	[DMD_REST_EVEN] = "even",
	[DMD_REST_INVERSE] = "inverse",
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

static int dmd_config_read_wiring(struct dmd_config *config, struct device *dev)
{
	const char *names[ARRAY_SIZE(dmd_wirings)];
	unsigned int i, index = 0;
	int ret;

	for (i = 0; i < ARRAY_SIZE(names); i++)
		names[i] = dmd_wirings[i]->name;
	ret = dmd_read_choice(dev, "dmd-drm,wiring", names, ARRAY_SIZE(names), &index);
	if (ret)
		return ret;

	for (i = 0; i < ARRAY_SIZE(dmd_own_properties); i++)
		if (!(dmd_own_properties[i].wirings & BIT(index)) &&
		    dmd_config_has(dev, dmd_own_properties[i].name))
			return dev_err_probe(dev, -EINVAL, "%s does not belong to the %s wiring\n",
					     dmd_own_properties[i].name, names[index]);

	config->wiring = dmd_wirings[index];

	/* A part whose back end must report a type is a DLPC410's, which takes no video. */
	if (!config->wiring->has_serializer && config->part.power.type)
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,wiring is \"%s\", the %s has no display controller\n",
				     names[index], config->part.name);

	return 0;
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

static int dmd_config_read_input(struct dmd_config *config, struct device *dev)
{
	config->portless = !config->wiring->has_serializer && !of_graph_is_present(dev->of_node);
	config->has_signal = dmd_config_has(dev, "signal-present-gpios");
	if (config->portless)
		return 0;
	if (config->has_signal)
		return dev_err_probe(dev, -EINVAL,
				     "signal-present-gpios is only for a node that has no port\n");

	return dmd_config_read_port(config, dev);
}

static int dmd_config_read_serializer(struct dmd_config *config, struct device *dev)
{
	struct dmd_power_times *times = &config->times;
	struct dmd_part *part = &config->part;
	unsigned int rails = config->wiring == &dmd_switched ? DMD_RAILS : 2;
	/* The least values catch milliseconds in the place of microseconds. */
	const struct dmd_property list[] = {
		{ "dmd-drm,ramp-up-us", times->ramp_up_us, rails, 50, DMD_MAX_DELAY_US, true },
		{ "dmd-drm,discharge-us", times->discharge_us, rails, 500, DMD_MAX_DELAY_US, true },
		{ "dmd-drm,voffset-delay-us", &part->power.offset_delay_us, 1,
		  part->power.offset_delay_min_us, DMD_MAX_DELAY_US },
		{ "dmd-drm,switching-time-ns", &part->array.switching_ns, 1,
		  part->switching_assumed ? 4000 : part->array.switching_ns, 100000 },
		{ "dmd-drm,group-reset-ns", &part->array.group_reset_ns, 1,
		  part->array.group_reset_ns, 100000 },
		{ "dmd-drm,watchdog-ms", &times->watchdog_ms, 1, 4 * DMD_POLL_MS, 10000 },
		{ "dmd-drm,rest-ms", &config->rest_ms, 1, 0, DMD_MAX_REST_MS },
		{ "dmd-drm,wear-averaging-sec", &config->wear_averaging_s, 1, 1, U32_MAX },
	};

	if (!part->array.group_rows && dmd_config_has(dev, "dmd-drm,group-reset-ns"))
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,group-reset-ns is set, the %s has no reset groups\n",
				     part->name);

	config->tracks_wear = true;
	config->landed_duty_ppm = DMD_PPM / 2;
	times->watchdog_ms = DMD_DEFAULT_WATCHDOG_MS;
	config->rest_ms = DMD_DEFAULT_REST_MS;
	config->wear_averaging_s = DMD_DEFAULT_AVERAGING_S;

	return dmd_read_properties(dev, list, ARRAY_SIZE(list));
}

static int dmd_config_read_controller(struct dmd_config *config, struct device *dev)
{
	struct dmd_power_times *times = &config->times;
	u32 park_ms = 0;
	const struct dmd_property list[] = {
		{ "dmd-drm,start-up-ms", &times->start_up_ms, 1, 1, 60000, true },
		{ "dmd-drm,park-ms", &park_ms, 1, 1, DMD_MAX_DELAY_US / USEC_PER_MSEC, true },
		{ "dmd-drm,boot-hold-ms", &config->hold_ms, 1, 0, 10 * DMD_DEFAULT_HOLD_MS },
		{ "dmd-drm,landed-duty-ppm", &config->landed_duty_ppm, 1, 0, DMD_PPM / 2 },
		{ "dmd-drm,rest-ms", &config->rest_ms, 1, 0, DMD_MAX_REST_MS },
	};
	int ret;

	times->watchdog_ms = 4 * DMD_POLL_MS;
	config->rest_ms = DMD_CONTROLLER_REST_MS;
	config->hold_ms = DMD_DEFAULT_HOLD_MS;
	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	times->discharge_us[DMD_RAIL_VOFFSET] = park_ms * USEC_PER_MSEC;

	return ret;
}

/* Without both the shares and the gamma, a controller's pixels say nothing of its mirrors. */
static int dmd_config_read_estimate(struct dmd_config *config, struct device *dev)
{
	u32 *percent = config->colour_percent, sum;
	const struct dmd_property list[] = {
		{ "dmd-drm,colour-shares-percent", percent, 3, 1, 98, true },
		{ "dmd-drm,gamma-hundredths", &config->gamma_hundredths, 1, 100, 300, true },
		{ "dmd-drm,wear-averaging-sec", &config->wear_averaging_s, 1, 1, U32_MAX },
	};
	unsigned int i;
	int ret;

	for (i = 0; i < ARRAY_SIZE(list); i++)
		config->estimates_wear |= dmd_config_has(dev, list[i].name);
	if (!config->estimates_wear)
		return 0;

	config->tracks_wear = true;
	config->wear_averaging_s = DMD_DEFAULT_AVERAGING_S;
	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	sum = percent[0] + percent[1] + percent[2];
	if (sum != 100)
		return dev_err_probe(dev, -EINVAL, "%s adds up to %u, must add up to 100\n",
				     list[0].name, sum);

	return 0;
}

static int dmd_config_read_air(struct dmd_config *config, struct device *dev)
{
	static const char *const names[] = { "window", "air", "humidity" };
	enum { WINDOW, AIR, HUMIDITY };
	bool iio[ARRAY_SIZE(names)];
	int i, known = 0;

	for (i = 0; i < ARRAY_SIZE(names); i++) {
		iio[i] = of_property_match_string(dev->of_node, "io-channel-names", names[i]) >= 0;
		known += iio[i];
	}

	/* A name that is misspelt would leave its limits unwatched. */
	if (iio[AIR] != iio[HUMIDITY] ||
	    (dmd_config_has(dev, "io-channels") &&
	     known != of_property_count_strings(dev->of_node, "io-channel-names")))
		return dev_err_probe(dev, -EINVAL,
				     "io-channel-names must be \"window\", or \"air\" and \"humidity\", or all three\n");

	config->has_window = dmd_config_has(dev, "dmd-drm,window-sensor");
	config->has_humidity = dmd_config_has(dev, "dmd-drm,humidity-sensor");
	if (config->has_window && iio[WINDOW])
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,window-sensor and io-channels both give the window\n");
	if (config->has_humidity && iio[HUMIDITY])
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,humidity-sensor and io-channels both give the humidity\n");

	config->has_window |= iio[WINDOW];
	config->has_humidity |= iio[HUMIDITY];

	return 0;
}

static int dmd_config_read_sensors(struct dmd_config *config, struct device *dev)
{
	config->sensor_needs_logic = dmd_config_has(dev, "dmd-drm,sensor-needs-logic");

	if (config->sensor_needs_logic && !dmd_config_has(dev, "logic-supply") &&
	    !dmd_config_has(dev, "power-supply"))
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,sensor-needs-logic is set, %s-supply is missing\n",
				     config->wiring->supplies[DMD_RAIL_LOGIC]);

	return dmd_config_read_air(config, dev);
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
	 * That is the wrong side for the window and for dew.
	 */
	u32 to_diode = to_ceramic;
	const struct dmd_property property = {
		"dmd-drm,die-millicelsius-per-watt", &to_diode, 1, 0, to_ceramic,
		config->has_window || config->has_humidity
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

int dmd_config_read(struct dmd_config *config, struct device *dev)
{
	int ret;

	ret = dmd_config_find_part(config, dev);
	if (ret)
		return ret;

	ret = dmd_config_read_wiring(config, dev);
	if (ret)
		return ret;

	ret = dmd_config_read_input(config, dev);
	if (ret)
		return ret;

	if (config->wiring->has_serializer)
		ret = dmd_config_read_serializer(config, dev);
	else
		ret = dmd_config_read_controller(config, dev) ?:
		      dmd_config_read_estimate(config, dev);
	if (ret)
		return ret;

	ret = dmd_config_read_sensors(config, dev);
	if (ret)
		return ret;

	ret = dmd_config_read_diode(config, dev);
	if (ret)
		return ret;

	ret = dmd_config_read_derating(&config->part.heat, dev);
	if (ret)
		return ret;

	ret = dmd_config_read_light(config, dev) ?: dmd_config_read_source(config, dev);
	if (ret)
		return ret;

	config->self_recovery = of_property_read_bool(dev->of_node, "dmd-drm,self-recovery");

	return dmd_read_choice(dev, "dmd-drm,rest-mode", dmd_rest_modes,
			       ARRAY_SIZE(dmd_rest_modes), &config->rest_mode);
}
