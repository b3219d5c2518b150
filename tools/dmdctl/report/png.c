// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <png.h>

#include "plot.h"

#define EVEN_DUTY	32768

void write_png(const char *path, const u8 *rgb, u32 width, u32 height)
{
	png_image png = {
		.version = PNG_IMAGE_VERSION,
		.width = width,
		.height = height,
		.format = PNG_FORMAT_RGB,
		.flags = PNG_IMAGE_FLAG_FAST,
	};
	FILE *file = fopen(path, "wbe");

	if (!file)
		die_errno("%s", path);
	if (!png_image_write_to_stdio(&png, file, 0, rgb, 0, NULL))
		die("%s: %s", path, png.message);
	if (fclose(file))
		die_errno("%s", path);
}

/* White is 50/50; red is a mirror that is mostly on, and blue one that is mostly off. */
size_t wear_map_write(const char *path, const struct wear *wear)
{
	size_t count = wear_mirrors(wear), worst = 0;
	u8 *rgb = xcalloc(count, 3);
	int worst_distance = 0;

	for (size_t i = 0; i < count; i++) {
		int offset = le16toh(wear->map[i]) - EVEN_DUTY;
		u8 pale = 255 - (abs(offset) * 255 + EVEN_DUTY / 2) / EVEN_DUTY;

		rgb[3 * i] = offset > 0 ? 255 : pale;
		rgb[3 * i + 1] = pale;
		rgb[3 * i + 2] = offset > 0 ? pale : 255;
		if (abs(offset) > worst_distance) {
			worst_distance = abs(offset);
			worst = i;
		}
	}
	write_png(path, rgb, wear->columns, wear->rows);
	free(rgb);
	return worst;
}
