/* SPDX-License-Identifier: GPL-2.0-only */
/* What leaves the array under a light that shines whatever the serializer's gates do. */
#ifndef VB_UNGATED_H
#define VB_UNGATED_H

#include "beam.h"
#include "plane.h"

#define VB_GROUPS	4

struct vb_ungated {
	/* The world */
	u64 crossing_ticks;	/* from a reset until the light follows it */
	double parked_share;	/* of the light, that flat mirrors send to the lens */

	struct vb_plane passing;	/* the mirrors as the light finds them */
	bool landed;			/* else they are flat */
	u32 crossing_groups;
	u64 crosses_at[VB_GROUPS], crossings;

	u64 mark;		/* of an exposure whose light has yet to end, or VB_NEVER */
	bool marked;

	u64 stray_ticks;	/* for which light has now been leaving with the gates shut */
	u64 parked_ticks;
};

void vb_ungated_init(struct vb_dmd *dmd);
void vb_ungated_reset(struct vb_dmd *dmd, u32 groups);
void vb_ungated_park(struct vb_dmd *dmd);

/* The sequencer has ended an exposure. Its light lasts until the mirrors have moved. */
void vb_ungated_end_exposure(struct vb_dmd *dmd, bool marked);

/* Lets the light follow the resets that are due, and returns when it next does. */
u64 vb_ungated_cross(struct vb_dmd *dmd);

/* @beam, which may be dark, falls on the array until @until. */
void vb_ungated_light(struct vb_dmd *dmd, const struct vb_beam *beam, u64 until);

#endif
