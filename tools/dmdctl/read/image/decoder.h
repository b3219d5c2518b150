/* SPDX-License-Identifier: GPL-2.0-only */
/* For this folder only: open files and archives, and what the formats share. */
#ifndef DMDCTL_DECODER_H
#define DMDCTL_DECODER_H

#include "image.h"

#define MAX_PAGES	1000000
#define MAGIC_BYTES	4
#define BUILT_WITHOUT	", and this dmdctl was built without "

/**
 * struct decoder - a file being read
 * @path: its name
 * @variable: the one of a MATLAB file that was named, or NULL
 * @format: how to read it
 * @file: at its start when a format is called
 * @size: in bytes
 * @pages: how many it has
 * @refusal: if it has none, what it contains instead
 * @state: the format's own
 * @page: the one being read, from 0
 * @image: that page
 * @sink: where it goes
 */
struct decoder {
	char *path;
	const char *variable;
	const struct format *format;
	FILE *file;
	u64 size;
	u32 pages;
	const char *refusal;
	void *state;
	u32 page;
	struct image image;
	const struct image_sink *sink;
};

/**
 * struct format - a kind of file
 * @open: counts the pages; without it there is one
 * @read: fills in the decoder's image
 * @close: optional; undoes @open, except that the state is freed afterwards
 */
struct format {
	void (*open)(struct decoder *decoder);
	void (*read)(struct decoder *decoder);
	void (*close)(struct decoder *decoder);
};

extern const struct format bmp_format, jpeg_format, mat_format, npy_format, png_format, pnm_format,
	tiff_format;

/* Ends the program if the file at @path, which begins with @magic, cannot be read. */
const struct format *format_find(const char *path, const char magic[MAGIC_BYTES]);

/* Whether image_prefer_colour() has been called */
bool image_prefers_colour(void);

/* Takes over @fd. @variable must last as long as the decoder. */
struct decoder *decoder_open(const char *path, int fd, const char *variable);
/* Returns what @sink does. */
bool decoder_read(struct decoder *decoder, u32 page, const struct image_sink *sink);
void decoder_close(struct decoder *decoder);

/* For formats. Adds to the count of pages, within its limit. */
void decoder_add_pages(struct decoder *decoder, u64 count);
/* For formats. Allocates the image's data, once its size, channels and bits are set. */
void decoder_begin_page(struct decoder *decoder);

/* The most that an archive's member or a pipe may put into a temporary file */
#define MAX_SPOOL_GIB	4
#define MAX_SPOOL_BYTES	((u64)MAX_SPOOL_GIB << 30)

/* A file without a name, for @size bytes of @owner. */
int spool_create(const char *owner, u64 size);
void spool_write(const char *owner, int fd, const void *data, size_t size, u64 offset);

/* Returns false if the file ends first. */
bool read_at(int fd, void *data, size_t size, u64 offset);
/* An unsigned number of up to 8 bytes */
u64 get_unsigned(const u8 *bytes, unsigned int size, bool big_endian);

/*
 * Turns floats and signed or wide integers into 16-bit samples. A page is taken for whole
 * numbers until a value says otherwise. It must then be read again, which spares
 * keeping it as doubles.
 */
struct numbers {
	enum { NUMBERS_WHOLE, NUMBERS_SIGNS, NUMBERS_SCALED } kind;
	struct image *image;
	/* The sink's, or 0 */
	double white;
	double top;
	/* A picture takes the smallest usual scale that covers its values. */
	bool guess;
};

/* Once the page has begun. */
struct numbers numbers_begin(struct decoder *decoder);
/* The sample, or -1 if the page must be read again. @x and @y are for messages. */
int numbers_convert(struct numbers *numbers, double value, u32 x, u32 y);
/* After the last value. Returns false if the page must be read again. */
bool numbers_end(struct numbers *numbers);

/* The number that the low @bits of @raw stand for */
double number_from_bits(u64 raw, unsigned int bits, bool is_float, bool is_signed);

/* The orientations of TIFF and EXIF run from 1, which is upright, to 8. */
static inline bool is_transposed(unsigned int orientation)
{
	return orientation >= 5;
}

/* Where the file's pixel lies once the image is upright. */
static inline void *upright_pixel(const struct image *image, unsigned int orientation, u32 x, u32 y)
{
	u32 column = is_transposed(orientation) ? y : x, row = is_transposed(orientation) ? x : y;
	unsigned int corner = (orientation - 1) % 4;

	if (corner == 1 || corner == 2)
		column = image->width - 1 - column;
	if (corner >= 2)
		row = image->height - 1 - row;
	return image->data + row * image->pitch + column * (image->channels * image->bits / 8);
}

#endif
