/* SPDX-License-Identifier: GPL-2.0-only */
/* The pattern options become a DMD_SEQUENCE blob, which the driver's compiler checks. */
#ifndef DMDCTL_SCHEDULE_H
#define DMDCTL_SCHEDULE_H

#include <drm/dmd_drm.h>

#include "patterns.h"

/**
 * struct schedule - a sequence that can run
 * @sequence: the blob; its entries all have the same times
 * @program: what it compiles to
 * @limits: for such patterns, resets and triggers
 * @frames: how many times the array's height its buffer must be
 */
struct schedule {
	struct drm_dmd_sequence *sequence;
	struct dmd_program program;
	struct dmd_pattern_limits limits;
	u32 frames;
};

/* An impossible request ends the program with the limit that it breaks. */
void schedule_make(struct schedule *schedule, const struct dmd_target *target,
		   const struct patterns *set);
void schedule_free(struct schedule *schedule);

/* From one exposure to the next, without waits for triggers. */
double schedule_period_ns(const struct schedule *schedule, const struct dmd_target *target);

#endif
