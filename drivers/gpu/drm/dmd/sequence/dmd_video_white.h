/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_VIDEO_WHITE_H
#define DMD_VIDEO_WHITE_H

#include "../slice/dmd_layout.h"

/* The least that white must gain over the "full" picture mode */
#define DMD_WHITE_GAIN_PERCENT	125

u32 dmd_white_needed_ppm(u32 full_lit, u32 bright_lit);
bool dmd_white_shares(const u32 colour_ppm[DMD_COLOURS], u32 white_ppm,
		      u32 segment_ppm[DMD_MAX_SEGMENTS]);
void dmd_white_trim(struct dmd_layout *layout, const u32 unit[DMD_MAX_SEGMENTS]);

#endif
