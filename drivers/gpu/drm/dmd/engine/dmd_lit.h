/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_LIT_H
#define DMD_LIT_H

#include "dmd_sequencer.h"

/**
 * struct dmd_lit - the last look at a head's light
 * @when: its time
 * @marks: the exposures until then
 */
struct dmd_lit {
	ktime_t when;
	u32 marks;
};

/* Fills in a job's least light, once its program is compiled. */
void dmd_lit_measure(struct dmd_job *job, const struct dmd_target *target);

/* See &dmd_gate_ops.get_least_ppm. */
u32 dmd_lit_least_ppm(struct dmd_lit *lit, struct dmd_sequencer *sequencer);

#endif
