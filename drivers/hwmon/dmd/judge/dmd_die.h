/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DIE_H
#define DMD_DIE_H

#include "dmd_heat.h"

/* How often the light is noted */
#define DMD_DIE_NOTE_MS		50

/* Spans of DMD_POLL_MS: the last second, and the one that has begun */
#define DMD_DIE_SPANS		5

/**
 * struct dmd_die - how far the array has lately been above the ceramic
 * @least_mc: at least, in each span
 * @most_mc: at most
 * @span: the number of the newest
 * @coolest_mc: the ceramic, if it has not warmed while there was doubt
 * @doubts: for how many readings in a row the two have been far apart
 */
struct dmd_die {
	s32 least_mc[DMD_DIE_SPANS];
	s32 most_mc[DMD_DIE_SPANS];
	u32 span;
	s32 coolest_mc;
	unsigned int doubts;
};

/* Since the last note, the rise has been between these two. */
void dmd_die_note(struct dmd_die *die, u64 now_ms, s32 least_mc, s32 most_mc);

/* The rise that a reading of @sensor_mc contains, given what @heat knew before it. */
s32 dmd_die_rise_mc(struct dmd_die *die, const struct dmd_heat *heat, s32 sensor_mc);

#endif
