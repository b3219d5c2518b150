// SPDX-License-Identifier: GPL-2.0-only
/* How fast patterns can be. dmdctl and the tests build this; the driver has no use for it. */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include <drm/dmd_drm.h>

#include "dmd_exposure.h"

/* The serializer of the example boards is version 1.2. */
#define DMD_EXAMPLE_MINOR	2

struct dmd_target dmd_example_target(const struct dmd_part *part)
{
	return (struct dmd_target) {
		.array = part->array,
		.optics = {
			.colour_share_ppm = { 300000, 450000, 250000 },
			.min_pulse_ns = 1000,
			.sources_together = true,
			.has_actuator = part->array.pixel_shift,
			.shift_order = { 0, 1, 3, 2 },
			.shift_lead_ns = 100000,
			.shift_blank_ns = 1000000,
			.shift_lit_ns = { 200000, 200000 },
			.stereo_blank_ns = DMD_STEREO_BLANK_NS,
		},
		.tick_hz = 100000000,
		.dclk_khz = part->array.dclk_max_khz,
		.max_slots = 262144,
		/* Two banks of program come off the store. */
		.store_bytes = (3U << 30) - 2 * 262144 * DMD_SLOT_BYTES,
		.features = dmd_features_of(DMD_EXAMPLE_MINOR),
	};
}

#define DMD_EXAMPLE_WHEEL								\
	.index_millidegrees = 20000, .window_millidegrees = DMD_WHEEL_USUAL_WINDOW,	\
	.spoke_degrees = { 8, 8, 8, 8, 8 }, .num_rates = 5,				\
	.rates = { { 24, 6, 1 }, { 50, 5, 2 }, { 60, 2, 1 }, { 100, 1, 1 }, { 120, 1, 1 } }

/* As in dt-bindings/boards/light/ */
static const struct {
	const char *name;
	struct dmd_light_traits light;
	u32 share_ppm[DMD_COLOURS];
} dmd_example_lights[] = {
	{ .name = "gated" },
	{ .name = "constant",
	  .light = { .ungated = true, .has_shutter = true, .has_enable = true,
		     .open_us = 10000, .close_us = 10000 } },
	{ "wheel", { .has_wheel = true,
		     .wheel = { .num_segments = 5, .degrees = { 100, 40, 110, 30, 80 },
				.colours = { DMD_WHEEL_RED, DMD_WHEEL_YELLOW, DMD_WHEEL_GREEN,
					     DMD_WHEEL_WHITE, DMD_WHEEL_BLUE },
				DMD_EXAMPLE_WHEEL } },
	  { 350000, 390000, 260000 } },
	{ "lamp", { .ungated = true, .has_wheel = true, .has_enable = true,
		    .wheel = { .num_segments = 3, .degrees = { 120, 120, 120 },
			       .colours = { DMD_WHEEL_RED, DMD_WHEEL_GREEN, DMD_WHEEL_BLUE },
			       DMD_EXAMPLE_WHEEL } },
	  { 330000, 340000, 330000 } },
};

const char *dmd_example_light_name(unsigned int index)
{
	return index < ARRAY_SIZE(dmd_example_lights) ? dmd_example_lights[index].name : NULL;
}

bool dmd_example_light(struct dmd_target *target, const char *name)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_example_lights); i++) {
		if (strcmp(name, dmd_example_lights[i].name))
			continue;

		target->light = dmd_example_lights[i].light;
		/* Every other kind has a single source. */
		target->optics.sources_together = !i ||
						  dmd_wheel_can_brighten(&target->light.wheel);
		if (target->light.has_wheel)
			memcpy(target->optics.colour_share_ppm, dmd_example_lights[i].share_ppm,
			       sizeof(target->optics.colour_share_ppm));
		return true;
	}
	return false;
}

static int dmd_timing_for(struct dmd_timing *timing, const struct dmd_target *target,
			  const struct drm_dmd_sequence *header)
{
	struct dmd_program unused;
	int ret;

	ret = dmd_program_begin(target, &unused);
	if (ret)
		return ret;

	return dmd_timing_init(timing, target, header, &unused);
}

/* For an entry whose successor sends a pulse too */
static u64 dmd_shortest_period(const struct dmd_timing *timing, u32 flags, u64 exposure)
{
	struct dmd_plane_time planes[DRM_DMD_MAX_DEPTH];

	return max(dmd_plan_exposure(timing, flags, exposure, planes),
		   dmd_grid_up(timing, dmd_pulse_end(timing, flags)));
}

u64 dmd_shortest_period_ns(const struct dmd_target *target, const struct drm_dmd_sequence *header,
			   u32 flags, u64 exposure_ns)
{
	struct dmd_timing timing;
	u64 exposure;

	if (exposure_ns > DRM_DMD_MAX_TIME_NS || dmd_timing_for(&timing, target, header))
		return 0;

	exposure = dmd_ticks_nearest(target, exposure_ns);
	if (exposure < dmd_min_exposure(&timing))
		return 0;
	return dmd_ticks_to_ns(target, dmd_shortest_period(&timing, flags, exposure));
}

u64 dmd_longest_exposure_ns(const struct dmd_target *target, const struct drm_dmd_sequence *header,
			    u32 flags, u64 period_ns)
{
	struct dmd_timing timing;
	u64 period, fits, too_long;

	if (period_ns > DRM_DMD_MAX_TIME_NS || dmd_timing_for(&timing, target, header))
		return 0;

	period = dmd_grid_down(&timing, dmd_ticks_nearest(target, period_ns) + timing.grid / 2);
	fits = dmd_min_exposure(&timing);
	if (dmd_shortest_period(&timing, flags, fits) > period)
		return 0;

	for (too_long = period + 1; too_long - fits > 1;) {
		u64 exposure = fits + (too_long - fits) / 2;

		if (dmd_shortest_period(&timing, flags, exposure) <= period)
			fits = exposure;
		else
			too_long = exposure;
	}

	if (timing.by_level)
		fits = DIV_ROUND_CLOSEST_ULL(fits, timing.depth) * timing.depth;
	return dmd_ticks_to_ns(target, fits);
}

int dmd_pattern_limits(const struct dmd_target *target, const struct drm_dmd_sequence *header,
		       u32 flags, struct dmd_pattern_limits *limits)
{
	struct dmd_timing timing;
	int ret = dmd_timing_for(&timing, target, header);

	if (ret)
		return ret;

	limits->min_exposure_ns = dmd_ticks_to_ns(target, dmd_min_exposure(&timing));
	limits->min_period_ns = dmd_shortest_period_ns(target, header, flags,
						       limits->min_exposure_ns);
	limits->fastest_exposure_ns = dmd_longest_exposure_ns(target, header, flags,
							      limits->min_period_ns);
	return 0;
}
