// SPDX-License-Identifier: GPL-2.0-only
/* PBM, PGM, PPM and PAM, through libnetpbm. A file may hold several images. */
#include <ctype.h>
#include <netpbm/pam.h>
#include <string.h>

#include "decoder.h"

/* The library's error hook takes no argument. */
static const char *current_path;

static void on_error(const char *message)
{
	die("%s is a broken PNM file: %s", current_path, message);
}

static void start(struct decoder *decoder)
{
	current_path = decoder->path;
	pm_setusererrormsgfn(on_error);

	/* Windows editors put a byte-order mark before the plain forms. */
	rewind(decoder->file);
	fseek(decoder->file, getc(decoder->file) == 'P' ? 0 : 3, SEEK_SET);
}

static void read_header(struct decoder *decoder, struct pam *pam)
{
	pnm_readpaminit(decoder->file, pam, PAM_STRUCT_SIZE(tuple_type));
	if (pam->depth > 4)
		die("%s has %u channels; the most is 4", decoder->path, pam->depth);
	if ((u64)pam->width * pam->height / 8 > decoder->size)
		on_error("it ends too soon");
}

static bool is_plain(const struct pam *pam)
{
	return pam->format == PBM_FORMAT || pam->format == PGM_FORMAT || pam->format == PPM_FORMAT;
}

static void skip_raster(struct decoder *decoder, const struct pam *pam)
{
	u64 row_bytes = (u64)pam->width * pam->depth * pam->bytes_per_sample;
	u64 end;

	if (pam->format == RPBM_FORMAT)
		row_bytes = (pam->width + 7U) / 8;
	end = ftello(decoder->file) + row_bytes * pam->height;
	if (end > decoder->size)
		on_error("it ends too soon");
	fseeko(decoder->file, end, SEEK_SET);
}

/* Skips white space and comments, and tells whether anything follows. */
static bool has_more(FILE *file)
{
	bool comment = false;
	int c;

	while ((c = getc(file)) != EOF) {
		comment = c == '#' || (comment && c != '\n');
		if (!comment && !strchr(" \t\r\n", c))
			return ungetc(c, file) != EOF;
	}
	return false;
}

/* The library wants white space after a plain file's last number, which editors leave out. */
static void end_last_line(struct decoder *decoder)
{
	FILE *copy;
	int c;

	start(decoder);
	getc(decoder->file);
	c = getc(decoder->file);
	if (c < '1' || c > '3' || fseek(decoder->file, -1, SEEK_END) ||
	    !isdigit(getc(decoder->file)))
		return;

	copy = fmemopen(NULL, decoder->size + 2, "w+");
	if (!copy)
		die_errno("%s", decoder->path);
	rewind(decoder->file);
	while ((c = getc(decoder->file)) != EOF)
		putc(c, copy);
	putc('\n', copy);
	fclose(decoder->file);
	decoder->file = copy;
}

u32 count_pnm_pages(struct decoder *decoder)
{
	u32 pages = 0;
	struct pam pam;

	end_last_line(decoder);
	start(decoder);
	do {
		read_header(decoder, &pam);
		pages++;
		if (is_plain(&pam)) {
			for (int y = 0; y < pam.height; y++)
				pnm_readpamrow(&pam, NULL);
		} else {
			skip_raster(decoder, &pam);
		}
	} while (has_more(decoder->file));
	return pages;
}

static void read_bitmap(struct image *image, const struct pam *pam)
{
	for (u32 y = 0; y < image->height; y++) {
		u8 *row = image->data + y * image->pitch;

		pbm_readpbmrow_packed(pam->file, row, pam->width, pam->format);
		/* In a PBM, 1 is ink. */
		for (size_t i = 0; i < image->pitch; i++)
			row[i] = ~row[i];
	}
}

static void read_samples(struct image *image, const struct pam *pam)
{
	tuple *row = pnm_allocpamrow(pam);
	u16 *out = (u16 *)image->data;

	for (u32 y = 0; y < image->height; y++) {
		pnm_readpamrow(pam, row);
		for (u32 x = 0; x < image->width; x++)
			for (unsigned int c = 0; c < image->channels; c++)
				*out++ = row[x][c];
	}
	pnm_freepamrow(row);
}

bool read_pnm(struct decoder *decoder)
{
	struct image *image = &decoder->image;
	struct pam pam;

	start(decoder);
	do {
		read_header(decoder, &pam);
		*image = (struct image) {
			.width = pam.width,
			.height = pam.height,
			.channels = pam.depth,
			.bits = PBM_FORMAT_TYPE(pam.format) == PBM_TYPE ? 1 : 16,
			.white = pam.maxval,
		};
		decoder_begin_page(decoder);
		if (image->bits == 1)
			read_bitmap(image, &pam);
		else
			read_samples(image, &pam);
		if (!decoder_end_page(decoder))
			return false;
	} while (has_more(decoder->file));
	return true;
}
