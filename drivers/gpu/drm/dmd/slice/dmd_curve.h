/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CURVE_H
#define DMD_CURVE_H

#include <linux/types.h>

#include "dmd_slice.h"

#define DMD_CODES		256
#define DMD_DEEP_CODES		1024
#define DMD_SEGMENTS		32
#define DMD_SEGMENT_CODES	(DMD_CODES / DMD_SEGMENTS)

/**
 * struct dmd_segments - a curve as straight lines, small enough for registers
 * @slope: a quarter of the rise from code to code
 * @base_low: the low byte of the base
 * @base_high: its high byte
 * @start_low: the low byte of the light at the segment's first code
 * @start_high: its high byte
 *
 * With s = code / 8, the light is start[s] + slope[s] * 4 * (code % 8). It is also
 * base[s] + slope[s] * (u8)(4 * code), modulo 65536, which saves a mask.
 */
struct dmd_segments {
	u8 slope[DMD_SEGMENTS];
	u8 base_low[DMD_SEGMENTS];
	u8 base_high[DMD_SEGMENTS];
	u8 start_low[DMD_SEGMENTS];
	u8 start_high[DMD_SEGMENTS];
};

/**
 * struct dmd_curve - from one colour's codes to linear light
 * @light: for codes of 8 bits, or of 10 for XRGB2101010: the planes in the
 *	top bits, and below them the fraction to dither. Full light has no fraction,
 *	so adding a threshold never overflows.
 * @low: the low bytes of @light, for 8-bit codes
 * @high: its high bytes
 * @segments: the same values again, if @segmented
 * @segmented: whether @segments can be used
 */
struct dmd_curve {
	u16 light[DMD_DEEP_CODES];
	u8 low[DMD_CODES];
	u8 high[DMD_CODES];
	struct dmd_segments segments;
	bool segmented;
} __aligned(64);

void dmd_curve_setup(struct dmd_curve *curve, const struct dmd_slice_params *params, u32 colour);

#endif
