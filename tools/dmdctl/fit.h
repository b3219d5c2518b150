/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_FIT_H
#define DMDCTL_FIT_H

#include "image/image.h"

/* Rows of pixels in memory */
struct canvas {
	u8 *pixels;
	size_t pitch;
	u32 width;
	u32 height;
};

/*
 * Draws @image, as large as fits with its aspect kept, in the middle of a black
 * XRGB8888 @canvas. Transparency is over black.
 */
void fit_image(const struct image *image, const struct canvas *canvas);

#endif
