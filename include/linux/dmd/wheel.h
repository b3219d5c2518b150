/* SPDX-License-Identifier: GPL-2.0-only */
/* A colour wheel, as the device tree describes it. Builds on the host too. */
#ifndef LINUX_DMD_WHEEL_H
#define LINUX_DMD_WHEEL_H

#include <linux/kernel.h>
#include <linux/types.h>

#define DMD_WHEEL_SEGMENTS	8
#define DMD_WHEEL_RATES		8
#define DMD_WHEEL_MAX_SPOKE	30
#define DMD_WHEEL_MIN_RPM	3600
#define DMD_WHEEL_MAX_RPM	14400
#define DMD_WHEEL_MAX_HZ	240
/* In millidegrees */
#define DMD_WHEEL_TURN		360000
#define DMD_WHEEL_MIN_WINDOW	100
#define DMD_WHEEL_MAX_WINDOW	10000
#define DMD_WHEEL_USUAL_WINDOW	2000

/* What a segment passes, as bits for red, green and blue */
#define DMD_WHEEL_RED		0x1
#define DMD_WHEEL_GREEN		0x2
#define DMD_WHEEL_BLUE		0x4
#define DMD_WHEEL_YELLOW	(DMD_WHEEL_RED | DMD_WHEEL_GREEN)
#define DMD_WHEEL_WHITE		(DMD_WHEEL_YELLOW | DMD_WHEEL_BLUE)

/**
 * struct dmd_wheel_rate - the wheel's speed at one frame rate
 * @hz: that rate, give or take 2%
 * @turns: the wheel makes this many turns
 * @frames: in this many frames, which is 1 or 2
 */
struct dmd_wheel_rate {
	u32 hz;
	u32 turns;
	u32 frames;
};

/**
 * struct dmd_wheel - a colour wheel
 * @num_segments: how many it has, in the order in which they pass the beam
 * @colours: what each passes
 * @degrees: from each one's boundary to the next's
 * @spoke_degrees: the angle, centred on each one's boundary, in which the beam has two colours
 * @index_millidegrees: from the index until the first boundary is in the middle of the beam
 * @window_millidegrees: how early or late the index may be while it counts as locked
 * @num_rates: how many frame rates it has a speed for
 * @rates: those
 * @top_rpm: its speed when its motor is driven in full
 * @time_constant_ms: the time in which it makes up 63% of a change of speed
 * @lock_timeout_ms: how long it may take to lock
 */
struct dmd_wheel {
	u32 num_segments;
	u32 colours[DMD_WHEEL_SEGMENTS];
	u32 degrees[DMD_WHEEL_SEGMENTS];
	u32 spoke_degrees[DMD_WHEEL_SEGMENTS];
	u32 index_millidegrees;
	u32 window_millidegrees;
	u32 num_rates;
	struct dmd_wheel_rate rates[DMD_WHEEL_RATES];
	u32 top_rpm;
	u32 time_constant_ms;
	u32 lock_timeout_ms;
};

static inline u64 dmd_wheel_rpm(const struct dmd_wheel_rate *rate)
{
	return (u64)rate->hz * rate->turns * (rate->frames == 2 ? 30 : 60);
}

static inline bool dmd_wheel_has(const struct dmd_wheel *wheel, u32 colours)
{
	for (u32 i = 0; i < wheel->num_segments; i++)
		if (wheel->colours[i] == colours)
			return true;

	return false;
}

/* Whether it has a segment for the "bright" picture mode */
static inline bool dmd_wheel_can_brighten(const struct dmd_wheel *wheel)
{
	return dmd_wheel_has(wheel, DMD_WHEEL_WHITE) || dmd_wheel_has(wheel, DMD_WHEEL_YELLOW);
}

/* Like the next two, this returns 0, or more with what is wrong in @why. */
static inline int dmd_wheel_check_segments(const struct dmd_wheel *wheel, char *why, size_t size)
{
	u32 count = wheel->num_segments, sum = 0;

	if (!dmd_wheel_has(wheel, DMD_WHEEL_RED) || !dmd_wheel_has(wheel, DMD_WHEEL_GREEN) ||
	    !dmd_wheel_has(wheel, DMD_WHEEL_BLUE))
		return snprintf(why, size, "dmd-drm,segments must have red, green and blue");

	for (u32 i = 0; i < count; i++) {
		if (!wheel->colours[i] ||
		    (wheel->colours[i] > DMD_WHEEL_BLUE && wheel->colours[i] != DMD_WHEEL_WHITE))
			return snprintf(why, size, "segment %u has the unknown colours %#x", i,
					wheel->colours[i]);
		if (!wheel->spoke_degrees[i] || wheel->spoke_degrees[i] > DMD_WHEEL_MAX_SPOKE)
			return snprintf(why, size, "dmd-drm,spoke-degrees is %u, must be 1 to %u",
					wheel->spoke_degrees[i], DMD_WHEEL_MAX_SPOKE);
		sum += min_t(u32, wheel->degrees[i], 1000000);
	}
	if (sum != 360)
		return snprintf(why, size,
				"dmd-drm,segment-degrees adds up to %u, must add up to 360", sum);

	for (u32 i = 0; i < count; i++)
		if (2 * wheel->degrees[i] <=
		    wheel->spoke_degrees[i] + wheel->spoke_degrees[(i + 1) % count])
			return snprintf(why, size,
					"segment %u has %u degrees, and its spokes of %u and %u leave none",
					i, wheel->degrees[i], wheel->spoke_degrees[i],
					wheel->spoke_degrees[(i + 1) % count]);

	return 0;
}

static inline int dmd_wheel_check_rates(const struct dmd_wheel *wheel, char *why, size_t size)
{
	for (u32 i = 0; i < wheel->num_rates; i++) {
		const struct dmd_wheel_rate *rate = &wheel->rates[i];
		u64 rpm = dmd_wheel_rpm(rate);

		if (rate->frames != 1 && rate->frames != 2)
			return snprintf(why, size,
					"dmd-drm,turns-per-frame is %u/%u at %u Hz, must be whole or halves",
					rate->turns, rate->frames, rate->hz);
		if (rate->turns < rate->frames)
			return snprintf(why, size,
					"dmd-drm,turns-per-frame is %u/%u at %u Hz, must be at least 1",
					rate->turns, rate->frames, rate->hz);
		if (rate->hz > DMD_WHEEL_MAX_HZ || rpm < DMD_WHEEL_MIN_RPM ||
		    rpm > DMD_WHEEL_MAX_RPM)
			return snprintf(why, size,
					"dmd-drm,turns-per-frame is %u/%u at %u Hz, which is %llu rpm, must be %u to %u",
					rate->turns, rate->frames, rate->hz, rpm, DMD_WHEEL_MIN_RPM,
					DMD_WHEEL_MAX_RPM);

		for (u32 other = 0; other < i; other++)
			if (wheel->rates[other].hz == rate->hz)
				return snprintf(why, size,
						"dmd-drm,turns-per-frame has %u Hz twice",
						rate->hz);
	}

	return 0;
}

static inline int dmd_wheel_check(const struct dmd_wheel *wheel, char *why, size_t size)
{
	if (wheel->num_segments > DMD_WHEEL_SEGMENTS || !wheel->num_rates ||
	    wheel->num_rates > DMD_WHEEL_RATES)
		return snprintf(why, size,
				"%u segments and %u rates, must be at most %u and 1 to %u",
				wheel->num_segments, wheel->num_rates, DMD_WHEEL_SEGMENTS,
				DMD_WHEEL_RATES);
	if (wheel->index_millidegrees >= DMD_WHEEL_TURN)
		return snprintf(why, size,
				"dmd-drm,index-offset-millidegrees is %u, must be 0 to %u",
				wheel->index_millidegrees, DMD_WHEEL_TURN - 1);
	if (wheel->window_millidegrees < DMD_WHEEL_MIN_WINDOW ||
	    wheel->window_millidegrees > DMD_WHEEL_MAX_WINDOW)
		return snprintf(why, size,
				"dmd-drm,lock-window-millidegrees is %u, must be %u to %u",
				wheel->window_millidegrees, DMD_WHEEL_MIN_WINDOW,
				DMD_WHEEL_MAX_WINDOW);

	return dmd_wheel_check_segments(wheel, why, size) ?:
	       dmd_wheel_check_rates(wheel, why, size);
}

#endif
