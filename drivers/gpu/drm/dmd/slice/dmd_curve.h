/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CURVE_H
#define DMD_CURVE_H

#include <linux/types.h>

#include "dmd_slice.h"

#define DMD_CODES		256
#define DMD_DEEP_CODES		1024
#define DMD_SEGMENTS		32

/*
 * What has more than 8 bits becomes a fine code of 13: a segment in the high byte,
 * and the way along it in the low. Full scale depends on where it came from.
 */
#define DMD_FINE_CODES		8192
#define DMD_FINE_TOP_8		(255 << 5)
#define DMD_FINE_TOP_10		(1023 << 3)
#define DMD_FINE_TOP_NV12	(DMD_FINE_CODES - 1)
/* Fractional bits of a slope. Light of 15 bits has one more of these. */
#define DMD_SLOPE_BITS		3
#define DMD_DECODE_SLOPE_BITS	4

/**
 * struct dmd_segments - a curve as straight lines, small enough for registers
 * @slope: the rise from one fine code to the next, in fixed point
 * @base_low: the low byte of the base
 * @base_high: its high byte
 * @start_low: the low byte of the light at the segment's first code
 * @start_high: its high byte
 *
 * For an 8-bit code and s = code / 8, the light is start[s] + slope[s] * 4 * (code % 8).
 * It is also base[s] + slope[s] * (u8)(4 * code), modulo 65536, which saves a mask.
 * For fine codes, and for light of 15 bits, the base is the start: see dmd_fine_light().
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
 * @light: for each 8-bit code, or for every eighth fine code and then the top one:
 *	the planes in the top bits, and below them the fraction to dither. Full
 *	light has no fraction, so adding a threshold never overflows. With a white
 *	segment it is halved, since the arithmetic that follows is signed.
 * @top: the fine code of full scale
 * @low: the low bytes of @light, for 8-bit codes
 * @high: its high bytes
 * @segments: the same values again, if @segmented
 * @segmented: whether @segments can be used
 */
struct dmd_curve {
	u16 light[DMD_DEEP_CODES + 1];
	u16 top;
	u8 low[DMD_CODES] __aligned(64);
	u8 high[DMD_CODES];
	struct dmd_segments segments;
	bool segmented;
} __aligned(64);

void dmd_curve_setup(struct dmd_curve *curve, const struct dmd_slice_params *params, u32 colour);
/* Fills the entry of each fine code that can occur, if @curve has no segments. */
void dmd_curve_tabulate(const struct dmd_curve *curve, __le16 *light);
/* Plain sRGB, to 15 bits for the CTM. Only its segments are of use. */
void dmd_curve_setup_decode(struct dmd_curve *curve, enum dmd_format format);

static inline u16 dmd_fine_light(const struct dmd_segments *lines, u32 fine, int slope_bits)
{
	u32 index = fine >> 8;

	return (lines->start_high[index] << 8 | lines->start_low[index]) +
	       (lines->slope[index] * (fine & 0xff) >> slope_bits);
}

#endif
