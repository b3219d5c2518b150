/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_EXAMPLE_TARGET_H
#define DMD_EXAMPLE_TARGET_H

#include "../../drivers/gpu/drm/dmd/sequence/dmd_sequence.h"

/* @part on its example board */
static inline struct dmd_target example_target(const struct dmd_part *part)
{
	return (struct dmd_target) {
		.array = part->array,
		.optics = {
			.colour_share_ppm = { 300000, 450000, 250000 },
			.min_pulse_ns = 1000,
			.has_actuator = part->array.pixel_shift,
			.shift_order = { 0, 1, 3, 2 },
			.shift_lead_ns = 100000,
			.shift_blank_ns = 50000,
		},
		.tick_hz = 100000000,
		.dclk_khz = part->array.dclk_max_khz,
		.max_slots = 262144,
		.store_bytes = 3U << 30,
	};
}

#endif
