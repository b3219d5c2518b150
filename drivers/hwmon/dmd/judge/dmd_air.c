// SPDX-License-Identifier: GPL-2.0-only
/* The datasheets' limits on the window's temperature and on moisture. */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "dmd_air.h"
#include "dmd_heat.h"

/* Room for the sensors' errors, and for the seconds by which their readings are late */
#define DMD_WINDOW_HOT_MARGIN_MC	2000
#define DMD_WINDOW_MARGIN_MC		1000
#define DMD_DEW_MARGIN_MC		2000

#define DMD_AIR_HYSTERESIS_MC		2000
#define DMD_HUMIDITY_HYSTERESIS_MPCT	1000
#define DMD_SATURATED_MPCT		100000

/* The constants of Magnus's formula over water, and ln 2. Logarithms are in units of 2^-16. */
#define DMD_MAGNUS_SLOPE		1154744
#define DMD_MAGNUS_MC			243120
#define DMD_LN_2			45426

/* For @x of 1 or more: squaring a number from 1 to 2 gives the next bit of its binary log. */
static s32 dmd_ln(u32 x)
{
	u64 mantissa = (u64)x << 30;
	u32 log2 = 0, bit;

	for (; mantissa >= 2ULL << 30; mantissa >>= 1)
		log2 += 1 << 16;

	for (bit = 1 << 15; bit; bit >>= 1) {
		mantissa = mantissa * mantissa >> 30;
		if (mantissa >= 2ULL << 30) {
			mantissa >>= 1;
			log2 += bit;
		}
	}

	return (u64)log2 * DMD_LN_2 >> 16;
}

s32 dmd_dew_point_mc(s32 air_mc, s32 humidity_mpct)
{
	s32 gamma = dmd_ln(clamp_t(s32, humidity_mpct, 1, DMD_SATURATED_MPCT)) -
		    dmd_ln(DMD_SATURATED_MPCT) +
		    div_s64((s64)DMD_MAGNUS_SLOPE * air_mc, DMD_MAGNUS_MC + air_mc);

	return div_s64((s64)DMD_MAGNUS_MC * gamma, DMD_MAGNUS_SLOPE - gamma);
}

void dmd_air_take(struct dmd_air *air, const struct dmd_air_reading *reading, u64 now_ms)
{
	if (!reading->no_window && dmd_is_credible(reading->window_mc)) {
		air->last.window_mc = reading->window_mc;
		air->window_until_ms = now_ms + DMD_AIR_STALE_MS;
	}

	if (!air->has_humidity || reading->no_air || !dmd_is_credible(reading->air_mc))
		return;

	air->dew_mc = dmd_dew_point_mc(reading->air_mc, reading->humidity_mpct);
	if (air->dew_mc >= DMD_DEW_ELEVATED_MC && now_ms < air->air_until_ms)
		air->dew_ms += now_ms + DMD_AIR_STALE_MS - air->air_until_ms;

	air->last.air_mc = reading->air_mc;
	air->last.humidity_mpct = reading->humidity_mpct;
	air->air_until_ms = now_ms + DMD_AIR_STALE_MS;
}

static bool dmd_window_fails(const struct dmd_air *air, s32 ceramic_mc, char *why, size_t why_size)
{
	s32 more_mc = air->verdict == DMD_FAULT_WINDOW ? DMD_AIR_HYSTERESIS_MC : 0;
	const struct dmd_air_spec *spec = air->spec;
	s32 max_mc = spec->window_max_mc - DMD_WINDOW_HOT_MARGIN_MC - more_mc;
	s32 min_mc = spec->window_min_mc + DMD_WINDOW_MARGIN_MC + more_mc;
	s32 delta_mc = spec->window_delta_mc - DMD_WINDOW_MARGIN_MC - more_mc;
	s32 mc = air->last.window_mc;

	if (!air->has_window || !spec->window_max_mc)
		return false;

	if (mc > max_mc)
		snprintf(why, why_size, "the window is at %d mC, over %d mC", mc, max_mc);
	else if (spec->window_min_mc && mc < min_mc)
		snprintf(why, why_size, "the window is at %d mC, under %d mC", mc, min_mc);
	else if (mc > ceramic_mc + delta_mc || mc < ceramic_mc - delta_mc)
		snprintf(why, why_size,
			 "the window is at %d mC and the ceramic at %d mC, over %d mC apart",
			 mc, ceramic_mc, delta_mc);
	else
		return false;

	return true;
}

/* Once the part's time at an elevated dew point is used up, it gets no more. */
static s32 dmd_dew_max_mc(const struct dmd_air *air)
{
	if (air->dew_ms >= (u64)air->spec->dew_hours * 3600 * MSEC_PER_SEC)
		return DMD_DEW_ELEVATED_MC;

	return air->spec->dew_max_mc;
}

static bool dmd_air_is_wet(const struct dmd_air *air, s32 ceramic_mc, char *why, size_t why_size)
{
	s32 coldest_mc = air->has_window ? min(ceramic_mc, air->last.window_mc) : ceramic_mc;
	s32 max_mpct = air->spec->humidity_max_mpct, dew_mc = air->dew_mc;

	if (!air->has_humidity)
		return false;

	if (air->verdict == DMD_FAULT_CONDENSATION) {
		dew_mc += DMD_AIR_HYSTERESIS_MC;
		max_mpct -= DMD_HUMIDITY_HYSTERESIS_MPCT;
	}

	if (coldest_mc < dew_mc + DMD_DEW_MARGIN_MC)
		snprintf(why, why_size, "the DMD is at %d mC, too near the dew point of %d mC",
			 coldest_mc, air->dew_mc);
	else if (air->spec->dew_max_mc && dew_mc > dmd_dew_max_mc(air))
		snprintf(why, why_size, "the dew point is %d mC, the limit is %d mC",
			 air->dew_mc, dmd_dew_max_mc(air));
	else if (air->spec->humidity_max_mpct && air->last.humidity_mpct > max_mpct)
		snprintf(why, why_size, "the humidity is %d%%, the limit is %d%%",
			 air->last.humidity_mpct / 1000, max_mpct / 1000);
	else
		return false;

	return true;
}

enum dmd_fault dmd_air_judge(struct dmd_air *air, s32 ceramic_mc, s32 coolest_mc, u64 now_ms,
			     char *why, size_t why_size)
{
	if (dmd_air_is_stale(air, now_ms)) {
		snprintf(why, why_size, "no reading of the window or the air in %d ms",
			 DMD_AIR_STALE_MS);
		return DMD_FAULT_SENSOR;
	}

	if (dmd_air_is_wet(air, coolest_mc, why, why_size))
		air->verdict = DMD_FAULT_CONDENSATION;
	else if (dmd_window_fails(air, ceramic_mc, why, why_size))
		air->verdict = DMD_FAULT_WINDOW;
	else
		air->verdict = DMD_FAULT_NONE;

	return air->verdict;
}
