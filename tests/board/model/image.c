// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <zlib.h>

#include "image.h"

#define SRGB_STEPS	65535

struct vb_image *vb_image_new(u32 width, u32 height, u32 channels)
{
	struct vb_image *image = vb_zalloc(sizeof(*image));

	*image = (struct vb_image){ width, height, channels };
	image->pixels = vb_zalloc(sizeof(float) * width * height * channels);
	return image;
}

void vb_image_free(struct vb_image *image)
{
	if (image)
		free(image->pixels);
	free(image);
}

void vb_image_write_pfm(const struct vb_image *image, FILE *out)
{
	size_t row = image->width * image->channels;

	fprintf(out, "P%c\n%u %u\n-1.0\n", image->channels == 1 ? 'f' : 'F', image->width,
		image->height);
	/* The format begins with the bottom row. */
	for (u32 y = image->height; y--;)
		fwrite(image->pixels + y * row, sizeof(float), row, out);
}

static void write_chunk(FILE *out, const char *type, const void *data, u32 bytes)
{
	u32 length = htobe32(bytes);
	u32 crc = htobe32(crc32(crc32(0, (const u8 *)type, 4), data, bytes));

	fwrite(&length, 4, 1, out);
	fwrite(type, 4, 1, out);
	fwrite(data, 1, bytes, out);
	fwrite(&crc, 4, 1, out);
}

void vb_image_write_png(const struct vb_image *image, FILE *out)
{
	size_t row = image->width * image->channels, bytes = (row + 1) * image->height;
	unsigned long packed_bytes = compressBound(bytes);
	u8 *raw = vb_zalloc(bytes), *packed = vb_zalloc(packed_bytes);
	u8 *srgb = vb_zalloc(SRGB_STEPS + 1);
	struct {
		u32 width, height;
		u8 depth, colour_type, methods[3];
	} header = {
		htobe32(image->width), htobe32(image->height), 8, image->channels == 1 ? 0 : 2,
	};

	for (u32 i = 0; i <= SRGB_STEPS; i++) {
		double light = (double)i / SRGB_STEPS;

		srgb[i] = lround(255 * (light <= 0.0031308 ? 12.92 * light :
					1.055 * pow(light, 1 / 2.4) - 0.055));
	}
	/* Each row begins with its filter type, which stays 0. */
	for (size_t y = 0; y < image->height; y++) {
		for (size_t x = 0; x < row; x++) {
			u32 step = image->pixels[y * row + x] * SRGB_STEPS + 0.5f;

			raw[y * (row + 1) + 1 + x] = srgb[vb_min(step, SRGB_STEPS)];
		}
	}
	compress2(packed, &packed_bytes, raw, bytes, Z_BEST_SPEED);

	fputs("\x89PNG\r\n\x1a\n", out);
	write_chunk(out, "IHDR", &header, 13);
	write_chunk(out, "sRGB", "", 1);
	write_chunk(out, "IDAT", packed, packed_bytes);
	write_chunk(out, "IEND", "", 0);
	free(srgb);
	free(packed);
	free(raw);
}
