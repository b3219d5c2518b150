// SPDX-License-Identifier: GPL-2.0-only
/* JPEG, through libjpeg, and upright by its EXIF data. */
#include <stdio.h>

#include <jpeglib.h>
#include <jerror.h>

#include "decoder.h"

#define EXIF_MARKER		(JPEG_APP0 + 1)
#define EXIF_MAGIC		"Exif\0"
#define EXIF_ENTRY_BYTES	12
#define EXIF_ORIENTATION	0x112
/* Each scan is a pass over the picture, and a few bytes can ask for one. */
#define MAX_SCANS		100

static void on_error(j_common_ptr jpeg)
{
	const struct decoder *decoder = jpeg->client_data;
	char message[JMSG_LENGTH_MAX];

	jpeg->err->format_message(jpeg, message);
	die("%s is a broken JPEG: %s", decoder->path, message);
}

/* The library only warns of lost data, and paints it grey. */
static void on_message(j_common_ptr jpeg, int level)
{
	int code = jpeg->err->msg_code;

	/* Spare bytes do no harm in the header. After a scan, they show that it was misread. */
	if (code == JWRN_EXTRANEOUS_DATA && !((j_decompress_ptr)jpeg)->input_scan_number)
		return;
	if (level < 0 && code != JWRN_JFIF_MAJOR && code != JWRN_ADOBE_XFORM &&
	    code != JWRN_NOT_SEQUENTIAL)
		on_error(jpeg);
}

static void on_progress(j_common_ptr jpeg)
{
	const struct decoder *decoder = jpeg->client_data;

	if (((j_decompress_ptr)jpeg)->input_scan_number > MAX_SCANS)
		die("%s has over %u scans, the most for a JPEG", decoder->path, MAX_SCANS);
}

/* EXIF is a small TIFF, whose first directory may contain the orientation. */
static unsigned int exif_orientation(const u8 *tiff, size_t size)
{
	bool big_endian = tiff[0] == 'M';
	u64 at = get_unsigned(tiff + 4, 4, big_endian) + 2;
	u32 count = at <= size ? get_unsigned(tiff + at - 2, 2, big_endian) : 0;

	for (; count && at + EXIF_ENTRY_BYTES <= size; count--, at += EXIF_ENTRY_BYTES) {
		/* It should be a SHORT, of type 3, but some phones write a LONG. */
		bool wide = get_unsigned(tiff + at + 2, 2, big_endian) == 4;
		u32 value = get_unsigned(tiff + at + 8, wide ? 4 : 2, big_endian);

		if (get_unsigned(tiff + at, 2, big_endian) == EXIF_ORIENTATION && value - 1 < 8)
			return value;
	}
	return 1;
}

static unsigned int find_orientation(jpeg_saved_marker_ptr marker)
{
	for (; marker; marker = marker->next)
		if (marker->data_length >= sizeof(EXIF_MAGIC) + 8 &&
		    !memcmp(marker->data, EXIF_MAGIC, sizeof(EXIF_MAGIC)))
			return exif_orientation(marker->data + sizeof(EXIF_MAGIC),
						marker->data_length - sizeof(EXIF_MAGIC));
	return 1;
}

static void read_jpeg(struct decoder *decoder)
{
	struct jpeg_progress_mgr progress = { .progress_monitor = on_progress };
	struct jpeg_decompress_struct jpeg = { .client_data = decoder };
	struct image *image = &decoder->image;
	struct jpeg_error_mgr errors;
	unsigned int orientation;
	u8 *row;

	if (!decoder->sink->inexact)
		die("%s is a JPEG, which is not exact; save patterns as PNG", decoder->path);

	jpeg.err = jpeg_std_error(&errors);
	errors.error_exit = on_error;
	errors.emit_message = on_message;
	jpeg_create_decompress(&jpeg);
	jpeg.progress = &progress;
	jpeg_stdio_src(&jpeg, decoder->file);
	jpeg_save_markers(&jpeg, EXIF_MARKER, UINT16_MAX);
	jpeg_read_header(&jpeg, TRUE);
	if (jpeg.out_color_space != JCS_RGB && jpeg.out_color_space != JCS_GRAYSCALE)
		die("%s is a JPEG for print, in CMYK; save it as RGB", decoder->path);

	orientation = find_orientation(jpeg.marker_list);
	*image = (struct image) {
		.width = is_transposed(orientation) ? jpeg.image_height : jpeg.image_width,
		.height = is_transposed(orientation) ? jpeg.image_width : jpeg.image_height,
		.channels = jpeg.num_components,
		.bits = 8,
		.white = UINT8_MAX,
	};
	decoder_begin_page(decoder);

	jpeg_start_decompress(&jpeg);
	row = xcalloc(jpeg.output_width, image->channels);
	for (u32 y = 0; y < jpeg.output_height; y++) {
		jpeg_read_scanlines(&jpeg, &row, 1);
		for (u32 x = 0; x < jpeg.output_width; x++)
			memcpy(upright_pixel(image, orientation, x, y), row + x * image->channels,
			       image->channels);
	}
	free(row);
	jpeg_finish_decompress(&jpeg);
	jpeg_destroy_decompress(&jpeg);
}

const struct format jpeg_format = { .read = read_jpeg };
