/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_AIR_H
#define DMD_AIR_H

#include <linux/dmd/part.h>

#include "dmd_fault.h"

/* How often the window's and the air's sensors are read, and how long a reading counts */
#define DMD_AIR_POLL_MS		1000
#define DMD_AIR_RETRY_MS	250
#define DMD_AIR_STALE_MS	5000

/**
 * struct dmd_air_reading - what the optional sensors say
 * @window_mc: the window's temperature
 * @air_mc: the temperature at the humidity sensor
 * @humidity_mpct: the relative humidity there, in thousandths of a percent
 * @no_window: the window's sensor did not answer
 * @no_air: the humidity sensor did not
 */
struct dmd_air_reading {
	s32 window_mc;
	s32 air_mc;
	s32 humidity_mpct;
	bool no_window;
	bool no_air;
};

/**
 * struct dmd_air - what is known of the window and of the air around it
 * @spec: the part's limits
 * @has_window: the window has a sensor
 * @has_humidity: the air has one
 * @last: the last good reading of each
 * @window_until_ms: when the window's goes stale
 * @air_until_ms: when the air's does
 * @dew_mc: the dew point by that reading
 * @dew_ms: how long the dew point has been elevated
 * @verdict: why the DMD may not be powered, with hysteresis
 */
struct dmd_air {
	const struct dmd_air_spec *spec;
	bool has_window;
	bool has_humidity;
	struct dmd_air_reading last;
	u64 window_until_ms;
	u64 air_until_ms;
	s32 dew_mc;
	u64 dew_ms;
	enum dmd_fault verdict;
};

static inline bool dmd_air_is_stale(const struct dmd_air *air, u64 now_ms)
{
	return (air->has_window && now_ms >= air->window_until_ms) ||
	       (air->has_humidity && now_ms >= air->air_until_ms);
}

static inline void dmd_air_forget(struct dmd_air *air)
{
	air->window_until_ms = 0;
	air->air_until_ms = 0;
}

static inline u32 dmd_air_next_ms(const struct dmd_air_reading *reading)
{
	return reading->no_window || reading->no_air ? DMD_AIR_RETRY_MS : DMD_AIR_POLL_MS;
}

s32 dmd_dew_point_mc(s32 air_mc, s32 humidity_mpct);

/* Takes each reading that is credible, and counts the time at an elevated dew point. */
void dmd_air_take(struct dmd_air *air, const struct dmd_air_reading *reading, u64 now_ms);

/* Updates the verdict, and explains a fault in @why. The ceramic may be down to @coolest_mc. */
enum dmd_fault dmd_air_judge(struct dmd_air *air, s32 ceramic_mc, s32 coolest_mc, u64 now_ms,
			     char *why, size_t why_size);

#endif
