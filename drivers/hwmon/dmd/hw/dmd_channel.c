// SPDX-License-Identifier: GPL-2.0-only
/* Sensors that have drivers of their own, read as a consumer of thermal zones and of IIO. */

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/dmd/suppliers.h>
#include <linux/i2c.h>
#include <linux/iio/consumer.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>
#include <linux/thermal.h>

#include "dmd_attribute.h"
#include "dmd_channel.h"

DMD_IMPORT_NS(IIO_CONSUMER);

struct dmd_search {
	struct device_node *node;
	struct device *found;
};

static int dmd_search_below(struct device *dev, void *data)
{
	struct dmd_search *search = data;

	if (!dev->bus || dev->of_node != search->node)
		return device_for_each_child(dev, search, dmd_search_below);

	search->found = get_device(dev);

	return 1;
}

/*
 * The usual buses are asked, as a bus knows a device a moment before its parent does. A sensor
 * on any other is looked for in the hierarchy. A node's own pointer to its device may be stale.
 */
static struct device *dmd_find_device(struct device_node *node)
{
	struct dmd_search search = { node, bus_find_device_by_of_node(&platform_bus_type, node) };

	if (!search.found)
		search.found = bus_find_device_by_of_node(&i2c_bus_type, node);
	if (!search.found && IS_ENABLED(CONFIG_SPI_MASTER))
		search.found = bus_find_device_by_of_node(&spi_bus_type, node);
	if (!search.found)
		dmd_search_below(&platform_bus, &search);

	return search.found;
}

struct device *dmd_get_supplier(struct device *dev, struct device_node *node, bool bound)
{
	struct device *supplier = dmd_find_device(node);
	struct device *linked;
	int ret = 0;

	if (!supplier)
		return ERR_PTR(-EPROBE_DEFER);

	/* A chip that needs no driver still needs its bus's. */
	linked = bound ? supplier : supplier->parent;
	while (!bound && !linked->driver && linked->parent)
		linked = linked->parent;

	if (!device_link_add(dev, linked, DL_FLAG_AUTOPROBE_CONSUMER))
		ret = -EINVAL;
	else if (READ_ONCE(linked->links.status) != DL_DEV_DRIVER_BOUND)
		ret = -EPROBE_DEFER;
	else
		ret = dmd_link_suppliers(dev, node);
	put_device(supplier);

	return ret ? ERR_PTR(ret) : supplier;
}

int dmd_parse_zone(struct device_node *node, struct of_phandle_args *sensor)
{
	return of_parse_phandle_with_args(node, "thermal-sensors", "#thermal-sensor-cells", 0,
					  sensor);
}

int devm_dmd_channel_of_zone(struct dmd_channel *channel, struct device *dev, const char *property,
			     struct device *supplier, struct device_node *zone, s32 max_age_ms)
{
	/* Root can put any number in the place of a zone's, and only sysfs can undo that. */
	if (IS_ENABLED(CONFIG_THERMAL_EMULATION) && !IS_ENABLED(CONFIG_SENSORS_DMD_HWMON_FILES))
		return dev_err_probe(dev, -EINVAL,
				     "%s is %pOF, and with CONFIG_THERMAL_EMULATION a thermal zone needs CONFIG_SENSORS_DMD_HWMON_FILES\n",
				     property, zone);

	channel->zone = thermal_zone_get_zone_by_name(zone->name);
	if (IS_ERR(channel->zone))
		return dev_err_probe(dev, -ENODEV, "%s: %pOF gives no temperature\n",
				     property, zone);

	if (!IS_ENABLED(CONFIG_SENSORS_DMD_HWMON_FILES))
		return 0;

	channel->attributes = devm_dmd_attributes_of_zone(dev, supplier, channel->zone, max_age_ms);

	return PTR_ERR_OR_ZERO(channel->attributes);
}

int devm_dmd_channel_of_iio(struct dmd_channel *channel, struct device *dev, const char *name,
			    bool humidity)
{
	enum iio_chan_type type;
	int ret;

	if (!IS_REACHABLE(CONFIG_IIO))
		return dev_err_probe(dev, -EINVAL, "io-channels needs a kernel with CONFIG_IIO\n");

	channel->iio = devm_iio_channel_get(dev, name);
	if (IS_ERR(channel->iio))
		return dev_err_probe(dev, PTR_ERR(channel->iio), "cannot get io-channels \"%s\"\n",
				     name);

	ret = iio_get_channel_type(channel->iio, &type);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the type of io-channels \"%s\"\n", name);
	if (type != (humidity ? IIO_HUMIDITYRELATIVE : IIO_TEMP))
		return dev_err_probe(dev, -EINVAL, "io-channels \"%s\" must measure a %s\n",
				     name, humidity ? "relative humidity" : "temperature");

	return 0;
}

static int dmd_channel_of_hwmon(struct dmd_channel *channel, struct device *dev,
				const char *property, struct device *supplier, bool humidity,
				s32 max_age_ms)
{
	const char *file = humidity ? "humidity1_input" : "temp1_input";

	channel->attributes = devm_dmd_attributes_of_hwmon(dev, supplier, file, max_age_ms);
	if (channel->attributes == ERR_PTR(-ENOENT))
		return dev_err_probe(dev, -EINVAL, "%s is %pOF, must have hwmon's %s\n",
				     property, supplier->of_node, file);

	return PTR_ERR_OR_ZERO(channel->attributes);
}

/* @zone_sensor is the sensor of the thermal zone @node, or NULL if @node is no zone. */
static int dmd_channel_bind(struct dmd_channel *channel, struct device *dev, const char *property,
			    struct device_node *node, struct device_node *zone_sensor,
			    bool humidity, s32 max_age_ms)
{
	struct device *supplier;

	if (zone_sensor && (humidity || zone_sensor == dev->of_node))
		return dev_err_probe(dev, -EINVAL, "%s is %pOF, which gives no %s\n", property,
				     node, humidity ? "humidity" : "sensor's temperature");
	if (!zone_sensor && !IS_ENABLED(CONFIG_SENSORS_DMD_HWMON_FILES))
		return dev_err_probe(dev, -EINVAL,
				     "%s is %pOF, which needs CONFIG_SENSORS_DMD_HWMON_FILES; or use %sio-channels\n",
				     property, node, humidity ? "" : "its thermal zone or ");

	supplier = dmd_get_supplier(dev, zone_sensor ?: node, true);
	if (IS_ERR(supplier))
		return dev_err_probe(dev, PTR_ERR(supplier), "%s is %pOF, which has no driver\n",
				     property, node);
	if (IS_ENABLED(CONFIG_SENSORS_DMD_HWMON_FILES) && !zone_sensor)
		return dmd_channel_of_hwmon(channel, dev, property, supplier, humidity, max_age_ms);

	return devm_dmd_channel_of_zone(channel, dev, property, supplier, node, max_age_ms);
}

int devm_dmd_channel_of_node(struct dmd_channel *channel, struct device *dev, const char *property,
			     struct device_node *node, bool humidity, s32 max_age_ms)
{
	struct of_phandle_args sensor = {};
	int ret;

	dmd_parse_zone(node, &sensor);
	ret = dmd_channel_bind(channel, dev, property, node, sensor.np, humidity, max_age_ms);
	of_node_put(sensor.np);

	return ret;
}

static int dmd_channel_read_iio(struct iio_channel *iio, s32 *value)
{
	int ret = iio_read_channel_processed(iio, value);

	/* Of a driver's fraction, some kernels pass on the numerator alone. */
	if (ret == IIO_VAL_FRACTIONAL || ret == IIO_VAL_FRACTIONAL_LOG2)
		return -EINVAL;

	return min(ret, 0);
}

int dmd_channel_read(const struct dmd_channel *channel, s32 *value)
{
	int ret;

	*value = 0;
	if (IS_REACHABLE(CONFIG_IIO) && channel->iio)
		return dmd_channel_read_iio(channel->iio, value);

	if (IS_ENABLED(CONFIG_SENSORS_DMD_HWMON_FILES) && channel->attributes) {
		ret = dmd_attributes_check(channel->attributes);
		if (ret)
			return ret;
		if (!channel->zone)
			return dmd_attributes_read(channel->attributes, value);
	}

	return channel->zone ? thermal_zone_get_temp(channel->zone, value) : 0;
}
