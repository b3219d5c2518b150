/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SLICE_REFERENCE_H
#define SLICE_REFERENCE_H

#include "dmd_slice.h"

/* The value of mirror @x in a sliced row, read by the documented layout. */
u32 sliced_value(const struct dmd_slice_params *params, const u8 *row, u32 value, u32 x);

/* The light that pixel @x of a row should give, from 0 to 1. Only NV12 has @chroma. */
double reference_light(const struct dmd_slice_params *params, const u8 *pixels, const u8 *chroma,
		       u32 x, u32 colour);

/*
 * What is wrong with a sliced row, or NULL. A @steep gamma table magnifies what a
 * matrix has rounded, so the matrix's tolerance then applies before the table.
 */
const char *reference_check(const struct dmd_slice_params *params, const u8 *pixels,
			    const u8 *chroma, const u8 *row, bool steep);

u32 pixel_bits(enum dmd_format format);
u32 row_pixels(const struct dmd_slice_params *params);

#endif
