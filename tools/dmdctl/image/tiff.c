// SPDX-License-Identifier: GPL-2.0-only
/* TIFF and its stacks, through libtiff. */
#include <math.h>
#include <string.h>
#include <tiffio.h>
#include <unistd.h>

#include "decoder.h"

#define MAX_BLOCK_BYTES	(1024 * 1024 * 1024)

/* How a page lies in the file. A block is a strip or a tile. */
struct page {
	u32 width;
	u32 height;
	u32 block_width;
	u32 block_height;
	u16 bits;
	u16 samples;
	u16 format;
	u16 photometric;
	u16 planar;
	u16 orientation;
	u16 *palette[3];
	unsigned int palette_shift;
	bool has_alpha;
	bool premultiplied;
	/* Floating-point samples run from 0 to 1, and are not whole numbers. */
	bool fractional;
};

/* The library's error hook is global. */
static const char *current_path;

static void on_error(const char *module, const char *format, va_list arguments)
{
	char message[256];

	vsnprintf(message, sizeof(message), format, arguments);
	die("%s is a broken TIFF: %s", current_path, message);
}

static TIFF *open_tiff(struct decoder *decoder)
{
	int fd = dup(fileno(decoder->file));
	TIFF *tiff;

	current_path = decoder->path;
	TIFFSetErrorHandler(on_error);
	/* Warnings are about the private tags that microscopes add. */
	TIFFSetWarningHandler(NULL);

	lseek(fd, 0, SEEK_SET);
	tiff = TIFFFdOpen(fd, decoder->path, "rm");
	if (!tiff)
		die("%s is a broken TIFF", decoder->path);
	return tiff;
}

static bool is_thumbnail(TIFF *tiff)
{
	u32 type = 0;

	TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &type);
	return type & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
}

/* ImageJ gives a stack of over 4 GiB a single directory, and its length in a comment. */
static unsigned long imagej_pages(TIFF *tiff)
{
	const char *text;

	if (!TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text) || strncmp(text, "ImageJ=", 7))
		return 0;
	text = strstr(text, "\nimages=");
	return text ? strtoul(strchr(text, '=') + 1, NULL, 10) : 0;
}

u32 count_tiff_pages(struct decoder *decoder)
{
	TIFF *tiff = open_tiff(decoder);
	unsigned long claimed = imagej_pages(tiff);
	u32 pages = 0;

	do {
		pages += !is_thumbnail(tiff);
	} while (TIFFReadDirectory(tiff));
	TIFFClose(tiff);

	if (!pages)
		die("%s holds only thumbnails", decoder->path);
	if (pages == 1 && claimed > 1)
		die("%s is an ImageJ stack of %lu images with a single TIFF page; split it up",
		    decoder->path, claimed);
	return pages;
}

/* A palette has 16 bits a colour, but some programs fill in only the low 8. */
static unsigned int find_palette_shift(const struct page *page)
{
	for (int c = 0; c < 3; c++)
		for (u32 i = 0; i < 1U << page->bits; i++)
			if (page->palette[c][i] > UINT8_MAX)
				return 8;
	return 0;
}

static void read_tags(TIFF *tiff, struct page *page)
{
	u16 extras, *kinds, compression, colours;

	*page = (struct page) { .photometric = PHOTOMETRIC_MINISBLACK };
	TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &page->width);
	TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &page->height);
	TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &page->photometric);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &page->bits);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &page->samples);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &page->format);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &page->planar);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_ORIENTATION, &page->orientation);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);

	page->block_width = page->width;
	if (!TIFFGetField(tiff, TIFFTAG_TILELENGTH, &page->block_height))
		TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &page->block_height);
	TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &page->block_width);

	if (page->photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG) {
		TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
		page->photometric = PHOTOMETRIC_RGB;
	}
	if (page->photometric == PHOTOMETRIC_PALETTE)
		TIFFGetField(tiff, TIFFTAG_COLORMAP, &page->palette[0], &page->palette[1],
			     &page->palette[2]);
	if (page->photometric > PHOTOMETRIC_PALETTE)
		die("%s has TIFF colour space %u; save it as grey, RGB or with a palette",
		    current_path, page->photometric);

	colours = page->photometric == PHOTOMETRIC_RGB ? 3 : 1;
	page->has_alpha = page->samples == colours + 1 && extras &&
			  kinds[0] != EXTRASAMPLE_UNSPECIFIED && !page->palette[0];
	page->premultiplied = page->has_alpha && kinds[0] == EXTRASAMPLE_ASSOCALPHA;
	/* A fourth, unnamed sample is padding; for grey it would be another image. */
	if (page->samples != colours + page->has_alpha && (colours != 3 || page->samples != 4))
		die("%s has %u samples a pixel; save each pattern as a page of its own",
		    current_path, page->samples);

	if (page->format > SAMPLEFORMAT_IEEEFP ||
	    (page->bits != 32 && page->bits != 64 &&
	     (page->bits > 16 || page->format == SAMPLEFORMAT_IEEEFP)) ||
	    (page->palette[0] && (page->bits > 16 || page->format != SAMPLEFORMAT_UINT)))
		die("%s has %u-bit samples of TIFF format %u; save it with 1, 8 or 16 bits",
		    current_path, page->bits, page->format);
	if (page->palette[0])
		page->palette_shift = find_palette_shift(page);
}

static double get_sample(const struct page *page, const void *row, size_t index)
{
	bool is_float = page->format == SAMPLEFORMAT_IEEEFP;
	const u8 *bytes = row;
	u32 value = 0;

	if (page->bits == 64)
		return is_float ? ((const double *)row)[index] : ((const s64 *)row)[index];
	if (page->bits == 32)
		return is_float ? ((const float *)row)[index] : ((const s32 *)row)[index];

	if (page->bits == 16)
		value = ((const u16 *)row)[index];
	else if (page->bits == 8)
		value = bytes[index];
	else
		for (size_t bit = index * page->bits; bit < (index + 1) * page->bits; bit++)
			value = value << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1);

	if (page->format == SAMPLEFORMAT_INT && value >> (page->bits - 1))
		return (double)value - (1U << page->bits);
	return value;
}

/* Where the file's pixel lies once the page is upright. */
static u16 *find_pixel(const struct page *page, struct image *image, u32 x, u32 y)
{
	unsigned int corner = (page->orientation - ORIENTATION_TOPLEFT) % 4;
	bool turned = page->orientation >= ORIENTATION_LEFTTOP;
	u32 column = turned ? y : x, row = turned ? x : y;

	if (corner == 1 || corner == 2)
		column = image->width - 1 - column;
	if (corner >= 2)
		row = image->height - 1 - row;
	return (u16 *)(image->data + row * image->pitch) + column * image->channels;
}

/* Returns false if the page turns out to be fractional. */
static bool put_sample(const struct page *page, struct image *image, u32 x, u32 y,
		       unsigned int channel, double value)
{
	u16 *pixel = find_pixel(page, image, x, y);

	if (!(value >= 0 && value <= (page->fractional ? 1 : UINT16_MAX)))
		die("%s holds %g at column %u, row %u; %s", image->name, value,
		    x, y, "values must be from 0 to 1, or whole numbers up to 65535");
	if (page->fractional)
		value = round(value * UINT16_MAX);
	if (value != (u16)value)
		return false;

	if (page->palette[0])
		for (int c = 0; c < 3; c++)
			pixel[c] = page->palette[c][(u16)value] >> page->palette_shift;
	else if (channel < image->channels)
		pixel[channel] = value;
	return true;
}

/* Whether the file's rows are already what struct image holds. */
static bool is_direct(const struct page *page)
{
	return page->samples == 1 && !page->palette[0] && page->format == SAMPLEFORMAT_UINT &&
	       (page->bits == 1 || page->bits == 8 || page->bits == 16) &&
	       page->block_width == page->width && page->orientation == ORIENTATION_TOPLEFT;
}

static bool put_row(const struct page *page, struct image *image, const u8 *row,
		    u32 left, u32 y, unsigned int plane)
{
	unsigned int step = page->planar == PLANARCONFIG_SEPARATE ? 1 : page->samples;

	if (is_direct(page)) {
		memcpy(image->data + y * image->pitch, row, image->pitch);
		return true;
	}
	for (u32 x = 0; x < page->block_width && left + x < page->width; x++)
		for (unsigned int s = 0; s < step; s++)
			if (!put_sample(page, image, left + x, y, plane + s,
					get_sample(page, row, (size_t)x * step + s)))
				return false;
	return true;
}

static bool read_blocks(TIFF *tiff, const struct page *page, struct image *image)
{
	bool tiled = TIFFIsTiled(tiff), ok = true;
	tmsize_t size = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
	tmsize_t pitch = tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
	u32 blocks = tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
	u32 across = (page->width - 1) / page->block_width + 1;
	u32 down = (page->height - 1) / page->block_height + 1;
	u8 *data;

	if (size > MAX_BLOCK_BYTES)
		die("%s has strips or tiles of over %d bytes", image->name, MAX_BLOCK_BYTES);
	data = xcalloc(size, 1);

	for (u32 block = 0; ok && block < blocks; block++) {
		u32 top = block / across % down * page->block_height;
		tmsize_t got = tiled ? TIFFReadEncodedTile(tiff, block, data, size) :
				       TIFFReadEncodedStrip(tiff, block, data, size);

		for (u32 y = 0; ok && y < page->block_height && top + y < page->height; y++) {
			if ((y + 1) * pitch > got)
				die("%s is a broken TIFF: it ends too soon", image->name);
			ok = put_row(page, image, data + y * pitch,
				     block % across * page->block_width, top + y,
				     block / across / down);
		}
	}
	free(data);
	return ok;
}

static void invert(struct image *image)
{
	size_t size = image->height * image->pitch;
	u16 *samples = (u16 *)image->data;

	if (!image->white)
		die("%s stores white as 0 but does not tell what black is", image->name);
	if (image->bits == 16)
		for (size_t i = 0; i < size / 2; i += image->channels)
			samples[i] = image->white - samples[i];
	else
		for (size_t i = 0; i < size; i++)
			image->data[i] = ~image->data[i];
}

static void read_page(TIFF *tiff, struct decoder *decoder)
{
	struct image *image = &decoder->image;
	struct page page;
	bool turned;

	read_tags(tiff, &page);
	turned = page.orientation >= ORIENTATION_LEFTTOP;
	image->width = turned ? page.height : page.width;
	image->height = turned ? page.width : page.height;
	/* Premultiplied colour is already the picture over black. */
	image->channels = (page.photometric >= PHOTOMETRIC_RGB ? 3 : 1) +
			  (page.has_alpha && !page.premultiplied);
	image->bits = is_direct(&page) ? page.bits : 16;
	if (page.palette[0])
		image->white = UINT8_MAX;
	else if (page.bits <= 16 && page.format == SAMPLEFORMAT_UINT)
		image->white = (1U << page.bits) - 1;

	decoder_begin_page(decoder);
	if (!read_blocks(tiff, &page, image)) {
		page.fractional = true;
		image->white = UINT16_MAX;
		read_blocks(tiff, &page, image);
	}
	if (page.photometric == PHOTOMETRIC_MINISWHITE)
		invert(image);
}

bool read_tiff(struct decoder *decoder)
{
	TIFF *tiff = open_tiff(decoder);
	bool go_on = true;

	do {
		if (is_thumbnail(tiff))
			continue;
		read_page(tiff, decoder);
		go_on = decoder_end_page(decoder);
	} while (go_on && TIFFReadDirectory(tiff));
	TIFFClose(tiff);
	return go_on;
}
