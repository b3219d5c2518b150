// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Temperature sensor
 *
 * The remote channel of a TMP411 and its kin is read from the chip, whether the
 * tree names that or its thermal zone. Any other sensor is read through its zone,
 * which must neither be emulated nor keep a reading for long.
 */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/i2c.h>
#include <linux/of.h>

#include "dmd_sensor.h"
#include "dmd_thread.h"

#define DMD_SENSOR_PROPERTY	"dmd-drm,temperature-sensor"

/* The longest that a zone's driver may keep a reading */
#define DMD_SENSOR_INTERVAL_MS	500

#define TMP411_REMOTE_CHANNEL	1

static const char *const dmd_sensor_chips[] = { "ti,tmp401", "ti,tmp411", "ti,tmp451", NULL };

#define to_dmd_sensor(r)	container_of(r, struct dmd_sensor, reader)

static int dmd_sensor_attempt(struct dmd_reader *reader, s32 *mc, s64 *wait_ms)
{
	struct dmd_sensor *sensor = to_dmd_sensor(reader);
	int ret;

	if (!sensor->chip.client)
		return dmd_channel_read(&sensor->zone, mc);

	ret = dmd_tmp411_read(&sensor->chip, dmd_clock_ms(), mc);
	*wait_ms = sensor->chip.fresh_ms - dmd_clock_ms();

	return ret;
}

static void dmd_sensor_forget(struct dmd_reader *reader)
{
	to_dmd_sensor(reader)->chip.sound = false;
}

static void dmd_sensor_sleep(struct dmd_reader *reader, u32 ms)
{
	msleep(ms);
}

static const struct dmd_reader_ops dmd_sensor_ops = {
	.attempt = dmd_sensor_attempt,
	.forget = dmd_sensor_forget,
	.sleep = dmd_sensor_sleep,
};

/* @source is the sensor's node and channel; @zone is the thermal zone's node, or NULL. */
static int dmd_sensor_bind(struct dmd_sensor *sensor, struct device *dev, bool needs_logic,
			   const struct of_phandle_args *source, struct device_node *zone)
{
	bool known = of_device_compatible_match(source->np, dmd_sensor_chips) &&
		     source->args[0] == TMP411_REMOTE_CHANNEL;
	struct device *supplier;

	if (source->np == dev->of_node || !(zone || known))
		return dev_err_probe(dev, -EINVAL,
				     "%s is %pOF, must be a TMP411 or a sensor's thermal zone\n",
				     DMD_SENSOR_PROPERTY, zone ?: source->np);

	/* No driver can have bound to a chip that is without power. */
	supplier = dmd_get_supplier(dev, source->np, !(known && needs_logic));
	if (IS_ERR(supplier))
		return dev_err_probe(dev, PTR_ERR(supplier), "%s: no driver for %pOF\n",
				     DMD_SENSOR_PROPERTY, source->np);

	sensor->reader.ops = &dmd_sensor_ops;
	sensor->chip.client = known ? i2c_verify_client(supplier) : NULL;
	if (sensor->chip.client)
		return 0;

	sensor->reader.first_result_ms = DMD_SENSOR_INTERVAL_MS;

	return devm_dmd_channel_of_zone(&sensor->zone, dev, DMD_SENSOR_PROPERTY, supplier,
					zone ?: source->np, DMD_SENSOR_INTERVAL_MS);
}

int devm_dmd_sensor_init(struct dmd_sensor *sensor, struct device *dev, bool needs_logic)
{
	struct device_node *node = of_parse_phandle(dev->of_node, DMD_SENSOR_PROPERTY, 0);
	const struct of_phandle_args chip = { .np = node, .args = { TMP411_REMOTE_CHANNEL } };
	struct of_phandle_args source = {};
	int ret;

	if (!node)
		return dev_err_probe(dev, -EINVAL, "%s is missing\n", DMD_SENSOR_PROPERTY);

	if (dmd_parse_zone(node, &source))
		ret = dmd_sensor_bind(sensor, dev, needs_logic, &chip, NULL);
	else
		ret = dmd_sensor_bind(sensor, dev, needs_logic, &source, node);
	of_node_put(source.np);
	of_node_put(node);

	return ret;
}
