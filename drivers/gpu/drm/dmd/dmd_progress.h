/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PROGRESS_H
#define DMD_PROGRESS_H

#include <linux/dmd/supervisor.h>
#include <linux/mutex.h>
#include <linux/workqueue.h>

struct dmd_head;
struct dmd_show;

enum dmd_progress_file {
	DMD_PROGRESS_ID,
	DMD_PROGRESS_EXPOSURES,
	DMD_PROGRESS_EARLY_TRIGGERS,
	DMD_PROGRESS_QUEUED,
	DMD_PROGRESS_STATE,
	DMD_PROGRESS_FILES
};

/**
 * struct dmd_progress - who has been told what about the player
 * @work: tells them, while a sequence runs and when it changes
 * @lock: guards the rest, and keeps announcing a load and arming it together
 * @registered: the sysfs files exist, and @work may be queued; also under
 *	&dmd_player.lock
 * @values: what each file held when its pollers were last woken
 * @changes: &dmd_player.changes at that time
 * @load: what the supervisor was last told
 */
struct dmd_progress {
	struct delayed_work work;
	struct mutex lock; /* see above */
	bool registered;
	u32 values[DMD_PROGRESS_FILES];
	unsigned int changes;
	struct dmd_light_load load;
};

void dmd_progress_init(struct dmd_head *head);
int dmd_progress_register(struct dmd_head *head);
void dmd_progress_unregister(struct dmd_head *head);

/* Under &dmd_player.lock */
void dmd_progress_kick(struct dmd_head *head);

struct dmd_light_load dmd_show_load(const struct dmd_show *show, const struct dmd_show *other);
void dmd_progress_dark(struct dmd_head *head);
int dmd_progress_arm(struct dmd_head *head, struct dmd_show *show, struct dmd_show *playing,
		     bool join);

#endif
