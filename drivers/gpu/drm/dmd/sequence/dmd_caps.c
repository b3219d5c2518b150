// SPDX-License-Identifier: GPL-2.0-only
/* A target as the DMD_CAPS blob, and back. */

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

	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_feature_caps); i++)
		if (caps->flags & dmd_feature_caps[i].flag)
			target->features |= dmd_feature_caps[i].feature;

	return caps->version ? dmd_target_check(target, &unused) : -EINVAL;
}
