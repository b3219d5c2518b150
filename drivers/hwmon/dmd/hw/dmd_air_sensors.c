// SPDX-License-Identifier: GPL-2.0-only
/* The window's and the air's sensors, by io-channels or by a property of their own. */

#include <linux/device.h>
#include <linux/of.h>

#include "dmd_air_sensors.h"

/* The least that the SHT4x's driver allows */
#define DMD_AIR_INTERVAL_MS	2000

void dmd_air_sensors_read(const struct dmd_air_sensors *sensors, struct dmd_air_reading *reading)
{
	reading->no_window = dmd_channel_read(&sensors->window, &reading->window_mc);
	reading->no_air = dmd_channel_read(&sensors->air, &reading->air_mc) ||
			  dmd_channel_read(&sensors->humidity, &reading->humidity_mpct);
}

/* The device tree has been checked, and gives at most one of @property and @iio_name. */
static int dmd_air_find(struct dmd_channel *channel, struct device *dev, const char *property,
			const char *iio_name, bool humidity)
{
	struct device_node *node;
	int ret;

	if (of_property_match_string(dev->of_node, "io-channel-names", iio_name) >= 0)
		return devm_dmd_channel_of_iio(channel, dev, iio_name, humidity);

	node = of_parse_phandle(dev->of_node, property, 0);
	if (!node)
		return 0;

	ret = devm_dmd_channel_of_node(channel, dev, property, node, humidity, DMD_AIR_INTERVAL_MS);
	of_node_put(node);

	return ret;
}

int devm_dmd_air_sensors_init(struct dmd_air_sensors *sensors, struct device *dev)
{
	int ret;

	ret = dmd_air_find(&sensors->window, dev, "dmd-drm,window-sensor", "window", false);
	if (ret)
		return ret;

	ret = dmd_air_find(&sensors->humidity, dev, "dmd-drm,humidity-sensor", "humidity", true);
	if (ret)
		return ret;

	return dmd_air_find(&sensors->air, dev, "dmd-drm,humidity-sensor", "air", false);
}
