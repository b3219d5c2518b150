/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_WINDOW_H
#define LIBDMD_WINDOW_H

#include "error.h"

/* dmd_pack_window() of pixels that are all fully on */
int dmd_pack_white(const struct dmd_raster *raster, void *raw, size_t pitch,
		   const struct dmd_window *window, const u16 *mask);
/* What @raw lacks of @white, over @bytes of raw pixels. @out may be @raw. */
void dmd_complement(const struct dmd_raster *raster, u8 *out, const u8 *white, const u8 *raw,
		    size_t bytes);

#endif
