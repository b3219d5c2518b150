/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_HISTORY_H
#define DMD_HISTORY_H

#include <linux/types.h>

/* A window of 100 ms has this many bins, and the history a little more than two windows. */
#define DMD_WINDOW_BINS		250
#define DMD_HISTORY_BINS	512

/**
 * struct dmd_history - a head's recent light
 * @bin_ticks: the length of a bin
 * @ticks: how much time has been added
 * @skip: how much of the time to come is of no interest, since much more will follow it
 * @newest: counts the bins that have been filled
 * @fill: how much of the newest bin has
 * @bins: level times ticks, in a ring
 */
struct dmd_history {
	u32 bin_ticks;
	u64 ticks;
	u64 skip;
	u32 newest;
	u32 fill;
	u64 bins[DMD_HISTORY_BINS];
};

static inline u32 dmd_window_ticks(const struct dmd_history *history)
{
	return history->bin_ticks * DMD_WINDOW_BINS;
}

/* The bin that is @back bins older than the newest */
static inline u64 dmd_history_bin(const struct dmd_history *history, u32 back)
{
	return history->bins[(history->newest - back) % DMD_HISTORY_BINS];
}

void dmd_history_add(struct dmd_history *history, u16 level, u64 ticks);
/* @light, which is level times ticks, as a share of full light for @ticks */
u32 dmd_light_ppm(u64 light, u64 ticks);
/* The darkest window that has ended in the last @ticks, as far as the history reaches */
u32 dmd_history_darkest_ppm(const struct dmd_history *history, u64 ticks);

#endif
