// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Threads
 *
 * The guard answers alarms, and waits for nothing but the supervisor's lock, whose
 * holder inherits its priority. Each kind of sensor has a thread of its own, so a
 * slow one delays nothing else. Whatever may take long, or wait for a starved
 * task, is left to an ordinary worker.
 */

#include <linux/device.h>
#include <linux/slab.h>

#include "dmd_core.h"

static void dmd_guard_run(struct dmd_thread *thread)
{
	struct dmd_supervisor *sv = container_of(thread, struct dmd_supervisor, guard);

	guard(dmd)(sv);

	if (atomic_xchg(&sv->expired, 0))
		dmd_machine_interrupt(&sv->machine, DMD_FAULT_DEAD_MAN,
				      "the program that owns the light has not renewed it in time");
	dmd_machine_tick(&sv->machine);
}

/* Returns when the next reading is due. */
static u64 dmd_sense(struct dmd_supervisor *sv)
{
	struct dmd_machine *m = &sv->machine;
	u64 began_ms = dmd_clock_ms();
	enum dmd_read_mode mode;
	int error;
	s32 mc;

	guard(dmd_rt)(&sv->sensor_lock);

	scoped_guard(dmd, sv) {
		if (!dmd_can_sense(m))
			return U64_MAX;
		mode = dmd_sense_mode(m, false);
	}

	error = dmd_reader_read(&sv->sensor.reader, mode, &mc);

	guard(dmd)(sv);

	dmd_machine_sense(m, error, mc);
	queue_work(system_highpri_wq, &sv->report);
	if (dmd_is_running(m))
		queue_work(system_highpri_wq, &sv->upkeep);

	return dmd_machine_sense_due_ms(m, began_ms);
}

static void dmd_sense_run(struct dmd_thread *thread)
{
	dmd_thread_run_by(thread, dmd_sense(container_of(thread, struct dmd_supervisor, sense)));
}

/* A failure leaves the last reading, which goes stale by itself. */
static void dmd_air_run(struct dmd_thread *thread)
{
	struct dmd_supervisor *sv = container_of(thread, struct dmd_supervisor, air);
	struct dmd_cooling_reading cooling;
	struct dmd_air_reading reading;

	guard(dmd_rt)(&sv->air_lock);

	if (READ_ONCE(sv->machine.suspended))
		return;

	dmd_air_sensors_read(&sv->air_sensors, &reading);
	dmd_cooling_sensors_read(&sv->cooling_sensors, &cooling);
	scoped_guard(dmd, sv) {
		dmd_cooling_take(&sv->machine.cooling, &cooling, dmd_clock_ms());
		dmd_machine_sense_air(&sv->machine, &reading);
	}

	dmd_thread_run_by(thread, dmd_clock_ms() + dmd_air_next_ms(&reading));
}

static void dmd_rest_on_inverse(struct dmd_supervisor *sv, struct dmd_port *port)
{
	u8 *duty = dmd_wear_inverse(&sv->wear);
	int ret = duty ? port->ops->rest(port, duty) : -ENOMEM;

	kvfree(duty);
	if (ret)
		dev_warn_ratelimited(sv->dev, "resting at 50/50 after error %d\n", ret);
}

static void dmd_upkeep_work(struct work_struct *work)
{
	struct dmd_supervisor *sv = container_of(work, struct dmd_supervisor, upkeep);
	struct dmd_machine *m = &sv->machine;
	u64 rest_end_ms = 0;
	u32 ms = 0;

	guard(mutex)(&sv->wear_lock);

	scoped_guard(dmd, sv) {
		if (!dmd_is_running(m))
			return;
		swap(ms, m->ran_ms);
		sv->wear.idles_off = m->power->beam.dark;
		if (m->state == DMD_STATE_RESTING && sv->config.rest_mode == DMD_REST_INVERSE &&
		    !m->power->beam.dark)
			rest_end_ms = m->rest_end_ms;
	}

	dmd_supply_survey(&sv->supply);
	if (!sv->config.tracks_wear)
		return;

	if (sv->config.estimates_wear) {
		dmd_estimate_run(&sv->estimate, &sv->wear, ms);
	} else if (dmd_wear_run(&sv->wear, sv->supply.power.port, ms)) {
		/* An inverse that was never renewed would burn in a negative. */
		sv->rested_ms = 0;
	}
	scoped_guard(dmd, sv)
		dmd_derate(m, dmd_wear_worst_ppm(&sv->wear));

	if (rest_end_ms && rest_end_ms != sv->rested_ms)
		dmd_rest_on_inverse(sv, sv->supply.power.port);
	sv->rested_ms = rest_end_ms;
}

/* Returns with new readings, so that none from before a sleep can permit power. */
void dmd_watch_resume(struct dmd_supervisor *sv)
{
	scoped_guard(dmd, sv) {
		WRITE_ONCE(sv->machine.suspended, false);
		dmd_air_forget(&sv->machine.air);
		dmd_resume_lamp(&sv->machine);
		sv->machine.cooling.source_until_ms = 0;
	}

	if (sv->air.task)
		dmd_air_run(&sv->air);
	dmd_sense_run(&sv->sense);
}

/* Powers down, and waits for whatever is still touching hardware. */
void dmd_watch_suspend(struct dmd_supervisor *sv)
{
	scoped_guard(dmd, sv) {
		dmd_machine_power_off(&sv->machine);
		WRITE_ONCE(sv->machine.suspended, true);
	}

	cancel_work_sync(&sv->retry);
	flush_work(&sv->upkeep);
	rt_mutex_lock(&sv->air_lock);
	rt_mutex_unlock(&sv->air_lock);
	rt_mutex_lock(&sv->sensor_lock);
	rt_mutex_unlock(&sv->sensor_lock);
	flush_work(&sv->report);
}

/* Runs when the interrupts and notifiers that raise the alarm are gone. */
static void dmd_watch_stop(void *data)
{
	struct dmd_supervisor *sv = data;

	dmd_thread_stop(&sv->air);
	dmd_thread_stop(&sv->sense);
	dmd_thread_stop(&sv->guard);

	/* The threads queue the workers, and the workers wake the threads. */
	cancel_work_sync(&sv->retry);
	cancel_work_sync(&sv->upkeep);
	cancel_work_sync(&sv->report);

	dmd_thread_put(&sv->air);
	dmd_thread_put(&sv->sense);
	dmd_thread_put(&sv->guard);
}

/* The machine is suspended, so the threads have nothing to do yet. */
int devm_dmd_watch_init(struct dmd_supervisor *sv)
{
	const struct dmd_config *config = &sv->config;
	int ret;

	INIT_WORK(&sv->upkeep, dmd_upkeep_work);

	ret = devm_add_action_or_reset(sv->dev, dmd_watch_stop, sv);
	if (ret)
		return ret;

	ret = dmd_thread_start(&sv->guard, dmd_guard_run, "guard", config->head);
	if (ret)
		return ret;

	ret = dmd_thread_start(&sv->sense, dmd_sense_run, "sense", config->head);
	if (ret)
		return ret;

	if (!config->has_window && !config->has_humidity && !config->cooling.has_sensor &&
	    !config->cooling.has_fan)
		return 0;

	return dmd_thread_start(&sv->air, dmd_air_run, "air", config->head);
}
