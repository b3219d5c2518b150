/* SPDX-License-Identifier: GPL-2.0-only */
/* The light source's load on a DMD, and the package and cooler that carry it away. */
#ifndef VB_HEAT_H
#define VB_HEAT_H

#include "datasheet.h"
#include "rules.h"

/* The light is averaged over ten steps. */
#define VB_HEAT_STEP	(10 * VB_MS)
#define VB_HEAT_STEPS	10

struct vb_heat {
	const struct vb_datasheet *part;
	struct vb_rules *rules;

	/* The world */
	double ambient_celsius;
	double forced_celsius;		/* of the ceramic; NAN leaves it to the cooler */
	u64 time_constant_ticks;
	bool fan_failed, fan_boost;
	double fan_failed_factor;	/* by which the cooler's resistance then grows */
	double light_watts;		/* with a gate open, at full level */
	double share[VB_BANDS];
	double overfill, aperture_share, aperture_lit_share;
	bool violet;

	double ceramic_celsius, array_celsius, hottest_lit_celsius;
	double mean_watts;
	u64 excused_until;
	u64 dose;			/* of the step under way: lit ticks times level */
	u64 doses[VB_HEAT_STEPS];
	u64 next_step;
};

void vb_heat_init(struct vb_heat *heat, const struct vb_datasheet *part, struct vb_rules *rules);

/* Due at every @next_step. */
void vb_heat_step(struct vb_heat *heat, bool powered);

/* @forced_celsius has changed. */
void vb_heat_force(struct vb_heat *heat, u64 now);

#endif
