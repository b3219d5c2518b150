// SPDX-License-Identifier: GPL-2.0-only
/* Logs and notifies from a worker, since a console or a uevent can take milliseconds. */

#include <linux/device.h>

#include "../dmd_core.h"

void dmd_events_report(struct dmd_machine *m, const struct dmd_fault_event *event)
{
	struct dmd_supervisor *sv = container_of(m, struct dmd_supervisor, machine);

	/* The newest is the one that is still true. */
	if (kfifo_is_full(&sv->events))
		kfifo_skip(&sv->events);
	kfifo_in(&sv->events, event, 1);
	queue_work(system_highpri_wq, &sv->report);
}

static bool dmd_events_next(struct dmd_supervisor *sv, struct dmd_fault_event *event)
{
	guard(dmd)(sv);

	return kfifo_out(&sv->events, event, 1);
}

void dmd_events_work(struct work_struct *work)
{
	struct dmd_supervisor *sv = container_of(work, struct dmd_supervisor, report);
	struct dmd_fault_event event;

	while (dmd_events_next(sv, &event)) {
		if (event.kind == DMD_REPORT_TRIP)
			dev_err(sv->dev, "fault %s: %s\n", dmd_fault_name(event.fault), event.why);
		else if (event.kind == DMD_REPORT_DOWN)
			dev_crit(sv->dev, "while powering down: %s\n", event.why);
		else
			dmd_sysfs_notify_fault(sv, event.fault);
	}

	dmd_hwmon_notify(sv);
}
