/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_LIGHT_SOURCE_H
#define DMD_LIGHT_SOURCE_H

#include <linux/dmd/part.h>

/* Keeps the arithmetic within 64 bits */
#define DMD_SOURCE_MAX_UW	1000000000

/**
 * struct dmd_light_source - the board's light, as it reaches the DMD
 * @power_uw: with the gates open at full level
 * @band_ppm: each band's share of that
 * @overfill_ppm: share that misses the array
 * @aperture_ppm: share that falls on the window aperture's critical area
 * @aperture_lit_ppm: how much of that area it falls on
 */
struct dmd_light_source {
	u32 power_uw;
	u32 band_ppm[DMD_BANDS];
	u32 overfill_ppm;
	u32 aperture_ppm;
	u32 aperture_lit_ppm;
};

/**
 * struct dmd_light_limit - one of the datasheet's limits on the light itself
 * @name: what it limits
 * @max: its value, in millionths of @unit
 * @unit: "W/cm2" or "W"
 */
struct dmd_light_limit {
	const char *name;
	u32 max;
	const char *unit;
};

/*
 * The highest level that keeps every limit on the light itself. If that is below
 * full, *@limit is set to the one that binds.
 */
u16 dmd_light_max_level(const struct dmd_part *part, const struct dmd_light_source *source,
			struct dmd_light_limit *limit);

/* Gives @part its limits for a lamp. Returns false if its datasheet has none. */
bool dmd_light_take_lamp(struct dmd_part *part);

/* Narrows @part's temperature range, if @source's spectrum calls for that. */
void dmd_light_narrow_heat(struct dmd_part *part, const struct dmd_light_source *source);

#endif
