/* SPDX-License-Identifier: GPL-2.0-only */
/* The colour matrices and the trims, in the 16-bit arithmetic that every SIMD unit has. */
#ifndef DMD_MATRIX_H
#define DMD_MATRIX_H

#include "dmd_slice.h"

/* A CTM's coefficients are cut off at this, either way. */
#define DMD_CTM_LIMIT	8

/**
 * struct dmd_ycbcr - from NV12 to twice the fine codes. Assembly knows this layout.
 * @luma: the weight of (Y << 7) - @black, for dmd_weigh()
 * @red_cr: that of (Cr - 128) << 8 in red
 * @green_cb: and so on
 * @green_cr: and so on
 * @blue_cb: and so on
 * @black: its Y, shifted likewise
 */
struct dmd_ycbcr {
	s16 luma, red_cr, green_cb, green_cr, blue_cb;
	s16 black;
} __aligned(16);

/**
 * struct dmd_mix - a CTM. Assembly knows this layout.
 * @weights: for dmd_weigh(), by result and then by source
 * @limit: a sum is kept between 0 and this
 * @up: and shifted up, which gives light as in &dmd_curve.light
 * @down: and then down, if a fine code or 15 bits are wanted
 */
struct dmd_mix {
	s16 weights[DMD_COLOURS][DMD_COLOURS];
	s16 limit, up, down;
} __aligned(32);

/**
 * struct dmd_trim - &dmd_layout.trim. Assembly knows this layout, and reads the padding.
 * @weights: for dmd_weigh()
 */
struct dmd_trim {
	s16 weights[DMD_COLOURS];
} __aligned(32);

/* As NEON's sqrdmulh and x86's pmulhrsw */
static inline int dmd_weigh(int value, int weight)
{
	return (value * weight + (1 << 14)) >> 15;
}

/* Whether each colour's light is wanted in 15 bits, for the signed arithmetic that follows */
static inline bool dmd_light_is_halved(const struct dmd_layout *layout)
{
	return dmd_layout_has_white(layout) || layout->colours;
}

/* A colour's full light, before any halving. Luminance is scaled to its bits only afterwards. */
static inline u32 dmd_colour_full(const struct dmd_layout *layout)
{
	return layout->colours ? 0x10000 - (0x10000 >> layout->depth) : dmd_layout_full(layout);
}

void dmd_luminance_setup(struct dmd_mix *mix, const struct dmd_layout *layout);
void dmd_ycbcr_setup(struct dmd_ycbcr *ycbcr, const struct dmd_slice_params *params);
void dmd_mix_setup(struct dmd_mix *mix, const struct dmd_slice_params *params);

#endif
