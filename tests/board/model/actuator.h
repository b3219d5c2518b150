/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The pixel-shift actuator. No maker's figure was found, so its times and the
 * shapes of its move are all assumed. Distances are shares of one step.
 */
#ifndef VB_ACTUATOR_H
#define VB_ACTUATOR_H

#include "film.h"
#include "rules.h"

enum vb_profile {
	VB_PROFILE_COSINE,	/* a shaped drive: slow, fast, slow */
	VB_PROFILE_LINEAR,	/* no slow ends at all */
	VB_PROFILE_RINGING,	/* a mass on a spring, driven by a plain step */
};

/* How far the image was from its place while it was lit */
struct vb_blur {
	double worst;
	double ticks;		/* the distance, summed over every lit tick */
};

struct vb_actuator {
	u8 order[VB_POSITIONS];		/* where each step puts the image */
	u64 lead_ticks, move_ticks;
	u32 profile;			/* enum vb_profile */
	double tolerance;		/* the furthest from its place that the image may be lit */

	u8 step, left_step;
	u64 leaves, arrives;
	bool lost;			/* it was sent on before it had arrived */
	struct vb_blur blur;		/* since it was last cleared */
};

void vb_actuator_init(struct vb_actuator *actuator);
void vb_actuator_step(struct vb_actuator *actuator, u64 now, u32 step);

/* The place that the image is nearest to */
u8 vb_actuator_position(const struct vb_actuator *actuator, u64 now);

/* Its distance from the nearer place, when the share @time of a move has passed */
double vb_actuator_distance(const struct vb_actuator *actuator, double time);

/* There is light from @now until @until. */
void vb_actuator_light(struct vb_actuator *actuator, struct vb_rules *rules, u64 now, u64 until);

#endif
