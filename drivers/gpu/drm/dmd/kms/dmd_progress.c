// SPDX-License-Identifier: GPL-2.0-only
/* Keeps user space up to date with a sequence, through the connector's sysfs folder. */

#include <linux/sysfs.h>

#include <drm/drm_connector.h>

#include "dmd_progress.h"

/*
 * Exposures can come 30,000 times a second and a trigger raises no interrupt, so
 * both are polled for as long as a sequence plays.
 */
#define DMD_PROGRESS_POLL_MS	10

static const char *const dmd_progress_names[] = {
	[DMD_PROGRESS_ID] = "id",
	[DMD_PROGRESS_EXPOSURES] = "exposures",
	[DMD_PROGRESS_EARLY_TRIGGERS] = "early_triggers",
	[DMD_PROGRESS_QUEUED] = "queued",
	[DMD_PROGRESS_GAPS] = "gaps",
	[DMD_PROGRESS_FAILURE] = "failure",
	[DMD_PROGRESS_STATE] = "state",
	[DMD_ACCOUNT_TOTAL] = "account",
	[DMD_ACCOUNT_RUN] = "run",
	[DMD_ACCOUNT_PREVIOUS_RUN] = "previous_run",
};

static const char *const dmd_state_names[] = {
	[DMD_PLAY_NONE] = "none",
	[DMD_PLAY_RUNNING] = "running",
	[DMD_PLAY_WAITING] = "waiting",
	[DMD_PLAY_PAUSED] = "paused",
	[DMD_PLAY_HOLDING] = "holding",
	[DMD_PLAY_DONE] = "done",
	[DMD_PLAY_FAULT] = "fault",
};

static const char *const dmd_failure_names[] = {
	[DMD_FAILURE_NONE] = "none",
	[DMD_FAILURE_UPLOAD] = "upload",
	[DMD_FAILURE_START] = "start",
	[DMD_FAILURE_SUSPEND] = "suspend",
};

static void dmd_progress_values(const struct dmd_play_status *status, u32 *values)
{
	bool patterns = dmd_job_is(status->job, DMD_JOB_PATTERNS);

	values[DMD_PROGRESS_ID] = patterns ? status->job->id : 0;
	values[DMD_PROGRESS_EXPOSURES] = status->marks;
	values[DMD_PROGRESS_EARLY_TRIGGERS] = status->early;
	values[DMD_PROGRESS_QUEUED] = status->queued ? status->queued->id : 0;
	values[DMD_PROGRESS_GAPS] = status->gaps;
	/* Each new failure counts as a change, which wakes the pollers of all files. */
	values[DMD_PROGRESS_FAILURE] = 0;
	values[DMD_PROGRESS_STATE] = patterns ? status->state : DMD_PLAY_NONE;
}

static ssize_t dmd_progress_show(struct device *kdev, struct device_attribute *attr, char *buf)
{
	struct dev_ext_attribute *ext = container_of(attr, struct dev_ext_attribute, attr);
	struct dmd_progress *progress = ext->var;
	struct dmd_sequencer *sequencer = &progress->engine->sequencer;
	enum dmd_progress_file file = ext - progress->files;
	u32 values[DMD_PROGRESS_FILES];
	struct dmd_play_status status;

	/* libdmd reads this around each commit, and it needs no register. */
	if (file == DMD_PROGRESS_FAILURE)
		return sysfs_emit(buf, "%s\n", dmd_failure_names[READ_ONCE(sequencer->failure)]);

	dmd_sequencer_get_status(sequencer, &status);
	dmd_progress_values(&status, values);
	dmd_sequencer_put_status(&status);

	if (file == DMD_PROGRESS_STATE)
		return sysfs_emit(buf, "%s\n", dmd_state_names[values[file]]);

	return sysfs_emit(buf, "%u\n", values[file]);
}

static int dmd_emit_tally(char *buf, const struct dmd_sequencer *sequencer,
			  const struct dmd_tally *total)
{
	return sysfs_emit(buf,
			  "lit_ns %llu\ndoubt_ns %llu\nexposures %llu\nedges %llu\nearly_edges %llu\n",
			  dmd_sequencer_ticks_to_ns(sequencer, total->lit_ticks),
			  dmd_sequencer_ticks_to_ns(sequencer, total->doubt_ticks),
			  total->exposures, total->edges, total->early);
}

static int dmd_emit_total(char *buf, struct dmd_sequencer *sequencer)
{
	struct dmd_play_status status;
	int at;

	dmd_sequencer_get_status(sequencer, &status);
	at = dmd_emit_tally(buf, sequencer, &status.total);
	at += sysfs_emit_at(buf, at, "read_ns %llu\n",
			    dmd_sequencer_ticks_to_ns(sequencer, status.ticks));
	dmd_sequencer_put_status(&status);

	return at;
}

static int dmd_emit_run(char *buf, struct dmd_sequencer *sequencer, bool previous)
{
	struct dmd_run run;
	int at;

	dmd_sequencer_get_run(sequencer, previous, &run);
	at = dmd_emit_tally(buf, sequencer, &run.total);
	at += sysfs_emit_at(buf, at, "dry_edges %llu\nextra_edges %llu\n", run.dry, run.extra);
	at += sysfs_emit_at(buf, at, "number %llu\nstopped %d\n", run.number, run.stopped);
	at += sysfs_emit_at(buf, at, "first_exposure %u\nlit_before_ns %llu\n", run.first_exposure,
			    (u64)run.lit_before_us * NSEC_PER_USEC);
	at += sysfs_emit_at(buf, at, "first_time %llu\nbegun %llu\n", run.first_time, run.begun);
	at += sysfs_emit_at(buf, at, "cut %d\ncut_ns %llu\n", run.cut,
			    dmd_sequencer_ticks_to_ns(sequencer, run.cut_ticks));
	at += sysfs_emit_at(buf, at, "gaps %llu\ngap_ns %llu\nheld_gap_ns %llu\n", run.gaps,
			    dmd_sequencer_ticks_to_ns(sequencer, run.gap_ticks),
			    dmd_sequencer_ticks_to_ns(sequencer, run.held_gap_ticks));

	return at;
}

static ssize_t dmd_account_show(struct device *kdev, struct device_attribute *attr, char *buf)
{
	struct dev_ext_attribute *ext = container_of(attr, struct dev_ext_attribute, attr);
	struct dmd_progress *progress = ext->var;
	enum dmd_account_file file = ext - progress->files;

	if (file == DMD_ACCOUNT_TOTAL)
		return dmd_emit_total(buf, &progress->engine->sequencer);

	return dmd_emit_run(buf, &progress->engine->sequencer, file == DMD_ACCOUNT_PREVIOUS_RUN);
}

/* The file grows by a record for each exposure, so no offset ever means another one. */
static ssize_t dmd_times_file_read(struct file *file, struct kobject *kobj,
				   DMD_BIN_CONST struct bin_attribute *attr, char *buf,
				   loff_t offset, size_t size)
{
	const struct dmd_progress *progress = attr->private;
	struct drm_dmd_time *times = (struct drm_dmd_time *)buf;

	if (!IS_ALIGNED(offset | size, sizeof(*times)))
		return -EINVAL;

	return sizeof(*times) * dmd_sequencer_get_times(&progress->engine->sequencer,
							div_u64(offset, sizeof(*times)), times,
							size / sizeof(*times));
}

static void dmd_progress_notify(struct dmd_progress *progress, const struct dmd_play_status *status,
				bool all)
{
	u32 values[DMD_PROGRESS_FILES];

	dmd_progress_values(status, values);
	for (unsigned int i = 0; i < DMD_PROGRESS_FILES; i++)
		if (all || values[i] != progress->values[i])
			sysfs_notify(progress->kobj, progress->group.name, dmd_progress_names[i]);
	memcpy(progress->values, values, sizeof(values));
}

static void dmd_progress_work(struct work_struct *work)
{
	struct dmd_progress *progress = container_of(work, struct dmd_progress, work.work);
	struct dmd_play_status status;
	bool active;

	/* First, so that whoever is notified of the end finds the light's limits lifted. */
	active = dmd_demand_update(&progress->engine->demand, &status);

	/* A short sequence may have gone from done to done since the last look. */
	dmd_progress_notify(progress, &status, status.changes != progress->changes);
	progress->changes = status.changes;
	dmd_sequencer_put_status(&status);

	spin_lock_irq(&progress->lock);
	if (active && progress->registered)
		queue_delayed_work(system_freezable_wq, &progress->work,
				   msecs_to_jiffies(DMD_PROGRESS_POLL_MS));
	spin_unlock_irq(&progress->lock);
}

void dmd_progress_kick(struct dmd_progress *progress)
{
	unsigned long flags;

	spin_lock_irqsave(&progress->lock, flags);
	if (progress->registered)
		mod_delayed_work(system_freezable_wq, &progress->work, 0);
	spin_unlock_irqrestore(&progress->lock, flags);
}

void dmd_progress_wake(struct dmd_progress *progress)
{
	unsigned long flags;

	spin_lock_irqsave(&progress->lock, flags);
	if (progress->registered && progress->exposures)
		sysfs_notify_dirent(progress->exposures);
	spin_unlock_irqrestore(&progress->lock, flags);
}

/* Returns NULL if the connector has just gone. */
static struct kernfs_node *dmd_progress_get_node(struct dmd_progress *progress, const char *name)
{
	struct kernfs_node *folder = sysfs_get_dirent(progress->kobj->sd, progress->group.name);
	struct kernfs_node *node = folder ? sysfs_get_dirent(folder, name) : NULL;

	sysfs_put(folder);

	return node;
}

static void dmd_progress_set_registered(struct dmd_progress *progress, bool registered)
{
	spin_lock_irq(&progress->lock);
	progress->registered = registered;
	spin_unlock_irq(&progress->lock);
}

/* The bridge connector has no hook for this, so it comes after drm_dev_register(). */
int dmd_progress_register(struct dmd_progress *progress, struct drm_connector *connector,
			  struct device *dmd)
{
	int ret;

	/* drm_dev_register() does not report a connector that failed to register. */
	if (connector->registration_state != DRM_CONNECTOR_REGISTERED)
		return -ENOMEM;

	progress->kobj = &connector->kdev->kobj;
	ret = sysfs_create_link(progress->kobj, &dmd->kobj, "dmd");
	if (ret)
		return ret;

	ret = sysfs_create_group(progress->kobj, &progress->group);
	if (ret) {
		sysfs_remove_link(progress->kobj, "dmd");
		return ret;
	}

	progress->exposures = dmd_progress_get_node(progress,
						    dmd_progress_names[DMD_PROGRESS_EXPOSURES]);
	dmd_progress_set_registered(progress, true);
	/* A client may have been quicker than the probe. */
	dmd_progress_kick(progress);
	kobject_uevent(progress->kobj, KOBJ_CHANGE);

	return 0;
}

void dmd_progress_unregister(struct dmd_progress *progress)
{
	if (!progress->registered)
		return;

	dmd_progress_set_registered(progress, false);
	cancel_delayed_work_sync(&progress->work);
	sysfs_put(progress->exposures);
	sysfs_remove_group(progress->kobj, &progress->group);
	sysfs_remove_link(progress->kobj, "dmd");
}

void dmd_progress_init(struct dmd_progress *progress, struct dmd_engine *engine)
{
	progress->engine = engine;
	progress->group.name = "sequence";
	progress->group.attrs = progress->attrs;
	progress->group.bin_attrs = progress->bin_attrs;
	progress->times = (struct bin_attribute) {
		.attr = { .name = "times", .mode = 0444 },
		.private = progress,
		.read = dmd_times_file_read,
	};
	sysfs_bin_attr_init(&progress->times);
	progress->bin_attrs[0] = &progress->times;
	spin_lock_init(&progress->lock);
	INIT_DELAYED_WORK(&progress->work, dmd_progress_work);

	for (unsigned int i = 0; i < DMD_SEQUENCE_FILES; i++) {
		struct device_attribute *attr = &progress->files[i].attr;

		sysfs_attr_init(&attr->attr);
		attr->attr.name = dmd_progress_names[i];
		attr->attr.mode = 0444;
		attr->show = i < DMD_PROGRESS_FILES ? dmd_progress_show : dmd_account_show;
		progress->files[i].var = progress;
		progress->attrs[i] = &attr->attr;
	}
}
