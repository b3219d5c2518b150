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
	double light_watts;		/* with all gates open, at full level */
	double source_share[3];		/* of that, with only red, green or blue's open */
	bool sources_together;		/* the supply can run more than one */
	double share[VB_BANDS];
	double overfill, aperture_share, aperture_lit_share;
	bool violet;
	bool lamp;
	double uv_395_share;		/* the part of the UV's share that is below 395 nm */

	double ceramic_celsius, array_celsius, hottest_lit_celsius;
	double mean_watts;
	double mean_open_watts;		/* as if every pulse had all gates open */
	u64 excused_until;
	u64 dose;			/* of the step under way: lit ticks times level */
	u64 doses[VB_HEAT_STEPS];
	double energy;			/* @dose, by the power of the gates that were open */
	double energies[VB_HEAT_STEPS];
	u64 next_step;
};

void vb_heat_init(struct vb_heat *heat, const struct vb_datasheet *part, struct vb_rules *rules);

/* @gates has red in bit 0. A light that has no gates gives 0. */
void vb_heat_absorb(struct vb_heat *heat, u64 now, u64 ticks, u8 gates, u16 level);

/* Due at every @next_step. */
void vb_heat_step(struct vb_heat *heat, bool powered);

/* @forced_celsius has changed. */
void vb_heat_force(struct vb_heat *heat, u64 now);

#endif
