// SPDX-License-Identifier: GPL-2.0-only
/* Keeps user space and the supervisor up to date with what the player is doing. */

#include <linux/sysfs.h>

#include <drm/drm_connector.h>

#include "dmd_drv.h"

/* Exposures can come 30,000 times a second, so they are polled, not signalled. */
#define DMD_PROGRESS_POLL_MS	10

static const char *const dmd_state_names[] = {
	[DMD_PLAY_NONE] = "none",
	[DMD_PLAY_RUNNING] = "running",
	[DMD_PLAY_WAITING] = "waiting",
	[DMD_PLAY_DONE] = "done",
	[DMD_PLAY_FAULT] = "fault",
};

/* The most light that @show and @other, either of which may be NULL, ask for. */
struct dmd_light_load dmd_show_load(const struct dmd_show *show, const struct dmd_show *other)
{
	const struct dmd_show *shows[] = { show, other };
	struct dmd_light_load load = {};

	for (unsigned int i = 0; i < ARRAY_SIZE(shows); i++) {
		if (!shows[i])
			continue;

		load.mean_ppm = max(load.mean_ppm, shows[i]->program.mean_ppm);
		load.peak_level = max(load.peak_level, shows[i]->program.peak_level);
		load.exact |= shows[i]->kind == DMD_SHOW_PATTERNS;
	}

	return load;
}

static int dmd_progress_set_load(struct dmd_head *head, struct dmd_light_load load)
{
	head->progress.load = load;

	return dmd_supervisor_set_load(head->panel->supervisor, &load);
}

/* Tells the supervisor that the player has been stopped. */
void dmd_progress_dark(struct dmd_head *head)
{
	mutex_lock(&head->progress.lock);
	dmd_progress_set_load(head, dmd_show_load(NULL, NULL));
	mutex_unlock(&head->progress.lock);
}

/* Arms @show once the supervisor has been told of it and of what is still @playing. */
int dmd_progress_arm(struct dmd_head *head, struct dmd_show *show, struct dmd_show *playing,
		     bool join)
{
	struct dmd_progress *progress = &head->progress;
	int ret = 0;

	mutex_lock(&progress->lock);
	/* One frame of video is as bright as another. */
	if (show != playing || show->kind != DMD_SHOW_VIDEO)
		ret = dmd_progress_set_load(head, dmd_show_load(show, playing));
	if (!ret)
		dmd_player_arm(head, join);
	if (progress->registered && show->kind == DMD_SHOW_PATTERNS)
		mod_delayed_work(system_freezable_wq, &progress->work, 0);
	mutex_unlock(&progress->lock);

	return ret;
}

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
	struct dmd_light_load load;

	mutex_lock(&progress->lock);
	dmd_player_get_status(head, &status);

	/* A sequence that has ended no longer heats the array. */
	load = dmd_show_load(dmd_is_playing(&status) ? status.show : NULL, status.queued);
	if (progress->load.exact && (load.mean_ppm != progress->load.mean_ppm ||
				     load.peak_level != progress->load.peak_level))
		dmd_progress_set_load(head, load);

	/* A short sequence may have gone from done to done since the last look. */
	dmd_progress_notify(head, &status, status.changes != progress->changes);
	progress->changes = status.changes;

	if (load.exact && progress->registered)
		queue_delayed_work(system_freezable_wq, &progress->work,
				   msecs_to_jiffies(DMD_PROGRESS_POLL_MS));
	dmd_player_put_status(&status);
	mutex_unlock(&progress->lock);
}

void dmd_progress_kick(struct dmd_head *head)
{
	if (head->progress.registered)
		mod_delayed_work(system_freezable_wq, &head->progress.work, 0);
}

static void dmd_progress_set_registered(struct dmd_head *head, bool registered)
{
	mutex_lock(&head->progress.lock);
	spin_lock_irq(&head->player.lock);
	head->progress.registered = registered;
	/* A client may have been quicker than the probe. */
	dmd_progress_kick(head);
	spin_unlock_irq(&head->player.lock);
	mutex_unlock(&head->progress.lock);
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
	mutex_init(&head->progress.lock);
	INIT_DELAYED_WORK(&head->progress.work, dmd_progress_work);
}
