// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: excess
 *
 * A sequence is rated by its mean over whole windows. One that is cut short after
 * its bright part has given more than that, and restarting it again and again
 * would go on doing so. What it gave beyond its rating is therefore added to the
 * demand of whatever follows, for as long as a window can contain both.
 */

#include <linux/cleanup.h>
#include <linux/math64.h>

#include "dmd_excess.h"

/* Forgets the steps that have left the window, and returns the present one. */
static u32 *dmd_excess_age(struct dmd_excess *excess)
{
	u64 now = div_u64(ktime_get_ns(), DMD_EXCESS_STEP_MS * NSEC_PER_MSEC);
	u32 steps = ARRAY_SIZE(excess->ppm), old = min_t(u64, now - excess->newest, steps);

	memmove(excess->ppm + old, excess->ppm, (steps - old) * sizeof(*excess->ppm));
	memset(excess->ppm, 0, old * sizeof(*excess->ppm));
	excess->newest = now;

	return excess->ppm;
}

void dmd_excess_add(struct dmd_excess *excess, const struct dmd_program *program, u32 tick_hz,
		    u64 played_ns)
{
	u32 window = tick_hz / DMD_DEMAND_WINDOW_HZ;
	u64 ticks = mul_u64_u32_div(played_ns, tick_hz, NSEC_PER_SEC), light, rated;

	/* Whole passes are within the rating. */
	div64_u64_rem(ticks, program->pass_ticks, &ticks);
	light = dmd_program_light(program, ticks);
	rated = mul_u64_u32_div(ticks, program->mean_ppm, DMD_PPM);
	if (light <= rated)
		return;

	spin_lock(&excess->lock);
	*dmd_excess_age(excess) += DIV_ROUND_UP_ULL(min_t(u64, light - rated, window) * DMD_PPM,
						    window);
	spin_unlock(&excess->lock);
}

u32 dmd_excess_ppm(struct dmd_excess *excess)
{
	u32 sum = 0;

	spin_lock(&excess->lock);
	dmd_excess_age(excess);
	for (unsigned int i = 0; i < ARRAY_SIZE(excess->ppm); i++)
		sum += excess->ppm[i];
	spin_unlock(&excess->lock);

	return sum;
}
