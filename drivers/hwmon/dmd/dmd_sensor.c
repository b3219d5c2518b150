// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Temperature sensor
 *
 * Any sensor that can back a thermal zone is read through that zone. The
 * datasheets' own choice, the TMP411, cannot: its driver registers none. That
 * driver still sets the chip up, and the result registers are read from here.
 */

#include <linux/bits.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/i2c.h>
#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/thermal.h>

#include "dmd_sensor.h"

#define DMD_SENSOR_PROPERTY	"dmd-drm,temperature-sensor"

/* One disturbed transfer should not end a show. */
#define DMD_SENSOR_TRIES	3

/* Two conversions, at the rate that the sensors' drivers set */
#define DMD_SENSOR_START_MS	1100

#define TMP411_REMOTE_HIGH	0x01
#define TMP411_STATUS		0x02
#define TMP411_STATUS_OPEN	BIT(2)
#define TMP411_CONFIG		0x03
#define TMP411_CONFIG_RANGE	BIT(2)
#define TMP411_CONFIG_SHUTDOWN	BIT(6)
#define TMP411_REMOTE_LOW	0x10
#define TMP411_REMOTE_CHANNEL	1
#define TMP411_RANGE_OFFSET_MC	64000

static const char *const dmd_sensor_chips[] = { "ti,tmp401", "ti,tmp411", "ti,tmp451", NULL };

static int dmd_sensor_read_chip(struct i2c_client *client, s32 *mc)
{
	/* Reading the high byte holds the low one until that is read. */
	static const u8 regs[] = {
		TMP411_CONFIG, TMP411_STATUS, TMP411_REMOTE_HIGH, TMP411_REMOTE_LOW
	};
	enum { CONFIG, STATUS, HIGH, LOW };
	int values[ARRAY_SIZE(regs)];
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(regs); i++) {
		values[i] = i2c_smbus_read_byte_data(client, regs[i]);
		if (values[i] < 0)
			return values[i];
	}

	if (values[CONFIG] & TMP411_CONFIG_SHUTDOWN || values[STATUS] & TMP411_STATUS_OPEN)
		return -ENODATA;

	*mc = (values[HIGH] << 8 | values[LOW]) * 1000 / 256;
	if (values[CONFIG] & TMP411_CONFIG_RANGE)
		*mc -= TMP411_RANGE_OFFSET_MC;

	return 0;
}

int dmd_sensor_read(const struct dmd_sensor *sensor, s32 *mc)
{
	unsigned int tries = DMD_SENSOR_TRIES;
	int ret;

	*mc = 0;
	do {
		ret = sensor->client ? dmd_sensor_read_chip(sensor->client, mc) : 0;
		if (!ret && sensor->zone)
			ret = thermal_zone_get_temp(sensor->zone, mc);
	} while (ret && --tries);

	return ret;
}

/* Makes @dev unbind, suspend and shut down before the device of @node, and returns that. */
static struct device *dmd_sensor_link(struct device *dev, struct device_node *node)
{
	struct i2c_client *client = of_find_i2c_device_by_node(node);
	struct platform_device *pdev = client ? NULL : of_find_device_by_node(node);
	struct device *supplier;
	int ret = 0;

	if (!client && !pdev)
		return ERR_PTR(-EPROBE_DEFER);

	supplier = client ? &client->dev : &pdev->dev;
	if (!device_link_add(dev, supplier, DL_FLAG_AUTOPROBE_CONSUMER))
		ret = -EINVAL;
	else if (READ_ONCE(supplier->links.status) != DL_DEV_DRIVER_BOUND)
		ret = -EPROBE_DEFER;
	put_device(supplier);

	return ret ? ERR_PTR(ret) : supplier;
}

/* @source is the sensor's node and channel; @zone is the thermal zone's node, or NULL. */
static int dmd_sensor_bind(struct dmd_sensor *sensor, struct device *dev,
			   const struct of_phandle_args *source, struct device_node *zone)
{
	bool known = of_device_compatible_match(source->np, dmd_sensor_chips) &&
		     source->args[0] == TMP411_REMOTE_CHANNEL;
	struct device *supplier;

	if (source->np == dev->of_node || !(zone || known))
		return dev_err_probe(dev, -EINVAL,
				     "%s is %pOF, must be a TMP411 or a sensor's thermal zone\n",
				     DMD_SENSOR_PROPERTY, zone ?: source->np);

	supplier = dmd_sensor_link(dev, source->np);
	if (IS_ERR(supplier))
		return dev_err_probe(dev, PTR_ERR(supplier), "%s: no driver for %pOF\n",
				     DMD_SENSOR_PROPERTY, source->np);

	sensor->client = known ? i2c_verify_client(supplier) : NULL;
	sensor->zone = zone ? thermal_zone_get_zone_by_name(zone->name) : NULL;
	if (IS_ERR(sensor->zone) || !(sensor->zone || sensor->client))
		return dev_err_probe(dev, -ENODEV, "%s: %pOF gives no temperature\n",
				     DMD_SENSOR_PROPERTY, zone ?: source->np);

	return 0;
}

static int dmd_sensor_find(struct dmd_sensor *sensor, struct device *dev, struct device_node *node)
{
	const struct of_phandle_args chip = { .np = node, .args = { TMP411_REMOTE_CHANNEL } };
	struct of_phandle_args source = {};
	int ret;

	if (of_parse_phandle_with_args(node, "thermal-sensors", "#thermal-sensor-cells", 0,
				       &source))
		return dmd_sensor_bind(sensor, dev, &chip, NULL);

	ret = dmd_sensor_bind(sensor, dev, &source, node);
	of_node_put(source.np);

	return ret;
}

int dmd_sensor_init(struct dmd_sensor *sensor, struct device *dev)
{
	struct device_node *node = of_parse_phandle(dev->of_node, DMD_SENSOR_PROPERTY, 0);
	int ret;
	s32 mc;

	if (!node)
		return dev_err_probe(dev, -EINVAL, "%s is missing\n", DMD_SENSOR_PROPERTY);

	ret = dmd_sensor_find(sensor, dev, node);
	of_node_put(node);
	if (ret)
		return ret;

	/* Just after its driver has changed its range, a sensor reads 64 C too low. */
	if (!dmd_sensor_read(sensor, &mc) && mc <= 0)
		msleep(DMD_SENSOR_START_MS);

	return 0;
}
