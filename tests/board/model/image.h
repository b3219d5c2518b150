/* SPDX-License-Identifier: GPL-2.0-only */
/* Pictures of linear light, and their files. */
#ifndef VB_IMAGE_H
#define VB_IMAGE_H

#include "base.h"

/* Rows from the top, and in each pixel 1 or 3 channels side by side. */
struct vb_image {
	u32 width, height, channels;
	float *pixels;
};

struct vb_image *vb_image_new(u32 width, u32 height, u32 channels);
void vb_image_free(struct vb_image *image);
void vb_image_write_pfm(const struct vb_image *image, FILE *out);

/* Eight bits a channel, in sRGB. */
void vb_image_write_png(const struct vb_image *image, FILE *out);

#endif
