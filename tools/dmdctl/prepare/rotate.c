// SPDX-License-Identifier: GPL-2.0-only
#include "picture.h"

struct image rotated_shape(const struct image *image, unsigned int degrees)
{
	struct image to = *image;

	if (degrees % 180) {
		to.width = image->height;
		to.height = image->width;
	}
	to.pitch = DIV_ROUND_UP((size_t)to.width * to.channels * to.bits, 8);
	to.data = NULL;
	return to;
}

struct image rotate_image(const struct image *image, unsigned int degrees)
{
	struct image to = rotated_shape(image, degrees);
	size_t bytes = image->channels * image->bits / 8;

	to.data = xcalloc(to.height, to.pitch);
	for (u32 y = 0; y < image->height; y++) {
		const u8 *in = image->data + y * image->pitch;

		for (u32 x = 0; x < image->width; x++) {
			u32 column = degrees == 180 ? x : y, row = degrees == 180 ? y : x;
			u8 *out;

			if (degrees != 270)
				column = to.width - 1 - column;
			if (degrees != 90)
				row = to.height - 1 - row;
			out = to.data + row * to.pitch;
			if (image->bits == 1)
				out[column / 8] |= (in[x / 8] << x % 8 & 0x80) >> column % 8;
			for (size_t i = 0; i < bytes; i++)
				out[column * bytes + i] = in[x * bytes + i];
		}
	}
	return to;
}
