// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: The white segment
 *
 * In a share W of the lit time all three sources are on, so their times add up to
 * 1 + 2W. Each colour's own segment is what its source still lacks of its share of that
 * sum. A grey has the same value in all four segments, and so is as neutral and linear
 * as without white, whatever the shares are.
 *
 * The colours' own segments are then no longer in the proportion of the shares. The
 * slicer makes up for that, by &dmd_layout.trim.
 */

#include <linux/dmd/part.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_video_white.h"

/* W for a mode that is lit for @bright_lit. A percent is to spare, for units are whole ticks. */
u32 dmd_white_needed_ppm(u32 full_lit, u32 bright_lit)
{
	u64 sum = div_u64((u64)full_lit * (DMD_WHITE_GAIN_PERCENT + 1) * (DMD_PPM / 100),
			  max(bright_lit, 1U));

	return (clamp_t(u64, sum, DMD_PPM, 3 * DMD_PPM) - DMD_PPM) / 2;
}

/* Divides the lit time. Returns false if that leaves a colour no time of its own. */
bool dmd_white_shares(const u32 colour_ppm[DMD_COLOURS], u32 white_ppm,
		      u32 segment_ppm[DMD_MAX_SEGMENTS])
{
	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		u32 source = div_u64((u64)colour_ppm[colour] * (DMD_PPM + 2 * white_ppm), DMD_PPM);

		if (source <= white_ppm)
			return false;
		segment_ppm[colour] = source - white_ppm;
	}
	segment_ppm[DMD_WHITE] = white_ppm;
	return true;
}

/*
 * @unit has the time of each segment's lowest bit, and none is 0. The colour with the
 * shortest has the least of its source's time to itself. The others are trimmed to that.
 */
void dmd_white_trim(struct dmd_layout *layout, const u32 unit[DMD_MAX_SEGMENTS])
{
	u64 least = min(unit[0], min(unit[1], unit[2])), white = unit[DMD_WHITE];

	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		layout->trim[colour] = div64_u64(white * (unit[colour] - least) * DMD_TRIM_ONE,
						 unit[colour] * (least + white));
}
