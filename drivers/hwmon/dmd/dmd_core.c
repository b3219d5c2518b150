// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: DMD supervisor
 *
 * The supervisor alone switches the DMD's rails and sets its light level. The
 * display driver can only ask, so no order of requests breaks a limit.
 *
 * machine/ decides, with judge/ for the limits and power/ for the sequences. Those
 * three know no device. hw/ acts, report/ informs, and this file joins them.
 */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/dmd/suppliers.h>
#include <linux/module.h>
#include <linux/pid.h>
#include <linux/sched.h>
#include <linux/of.h>

#include "dmd_core.h"
#include "dmd_tree.h"
#include "hw/dmd_crash.h"
#include "hw/dmd_shutter.h"

const struct dmd_part *dmd_supervisor_part(const struct dmd_supervisor *sv)
{
	return &sv->config.part;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_part);

const struct dmd_light_traits *dmd_supervisor_light(const struct dmd_supervisor *sv)
{
	return &sv->config.light;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_light);

bool dmd_supervisor_has_serializer(const struct dmd_supervisor *sv)
{
	return sv->config.wiring->has_serializer;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_has_serializer);

bool dmd_supervisor_is_portless(const struct dmd_supervisor *sv)
{
	return sv->config.portless;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_is_portless);

/* For a serializer that has no &struct dmd_source_ops */
static int dmd_check_old_port(struct dmd_supervisor *sv)
{
	const struct dmd_config *config = &sv->config;

	if (config->has_curves)
		return dev_err_probe(sv->dev, -EINVAL,
				     "a curve from level to drive needs serializer 1.2\n");
	if (config->interlock_input && !config->interlock_line)
		return dev_err_probe(sv->dev, -EINVAL,
				     "dmd-drm,interlock needs serializer 1.2; an older one needs interlock-gpios\n");
	if (config->interlock_input)
		dev_notice(sv->dev, "the serializer has no interlock input, so only software cuts the light\n");

	return 0;
}

int dmd_supervisor_attach(struct dmd_supervisor *sv, struct dmd_port *port)
{
	int ret;

	guard(dmd)(sv);

	if (!dmd_power_lacks_port(&sv->supply.power))
		return -EBUSY;

	ret = dmd_machine_adopt(&sv->machine);
	if (!ret && !port->source_ops)
		ret = dmd_check_old_port(sv);
	if (ret)
		return ret;

	dmd_supply_set_port(&sv->supply, port);

	return 0;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_attach);

void dmd_supervisor_power_off(struct dmd_supervisor *sv)
{
	scoped_guard(dmd, sv)
		dmd_machine_power_off(&sv->machine);
	flush_work(&sv->upkeep);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_power_off);

void dmd_supervisor_let_port_sleep(struct dmd_supervisor *sv, bool asleep)
{
	guard(dmd)(sv);

	dmd_machine_let_port_sleep(&sv->machine, asleep);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_let_port_sleep);

void dmd_supervisor_detach(struct dmd_supervisor *sv)
{
	dmd_supervisor_power_off(sv);

	guard(dmd)(sv);

	dmd_supply_set_port(&sv->supply, NULL);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_detach);

void dmd_supervisor_alert(struct dmd_supervisor *sv)
{
	dmd_thread_run_by(&sv->guard, 0);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_alert);

void dmd_supervisor_end_light(struct dmd_supervisor *sv)
{
	char why[DMD_WHY_BYTES];

	snprintf(why, sizeof(why), "process %d has ended the light", task_tgid_nr(current));

	guard(dmd)(sv);

	dmd_machine_interrupt(&sv->machine, DMD_FAULT_STOPPED, why);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_end_light);

void dmd_supervisor_expire(struct dmd_supervisor *sv)
{
	atomic_set(&sv->expired, 1);
	dmd_supervisor_alert(sv);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_expire);

/* dmd_machine_prepare(), dmd_machine_retry() or dmd_machine_boot() */
typedef int dmd_start_fn(struct dmd_machine *m, int error, s32 mc, bool again);

static int dmd_try_start(struct dmd_supervisor *sv, dmd_start_fn *start, bool again)
{
	enum dmd_read_mode mode = DMD_READ_NOW;
	struct dmd_machine *m = &sv->machine;
	int error = -ENODATA;
	bool powered = false;
	s32 mc = 0;

	scoped_guard(dmd, sv) {
		powered = dmd_can_sense(m);
		mode = dmd_sense_mode(m, again);
	}
	if (powered)
		error = dmd_reader_read(&sv->sensor.reader, mode, &mc);

	guard(dmd)(sv);

	return start(m, error, mc, again);
}

static void dmd_start(struct dmd_supervisor *sv, dmd_start_fn *start)
{
	guard(dmd_rt)(&sv->sensor_lock);

	if (dmd_try_start(sv, start, false) == -EAGAIN)
		dmd_try_start(sv, start, true);

	/* At once, since the reading is as old as the power-up was long. */
	dmd_thread_run_by(&sv->sense, 0);
}

static void dmd_retry_work(struct work_struct *work)
{
	dmd_start(container_of(work, struct dmd_supervisor, retry), dmd_machine_retry);
}

bool dmd_supervisor_boot(struct dmd_supervisor *sv, u32 *level)
{
	struct dmd_machine *m = &sv->machine;

	scoped_guard(dmd, sv) {
		if (m->boot_level) {
			*level = min_t(u32, *level, m->boot_level);
			m->requested = *level;
		}
	}
	if (sv->config.hold_ms)
		dmd_start(sv, dmd_machine_boot);

	guard(dmd)(sv);

	m->unasked = sv->config.portless && (sv->config.has_signal || m->boot_level);

	return !sv->config.portless || m->unasked;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_boot);

void dmd_supervisor_prepare(struct dmd_supervisor *sv)
{
	dmd_start(sv, dmd_machine_prepare);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_prepare);

void dmd_supervisor_unprepare(struct dmd_supervisor *sv)
{
	guard(dmd)(sv);

	dmd_machine_unprepare(&sv->machine);
	if (dmd_is_running(&sv->machine))
		queue_work(system_highpri_wq, &sv->upkeep);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_unprepare);

void dmd_supervisor_enable(struct dmd_supervisor *sv)
{
	guard(dmd)(sv);

	dmd_machine_enable(&sv->machine);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_enable);

void dmd_supervisor_disable(struct dmd_supervisor *sv)
{
	guard(dmd)(sv);

	dmd_machine_disable(&sv->machine);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_disable);

void dmd_supervisor_want_patterns(struct dmd_supervisor *sv, bool patterns)
{
	guard(dmd)(sv);

	sv->machine.patterns = patterns;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_want_patterns);

enum dmd_retry_class dmd_supervisor_retry_class(struct dmd_supervisor *sv)
{
	guard(dmd)(sv);

	return dmd_machine_retry_class(&sv->machine);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_retry_class);

bool dmd_supervisor_was_interrupted(struct dmd_supervisor *sv)
{
	guard(dmd)(sv);

	return sv->machine.interrupted;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_was_interrupted);

int dmd_supervisor_check_demand(struct dmd_supervisor *sv, const struct dmd_light_demand *demand,
				char *why, size_t why_size)
{
	guard(dmd)(sv);

	return dmd_demand_may_start(&sv->machine, demand, why, why_size) ? 0 : -EINVAL;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_check_demand);

int dmd_supervisor_set_demand(struct dmd_supervisor *sv, const struct dmd_light_demand *demand)
{
	int ret = 0;

	scoped_guard(dmd, sv)
		ret = dmd_machine_set_demand(&sv->machine, demand) ?:
		      dmd_machine_await_beam(&sv->machine);

	while (ret > 0) {
		usleep_range(ret * USEC_PER_MSEC, ret * USEC_PER_MSEC + 100);
		scoped_guard(dmd, sv)
			ret = dmd_machine_await_beam(&sv->machine);
	}

	return ret;
}
EXPORT_SYMBOL_GPL(dmd_supervisor_set_demand);

void dmd_supervisor_request_level(struct dmd_supervisor *sv, u16 level)
{
	guard(dmd)(sv);

	sv->machine.requested = level;
	dmd_apply_level(&sv->machine);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_request_level);

void dmd_supervisor_set_connector(struct dmd_supervisor *sv, const char *name)
{
	guard(dmd)(sv);

	strscpy(sv->connector, name, sizeof(sv->connector));
}
EXPORT_SYMBOL_GPL(dmd_supervisor_set_connector);

void dmd_supervisor_suspend(struct dmd_supervisor *sv)
{
	dmd_watch_suspend(sv);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_suspend);

void dmd_supervisor_resume(struct dmd_supervisor *sv)
{
	dmd_watch_resume(sv);
}
EXPORT_SYMBOL_GPL(dmd_supervisor_resume);

static u64 dmd_supervisor_now_ms(const struct dmd_machine *m)
{
	return dmd_clock_ms();
}

static const struct dmd_machine_ops dmd_supervisor_ops = {
	.now_ms = dmd_supervisor_now_ms,
	.report = dmd_events_report,
};

static void dmd_supervisor_alarm(struct dmd_supply *supply)
{
	dmd_supervisor_alert(container_of(supply, struct dmd_supervisor, supply));
}

static void dmd_supervisor_stop(void *sv)
{
	dmd_watch_suspend(sv);
}

static void dmd_supervisor_free(void *data)
{
	struct dmd_supervisor *sv = data;

	dmd_estimate_release(&sv->estimate);
	dmd_wear_release(&sv->wear);
	mutex_destroy(&sv->wear_lock);
}

static int dmd_supervisor_start(struct dmd_supervisor *sv)
{
	int ret = 0;

	scoped_guard(dmd, sv)
		ret = dmd_machine_inherit(&sv->machine);
	if (ret)
		return ret;

	if (sv->machine.state == DMD_STATE_INHERITED)
		dev_info(sv->dev, "found the rails on, waiting for the serializer\n");
	if (READ_ONCE(sv->machine.state) == DMD_STATE_WAKING) {
		dev_info(sv->dev, "found the controller on, taking it over\n");
		/* No driver of its own has set the sensor up. */
		if (sv->config.sensor_needs_logic)
			sv->sensor.reader.ops->forget(&sv->sensor.reader);
	}
	if (sv->config.max_level < DMD_LEVEL_FULL)
		dev_info(sv->dev, "%s limits the light to %u%%\n", sv->config.max_level_limit.name,
			 sv->config.max_level * 100 / DMD_LEVEL_FULL);

	dmd_watch_resume(sv);

	return 0;
}

static int dmd_supervisor_init_devices(struct dmd_supervisor *sv)
{
	struct dmd_light *light = &sv->supply.power.light;
	int ret;

	/* These may defer the probe, and a GPIO that is given back may stop being an output. */
	ret = devm_dmd_sensor_init(&sv->sensor, sv->dev, sv->config.sensor_needs_logic);
	if (!ret)
		ret = devm_dmd_air_sensors_init(&sv->air_sensors, sv->dev);
	if (!ret)
		ret = devm_dmd_cooling_sensors_init(&sv->cooling_sensors, sv->dev,
						    &sv->config.cooling);
	if (ret == -EPROBE_DEFER)
		return ret;

	/*
	 * The light first, so that it outlasts the interrupts that halt it. Both even after
	 * an error, so that what the boot loader has left on can be turned off.
	 */
	if (light->kind->init)
		ret = light->kind->init(light, sv->dev) ?: ret;
	ret = devm_dmd_shutter_init(&sv->supply) ?: ret;

	return devm_dmd_supply_init(&sv->supply) ?: ret;
}

static int dmd_supervisor_init(struct dmd_supervisor *sv)
{
	struct dmd_power *power = &sv->supply.power;
	struct dmd_config *config = &sv->config;
	struct device *dev = sv->dev;
	int ret;

	power->wiring = config->wiring;
	power->part = &config->part;
	power->times = &config->times;
	power->light.kind = config->light_kind;
	sv->supply.dev = dev;
	sv->supply.alarm = dmd_supervisor_alarm;
	dmd_machine_init(&sv->machine, &dmd_supervisor_ops, config, power);
	sv->machine.suspended = true;

	ret = dmd_link_suppliers(dev, dev->of_node);
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(dev, dmd_supervisor_free, sv);
	if (ret)
		return ret;

	ret = devm_dmd_watch_init(sv);
	if (ret)
		return ret;

	ret = dmd_supervisor_init_devices(sv);
	if (ret)
		return ret;

	if (config->tracks_wear) {
		ret = dmd_wear_init(&sv->wear, &config->part.array, config->wear_averaging_s);
		if (ret)
			return ret;
	}
	if (config->estimates_wear)
		dmd_estimate_init(&sv->estimate, &sv->wear, config->landed_duty_ppm);

	ret = dmd_link_suppliers(dev, dev->of_node);
	if (ret)
		return ret;

	ret = devm_dmd_hwmon_register(sv);
	if (ret)
		return ret;

	ret = devm_dmd_thermal_register(sv);
	if (ret)
		return ret;

	/* The regulators come last: one that is on cannot be given back. */
	ret = devm_dmd_supply_claim(&sv->supply);
	if (ret)
		return ret;

	ret = devm_dmd_crash_add(&sv->supply);
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(dev, dmd_supervisor_stop, sv);
	if (ret)
		return ret;

	return dmd_supervisor_start(sv);
}

struct dmd_supervisor *devm_dmd_supervisor_create(struct device *dev, struct work_struct *offer)
{
	struct dmd_supervisor *sv;
	const char *connector;
	int ret;

	sv = devm_kzalloc(dev, sizeof(*sv), GFP_KERNEL);
	if (!sv)
		return ERR_PTR(-ENOMEM);

	sv->dev = dev;
	sv->offer = offer;
	mutex_init(&sv->wear_lock);
	rt_mutex_init(&sv->air_lock);
	rt_mutex_init(&sv->sensor_lock);
	rt_mutex_init(&sv->lock);
	INIT_KFIFO(sv->events);
	INIT_WORK(&sv->retry, dmd_retry_work);
	INIT_WORK(&sv->report, dmd_events_work);

	ret = dmd_config_read(&sv->config, dev);
	if (ret)
		return ERR_PTR(ret);

	if (!of_property_read_string(dev->of_node, "dmd-drm,connector", &connector))
		strscpy(sv->connector, connector, sizeof(sv->connector));

	ret = dmd_supervisor_init(sv);
	if (ret && ret != -EPROBE_DEFER)
		dmd_supply_abandon(&sv->supply);
	if (ret)
		return ERR_PTR(ret);

	return sv;
}
EXPORT_SYMBOL_GPL(devm_dmd_supervisor_create);

static int __init dmd_supervisor_load(void)
{
	return dmd_crash_init();
}
module_init(dmd_supervisor_load);

static void __exit dmd_supervisor_unload(void)
{
	dmd_crash_exit();
}
module_exit(dmd_supervisor_unload);

MODULE_DESCRIPTION("Supervisor for Texas Instruments digital micromirror devices");
MODULE_LICENSE("GPL");
