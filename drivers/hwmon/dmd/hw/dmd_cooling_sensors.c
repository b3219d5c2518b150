// SPDX-License-Identifier: GPL-2.0-only
/* The sensor on the light's source, and the hwmon files of a fan's driver. */

#include <linux/device.h>
#include <linux/of.h>

#include "dmd_attribute.h"
#include "dmd_cooling_sensors.h"

/* For how long either's driver may keep a reading */
#define DMD_COOLING_INTERVAL_MS	2000

void dmd_cooling_sensors_read(const struct dmd_cooling_sensors *sensors,
			      struct dmd_cooling_reading *reading)
{
	s32 raised;

	reading->no_source = dmd_channel_read(&sensors->source, &reading->source_mc);
	reading->fan_alarm = dmd_channel_read(&sensors->rpm, &reading->rpm);
	for (unsigned int i = 0; i < ARRAY_SIZE(sensors->alarms); i++)
		reading->fan_alarm |= dmd_channel_read(&sensors->alarms[i], &raised) || raised;
}

/* Leaves @channel as it is if there is no such @file. */
static int dmd_fan_open(struct dmd_channel *channel, struct device *dev, struct device *fan,
			const char *file)
{
	struct dmd_attributes *attributes = NULL;

	if (IS_ENABLED(CONFIG_SENSORS_DMD_HWMON_FILES))
		attributes = devm_dmd_attributes_of_hwmon(dev, fan, file, DMD_COOLING_INTERVAL_MS);
	if (IS_ERR(attributes))
		return PTR_ERR(attributes) == -ENOENT ? 0 : PTR_ERR(attributes);
	channel->attributes = attributes;

	return 0;
}

static int dmd_fan_bind(struct dmd_cooling_sensors *sensors, struct device *dev,
			struct device_node *node, bool by_speed)
{
	struct device *fan;
	int ret;

	if (!IS_ENABLED(CONFIG_SENSORS_DMD_HWMON_FILES))
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,fan-sensor needs CONFIG_SENSORS_DMD_HWMON_FILES\n");

	fan = dmd_get_supplier(dev, node, true);
	if (IS_ERR(fan))
		return dev_err_probe(dev, PTR_ERR(fan),
				     "dmd-drm,fan-sensor is %pOF, which has no driver\n", node);

	ret = dmd_fan_open(&sensors->alarms[0], dev, fan, "fan1_alarm") ?:
	      dmd_fan_open(&sensors->alarms[1], dev, fan, "fan1_fault");
	if (!ret && by_speed)
		ret = dmd_fan_open(&sensors->rpm, dev, fan, "fan1_input");
	if (ret)
		return ret;

	if (by_speed ? !sensors->rpm.attributes :
		       !sensors->alarms[0].attributes && !sensors->alarms[1].attributes)
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,fan-sensor is %pOF, must have hwmon's %s\n", node,
				     by_speed ? "fan1_input" :
				     "fan1_alarm or fan1_fault, or else dmd-drm,fan-min-rpm be set");

	return 0;
}

static int dmd_cooling_bind(struct dmd_cooling_sensors *sensors, struct device *dev,
			    const struct dmd_cooling_spec *spec, bool fan)
{
	const char *property = fan ? "dmd-drm,fan-sensor" : "dmd-drm,source-sensor";
	struct device_node *node = of_parse_phandle(dev->of_node, property, 0);
	int ret;

	if (!node)
		return dev_err_probe(dev, -EINVAL, "%s names no node\n", property);

	if (fan)
		ret = dmd_fan_bind(sensors, dev, node, spec->min_rpm);
	else
		ret = devm_dmd_channel_of_node(&sensors->source, dev, property, node, false,
					       DMD_COOLING_INTERVAL_MS);
	of_node_put(node);

	return ret;
}

int devm_dmd_cooling_sensors_init(struct dmd_cooling_sensors *sensors, struct device *dev,
				  const struct dmd_cooling_spec *spec)
{
	int ret = spec->has_sensor ? dmd_cooling_bind(sensors, dev, spec, false) : 0;

	return !ret && spec->has_fan ? dmd_cooling_bind(sensors, dev, spec, true) : ret;
}
