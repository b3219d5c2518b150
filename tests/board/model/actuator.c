// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "actuator.h"

/* The image is looked at this often in a move, and at both ends of each light. */
#define SAMPLES		200

void vb_actuator_init(struct vb_actuator *actuator)
{
	*actuator = (struct vb_actuator){
		.order = { 0, 1, 3, 2 },
		.lead_ticks = 100 * VB_US,
		.move_ticks = VB_MS,
		.profile = VB_PROFILE_COSINE,
		.tolerance = 0.1,
	};
}

void vb_actuator_step(struct vb_actuator *actuator, u64 now, u32 step)
{
	if (step == actuator->step)
		return;
	actuator->lost = now < actuator->arrives;
	if (!actuator->lost) {
		actuator->left_step = actuator->step;
		actuator->leaves = now + actuator->lead_ticks;
	}
	actuator->arrives = now + actuator->lead_ticks + actuator->move_ticks;
	actuator->step = step;
}

/* How far the image has come when the share @time of its move has passed */
static double travel(const struct vb_actuator *actuator, double time)
{
	/* A damping ratio of 0.5 overshoots by 16%, and three swings leave 0.4%. */
	double angle = 3 * M_PI * time, decay = 1 / sqrt(3);

	switch (actuator->profile) {
	case VB_PROFILE_LINEAR:
		return time;
	case VB_PROFILE_RINGING:
		return 1 - exp(-decay * angle) * (cos(angle) + decay * sin(angle));
	default:
		return (1 - cos(M_PI * time)) / 2;
	}
}

double vb_actuator_distance(const struct vb_actuator *actuator, double time)
{
	double come = travel(actuator, time);

	return fmin(come, fabs(1 - come));
}

static double time_of(const struct vb_actuator *actuator, u64 now)
{
	return (double)(now - actuator->leaves) / (actuator->arrives - actuator->leaves);
}

u8 vb_actuator_position(const struct vb_actuator *actuator, u64 now)
{
	bool come = now >= actuator->arrives ||
		    (now > actuator->leaves && travel(actuator, time_of(actuator, now)) > 0.5);

	return actuator->order[come ? actuator->step : actuator->left_step];
}

/* An image that is lost may be anywhere, so it counts as a whole step away. */
static double distance_at(const struct vb_actuator *actuator, u64 now)
{
	return actuator->lost ? 1 : vb_actuator_distance(actuator, time_of(actuator, now));
}

void vb_actuator_light(struct vb_actuator *actuator, struct vb_rules *rules, u64 now, u64 until)
{
	u64 from = vb_max(now, actuator->leaves), to = vb_min(until, actuator->arrives);
	u64 stride = (actuator->arrives - actuator->leaves) / SAMPLES + 1;
	double before, worst;

	if (from >= to)
		return;

	before = distance_at(actuator, from);
	worst = before;
	for (u64 at = from; at < to; at += stride) {
		u64 ticks = vb_min(stride, to - at);
		double after = distance_at(actuator, at + ticks);

		actuator->blur.ticks += ticks * (before + after) / 2;
		worst = fmax(worst, after);
		before = after;
	}
	actuator->blur.worst = fmax(actuator->blur.worst, worst);

	if (worst > actuator->tolerance)
		vb_break(rules, VB_RULE_LIGHT_ACTUATOR, from,
			 "light while the image is %.3f of a step from its place; %.3f is allowed",
			 worst, actuator->tolerance);
}
