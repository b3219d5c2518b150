// SPDX-License-Identifier: GPL-2.0-only
/*
 * A laser gives no light below its threshold, and an LED less than its share at a high
 * current. Every level in the driver is an amount of light. It becomes a drive only here.
 */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "dmd_drive.h"

bool dmd_drive_check(const struct dmd_drive_curve *curve, char *why, size_t why_size)
{
	const struct dmd_drive_point *first = curve->points, *last = first + curve->count - 1, *it;

	if (first->light_ppm || last->light_ppm != DMD_PPM) {
		snprintf(why, why_size, "goes from a light of %u to %u, must go from 0 to %u",
			 first->light_ppm, last->light_ppm, DMD_PPM);
		return false;
	}
	for (it = first; it < last; it++) {
		if (it[1].light_ppm > it->light_ppm && it[1].drive_ppm > it->drive_ppm)
			continue;
		snprintf(why, why_size, "has <%u %u> after <%u %u>, light and drive must both rise",
			 it[1].light_ppm, it[1].drive_ppm, it->light_ppm, it->drive_ppm);
		return false;
	}

	return true;
}

/* @x and the result are of DMD_LEVEL_FULL, and the ends of the line in ppm. */
static u16 dmd_drive_line(u16 x, u32 x0, u32 x1, u32 y0, u32 y1)
{
	u64 from = (u64)x0 * DMD_LEVEL_FULL, to = (u64)x1 * DMD_LEVEL_FULL;
	u64 rise = div_u64((clamp((u64)x * DMD_PPM, from, to) - from) * (y1 - y0), x1 - x0);

	return DIV_ROUND_CLOSEST_ULL((u64)y0 * DMD_LEVEL_FULL + rise, DMD_PPM);
}

/* At a @level of 0 this is the threshold. */
static u16 dmd_drive_at(const struct dmd_drive_curve *curve, u16 level)
{
	const struct dmd_drive_point *it = curve->points;

	if (!curve->count)
		return level;

	while ((u64)it[1].light_ppm * DMD_LEVEL_FULL < (u64)level * DMD_PPM)
		it++;

	return dmd_drive_line(level, it->light_ppm, it[1].light_ppm, it->drive_ppm,
			      it[1].drive_ppm);
}

u16 dmd_drive_for(const struct dmd_drive_curve *curve, u16 level)
{
	return level ? max_t(u16, dmd_drive_at(curve, level), 1) : 0;
}

u16 dmd_drive_gives(const struct dmd_drive_curve *curve, u16 drive)
{
	const struct dmd_drive_point *it = curve->points;

	if (!curve->count)
		return drive;

	while (it + 2 < curve->points + curve->count &&
	       (u64)it[1].drive_ppm * DMD_LEVEL_FULL < (u64)drive * DMD_PPM)
		it++;

	return dmd_drive_line(drive, it->drive_ppm, it[1].drive_ppm, it->light_ppm,
			      it[1].light_ppm);
}

void dmd_drive_tabulate(const struct dmd_drive_curve *curve, u16 drives[DMD_CURVE_SPANS + 1])
{
	for (u32 i = 0; i <= DMD_CURVE_SPANS; i++)
		drives[i] = dmd_drive_at(curve, min_t(u32, i * DMD_CURVE_SPAN, DMD_LEVEL_FULL));
}
