// SPDX-License-Identifier: GPL-2.0-only
/* Logs and notifies from a worker, since a console or a uevent can take milliseconds. */

#include <linux/device.h>
#include <linux/timekeeping.h>

#include "../dmd_core.h"

static void dmd_events_log(struct dmd_supervisor *sv, const struct dmd_fault_event *event)
{
	const struct dmd_heat *heat = &sv->machine.heat;
	char line[DMD_LOG_LINE_BYTES], sensor[12] = "-";
	struct timespec64 now;

	ktime_get_real_ts64(&now);
	if (heat->known)
		snprintf(sensor, sizeof(sensor), "%d", heat->sensor_mc);
	snprintf(line, sizeof(line), "%lld.%03ld %s %s %s", now.tv_sec, now.tv_nsec / NSEC_PER_MSEC,
		 dmd_causes[event->fault].name, sensor, event->why);
	dmd_log_add(&sv->log, line);
}

void dmd_events_report(struct dmd_machine *m, const struct dmd_fault_event *event)
{
	struct dmd_supervisor *sv = container_of(m, struct dmd_supervisor, machine);

	if (event->kind == DMD_REPORT_SIGNAL) {
		queue_work(system_freezable_wq, &sv->retry);
		return;
	}

	if (event->kind == DMD_REPORT_TRIP || event->kind == DMD_REPORT_DOWN)
		dmd_events_log(sv, event);

	/* The newest is the one that is still true. */
	if (kfifo_is_full(&sv->events))
		kfifo_skip(&sv->events);
	kfifo_in(&sv->events, event, 1);
	queue_work(system_highpri_wq, &sv->report);

	if (event->kind == DMD_REPORT_RETRY)
		queue_work(system_freezable_wq, sv->config.self_recovery ? &sv->retry : sv->offer);
}

static bool dmd_events_next(struct dmd_supervisor *sv, struct dmd_fault_event *event)
{
	guard(dmd)(sv);

	return kfifo_out(&sv->events, event, 1);
}

static void dmd_events_pass_on(struct dmd_supervisor *sv, const struct dmd_fault_event *event)
{
	const char *fault = dmd_causes[event->fault].fault;

	switch (event->kind) {
	case DMD_REPORT_TRIP:
		dev_err(sv->dev, "fault %s: %s\n", fault, event->why);
		break;
	case DMD_REPORT_DOWN:
		dev_crit(sv->dev, "while powering down: %s\n", event->why);
		break;
	case DMD_REPORT_LATCH:
		dmd_sysfs_notify_fault(sv, event->fault);
		break;
	case DMD_REPORT_RETRY:
		dev_info(sv->dev, "%s after fault %s\n",
			 sv->config.self_recovery ? "trying again" : "asking for a modeset", fault);
		break;
	case DMD_REPORT_SIGNAL:
		break;
	case DMD_REPORT_GAVE_UP:
		dev_err(sv->dev, "gave up after %d retries: fault %s is latched until a modeset\n",
			DMD_MAX_RETRIES, fault);
		break;
	}
}

void dmd_events_work(struct work_struct *work)
{
	struct dmd_supervisor *sv = container_of(work, struct dmd_supervisor, report);
	struct dmd_fault_event event;

	while (dmd_events_next(sv, &event))
		dmd_events_pass_on(sv, &event);

	dmd_hwmon_notify(sv);
}
