/* SPDX-License-Identifier: GPL-2.0-only */
/* What the mirrors do while the light is off. */
#ifndef DMD_DARK_H
#define DMD_DARK_H

#include "dmd_exposure.h"

/**
 * struct dmd_dark - how one entry's dark time is spent; times are in ticks
 * @timing: the entry's
 * @fill: the length of a slot that turns all rows on or off; 0 if all are of interest
 * @complement: for how long each plane's complement is landed, top bit first
 * @half: for how long the lowest plane, and its complement, are landed in each later round
 * @odd: what rounding has left over
 * @rounds: how often the mirrors go to a complement and back
 * @intervals: how many resets that takes, besides refreshes; 0 if the mirrors stay put
 * @slots: the most slots that it adds
 * @debt: the most one-sided time that a stop within the entry can leave
 */
struct dmd_dark {
	const struct dmd_timing *timing;
	u32 fill;
	u64 complement[DRM_DMD_MAX_DEPTH];
	u64 half;
	u32 odd;
	u32 rounds;
	u32 intervals;
	u32 slots;
	u64 debt;
};

/* Plans for the @spare ticks at the end of the last of @planes. */
void dmd_dark_plan(struct dmd_dark *dark, const struct dmd_target *target,
		   const struct dmd_timing *timing, const struct dmd_plane_time *planes, u64 spare);
/* Takes the planned time away from @planes, and marks what it makes up for. */
void dmd_dark_adopt(struct dmd_dark *dark, struct dmd_plane_time *planes, u64 spare);
/* Interval @index of the plan. @low shows the lowest plane, and the others lie @pitch apart. */
struct dmd_slot dmd_dark_interval(const struct dmd_dark *dark, const struct dmd_target *target,
				  const struct dmd_slot *low, u32 pitch, u32 index,
				  struct dmd_plane_time *time);

/* How many slots land a complement before a wait that idles, and how many make that wait */
u32 dmd_wait_slots(const struct dmd_target *target, const struct dmd_timing *timing);
/* Each writes that many. @top shows the top plane of the entry that waits. */
void dmd_wait_land(const struct dmd_target *target, const struct dmd_timing *timing,
		   const struct dmd_slot *top, struct dmd_slot *slots);
void dmd_wait_idle(const struct dmd_target *target, const struct dmd_timing *timing,
		   u32 idle_start, struct dmd_slot *slots);
/* Makes the slots from dmd_wait_land() the end of the entry that is just before them. */
void dmd_wait_append(const struct dmd_target *target, const struct dmd_timing *timing,
		     struct dmd_slot *slots);

/* Gives a measured @program its epilogue, if it should have one and there is room. */
void dmd_add_epilogue(const struct dmd_target *target, const struct dmd_timing *timing,
		      struct dmd_program *program);

#endif
