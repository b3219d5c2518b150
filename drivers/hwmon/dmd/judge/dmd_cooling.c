// SPDX-License-Identifier: GPL-2.0-only
/* The board's own limits on the temperature of the light's source, and on a fan that stands. */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "dmd_air.h"
#include "dmd_cooling.h"
#include "dmd_heat.h"

void dmd_cooling_take(struct dmd_cooling *cooling, const struct dmd_cooling_reading *reading,
		      u64 now_ms)
{
	const struct dmd_cooling_spec *spec = cooling->spec;
	s32 mc = reading->source_mc;

	if (!reading->fan_alarm && reading->rpm >= (s32)spec->min_rpm)
		cooling->turned_ms = now_ms;

	/* A source may well be hotter than any DMD, so only cold is beyond belief. */
	if (!spec->has_sensor || reading->no_source || !dmd_is_credible(min(mc, 0)))
		return;

	cooling->source_mc = mc;
	cooling->source_until_ms = now_ms + DMD_AIR_STALE_MS;
	cooling->hot = cooling->hot ? mc > spec->dim_mc : mc >= spec->stop_mc;
}

u16 dmd_source_ceiling(const struct dmd_cooling *cooling)
{
	const struct dmd_cooling_spec *spec = cooling->spec;
	u64 over_mc;

	if (!spec->has_sensor)
		return DMD_LEVEL_FULL;

	over_mc = clamp(cooling->source_mc, spec->dim_mc, spec->stop_mc) - spec->dim_mc;

	return DMD_LEVEL_FULL - div_u64(over_mc * (DMD_LEVEL_FULL - DMD_SOURCE_LEAST_LEVEL),
					spec->stop_mc - spec->dim_mc);
}

/* One that is no longer read, behind a bus that hangs, is no longer known to turn. */
static bool dmd_fan_has_stalled(const struct dmd_cooling *cooling, u64 now_ms, u64 ran_ms)
{
	return cooling->spec->has_fan &&
	       min(now_ms - cooling->turned_ms, ran_ms) >= DMD_FAN_START_MS;
}

u16 dmd_fan_ceiling(const struct dmd_cooling *cooling, u64 now_ms, u64 ran_ms)
{
	return dmd_fan_has_stalled(cooling, now_ms, ran_ms) ? cooling->spec->stalled_level :
							      DMD_LEVEL_FULL;
}

enum dmd_fault dmd_cooling_judge(const struct dmd_cooling *cooling, u16 least_level, u64 now_ms,
				 u64 ran_ms, char *why, size_t why_size)
{
	const struct dmd_cooling_spec *spec = cooling->spec;

	if (dmd_source_is_stale(cooling, now_ms)) {
		snprintf(why, why_size, "no reading of the light's source in %d ms",
			 DMD_AIR_STALE_MS);
		return DMD_FAULT_SOURCE_SENSOR;
	}
	if (cooling->hot) {
		snprintf(why, why_size, "the light's source is at %d mC, and has to cool to %d mC",
			 cooling->source_mc, spec->dim_mc);
		return DMD_FAULT_SOURCE_HOT;
	}
	if (dmd_fan_ceiling(cooling, now_ms, ran_ms) < max_t(u16, least_level, 1)) {
		snprintf(why, why_size, "the fan has not been seen to turn for %d ms",
			 DMD_FAN_START_MS);
		return DMD_FAULT_FAN_STALL;
	}

	return DMD_FAULT_NONE;
}
