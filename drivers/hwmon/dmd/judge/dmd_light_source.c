// SPDX-License-Identifier: GPL-2.0-only
/* Limits on the light itself: the datasheets' power-density and overfill sums. */

#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "dmd_light_source.h"

#define DMD_UM2_PER_CM2		100000000ULL

/* Less UV and IR than this is what leaks through a visible source's filters (assumed). */
#define DMD_INVISIBLE_PPM	10000

static const char *const dmd_band_limits[DMD_BANDS] = {
	[DMD_BAND_VISIBLE] = "visible power density",
	[DMD_BAND_UV] = "UV power density",
	[DMD_BAND_IR] = "IR power density",
	[DMD_BAND_BLUE] = "410-475 nm power density",
	[DMD_BAND_DEEP_BLUE] = "410-440 nm power density",
	[DMD_BAND_VIOLET] = "400-420 nm power density",
};

/* Powers and densities are rounded up and areas down, so that rounding never passes a limit. */
static u64 dmd_share_uw(const struct dmd_light_source *source, u32 ppm)
{
	return DIV_ROUND_UP_ULL((u64)source->power_uw * ppm, DMD_PPM);
}

/* This and the next are at full level, in uW/cm2. */
static u64 dmd_band_density(const struct dmd_part *part, const struct dmd_light_source *source,
			    enum dmd_band band)
{
	const struct dmd_array *array = &part->array;
	u64 area_um2 = div_u64((u64)array->columns * array->pitch_nm *
			       array->rows * array->pitch_nm, 1000 * 1000);
	u64 band_uw = dmd_share_uw(source, source->band_ppm[band]);

	return DIV64_U64_ROUND_UP(band_uw * (DMD_PPM - source->overfill_ppm) *
				  (DMD_UM2_PER_CM2 / DMD_PPM), area_um2);
}

static u64 dmd_aperture_density(const struct dmd_part *part, const struct dmd_light_source *source)
{
	u64 area_um2 = div_u64((u64)part->light.aperture_um2 * source->aperture_lit_ppm, DMD_PPM);

	if (!area_um2)
		return 0;

	return DIV64_U64_ROUND_UP(dmd_share_uw(source, source->aperture_ppm) * DMD_UM2_PER_CM2,
				  area_um2);
}

/* Lowers *@level until @at_full, scaled by it, is within @max. Returns whether it had to. */
static bool dmd_light_cap(u16 *level, u64 at_full, u64 max)
{
	u64 allowed;

	if (!max || at_full <= max)
		return false;

	/* The serializer rounds the level up by as much as one step. */
	allowed = div64_u64(max * DMD_LEVEL_FULL, at_full);
	if (allowed)
		allowed--;
	if (allowed >= *level)
		return false;

	*level = allowed;
	return true;
}

u16 dmd_light_max_level(const struct dmd_part *part, const struct dmd_light_source *source,
			struct dmd_light_limit *limit)
{
	const struct dmd_light_spec *spec = &part->light;
	u16 level = DMD_LEVEL_FULL;
	enum dmd_band band;

	for (band = 0; band < DMD_BANDS; band++)
		if (dmd_light_cap(&level, dmd_band_density(part, source, band),
				  spec->max_uw_per_cm2[band]))
			*limit = (struct dmd_light_limit) {
				dmd_band_limits[band], spec->max_uw_per_cm2[band], "W/cm2"
			};

	if (dmd_light_cap(&level, dmd_aperture_density(part, source),
			  spec->aperture_max_uw_per_cm2))
		*limit = (struct dmd_light_limit) {
			"window aperture overfill", spec->aperture_max_uw_per_cm2, "W/cm2"
		};

	if (dmd_light_cap(&level, dmd_share_uw(source, source->band_ppm[DMD_BAND_VIOLET]),
			  spec->violet_max_mw * 1000))
		*limit = (struct dmd_light_limit) {
			"400-420 nm total power", spec->violet_max_mw * 1000, "W"
		};

	return level;
}

bool dmd_light_take_lamp(struct dmd_part *part)
{
	struct dmd_light_spec *spec = &part->light;

	spec->lamp_rows = spec->lamp_uw_per_cm2[DMD_BAND_VISIBLE];
	if (spec->lamp_rows)
		memcpy(spec->max_uw_per_cm2, spec->lamp_uw_per_cm2, sizeof(spec->max_uw_per_cm2));

	return spec->lamp_rows || spec->any_source;
}

static void dmd_light_narrow(struct dmd_heat_spec *heat, s32 min_mc, s32 max_mc)
{
	unsigned int i;

	heat->long_term_min_mc = min_mc;
	heat->lit_max_mc = max_mc;
	heat->cold_hours = 0;
	for (i = 0; i < DMD_DERATING_POINTS; i++)
		heat->derating_mc[i] = min(heat->derating_mc[i], max_mc);
}

void dmd_light_narrow_heat(struct dmd_part *part, const struct dmd_light_source *source)
{
	const struct dmd_light_spec *spec = &part->light;
	const u32 *ppm = source->band_ppm;

	if (spec->invisible_max_mc && ppm[DMD_BAND_UV] + ppm[DMD_BAND_IR] > DMD_INVISIBLE_PPM)
		dmd_light_narrow(&part->heat, spec->invisible_min_mc, spec->invisible_max_mc);

	/* The narrower of the two */
	if (spec->violet_max_mc && ppm[DMD_BAND_VIOLET]) {
		dmd_light_narrow(&part->heat, spec->violet_min_mc, spec->violet_max_mc);
		part->air.window_max_mc = spec->violet_max_mc;
	}
}
