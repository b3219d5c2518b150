/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_BITMAP_H
#define DMD_BITMAP_H

#include "dmd_layout.h"

void dmd_bitmap_paint(u8 *dst, const u8 *pixels, const u8 *swatch, u8 *room,
		      const struct dmd_layout *layout, bool reverse);

#endif
