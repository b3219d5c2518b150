// SPDX-License-Identifier: GPL-2.0-only
/* PBM, PGM, PPM and PAM, through libnetpbm. A file may contain several images. */
#include <ctype.h>
#include <netpbm/pam.h>

#include "decoder.h"

/* The library's error hook takes no argument. */
static const char *current_path;

static void on_error(const char *message)
{
	die("%s is a broken PNM file: %s", current_path, message);
}

static void start(struct decoder *decoder, u64 offset)
{
	current_path = decoder->path;
	pm_setusererrormsgfn(on_error);
	fseeko(decoder->file, offset, SEEK_SET);
}

static bool is_plain(const struct pam *pam)
{
	return pam->format == PBM_FORMAT || pam->format == PGM_FORMAT || pam->format == PPM_FORMAT;
}

/* Where a raw image that begins at the file's position ends. */
static u64 raster_end(const struct pam *pam)
{
	u64 row_bytes = (u64)pam->width * pam->depth * pam->bytes_per_sample;

	if (pam->format == RPBM_FORMAT)
		row_bytes = (pam->width + 7U) / 8;
	return ftello(pam->file) + row_bytes * pam->height;
}

/*
 * A raw header ends after one character, so the library would take the LF of a
 * CR LF for a pixel, and shift the rest. Only the length tells what was meant.
 */
static void skip_line_feed(const struct decoder *decoder, const struct pam *pam)
{
	u64 end = raster_end(pam);
	bool cr;
	int next;

	fseeko(pam->file, -1, SEEK_CUR);
	cr = getc(pam->file) == '\r';
	next = getc(pam->file);
	if (!cr || next != '\n' || end >= decoder->size)
		ungetc(next, pam->file);
	else if (end + 1 != decoder->size)
		on_error("it has Windows line ends; write it in binary mode");
}

static void read_header(struct decoder *decoder, struct pam *pam)
{
	pnm_readpaminit(decoder->file, pam, PAM_STRUCT_SIZE(tuple_type));
	if (pam->depth > 4)
		die("%s has %u channels; the most is 4", decoder->path, pam->depth);
	if ((u64)pam->width * pam->height / 8 > decoder->size)
		on_error("it ends too soon");
	if (!is_plain(pam))
		skip_line_feed(decoder, pam);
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

/* The next character of UTF-16. Only comments can be more than ASCII. */
static int get_wide(FILE *file, bool big_endian)
{
	u8 unit[2];

	if (!fread(unit, sizeof(unit), 1, file))
		return EOF;
	return unit[!big_endian] ? '?' : unit[big_endian];
}

/*
 * Editors and PowerShell save the plain forms with a byte-order mark, as UTF-16,
 * or without a last line end. The library takes none of that, so it gets a copy.
 */
static void clean_text(struct decoder *decoder)
{
	FILE *file = decoder->file, *copy;
	u8 head[6] = {};
	size_t got = fread(head, 1, sizeof(head), file);
	bool big_endian = head[0] == 0xfe, wide = big_endian || head[0] == 0xff;
	int mark = wide ? 2 : head[0] == 'P' ? 0 : 3;
	int form = head[wide ? 4 + big_endian : mark + 1], c;
	bool plain = got == sizeof(head) && form >= '1' && form <= '3';

	if (mark && !plain)
		die("%s is %s text, but no plain PBM, PGM or PPM", decoder->path,
		    wide ? "UTF-16" : "UTF-8");
	if (!mark && (!plain || fseeko(file, -1, SEEK_END) || !isdigit(getc(file))))
		return;

	copy = fmemopen(NULL, min_t(u64, decoder->size + 2, SIZE_MAX), "w+");
	if (!copy)
		die_errno("%s", decoder->path);
	fseeko(file, mark, SEEK_SET);
	while ((c = wide ? get_wide(file, big_endian) : getc(file)) != EOF)
		putc(c, copy);
	putc('\n', copy);
	fclose(file);
	decoder->file = copy;
	decoder->size = ftello(copy);
}

/* The state is the offset of each page. */
static void open_pnm(struct decoder *decoder)
{
	u64 *offsets = NULL;
	struct pam pam;

	clean_text(decoder);
	start(decoder, 0);
	do {
		offsets = xgrow(offsets, decoder->pages, sizeof(*offsets));
		offsets[decoder->pages] = ftello(decoder->file);
		decoder_add_pages(decoder, 1);
		read_header(decoder, &pam);
		if (is_plain(&pam))
			for (int y = 0; y < pam.height; y++)
				pnm_readpamrow(&pam, NULL);
		else if (raster_end(&pam) > decoder->size)
			on_error("it ends too soon");
		else
			fseeko(decoder->file, raster_end(&pam), SEEK_SET);
	} while (has_more(decoder->file));
	decoder->state = offsets;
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

static void read_pnm(struct decoder *decoder)
{
	struct image *image = &decoder->image;
	const u64 *offsets = decoder->state;
	struct pam pam;

	start(decoder, offsets[decoder->page]);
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
}

const struct format pnm_format = { .open = open_pnm, .read = read_pnm };
