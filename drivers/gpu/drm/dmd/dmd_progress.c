// SPDX-License-Identifier: GPL-2.0-only
/* Keeps user space up to date with a sequence, through the connector's sysfs folder. */

#include <linux/sysfs.h>

#include <drm/drm_connector.h>

#include "dmd_drv.h"

/*
 * Exposures can come 30,000 times a second and a trigger raises no interrupt, so
 * both are polled for as long as a sequence plays.
 */
#define DMD_PROGRESS_POLL_MS	10

static const char *const dmd_state_names[] = {
	[DMD_PLAY_NONE] = "none",
	[DMD_PLAY_RUNNING] = "running",
	[DMD_PLAY_WAITING] = "waiting",
	[DMD_PLAY_DONE] = "done",
	[DMD_PLAY_FAULT] = "fault",
};

static void dmd_progress_values(const struct dmd_play_status *status, u32 *values)
{
	bool patterns = dmd_show_is(status->show, DMD_SHOW_PATTERNS);

	values[DMD_PROGRESS_ID] = patterns ? status->show->id : 0;
	values[DMD_PROGRESS_EXPOSURES] = status->marks;
	values[DMD_PROGRESS_EARLY_TRIGGERS] = status->early;
	values[DMD_PROGRESS_QUEUED] = status->queued ? status->queued->id : 0;
	values[DMD_PROGRESS_STATE] = patterns ? status->state : DMD_PLAY_NONE;
}

static ssize_t dmd_progress_show(struct device *kdev, struct device_attribute *attr, char *buf);

static struct device_attribute dmd_progress_files[DMD_PROGRESS_FILES] = {
	[DMD_PROGRESS_ID] = __ATTR(id, 0444, dmd_progress_show, NULL),
	[DMD_PROGRESS_EXPOSURES] = __ATTR(exposures, 0444, dmd_progress_show, NULL),
	[DMD_PROGRESS_EARLY_TRIGGERS] = __ATTR(early_triggers, 0444, dmd_progress_show, NULL),
	[DMD_PROGRESS_QUEUED] = __ATTR(queued, 0444, dmd_progress_show, NULL),
	[DMD_PROGRESS_STATE] = __ATTR(state, 0444, dmd_progress_show, NULL),
};

static struct attribute *dmd_progress_attrs[] = {
	&dmd_progress_files[DMD_PROGRESS_ID].attr,
	&dmd_progress_files[DMD_PROGRESS_EXPOSURES].attr,
	&dmd_progress_files[DMD_PROGRESS_EARLY_TRIGGERS].attr,
	&dmd_progress_files[DMD_PROGRESS_QUEUED].attr,
	&dmd_progress_files[DMD_PROGRESS_STATE].attr,
	NULL
};

static const struct attribute_group dmd_progress_group = {
	.name = "sequence",
	.attrs = dmd_progress_attrs,
};

static ssize_t dmd_progress_show(struct device *kdev, struct device_attribute *attr, char *buf)
{
	struct drm_connector *connector = dev_get_drvdata(kdev);
	enum dmd_progress_file file = attr - dmd_progress_files;
	u32 values[DMD_PROGRESS_FILES] = {};
	struct dmd_play_status status;

	dmd_for_each_head(to_dmd(connector->dev)) {
		if (head->connector != connector)
			continue;

		dmd_player_get_status(head, &status);
		dmd_progress_values(&status, values);
		dmd_player_put_status(&status);
	}

	if (file == DMD_PROGRESS_STATE)
		return sysfs_emit(buf, "%s\n", dmd_state_names[values[file]]);

	return sysfs_emit(buf, "%u\n", values[file]);
}

static void dmd_progress_notify(struct dmd_head *head, const struct dmd_play_status *status,
				bool all)
{
	u32 values[DMD_PROGRESS_FILES];

	dmd_progress_values(status, values);
	for (unsigned int i = 0; i < DMD_PROGRESS_FILES; i++)
		if (all || values[i] != head->progress.values[i])
			sysfs_notify(&head->connector->kdev->kobj, dmd_progress_group.name,
				     dmd_progress_files[i].attr.name);
	memcpy(head->progress.values, values, sizeof(values));
}

static void dmd_progress_work(struct work_struct *work)
{
	struct dmd_head *head = container_of(work, struct dmd_head, progress.work.work);
	struct dmd_progress *progress = &head->progress;
	struct dmd_play_status status;
	bool active;

	/* First, so that whoever hears of the end finds the light's limits lifted. */
	active = dmd_load_update(head, &status);

	/* A short sequence may have gone from done to done since the last look. */
	dmd_progress_notify(head, &status, status.changes != progress->changes);
	progress->changes = status.changes;
	dmd_player_put_status(&status);

	spin_lock_irq(&head->player.lock);
	if (active && progress->registered)
		queue_delayed_work(system_freezable_wq, &progress->work,
				   msecs_to_jiffies(DMD_PROGRESS_POLL_MS));
	spin_unlock_irq(&head->player.lock);
}

void dmd_progress_kick(struct dmd_head *head)
{
	if (head->progress.registered)
		mod_delayed_work(system_freezable_wq, &head->progress.work, 0);
}

static void dmd_progress_set_registered(struct dmd_head *head, bool registered)
{
	spin_lock_irq(&head->player.lock);
	head->progress.registered = registered;
	/* A client may have been quicker than the probe. */
	dmd_progress_kick(head);
	spin_unlock_irq(&head->player.lock);
}

/* The bridge connector has no hook for this, so it comes after drm_dev_register(). */
int dmd_progress_register(struct dmd_head *head)
{
	struct device *kdev = head->connector->kdev;
	int ret;

	/* drm_dev_register() does not report a connector that failed to register. */
	if (head->connector->registration_state != DRM_CONNECTOR_REGISTERED)
		return -ENOMEM;

	ret = sysfs_create_link(&kdev->kobj, &head->panel->base.dev->kobj, "dmd");
	if (ret)
		return ret;

	ret = sysfs_create_group(&kdev->kobj, &dmd_progress_group);
	if (ret) {
		sysfs_remove_link(&kdev->kobj, "dmd");
		return ret;
	}

	dmd_progress_set_registered(head, true);

	return 0;
}

void dmd_progress_unregister(struct dmd_head *head)
{
	if (!head->progress.registered)
		return;

	dmd_progress_set_registered(head, false);
	cancel_delayed_work_sync(&head->progress.work);
	sysfs_remove_group(&head->connector->kdev->kobj, &dmd_progress_group);
	sysfs_remove_link(&head->connector->kdev->kobj, "dmd");
}

void dmd_progress_init(struct dmd_head *head)
{
	INIT_DELAYED_WORK(&head->progress.work, dmd_progress_work);
}
