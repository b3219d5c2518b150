/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CORE_H
#define DMD_CORE_H

#include <linux/cleanup.h>
#include <linux/kfifo.h>
#include <linux/mutex.h>
#include <linux/rtmutex.h>
#include <linux/workqueue.h>

#include "hw/dmd_air_sensors.h"
#include "hw/dmd_cooling_sensors.h"
#include "hw/dmd_sensor.h"
#include "hw/dmd_supply.h"
#include "hw/dmd_thread.h"
#include "judge/dmd_estimate.h"
#include "judge/dmd_logbook.h"
#include "machine/dmd_machine.h"

/**
 * struct dmd_supervisor - one DMD
 * @dev: its device
 * @hwmon: its hwmon device, once there is one
 * @config: its board
 * @guard: answers alarms and keeps the machine's times
 * @sense: reads the array's sensor
 * @air: reads the optional sensors, if there are any
 * @upkeep: samples wear and makes the picture to rest on
 * @retry: powers up again after a fault, or when a receiver's video comes
 * @offer: the panel's; asks user space to do that instead
 * @report: logs and notifies
 * @alarms: hwmon's alarms as @report last notified them, a bit for each attribute
 * @expired: a dead-man time has run out, and @guard has yet to act
 * @wear_lock: guards the next three, and keeps the port attached and awake
 * @wear: landed duty cycles; unused unless &dmd_config.tracks_wear
 * @estimate: samples for @wear; unused unless &dmd_config.estimates_wear
 * @rested_ms: the &dmd_machine.rest_end_ms of the rest whose picture is up to date
 * @air_lock: guards the next two
 * @air_sensors: the window's and the air's
 * @cooling_sensors: the source's and the fan's
 * @sensor_lock: guards @sensor
 * @sensor: read without @lock, so that a hung bus delays no power-down
 * @lock: guards all that follows. It is taken after any of the others.
 * @supply: rails, pins, port and light
 * @machine: the decisions
 * @connector: the name of the SoC's connector that feeds a controller; empty if not known
 * @use: how much the source has run
 * @log: the last faults
 * @events: what @report has yet to pass on
 */
struct dmd_supervisor {
	struct device *dev;
	struct device *hwmon;
	struct dmd_config config;
	struct dmd_thread guard;
	struct dmd_thread sense;
	struct dmd_thread air;
	struct work_struct upkeep;
	struct work_struct retry;
	struct work_struct *offer;
	struct work_struct report;
	unsigned long alarms;
	atomic_t expired;

	struct mutex wear_lock; /* see above */
	struct dmd_wear wear;
	struct dmd_estimate estimate;
	u64 rested_ms;

	struct rt_mutex air_lock;
	struct dmd_air_sensors air_sensors;
	struct dmd_cooling_sensors cooling_sensors;

	struct rt_mutex sensor_lock;
	struct dmd_sensor sensor;

	struct rt_mutex lock;
	struct dmd_supply supply;
	struct dmd_machine machine;
	char connector[32];
	struct dmd_source_use use;
	struct dmd_fault_log log;
	DECLARE_KFIFO(events, struct dmd_fault_event, 8);
};

static inline void dmd_note_use(struct dmd_supervisor *sv)
{
	dmd_use_note(&sv->use, dmd_source_burns(&sv->machine), dmd_clock_ms());
}

/* Whatever the holder has changed, the guard runs when the machine next needs it. */
static inline void dmd_unlock(struct dmd_supervisor *sv)
{
	dmd_note_use(sv);
	dmd_thread_run_by(&sv->guard, dmd_machine_due_ms(&sv->machine));
	rt_mutex_unlock(&sv->lock);
}

DEFINE_GUARD(dmd, struct dmd_supervisor *, rt_mutex_lock(&_T->lock), dmd_unlock(_T))
DEFINE_GUARD(dmd_rt, struct rt_mutex *, rt_mutex_lock(_T), rt_mutex_unlock(_T))

/* dmd_watch.c */
int devm_dmd_watch_init(struct dmd_supervisor *sv);
void dmd_watch_resume(struct dmd_supervisor *sv);
void dmd_watch_suspend(struct dmd_supervisor *sv);

/* report/dmd_events.c */
void dmd_events_report(struct dmd_machine *m, const struct dmd_fault_event *event);
void dmd_events_work(struct work_struct *work);

/* report/dmd_hwmon.c */
int devm_dmd_hwmon_register(struct dmd_supervisor *sv);
void dmd_hwmon_notify(struct dmd_supervisor *sv);

/* report/dmd_sysfs.c */
const struct attribute_group **dmd_sysfs_groups(const struct dmd_supervisor *sv);
void dmd_sysfs_notify_fault(struct dmd_supervisor *sv, enum dmd_fault fault);

/* report/dmd_thermal.c */
int devm_dmd_thermal_register(struct dmd_supervisor *sv);

#endif
