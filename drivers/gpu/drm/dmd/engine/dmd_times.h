/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_TIMES_H
#define DMD_TIMES_H

#include <drm/dmd_drm.h>

#include "dmd_account.h"

/**
 * struct dmd_instant - one moment by both clocks
 * @ticks: TIME
 * @ns: CLOCK_MONOTONIC
 * @doubt_ns: by how much that may be wrong
 */
struct dmd_instant {
	u32 ticks;
	u64 ns;
	u32 doubt_ns;
};

/**
 * struct dmd_timed_run - a run's place among the times
 * @number: as in &dmd_run
 * @base: how many times had been recorded before its first
 */
struct dmd_timed_run {
	u64 number;
	u64 base;
};

/**
 * struct dmd_wish - what user space waits for. Each count is 0 if nobody does.
 * @begun: for so many of the head's exposures to have begun
 * @ended: or to have ended
 */
struct dmd_wish {
	u64 begun;
	u64 ended;
};

/**
 * struct dmd_times - when a head's exposures began. Its caller serializes it.
 * @io: the head
 * @tick_hz: its time base
 * @depth: STAMP_DEPTH
 * @ring: the last DRM_DMD_KEPT_TIMES, or NULL if the serializer has no stamps
 * @count: how many have ever been recorded
 * @latest: the run that plays, or played last
 * @previous: the one before
 * @active: a program of @latest may take more stamps
 * @next: the number of the first stamp that has not been read
 * @seen: when the stamps were last read
 * @least_doubt_ns: the best that such a moment has been known
 * @wish: when to wake user space
 * @irqs: which of the interrupts STAMP and MARK are enabled
 */
struct dmd_times {
	struct dmd_io *io;
	u32 tick_hz;
	u32 depth;
	struct drm_dmd_time *ring;
	u64 count;
	struct dmd_timed_run latest;
	struct dmd_timed_run previous;
	bool active;
	u32 next;
	struct dmd_instant seen;
	u32 least_doubt_ns;
	struct dmd_wish wish;
	u32 irqs;
};

int dmd_times_init(struct dmd_times *times, struct dmd_io *io, const struct dmd_target *target);
void dmd_times_release(struct dmd_times *times);

/*
 * After each update of @account. @armed: a program was armed before its reading. Returns
 * whether to wake user space.
 */
bool dmd_times_update(struct dmd_times *times, const struct dmd_account *account, bool armed);

/* From the next update on, user space waits for the exposure at @index to begin or to end. */
void dmd_times_wish(struct dmd_times *times, u64 index, bool ended);
/* Fills in where the latest or the @previous run's times are. */
void dmd_times_locate(const struct dmd_times *times, bool previous, struct dmd_run *run);
/* Copies times from @index on, which counts all of the head's, and returns how many. */
u32 dmd_times_get(const struct dmd_times *times, u64 index, struct drm_dmd_time *out, u32 room);

#endif
