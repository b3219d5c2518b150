/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_COOLING_H
#define DMD_COOLING_H

#include <linux/dmd/part.h>

#include "dmd_fault.h"

/* A fan may stand for this long while the DMD runs, since it has to start (assumed). */
#define DMD_FAN_START_MS	4000

/* The level that is left of video when the source is at its limit */
#define DMD_SOURCE_LEAST_LEVEL	(DMD_LEVEL_FULL / 4)

/**
 * struct dmd_cooling_spec - what the device tree says of the source's sensor and the fan
 * @has_sensor: the source has a sensor
 * @dim_mc: above this, video is dimmed. A source that was too hot has to cool to it.
 * @stop_mc: at this, the light stops
 * @has_fan: a fan is watched
 * @min_rpm: it has stalled below this; 0 if only its alarm counts
 * @stalled_level: the most light that is safe with a stalled fan
 */
struct dmd_cooling_spec {
	bool has_sensor;
	s32 dim_mc;
	s32 stop_mc;
	bool has_fan;
	u32 min_rpm;
	u16 stalled_level;
};

/**
 * struct dmd_cooling_reading - what the two say
 * @source_mc: the source's temperature
 * @rpm: the fan's speed, if &dmd_cooling_spec.min_rpm asks for it
 * @no_source: the source's sensor did not answer
 * @fan_alarm: the fan's driver has an alarm or a fault, or did not answer
 */
struct dmd_cooling_reading {
	s32 source_mc;
	s32 rpm;
	bool no_source;
	bool fan_alarm;
};

/**
 * struct dmd_cooling - what is known of the light's source and the fan
 * @spec: their limits
 * @source_mc: the source's last good reading
 * @source_until_ms: when that goes stale
 * @hot: the source has reached its limit, and has not cooled since
 * @turned_ms: when the fan was last seen to turn
 */
struct dmd_cooling {
	const struct dmd_cooling_spec *spec;
	s32 source_mc;
	u64 source_until_ms;
	bool hot;
	u64 turned_ms;
};

static inline bool dmd_source_is_stale(const struct dmd_cooling *cooling, u64 now_ms)
{
	return cooling->spec->has_sensor && now_ms >= cooling->source_until_ms;
}

void dmd_cooling_take(struct dmd_cooling *cooling, const struct dmd_cooling_reading *reading,
		      u64 now_ms);

/* The most light that each allows video. The DMD has been running for @ran_ms. */
u16 dmd_source_ceiling(const struct dmd_cooling *cooling);
u16 dmd_fan_ceiling(const struct dmd_cooling *cooling, u64 now_ms, u64 ran_ms);

/* For a light that cannot be dimmed below @least_level. Explains a fault in @why. */
enum dmd_fault dmd_cooling_judge(const struct dmd_cooling *cooling, u16 least_level, u64 now_ms,
				 u64 ran_ms, char *why, size_t why_size);

#endif
