/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_PIXELS_H
#define LIBDMD_PIXELS_H

#include "error.h"

/* Of a raw pixel; @flags are DMD_SHAPE_*. */
u32 dmd_pixel_bits(u32 depth, u32 flags);
int dmd_check_depth(u32 depth);

#endif
