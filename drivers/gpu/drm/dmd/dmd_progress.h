/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PROGRESS_H
#define DMD_PROGRESS_H

#include <linux/workqueue.h>

struct dmd_head;

enum dmd_progress_file {
	DMD_PROGRESS_ID,
	DMD_PROGRESS_EXPOSURES,
	DMD_PROGRESS_EARLY_TRIGGERS,
	DMD_PROGRESS_QUEUED,
	DMD_PROGRESS_STATE,
	DMD_PROGRESS_FILES
};

/**
 * struct dmd_progress - what user space has been told about the player
 * @work: tells it, while a sequence runs and when it changes
 * @registered: the sysfs files exist, and @work may be queued; under
 *	&dmd_player.lock
 * @values: what each file held when its pollers were last woken
 * @changes: &dmd_player.changes at that time
 */
struct dmd_progress {
	struct delayed_work work;
	bool registered;
	u32 values[DMD_PROGRESS_FILES];
	unsigned int changes;
};

void dmd_progress_init(struct dmd_head *head);
int dmd_progress_register(struct dmd_head *head);
void dmd_progress_unregister(struct dmd_head *head);

/* Under &dmd_player.lock */
void dmd_progress_kick(struct dmd_head *head);

#endif
