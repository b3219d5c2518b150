// SPDX-License-Identifier: GPL-2.0-only
/* What hwmon has no names for: the hwmon device's supervisor/ folder, and the uevent. */

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/kobject.h>
#include <linux/math64.h>
#include <linux/sysfs.h>

#include "../dmd_core.h"
#include "dmd_sysfs_logbook.h"
#include "dmd_sysfs_wear.h"

#define DMD_SYSFS_FOLDER	"supervisor"

static const char *const dmd_state_names[] = {
	[DMD_STATE_OFF] = "off",
	[DMD_STATE_INHERITED] = "inherited",
	[DMD_STATE_STUCK] = "stuck",
	[DMD_STATE_WAKING] = "starting",
	[DMD_STATE_PREPARED] = "dark",
	[DMD_STATE_ENABLED] = "dark",
	[DMD_STATE_RESTING] = "resting",
};

static const char *const dmd_dimming_names[] = {
	[DMD_DIMMING_NONE] = "none",
	[DMD_DIMMING_DENSITY] = "density",
	[DMD_DIMMING_HEAT] = "heat",
	[DMD_DIMMING_SOURCE] = "source",
	[DMD_DIMMING_FAN] = "fan",
};

static const char *const dmd_control_names[] = {
	[DMD_LIGHT_BY_LEVEL] = "level",
	[DMD_LIGHT_BY_SWITCH] = "on-off",
	[DMD_LIGHT_BY_POWER] = "none",
};

void dmd_sysfs_notify_fault(struct dmd_supervisor *sv, enum dmd_fault fault)
{
	char variable[32];
	char *environment[2] = { variable, NULL };

	snprintf(variable, sizeof(variable), "DMD_FAULT=%s", dmd_causes[fault].fault);
	kobject_uevent_env(&sv->dev->kobj, KOBJ_CHANGE, environment);
	sysfs_notify(&sv->hwmon->kobj, DMD_SYSFS_FOLDER, "fault");
}

static const char *dmd_state_name(const struct dmd_machine *m)
{
	if (dmd_is_running(m) && m->power->starting)
		return dmd_state_names[DMD_STATE_WAKING];
	if (m->state == DMD_STATE_ENABLED && (dmd_wheel_is_locking(&m->wheel) || m->lamp.awaited))
		return dmd_state_names[DMD_STATE_WAKING];

	return m->level && dmd_is_running(m) ? "lit" : dmd_state_names[m->state];
}

static const char *dmd_recovery_name(const struct dmd_machine *m)
{
	if (!m->fault)
		return "none";
	if (m->retry.state == DMD_RETRY_GAVE_UP)
		return "gave-up";
	if (m->retry.state == DMD_RETRY_LATCHED || m->wanted == DMD_WANT_OFF || m->patterns)
		return "latched";
	if (m->retry.state == DMD_RETRY_DUE && !m->config->self_recovery)
		return "offered";

	return "waiting";
}

static const char *dmd_signal_name(const struct dmd_machine *m)
{
	if (!m->config->has_signal)
		return "unknown";

	return m->no_signal ? "absent" : "present";
}

static const char *dmd_beam_name(const struct dmd_beam *beam)
{
	static const char *const names[] = {
		[DMD_BEAM_BLOCKED] = "blocked",
		[DMD_BEAM_OPENING] = "opening",
		[DMD_BEAM_OPEN] = "open",
		[DMD_BEAM_CLOSING] = "closing",
	};

	if (!beam->light.ungated)
		return "gated";

	return dmd_beam_is_loose(beam) ? "unblockable" : names[beam->state];
}

static const char *dmd_wheel_name(const struct dmd_machine *m)
{
	if (!m->config->light.has_wheel)
		return "none";
	if (dmd_wheel_is_locking(&m->wheel))
		return "locking";

	return m->wheel.status.locked ? "locked" : "stopped";
}

#define DMD_SHOW(name, format, value)							\
static ssize_t name##_show(struct device *dev, struct device_attribute *attr, char *buf)\
{											\
	struct dmd_supervisor *sv = dev_get_drvdata(dev);				\
											\
	guard(dmd)(sv);									\
	return sysfs_emit(buf, format, value);						\
}

DMD_SHOW(part, "%s\n", sv->config.part.name)
DMD_SHOW(head, "%u\n", sv->config.head)
DMD_SHOW(columns, "%u\n", sv->config.part.array.columns)
DMD_SHOW(rows, "%u\n", sv->config.part.array.rows)
DMD_SHOW(wiring, "%s\n", sv->config.wiring->name)
DMD_SHOW(state, "%s\n", dmd_state_name(&sv->machine))
DMD_SHOW(fault, "%s\n", dmd_causes[sv->machine.fault].fault)
DMD_SHOW(cause, "%s\n", dmd_causes[sv->machine.fault].name)
DMD_SHOW(recovery, "%s\n", dmd_recovery_name(&sv->machine))
DMD_SHOW(light_request, "%u\n", sv->machine.requested)
DMD_SHOW(light_control, "%s\n", dmd_control_names[sv->config.light_kind->control])
DMD_SHOW(beam, "%s\n", dmd_beam_name(&sv->supply.power.beam))
DMD_SHOW(wheel, "%s\n", dmd_wheel_name(&sv->machine))
DMD_SHOW(wheel_rpm, "%u\n", sv->machine.wheel.status.rpm)
DMD_SHOW(wheel_lock_ms, "%u\n", sv->machine.wheel.lock_ms)
DMD_SHOW(wheel_lit_ppm, "%u\n", sv->machine.wheel.status.lit_ppm)
DMD_SHOW(signal, "%s\n", dmd_signal_name(&sv->machine))
DMD_SHOW(lamp, "%s\n", dmd_lamp_state_name(&sv->machine.lamp))
DMD_SHOW(lamp_wait_ms, "%u\n", dmd_lamp_wait_ms(&sv->machine.lamp, dmd_clock_ms()))
DMD_SHOW(light_level, "%u\n", sv->machine.level)
DMD_SHOW(light_limit, "%s\n", dmd_dimming_names[sv->machine.dimming])
DMD_SHOW(density_max_level, "%u\n", sv->config.max_level)
DMD_SHOW(heat_setpoint, "%d\n", dmd_heat_setpoint_mc(&sv->machine.heat))
DMD_SHOW(worst_duty_ppm, "%u\n", sv->machine.worst_ppm)
DMD_SHOW(cold_seconds, "%llu\n", div_u64(sv->machine.heat.cold_ms, MSEC_PER_SEC))
DMD_SHOW(cold_seconds_max, "%u\n", sv->config.part.heat.cold_hours * 3600)
DMD_SHOW(dew_seconds, "%llu\n", div_u64(sv->machine.air.dew_ms, MSEC_PER_SEC))
DMD_SHOW(dew_seconds_max, "%u\n", sv->config.part.air.dew_hours * 3600)

static ssize_t density_limit_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);
	const struct dmd_light_limit *limit = &sv->config.max_level_limit;
	bool milli = limit->max < 1000000;
	u32 hundredths = limit->max / (milli ? 10 : 10000);
	char fraction[4] = "";

	if (!limit->name)
		return sysfs_emit(buf, "none\n");

	/* As the datasheets write it: 10 mW, 1.7 W or 0.45 mW */
	if (hundredths % 100)
		snprintf(fraction, sizeof(fraction), ".%02u", hundredths % 100);
	if (fraction[2] == '0')
		fraction[2] = '\0';

	return sysfs_emit(buf, "%s of %u%s %s%s\n", limit->name, hundredths / 100, fraction,
			  milli ? "m" : "", limit->unit);
}

static ssize_t heat_max_ppm_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(dmd)(sv);

	if (!sv->machine.heat.known)
		return -ENODATA;

	return sysfs_emit(buf, "%u\n", dmd_max_mean_ppm(&sv->machine));
}

/* Time that was spent in the cold or the damp cannot be given back. */
static ssize_t dmd_raise_time(struct dmd_supervisor *sv, u64 *ms, const char *buf, size_t count)
{
	u32 seconds;
	int ret;

	ret = kstrtou32(buf, 10, &seconds);
	if (ret)
		return ret;

	guard(dmd)(sv);

	*ms = max(*ms, (u64)seconds * MSEC_PER_SEC);

	return count;
}

static ssize_t cold_seconds_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	return dmd_raise_time(sv, &sv->machine.heat.cold_ms, buf, count);
}

static ssize_t dew_seconds_store(struct device *dev, struct device_attribute *attr,
				 const char *buf, size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	return dmd_raise_time(sv, &sv->machine.air.dew_ms, buf, count);
}

static ssize_t stop_store(struct device *dev, struct device_attribute *attr, const char *buf,
			  size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	if (!sysfs_streq(buf, "1"))
		return -EINVAL;

	guard(dmd)(sv);

	dmd_machine_interrupt(&sv->machine, DMD_FAULT_STOPPED, "a program has ended the light");

	return count;
}

static ssize_t interlock_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	static const char *const names[] = {
		[DMD_INTERLOCK_CLOSED] = "closed",
		[DMD_INTERLOCK_TRIPPED] = "tripped",
		[DMD_INTERLOCK_OPEN] = "open",
	};
	struct dmd_supervisor *sv = dev_get_drvdata(dev);
	struct dmd_machine *m = &sv->machine;

	guard(dmd)(sv);

	/* Closing it raises no interrupt. */
	if (!m->suspended)
		dmd_check_faults(m);
	if (!m->interlock && !sv->config.interlock_input && !sv->config.interlock_line)
		return sysfs_emit(buf, "none\n");

	return sysfs_emit(buf, "%s\n", names[m->interlock]);
}

static ssize_t interlock_store(struct device *dev, struct device_attribute *attr, const char *buf,
			       size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	if (!sysfs_streq(buf, "rearm"))
		return -EINVAL;

	guard(dmd)(sv);

	return dmd_machine_rearm(&sv->machine) ?: count;
}

static DEVICE_ATTR_RO(part);
static DEVICE_ATTR_RO(head);
static DEVICE_ATTR_RO(columns);
static DEVICE_ATTR_RO(rows);
static DEVICE_ATTR_RO(wiring);
static DEVICE_ATTR_RO(state);
static DEVICE_ATTR_RO(fault);
static DEVICE_ATTR_RO(cause);
static DEVICE_ATTR_RO(recovery);
static DEVICE_ATTR_WO(stop);
static DEVICE_ATTR_RW(interlock);
static DEVICE_ATTR_RO(signal);
static DEVICE_ATTR_RO(beam);
static DEVICE_ATTR_RO(wheel);
static DEVICE_ATTR_RO(wheel_rpm);
static DEVICE_ATTR_RO(wheel_lock_ms);
static DEVICE_ATTR_RO(wheel_lit_ppm);
static DEVICE_ATTR_RO(light_request);
static DEVICE_ATTR_RO(light_control);
static DEVICE_ATTR_RO(lamp);
static DEVICE_ATTR_RO(lamp_wait_ms);
static DEVICE_ATTR_RO(light_level);
static DEVICE_ATTR_RO(light_limit);
static DEVICE_ATTR_RO(density_limit);
static DEVICE_ATTR_RO(density_max_level);
static DEVICE_ATTR_RO(heat_setpoint);
static DEVICE_ATTR_RO(heat_max_ppm);
static DEVICE_ATTR_RO(worst_duty_ppm);
static DEVICE_ATTR_RW(cold_seconds);
static DEVICE_ATTR_RO(cold_seconds_max);
static DEVICE_ATTR_RW(dew_seconds);
static DEVICE_ATTR_RO(dew_seconds_max);

static struct attribute *dmd_sysfs_attrs[] = {
	&dev_attr_part.attr,
	&dev_attr_head.attr,
	&dev_attr_columns.attr,
	&dev_attr_rows.attr,
	&dev_attr_wiring.attr,
	&dev_attr_state.attr,
	&dev_attr_fault.attr,
	&dev_attr_cause.attr,
	&dev_attr_recovery.attr,
	&dev_attr_stop.attr,
	&dev_attr_interlock.attr,
	&dev_attr_signal.attr,
	&dev_attr_beam.attr,
	&dev_attr_wheel.attr,
	&dev_attr_wheel_rpm.attr,
	&dev_attr_wheel_lock_ms.attr,
	&dev_attr_wheel_lit_ppm.attr,
	&dev_attr_light_request.attr,
	&dev_attr_light_control.attr,
	&dev_attr_lamp.attr,
	&dev_attr_lamp_wait_ms.attr,
	&dev_attr_light_level.attr,
	&dev_attr_light_limit.attr,
	&dev_attr_density_limit.attr,
	&dev_attr_density_max_level.attr,
	&dev_attr_heat_setpoint.attr,
	&dev_attr_heat_max_ppm.attr,
	&dev_attr_worst_duty_ppm.attr,
	&dmd_attr_wear_source.attr,
	&dmd_attr_wear_assumed_ppm.attr,
	&dmd_attr_wear_obstacle.attr,
	&dmd_attr_colour_shares.attr,
	&dmd_attr_gamma.attr,
	&dmd_attr_connector.attr,
	&dev_attr_cold_seconds.attr,
	&dev_attr_cold_seconds_max.attr,
	&dev_attr_dew_seconds.attr,
	&dev_attr_dew_seconds_max.attr,
	&dmd_attr_source_seconds.attr,
	&dmd_attr_source_strikes.attr,
	&dmd_attr_source_past_seconds.attr,
	&dmd_attr_source_past_strikes.attr,
	&dmd_attr_source_reset.attr,
	&dmd_attr_fault_past.attr,
	NULL
};

/* A serializer needs no samples, and where the wear is not tracked there is no map either. */
static DMD_BIN_CONST struct bin_attribute *dmd_sysfs_bin_attrs[] = {
	&dmd_attr_wear_sample,
	&dmd_attr_wear_map,
	&dmd_attr_fault_log,
	NULL
};

#define DMD_SYSFS_GROUP(first_bin_attr) {				\
	.name = DMD_SYSFS_FOLDER,					\
	.is_visible = dmd_sysfs_wear_mode,				\
	.attrs = dmd_sysfs_attrs,					\
	.bin_attrs = dmd_sysfs_bin_attrs + (first_bin_attr),		\
}

static const struct attribute_group dmd_sysfs_sampled_group = DMD_SYSFS_GROUP(0);
static const struct attribute_group dmd_sysfs_group = DMD_SYSFS_GROUP(1);
static const struct attribute_group dmd_sysfs_mapless_group = DMD_SYSFS_GROUP(2);

const struct attribute_group **dmd_sysfs_groups(const struct dmd_supervisor *sv)
{
	static const struct attribute_group *groups[][2] = {
		{ &dmd_sysfs_mapless_group }, { &dmd_sysfs_group }, { &dmd_sysfs_sampled_group }
	};

	return groups[sv->config.tracks_wear + sv->config.estimates_wear];
}
