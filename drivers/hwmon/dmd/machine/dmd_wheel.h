/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_WHEEL_WATCH_H
#define DMD_WHEEL_WATCH_H

#include <linux/dmd/supervisor.h>

/**
 * struct dmd_wheel_watch - what has been seen of a colour wheel since it was given its speed
 * @status: at the last look
 * @looked_ms: when that was
 * @changed_ms: when it was given that speed, or last gained or lost its lock
 * @sought_ms: how long it has been without a lock, since it last had one that lasted
 * @losses: how often it has lost one in that time
 * @lock_ms: how long it took to gain the last
 * @turned: it has been fast enough for its speed to be measured
 */
struct dmd_wheel_watch {
	struct dmd_wheel_status status;
	u64 looked_ms;
	u64 changed_ms;
	u32 sought_ms;
	u32 losses;
	u32 lock_ms;
	bool turned;
};

static inline bool dmd_wheel_is_locking(const struct dmd_wheel_watch *wheel)
{
	return wheel->status.goal_rpm && !wheel->status.locked;
}

#endif
