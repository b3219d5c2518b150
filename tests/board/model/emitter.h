/* SPDX-License-Identifier: GPL-2.0-only */
/* The lasers or LEDs themselves: the light that each gives for its drive, and their heat. */
#ifndef VB_EMITTER_H
#define VB_EMITTER_H

#include "beam.h"
#include "image.h"

#define VB_CURVE_ENTRIES	192

/* A serializer's table from its level pins to its three drive outputs */
struct vb_curve {
	bool on;
	u32 index;
	u32 entries[VB_CURVE_ENTRIES];
};

struct vb_emitter {
	/* The world */
	double threshold[VB_CHANNELS];	/* the share of full drive that gives no light yet */
	double droop[VB_CHANNELS];	/* the share of its efficiency that full drive costs */
	double forced_celsius;		/* NAN leaves it to the cooler */
	double rise_celsius;		/* over the air, at full light and with the fan turning */
	double max_celsius;
	double stalled_share;		/* of full light that it bears with no fan */

	double celsius;
	u64 excused_until;
	u64 uncooled_ticks;		/* for which it has had more than that */
};

void vb_emitter_init(struct vb_dmd *dmd);

/* What the drive output of @channel carries while the level pins carry @level */
u16 vb_curve_drive(const struct vb_curve *curve, u32 channel, u16 level);

/* Turns @beam's level, which is that of the level pins, into light. */
void vb_emitter_shine(const struct vb_dmd *dmd, struct vb_beam *beam);

/* Due after each step of the heat, which was @lit or not. */
void vb_emitter_step(struct vb_dmd *dmd, bool lit);

/* @forced_celsius has changed. */
void vb_emitter_force(struct vb_dmd *dmd);

#endif
