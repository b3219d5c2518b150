// SPDX-License-Identifier: GPL-2.0-only
/* The hwmon device. Every limit is read-only. */

#include <linux/bitmap.h>
#include <linux/device.h>
#include <linux/hwmon.h>
#include <linux/math64.h>

#include "../dmd_core.h"

enum { DMD_TEMP_ARRAY, DMD_TEMP_SENSOR, DMD_TEMP_WINDOW, DMD_TEMP_DEW, DMD_TEMP_SOURCE };

/* A bit for each of the array's alarm attributes that is set */
static unsigned long dmd_hwmon_alarms(const struct dmd_machine *m)
{
	const struct dmd_heat *heat = &m->heat;
	s32 array_mc = dmd_present_array_mc(m);
	unsigned long alarms = 0;

	if (!heat->known)
		return dmd_sensor_has_failed(m) ? HWMON_T_FAULT | HWMON_T_CRIT_ALARM : 0;

	if (heat->verdict == DMD_FAULT_TOO_HOT && array_mc >= dmd_heat_recover_mc(heat->spec))
		alarms |= HWMON_T_CRIT_ALARM;
	if (m->uncooled)
		alarms |= HWMON_T_CRIT_ALARM;
	if (heat->verdict == DMD_FAULT_TOO_COLD)
		alarms |= HWMON_T_LCRIT_ALARM;
	if (array_mc < heat->spec->long_term_min_mc)
		alarms |= HWMON_T_MIN_ALARM;
	/* Dimming keeps the array just below the limit, which is no less an alarm. */
	if (array_mc > heat->max_mc || m->dimming == DMD_DIMMING_HEAT ||
	    m->fault == DMD_FAULT_UNCOOLED)
		alarms |= HWMON_T_MAX_ALARM;

	return alarms;
}

void dmd_hwmon_notify(struct dmd_supervisor *sv)
{
	unsigned long changed = sv->alarms;
	unsigned int attr;

	scoped_guard(dmd, sv)
		changed ^= dmd_hwmon_alarms(&sv->machine);

	sv->alarms ^= changed;
	for_each_set_bit(attr, &changed, BITS_PER_LONG)
		hwmon_notify_event(sv->hwmon, hwmon_temp, attr, DMD_TEMP_ARRAY);
}

static int dmd_hwmon_read_air(const struct dmd_machine *m, s32 value, long *val)
{
	*val = value;

	return dmd_air_is_stale(&m->air, dmd_now_ms(m)) ? -ENODATA : 0;
}

static int dmd_hwmon_read_source(const struct dmd_machine *m, u32 attr, long *val)
{
	const struct dmd_cooling *cooling = &m->cooling;

	if (attr == hwmon_temp_input) {
		*val = cooling->source_mc;
		return dmd_source_is_stale(cooling, dmd_now_ms(m)) ? -ENODATA : 0;
	}
	*val = attr == hwmon_temp_max ? cooling->spec->dim_mc : cooling->spec->stop_mc;

	return 0;
}

static int dmd_hwmon_read_temp(const struct dmd_machine *m, u32 attr, int channel, long *val)
{
	const struct dmd_heat_spec *spec = m->heat.spec;

	if (channel == DMD_TEMP_SOURCE)
		return dmd_hwmon_read_source(m, attr, val);
	if (channel == DMD_TEMP_WINDOW)
		return dmd_hwmon_read_air(m, m->air.last.window_mc, val);
	if (channel == DMD_TEMP_DEW)
		return dmd_hwmon_read_air(m, m->air.dew_mc, val);

	switch (attr) {
	case hwmon_temp_input:
		if (!m->heat.known)
			return -ENODATA;
		*val = channel == DMD_TEMP_ARRAY ? dmd_present_array_mc(m) : m->heat.sensor_mc;
		break;
	case hwmon_temp_lcrit:
		*val = spec->absolute_min_mc;
		break;
	case hwmon_temp_min:
		*val = spec->long_term_min_mc;
		break;
	case hwmon_temp_max:
		*val = m->heat.max_mc;
		break;
	case hwmon_temp_crit:
		*val = spec->absolute_max_mc;
		break;
	case hwmon_temp_crit_hyst:
		*val = dmd_heat_recover_mc(spec);
		break;
	default:
		*val = !!(dmd_hwmon_alarms(m) & BIT(attr));
	}

	return 0;
}

/* These are the regulators' settings: nothing measures the rails. */
static long dmd_hwmon_rail_mv(const struct dmd_supervisor *sv, u32 attr, enum dmd_rail rail)
{
	const struct dmd_power_spec *spec = &sv->config.part.power;
	bool negative = rail == DMD_RAIL_VRESET;
	long uv;

	if (attr == hwmon_in_input)
		uv = sv->supply.power.live & BIT(rail) ? sv->supply.rails[rail].uv : 0;
	else if (attr == (negative ? hwmon_in_min : hwmon_in_max))
		uv = spec->max_uv[rail];
	else
		uv = spec->min_uv[rail];

	return (negative ? -uv : uv) / 1000;
}

static long dmd_hwmon_light_uw(const struct dmd_supervisor *sv, u32 attr)
{
	if (attr == hwmon_power_input)
		return dmd_applied_uw(&sv->machine);

	return div_u64((u64)sv->config.source.power_uw * sv->config.max_level, DMD_LEVEL_FULL);
}

static int dmd_hwmon_read(struct device *dev, enum hwmon_sensor_types type, u32 attr,
			  int channel, long *val)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(dmd)(sv);

	if (type == hwmon_temp)
		return dmd_hwmon_read_temp(&sv->machine, attr, channel, val);
	if (type == hwmon_humidity)
		return dmd_hwmon_read_air(&sv->machine, sv->machine.air.last.humidity_mpct, val);

	*val = type == hwmon_in ? dmd_hwmon_rail_mv(sv, attr, channel) :
				  dmd_hwmon_light_uw(sv, attr);

	return 0;
}

static int dmd_hwmon_read_label(struct device *dev, enum hwmon_sensor_types type, u32 attr,
				int channel, const char **label)
{
	const struct dmd_supervisor *sv = dev_get_drvdata(dev);

	if (type == hwmon_in)
		*label = dmd_rail_names[channel];
	else if (type == hwmon_power)
		*label = "light";
	else if (channel == DMD_TEMP_ARRAY)
		*label = "array";
	else if (channel == DMD_TEMP_WINDOW)
		*label = "window";
	else if (channel == DMD_TEMP_DEW)
		*label = "dew point";
	else if (channel == DMD_TEMP_SOURCE)
		*label = "source";
	else
		*label = sv->config.sensor_on_die ? "die" : "ceramic";

	return 0;
}

static umode_t dmd_hwmon_is_visible(const void *data, enum hwmon_sensor_types type, u32 attr,
				    int channel)
{
	const struct dmd_supervisor *sv = data;
	bool there = true;

	if (type == hwmon_in)
		there = dmd_supply_knows_voltage(&sv->supply, channel);
	else if (type == hwmon_humidity || (type == hwmon_temp && channel == DMD_TEMP_DEW))
		there = sv->config.has_humidity;
	else if (type == hwmon_temp && channel == DMD_TEMP_WINDOW)
		there = sv->config.has_window;
	else if (type == hwmon_temp && channel == DMD_TEMP_SOURCE)
		there = sv->config.cooling.has_sensor;

	return there ? 0444 : 0;
}

static const struct hwmon_ops dmd_hwmon_ops = {
	.is_visible = dmd_hwmon_is_visible,
	.read = dmd_hwmon_read,
	.read_string = dmd_hwmon_read_label,
};

#define DMD_HWMON_RAIL	(HWMON_I_INPUT | HWMON_I_LABEL | HWMON_I_MIN | HWMON_I_MAX)

static const struct hwmon_channel_info *dmd_hwmon_channels[] = {
	HWMON_CHANNEL_INFO(temp,
			   HWMON_T_INPUT | HWMON_T_LABEL | HWMON_T_FAULT |
			   HWMON_T_LCRIT | HWMON_T_LCRIT_ALARM | HWMON_T_MIN | HWMON_T_MIN_ALARM |
			   HWMON_T_MAX | HWMON_T_MAX_ALARM |
			   HWMON_T_CRIT | HWMON_T_CRIT_HYST | HWMON_T_CRIT_ALARM,
			   HWMON_T_INPUT | HWMON_T_LABEL | HWMON_T_FAULT,
			   HWMON_T_INPUT | HWMON_T_LABEL,
			   HWMON_T_INPUT | HWMON_T_LABEL,
			   HWMON_T_INPUT | HWMON_T_LABEL | HWMON_T_MAX | HWMON_T_CRIT),
	HWMON_CHANNEL_INFO(humidity, HWMON_H_INPUT),
	HWMON_CHANNEL_INFO(in, DMD_HWMON_RAIL, DMD_HWMON_RAIL, DMD_HWMON_RAIL, DMD_HWMON_RAIL),
	HWMON_CHANNEL_INFO(power, HWMON_P_INPUT | HWMON_P_LABEL | HWMON_P_MAX),
	NULL
};

static const struct hwmon_chip_info dmd_hwmon_chip = {
	.ops = &dmd_hwmon_ops,
	.info = dmd_hwmon_channels,
};

int devm_dmd_hwmon_register(struct dmd_supervisor *sv)
{
	sv->hwmon = devm_hwmon_device_register_with_info(sv->dev, "dmd", sv, &dmd_hwmon_chip,
							 dmd_sysfs_groups(sv));
	if (IS_ERR(sv->hwmon))
		return dev_err_probe(sv->dev, PTR_ERR(sv->hwmon), "cannot register with hwmon\n");

	return 0;
}
