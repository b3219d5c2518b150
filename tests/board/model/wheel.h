/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The colour wheel and its motor. No datasheet describes one, so every figure is assumed.
 * Angles are in turns, from the place at which the index mark meets its sensor.
 */
#ifndef VB_WHEEL_H
#define VB_WHEEL_H

#include "beam.h"
#include "rules.h"

#define VB_MOST_SEGMENTS	8

/* In the order in which they pass the beam */
struct vb_segments {
	u32 count;			/* 0 if there is no wheel */
	u8 colours[VB_MOST_SEGMENTS];	/* red is bit 0 */
	double degrees[VB_MOST_SEGMENTS];
};

struct vb_wheel {
	/* The world */
	struct vb_segments segments;
	double spoke_degrees, index_degrees;
	double top_rpm, drift_ppm;
	u64 inertia_ticks, jitter_ticks, drift_ticks;
	bool phosphor, stalled, index_lost;

	/* From the serializer */
	u16 drive;
	u64 locked_until;	/* 0 before its first lock, and VB_NEVER during one */

	/* From @since to @until it turns at @speed, in turns a tick. */
	u64 since, until;
	double angle, speed;
	double goal, excess;	/* at @since, its true speed is their sum */
	u64 index_due;

	u64 marks;		/* that have passed the sensor, seen or not */
	u64 last_index;		/* that was seen, or VB_NEVER */
	u64 turn_ticks;		/* at that time */
};

void vb_wheel_init(struct vb_wheel *wheel);

/* Reads a list such as "R120,G120,B120", or "none". False after writing why to @out. */
bool vb_wheel_parse(const char *text, struct vb_segments *segments, FILE *out);

/* Acts on a change to the world or to the drive. */
void vb_wheel_update(struct vb_wheel *wheel, u64 now);

/* Turns it on to @now, which is no later than vb_wheel_due(). True if the index rises now. */
bool vb_wheel_run(struct vb_wheel *wheel, u64 now);
u64 vb_wheel_due(const struct vb_wheel *wheel);

/* Colours @beam, and ends it where a spoke begins, ends or is half past. */
void vb_wheel_filter(const struct vb_wheel *wheel, u64 now, struct vb_beam *beam);

/* The source shines on the wheel from @now until @until. */
void vb_wheel_shine(const struct vb_wheel *wheel, struct vb_rules *rules, u64 now, u64 until);

/* Light leaves for the screen in that time, which lies within one beam. */
void vb_wheel_show(const struct vb_wheel *wheel, struct vb_rules *rules, u64 now, u64 until);

/* A program takes a few slots to turn the mirrors off, so it gets a turn for that. */
static inline bool vb_wheel_just_unlocked(const struct vb_wheel *wheel, u64 now)
{
	return wheel->locked_until && now >= wheel->locked_until &&
	       now - wheel->locked_until <= wheel->turn_ticks;
}

static inline double vb_wheel_rpm(const struct vb_wheel *wheel)
{
	return wheel->speed * 60 * VB_TICK_HZ;
}

#endif
