// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: A sensor on the die
 *
 * A diode on the die follows the light at once, and its reading may be from any
 * instant of the last second. Under steady light that does not matter. Under
 * sparse exposures, a reading says only that the ceramic is within a range. The
 * top of that range is taken, unless the ceramic cannot have got there in the
 * time: then the reading has caught an exposure. For dew the top is the wrong
 * side, so there the ceramic is taken to warm only when a reading proves it.
 */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "dmd_die.h"

/* The most that the ceramic gains in a poll */
#define DMD_DIE_SLEW_MC		(DMD_LIT_SLEW_MC * DMD_POLL_MS)

/* A narrower range than this is no doubt. */
#define DMD_DIE_DOUBT_MC	500

void dmd_die_note(struct dmd_die *die, u64 now_ms, s32 least_mc, s32 most_mc)
{
	u32 span = div_u64(now_ms, DMD_POLL_MS);
	u32 begun = min_t(u32, span - die->span, DMD_DIE_SPANS);
	u32 i = die->span % DMD_DIE_SPANS;

	die->least_mc[i] = min(die->least_mc[i], least_mc);
	die->most_mc[i] = max(die->most_mc[i], most_mc);

	while (begun--) {
		i = (span - begun) % DMD_DIE_SPANS;
		die->least_mc[i] = least_mc;
		die->most_mc[i] = most_mc;
	}
	die->span = span;
}

s32 dmd_die_rise_mc(struct dmd_die *die, const struct dmd_heat *heat, s32 sensor_mc)
{
	s32 least_mc = die->least_mc[0], most_mc = die->most_mc[0];
	s64 ceramic_mc = heat->ceramic_mc;
	unsigned int i;
	s32 top_mc;

	for (i = 1; i < DMD_DIE_SPANS; i++) {
		least_mc = min(least_mc, die->least_mc[i]);
		most_mc = max(most_mc, die->most_mc[i]);
	}

	top_mc = sensor_mc - dmd_heat_sensed_mc(heat, least_mc);
	die->coolest_mc = heat->known ? min(die->coolest_mc, top_mc) : S32_MIN;
	die->coolest_mc = max(die->coolest_mc, sensor_mc - dmd_heat_sensed_mc(heat, most_mc));

	if (!heat->known || !heat->sensed_ppm || most_mc - least_mc < DMD_DIE_DOUBT_MC) {
		die->doubts = 0;
		return least_mc;
	}

	/* A single change of light is over in a second, and must not stop what it began. */
	if (die->doubts > DMD_DIE_SPANS)
		ceramic_mc += DMD_DIE_SLEW_MC;
	else
		die->doubts++;

	return clamp_t(s64, div_s64((sensor_mc - ceramic_mc) * DMD_PPM, heat->sensed_ppm),
		       least_mc, most_mc);
}
