// SPDX-License-Identifier: GPL-2.0-only
/* A target as the DMD_CAPS blob, and back. */

#include <linux/build_bug.h>
#include <linux/errno.h>
#include <linux/string.h>

#include <drm/dmd_drm.h>

#include "dmd_compiler.h"

/* The serializer's features that a client can see. The others change no program. */
static const struct {
	u32 feature;
	u32 flag;
} dmd_feature_caps[] = {
	{ DMD_FEATURE_HOLD, DRM_DMD_CAP_HOLD },
	{ DMD_FEATURE_SOFTWARE_TRIGGER, DRM_DMD_CAP_SOFTWARE_TRIGGER },
	{ DMD_FEATURE_CARRY_EDGES, DRM_DMD_CAP_CARRY_EDGES },
	{ DMD_FEATURE_STAMPS, DRM_DMD_CAP_TIMES },
	{ DMD_FEATURE_IDLE, DRM_DMD_CAP_BALANCE_WAITS },
	{ DMD_FEATURE_PAUSE, DRM_DMD_CAP_PAUSE },
	{ DMD_FEATURE_IN_LEVEL, DRM_DMD_CAP_IN_LEVEL },
};

static_assert(DRM_DMD_WHEEL_SEGMENTS == DMD_WHEEL_SEGMENTS);
static_assert(DRM_DMD_WHEEL_RATES == DMD_WHEEL_RATES);

/* Its motor changes no program, and is left out. */
static void dmd_wheel_to_caps(const struct dmd_wheel *wheel, struct drm_dmd_wheel *caps)
{
	for (u32 i = 0; i < wheel->num_segments; i++) {
		caps->segments[i].degrees = wheel->degrees[i];
		caps->segments[i].spoke_degrees = wheel->spoke_degrees[i];
		caps->segments[i].channels = wheel->colours[i];
	}
	for (u32 i = 0; i < wheel->num_rates; i++) {
		caps->rates[i].hz = wheel->rates[i].hz;
		caps->rates[i].half_turns = 2 * wheel->rates[i].turns / wheel->rates[i].frames;
	}
	caps->index_millidegrees = wheel->index_millidegrees;
	caps->window_millidegrees = wheel->window_millidegrees;
}

static void dmd_wheel_from_caps(struct dmd_wheel *wheel, const struct drm_dmd_wheel *caps)
{
	for (u32 i = 0; i < DMD_WHEEL_SEGMENTS && caps->segments[i].degrees; i++) {
		wheel->degrees[i] = caps->segments[i].degrees;
		wheel->spoke_degrees[i] = caps->segments[i].spoke_degrees;
		wheel->colours[i] = caps->segments[i].channels;
		wheel->num_segments++;
	}
	for (u32 i = 0; i < DMD_WHEEL_RATES && caps->rates[i].hz; i++) {
		wheel->rates[i].hz = caps->rates[i].hz;
		wheel->rates[i].turns = caps->rates[i].half_turns;
		wheel->rates[i].frames = 2;
		wheel->num_rates++;
	}
	wheel->index_millidegrees = caps->index_millidegrees;
	wheel->window_millidegrees = caps->window_millidegrees;
}

void dmd_target_to_caps(const struct dmd_target *target, const char *part,
			struct drm_dmd_caps *caps)
{
	const struct dmd_light_traits *light = &target->light;
	const struct dmd_optics *optics = &target->optics;
	const struct dmd_array *array = &target->array;

	*caps = (struct drm_dmd_caps) {
		.version = DRM_DMD_VERSION,
		.flags = (array->pixel_shift ? DRM_DMD_CAP_PIXEL_SHIFT : 0) |
			 (light->ungated ? DRM_DMD_CAP_UNGATED : DRM_DMD_CAP_BALANCE) |
			 (light->has_wheel ? DRM_DMD_CAP_WHEEL : 0) |
			 (light->has_shutter ? DRM_DMD_CAP_SHUTTER : 0) |
			 (light->has_enable ? DRM_DMD_CAP_LIGHT_ENABLE : 0) |
			 (optics->has_actuator ? DRM_DMD_CAP_ACTUATOR : 0) |
			 (optics->sources_together ? DRM_DMD_CAP_SOURCES_TOGETHER : 0) |
			 (optics->reflect_x ? DRM_DMD_CAP_REFLECT_X : 0) |
			 (optics->reflect_y ? DRM_DMD_CAP_REFLECT_Y : 0),
		.columns = array->columns,
		.rows = array->rows,
		.pitch_nm = array->pitch_nm,
		.lanes = array->lanes,
		.dclk_khz = target->dclk_khz,
		.dclk_min_khz = array->dclk_min_khz,
		.dclk_max_khz = array->dclk_max_khz,
		.max_refresh_hz = array->max_refresh_hz,
		.switching_ns = array->switching_ns,
		.group_rows = array->group_rows,
		.group_reset_ns = array->group_reset_ns,
		.max_hold_ms = array->max_static_ms,
		.min_pulse_ns = optics->min_pulse_ns,
		.shift_lead_ns = optics->shift_lead_ns,
		.shift_blank_ns = optics->shift_blank_ns,
		.tick_hz = target->tick_hz,
		.max_slots = target->max_slots,
		.store_bytes = target->store_bytes,
		.picture_mode = optics->picture_mode,
		.frame_signal = optics->frame_signal,
		.stereo_blank_ns = optics->stereo_blank_ns,
		.light_open_us = light->open_us,
		.light_close_us = light->close_us,
	};
	strscpy(caps->part, part, sizeof(caps->part));
	memcpy(caps->colour_share_ppm, optics->colour_share_ppm, sizeof(caps->colour_share_ppm));
	memcpy(caps->source_power, optics->source_power, sizeof(caps->source_power));
	memcpy(caps->shift_order, optics->shift_order, sizeof(caps->shift_order));
	memcpy(caps->shift_lit_ns, optics->shift_lit_ns, sizeof(caps->shift_lit_ns));
	dmd_wheel_to_caps(&light->wheel, &caps->wheel);

	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_feature_caps); i++)
		if (dmd_has_feature(target, dmd_feature_caps[i].feature))
			caps->flags |= dmd_feature_caps[i].flag;
	if (light->ungated)
		caps->flags &= ~DRM_DMD_CAP_BALANCE_WAITS;
}

int dmd_target_from_caps(struct dmd_target *target, const struct drm_dmd_caps *caps)
{
	struct dmd_optics *optics = &target->optics;
	struct dmd_program unused;

	*target = (struct dmd_target) {
		.array = {
			.columns = caps->columns,
			.rows = caps->rows,
			.pitch_nm = caps->pitch_nm,
			.lanes = caps->lanes,
			.dclk_min_khz = caps->dclk_min_khz,
			.dclk_max_khz = caps->dclk_max_khz,
			.max_refresh_hz = caps->max_refresh_hz,
			.switching_ns = caps->switching_ns,
			.group_rows = caps->group_rows,
			.group_reset_ns = caps->group_reset_ns,
			.max_static_ms = caps->max_hold_ms,
			.pixel_shift = caps->flags & DRM_DMD_CAP_PIXEL_SHIFT,
		},
		.optics = {
			.min_pulse_ns = caps->min_pulse_ns,
			.sources_together = caps->flags & DRM_DMD_CAP_SOURCES_TOGETHER,
			.picture_mode = caps->picture_mode,
			.has_actuator = caps->flags & DRM_DMD_CAP_ACTUATOR,
			.shift_lead_ns = caps->shift_lead_ns,
			.shift_blank_ns = caps->shift_blank_ns,
			.frame_signal = caps->frame_signal,
			.stereo_blank_ns = caps->stereo_blank_ns,
			.reflect_x = caps->flags & DRM_DMD_CAP_REFLECT_X,
			.reflect_y = caps->flags & DRM_DMD_CAP_REFLECT_Y,
		},
		.light = {
			.ungated = caps->flags & DRM_DMD_CAP_UNGATED,
			.has_wheel = caps->flags & DRM_DMD_CAP_WHEEL,
			.has_shutter = caps->flags & DRM_DMD_CAP_SHUTTER,
			.has_enable = caps->flags & DRM_DMD_CAP_LIGHT_ENABLE,
			.open_us = caps->light_open_us,
			.close_us = caps->light_close_us,
		},
		.tick_hz = caps->tick_hz,
		.dclk_khz = caps->dclk_khz,
		.max_slots = caps->max_slots,
		.store_bytes = caps->store_bytes,
	};
	memcpy(optics->colour_share_ppm, caps->colour_share_ppm, sizeof(optics->colour_share_ppm));
	memcpy(optics->source_power, caps->source_power, sizeof(optics->source_power));
	memcpy(optics->shift_order, caps->shift_order, sizeof(optics->shift_order));
	memcpy(optics->shift_lit_ns, caps->shift_lit_ns, sizeof(optics->shift_lit_ns));
	dmd_wheel_from_caps(&target->light.wheel, &caps->wheel);

	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_feature_caps); i++)
		if (caps->flags & dmd_feature_caps[i].flag)
			target->features |= dmd_feature_caps[i].feature;

	return caps->version ? dmd_target_check(target, &unused) : -EINVAL;
}
