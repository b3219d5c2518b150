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
	to_dmd_sensor(reader)->chip.woken = true;
}

static void dmd_sensor_sleep(struct dmd_reader *reader, u32 ms)
{
	msleep(ms);
}

static u64 dmd_sensor_now_ms(struct dmd_reader *reader)
{
	return dmd_clock_ms();
}

static const struct dmd_reader_ops dmd_sensor_ops = {
	.attempt = dmd_sensor_attempt,
	.forget = dmd_sensor_forget,
	.sleep = dmd_sensor_sleep,
	.now_ms = dmd_sensor_now_ms,
};

/* Leaves @value alone if @node lacks the property. */
static int dmd_sensor_read_s32(struct device *dev, struct device_node *node, const char *name,
			       s32 least, s32 most, s32 *value)
{
	if (of_property_read_s32(node, name, value) || (*value >= least && *value <= most))
		return 0;

	return dev_err_probe(dev, -EINVAL, "%s of %pOF is %d, must be %d to %d\n",
			     name, node, *value, least, most);
}

/* The properties are those of the bindings ti,tmp401.yaml and national,lm90.yaml. */
static int dmd_sensor_read_settings(struct dmd_tmp411_settings *settings, struct device *dev,
				    struct device_node *node)
{
	struct device_node *child;
	s32 offset_mc = 0;
	u32 channel;
	int ret = 0;

	settings->extended = of_property_read_bool(node, "ti,extended-range-enable");
	if (of_device_is_compatible(node, "ti,tmp411"))
		return dmd_sensor_read_s32(dev, node, "ti,n-factor", S8_MIN, S8_MAX,
					   &settings->n_factor);
	if (!of_device_is_compatible(node, "ti,tmp451"))
		return 0;

	for_each_child_of_node(node, child) {
		if (of_node_name_eq(child, "channel") &&
		    !of_property_read_u32(child, "reg", &channel) &&
		    channel == TMP411_REMOTE_CHANNEL)
			ret = dmd_sensor_read_s32(dev, child, "temperature-offset-millicelsius",
						  -128000, 127937, &offset_mc);
	}
	settings->offset = DIV_ROUND_CLOSEST(offset_mc * 16, 1000);

	return ret;
}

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
		return dmd_sensor_read_settings(&sensor->chip.settings, dev, source->np);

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
