/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PROGRESS_H
#define DMD_PROGRESS_H

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/workqueue.h>

#include "../engine/dmd_engine.h"

struct drm_connector;

enum dmd_progress_file {
	DMD_PROGRESS_ID,
	DMD_PROGRESS_EXPOSURES,
	DMD_PROGRESS_EARLY_TRIGGERS,
	DMD_PROGRESS_QUEUED,
	DMD_PROGRESS_GAPS,
	DMD_PROGRESS_FAILURE,
	DMD_PROGRESS_STATE,
	DMD_PROGRESS_FILES
};

/* These files wake no poller. Each has several lines, which must be of one moment. */
enum dmd_account_file {
	DMD_ACCOUNT_TOTAL = DMD_PROGRESS_FILES,
	DMD_ACCOUNT_RUN,
	DMD_ACCOUNT_PREVIOUS_RUN,
	DMD_SEQUENCE_FILES
};

/**
 * struct dmd_progress - what has been reported to user space about a sequence
 * @engine: what plays it
 * @files: in sysfs
 * @attrs: @files again, and NULL
 * @times: the binary file of that name
 * @bin_attrs: it again, and NULL
 * @group: their folder
 * @kobj: the connector's, which contains that
 * @exposures: that one of @files, for waking its pollers from the interrupt
 * @work: wakes their pollers, while a sequence runs and when it changes
 * @lock: guards @registered
 * @registered: the files exist, and @work may be queued
 * @values: what each file contained when its pollers were last woken
 * @changes: &dmd_sequencer.changes at that time
 */
struct dmd_progress {
	struct dmd_engine *engine;
	struct dev_ext_attribute files[DMD_SEQUENCE_FILES];
	struct attribute *attrs[DMD_SEQUENCE_FILES + 1];
	struct bin_attribute times;

	DMD_BIN_CONST struct bin_attribute *bin_attrs[2];
	struct attribute_group group;
	struct kobject *kobj;
	struct kernfs_node *exposures;
	struct delayed_work work;
	spinlock_t lock; /* see above */
	bool registered;
	u32 values[DMD_PROGRESS_FILES];
	unsigned int changes;
};

void dmd_progress_init(struct dmd_progress *progress, struct dmd_engine *engine);
int dmd_progress_register(struct dmd_progress *progress, struct drm_connector *connector,
			  struct device *dmd);
void dmd_progress_unregister(struct dmd_progress *progress);

/* Any context */
void dmd_progress_kick(struct dmd_progress *progress);
/* Likewise. It wakes those who wait for an exposure, with no worker in between. */
void dmd_progress_wake(struct dmd_progress *progress);

#endif
