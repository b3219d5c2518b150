/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_DOSE_H
#define LIBDMD_DOSE_H

#include "handle.h"

/* Before a commit that follows nothing. Returns the number that the driver will give its run. */
u64 dmd_run_prepare(struct dmd *dmd);
/* After it. With a @number of 0, it has replaced the last run by none. */
void dmd_run_begin(struct dmd *dmd, u64 number);
/* After each commit of the run */
void dmd_run_add(struct dmd *dmd, const struct dmd_scene *scene, enum dmd_activity activity);
/* -EPIPE if the run has DMD_PLAY_STRICT and its dose has a warning, or else 0 */
int dmd_check_dose(struct dmd *dmd);

/* How far a run has come */
struct dmd_run_place {
	bool known;		/* it has begun; if not, the rest is 0 */
	u64 first_time;		/* its first record in "sequence/times" */
	u64 begun;		/* exposures */
	u64 ended;
};

/* @number is the driver's for the run. */
int dmd_run_locate(const struct dmd *dmd, u64 number, struct dmd_run_place *place);

#endif
