/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DEAD_MAN_H
#define DMD_DEAD_MAN_H

#include <linux/hrtimer.h>
#include <linux/spinlock.h>

struct dmd_engine;

/**
 * struct dmd_dead_man - ends a file's light unless that file keeps renewing it
 * @engine: the head
 * @timer: runs while there is a @holder
 * @lock: guards all that follows
 * @owner: who made the head's last commit, as in &dmd_crtc_state
 * @holder: the file that has set @ns, or DMD_NOBODY
 * @ns: how long its light may last without a renewal
 * @renewed: when it last set that
 */
struct dmd_dead_man {
	struct dmd_engine *engine;
	struct hrtimer timer;
	spinlock_t lock; /* see above */
	unsigned long owner;
	unsigned long holder;
	u64 ns;
	ktime_t renewed;
};

void dmd_dead_man_init(struct dmd_dead_man *dead_man, struct dmd_engine *engine);
/* Once no file can set it any more */
void dmd_dead_man_finish(struct dmd_dead_man *dead_man);

void dmd_dead_man_set_owner(struct dmd_dead_man *dead_man, unsigned long owner);
/* Sets and renews @file's time; 0 is none. Returns -EBUSY if another file's light has one. */
int dmd_dead_man_set(struct dmd_dead_man *dead_man, unsigned long file, u64 ns);

#endif
