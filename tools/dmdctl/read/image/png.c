// SPDX-License-Identifier: GPL-2.0-only
/* PNG, through libpng. */
#include <endian.h>
#include <math.h>
#include <png.h>

#include "decoder.h"

static const png_byte animation_chunk[] = "acTL";
static const png_byte gamma_chunks[] = "gAMA\0sRGB";

static void on_error(png_structp png, png_const_charp message)
{
	const struct decoder *decoder = png_get_error_ptr(png);

	die("%s is a broken PNG: %s", decoder->path,
	    feof(decoder->file) ? "it ends too soon" : message);
}

static bool is_in_chunk(png_structp png, const char *name)
{
	return png_get_io_chunk_type(png) == get_unsigned((const u8 *)name, 4, true);
}

/* Many editors get optional chunks slightly wrong, which matters only if the pixels need them. */
static void on_warning(png_structp png, png_const_charp message)
{
	bool has_alpha = strstr(message, "with alpha channel");

	if (is_in_chunk(png, "IDAT") || (is_in_chunk(png, "tRNS") && !has_alpha))
		on_error(png, message);
}

/* Programs write a gamma of about 2.2 when they mean sRGB. */
static double find_gamma(png_structp png, png_infop info)
{
	double encoding;

	if (png_get_valid(png, info, PNG_INFO_sRGB) || !png_get_gAMA(png, info, &encoding) ||
	    fabs(encoding * 2.2 - 1) < 0.05)
		return 0;
	return 1 / encoding;
}

static void read_png(struct decoder *decoder)
{
	png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, decoder, on_error,
						 on_warning);
	png_infop info = png_create_info_struct(png);
	struct image *image = &decoder->image;
	png_unknown_chunkp chunks;
	int depth, passes;

	if (!info)
		die("libpng cannot start");
	png_init_io(png, decoder->file);
	png_set_crc_action(png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
	/* Comments and colour profiles are not even unpacked. */
	png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
	png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_AS_DEFAULT, gamma_chunks, 2);
	png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, animation_chunk, 1);
	png_read_info(png, info);

	depth = png_get_bit_depth(png, info);
	if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE ||
	    png_get_valid(png, info, PNG_INFO_tRNS)) {
		png_set_expand(png);
		depth = depth < 8 ? 8 : depth;
	} else if (depth == 2 || depth == 4) {
		png_set_packing(png);
	}
	if (depth == 16 && BYTE_ORDER == LITTLE_ENDIAN)
		png_set_swap(png);
	passes = png_set_interlace_handling(png);
	png_read_update_info(png, info);

	*image = (struct image) {
		.width = png_get_image_width(png, info),
		.height = png_get_image_height(png, info),
		.channels = png_get_channels(png, info),
		.bits = png_get_bit_depth(png, info),
		.white = (1U << depth) - 1,
		.gamma = find_gamma(png, info),
		.animated = png_get_unknown_chunks(png, info, &chunks) > 0,
	};
	decoder_begin_page(decoder);
	while (passes--)
		for (u32 y = 0; y < image->height; y++)
			png_read_row(png, image->data + y * image->pitch, NULL);
	png_read_end(png, NULL);
	png_destroy_read_struct(&png, &info, NULL);
}

const struct format png_format = { .read = read_png };
