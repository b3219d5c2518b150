// SPDX-License-Identifier: GPL-2.0-only
/* TIFF and its stacks, through libtiff. */
#include <unistd.h>

#include "tiff_check.h"
#include "tiff_stack.h"

struct tiff_file {
	TIFF *tiff;
	struct tiff_directory *directories;
	size_t count;
	bool warned_of_inversion;
};

/* How a page lies in the file. A block is a strip or a tile. */
struct page {
	const struct tiff_directory *directory;
	/* Which of the directory's pages it is */
	u32 copy;
	u32 plane;
	u32 z;
	/* Its directory's samples are pages, not colours. */
	bool is_plane;
	u32 width;
	u32 height;
	u32 block_width;
	u32 block_height;
	u32 block_depth;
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
	struct numbers numbers;
};

/* The library's error hooks are global. */
static const char *current_path;
static bool reading_pixels;

static void on_error(const char *module, const char *format, va_list arguments)
{
	char message[256];

	vsnprintf(message, sizeof(message), format, arguments);
	die("%s is a broken TIFF: %s", current_path, message);
}

/*
 * The library only warns of damaged pixels, and goes on. Its other warnings are mostly about the
 * private tags that microscopes add, but some say that it ignores a tag that the pixels need.
 */
static void on_warning(const char *module, const char *format, va_list arguments)
{
	static const char *const needed[] = {
		"\"FillOrder", "\"Orientation", "\"Photometric", "\"Predictor", "\"StripOffsets",
		"\"TileOffsets", "IFD loop",
	};
	static const char *const harmless[] = {
		"Old-style LZW", "old-style JPEG", "progressive mode", "strip size exceeds",
	};
	bool damaged = reading_pixels;
	char message[256];

	vsnprintf(message, sizeof(message), format, arguments);
	for (size_t i = 0; i < ARRAY_SIZE(harmless); i++)
		damaged &= !strstr(message, harmless[i]);
	for (size_t i = 0; i < ARRAY_SIZE(needed); i++)
		damaged |= !!strstr(message, needed[i]);
	if (damaged)
		die("%s is a broken TIFF: %s", current_path, message);
}

static void open_tiff(struct decoder *decoder)
{
	struct tiff_file *file = xcalloc(1, sizeof(*file));
	int fd = fileno(decoder->file);
	char *description = "";

	decoder->state = file;
	current_path = decoder->path;
	TIFFSetErrorHandler(on_error);
	TIFFSetWarningHandler(on_warning);

	lseek(fd, 0, SEEK_SET);
	/* Not mapped, and with its strips as they are */
	file->tiff = TIFFFdOpen(fd, decoder->path, "rmc");
	if (!file->tiff)
		die("%s is a broken TIFF", decoder->path);
	TIFFGetField(file->tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
	description = xstrdup(description);
	file->directories = tiff_list_directories(decoder, file->tiff, &file->count);
	tiff_follow_ome(decoder, description, &file->directories, &file->count);
	free(description);
}

static void close_tiff(struct decoder *decoder)
{
	struct tiff_file *file = decoder->state;

	TIFFCleanup(file->tiff);
	free(file->directories);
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

	TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &page->width);
	TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &page->height);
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
	if (TIFFIsTiled(tiff))
		TIFFGetField(tiff, TIFFTAG_TILEDEPTH, &page->block_depth);
	page->block_depth = page->block_depth ?: 1;

	if (page->is_plane) {
		page->samples = 1;
		if (page->photometric == PHOTOMETRIC_RGB)
			page->photometric = PHOTOMETRIC_MINISBLACK;
	}
	/* tifffile tags every array of bools so, and stores it as it is. */
	if (page->directory->from_array && page->bits == 1 &&
	    page->photometric == PHOTOMETRIC_MINISWHITE)
		page->photometric = PHOTOMETRIC_MINISBLACK;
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
	     (page->bits > 16 || (page->bits < 16 && page->format == SAMPLEFORMAT_IEEEFP))) ||
	    (page->palette[0] && (page->bits > 16 || page->format != SAMPLEFORMAT_UINT)))
		die("%s has %u-bit samples of TIFF format %u; save it with 1, 8 or 16 bits",
		    current_path, page->bits, page->format);
	if (page->palette[0])
		page->palette_shift = find_palette_shift(page);
}

static double get_sample(const struct page *page, const void *row, size_t index)
{
	const u8 *bytes = row;
	u64 value = 0;

	if (page->bits == 64)
		value = ((const u64 *)row)[index];
	else if (page->bits == 32)
		value = ((const u32 *)row)[index];
	else if (page->bits == 16)
		value = ((const u16 *)row)[index];
	else if (page->bits == 8)
		value = bytes[index];
	else
		for (size_t bit = index * page->bits; bit < (index + 1) * page->bits; bit++)
			value = value << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1);
	return number_from_bits(value, page->bits, page->format == SAMPLEFORMAT_IEEEFP,
				page->format == SAMPLEFORMAT_INT);
}

/* Returns false if the page must be read again. */
static bool put_sample(struct page *page, struct image *image, u32 x, u32 y,
		       unsigned int channel, double value)
{
	u16 *pixel = upright_pixel(image, page->orientation, x, y);
	int sample = numbers_convert(&page->numbers, value, x, y);

	if (sample < 0)
		return false;
	if (page->palette[0])
		for (int c = 0; c < 3; c++)
			pixel[c] = page->palette[c][sample] >> page->palette_shift;
	else if (channel < image->channels)
		pixel[channel] = sample;
	return true;
}

/* Whether the file's rows are already what struct image needs. */
static bool is_direct(const struct page *page)
{
	return page->samples == 1 && !page->palette[0] && page->format == SAMPLEFORMAT_UINT &&
	       (page->bits == 1 || page->bits == 8 || page->bits == 16) &&
	       page->block_width == page->width && page->orientation == ORIENTATION_TOPLEFT;
}

static bool put_row(struct page *page, struct image *image, const u8 *row,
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

static tmsize_t read_listed(TIFF *tiff, u32 block, u8 *data, tmsize_t size)
{
	if (TIFFIsTiled(tiff))
		size = TIFFReadEncodedTile(tiff, block, data, size);
	else
		size = TIFFReadEncodedStrip(tiff, block, data, size);
	if (size > 0)
		tiff_check_block(tiff, TIFFGetStrileOffset(tiff, block),
				 TIFFGetStrileByteCount(tiff, block), data, size);
	return size;
}

/* The library knows neither a truncated stack's later images nor all of a volume's blocks. */
static tmsize_t read_unlisted(TIFF *tiff, const struct page *page, u64 block, u64 across, u64 down,
			      u8 *data, tmsize_t size)
{
	const struct tiff_directory *directory = page->directory;
	u64 layers = (directory->depth - 1) / page->block_depth + 1, area = across * down;
	u64 index = (block / area * layers + page->z / page->block_depth) * area + block % area;
	bool tiled = TIFFIsTiled(tiff);
	struct tiff_values offsets, counts;
	u64 offset, count;
	u8 *raw;

	offsets = tiff_find_values(tiff, tiled ? TIFFTAG_TILEOFFSETS : TIFFTAG_STRIPOFFSETS);
	counts = tiff_find_values(tiff, tiled ? TIFFTAG_TILEBYTECOUNTS : TIFFTAG_STRIPBYTECOUNTS);
	offset = tiff_get_value(tiff, &offsets, index) + page->copy * directory->copy_bytes;
	count = page->copy ? TIFFGetStrileByteCount(tiff, block) :
			     tiff_get_value(tiff, &counts, index);
	if (!count || count > MAX_BLOCK_BYTES)
		return 0;
	if (!tiled)
		size = TIFFVStripSize(tiff, min_t(u64, page->block_height, page->height -
						  block % area * page->block_height));

	raw = xcalloc(count, 1);
	if (!read_at(TIFFFileno(tiff), raw, count, offset) ||
	    !TIFFReadFromUserBuffer(tiff, block, raw, count, data, size))
		size = 0;
	free(raw);
	if (size)
		tiff_check_block(tiff, offset, count, data, size);
	return size;
}

/* Returns false if the page must be read again. */
static bool read_blocks(TIFF *tiff, struct page *page, struct image *image)
{
	bool tiled = TIFFIsTiled(tiff), ok = true;
	tmsize_t layer = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff), size;
	tmsize_t pitch = tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff), start;
	u32 planes = page->planar == PLANARCONFIG_SEPARATE ? page->samples : 1;
	u64 across = (page->width - 1) / page->block_width + 1;
	u64 down = (page->height - 1) / page->block_height + 1;
	u8 *data;

	if ((u64)layer > MAX_BLOCK_BYTES / page->block_depth)
		die("%s has strips or tiles of over %d bytes", image->name, MAX_BLOCK_BYTES);
	size = layer * page->block_depth;
	start = layer * (page->z % page->block_depth);
	data = calloc(size, 1);
	if (!data)
		die("%s has strips or tiles too large for the memory that is free", image->name);

	for (u64 i = 0; ok && i < planes * across * down; i++) {
		u32 block = page->plane * across * down + i;
		u32 top = i / across % down * page->block_height;
		tmsize_t got;

		if (page->copy || page->directory->depth > 1 || page->block_depth > 1)
			got = read_unlisted(tiff, page, block, across, down, data, size);
		else
			got = read_listed(tiff, block, data, size);

		for (u32 y = 0; ok && y < page->block_height && top + y < page->height; y++) {
			if (start + (y + 1) * pitch > got)
				die("%s is a broken TIFF: it ends too soon", image->name);
			ok = put_row(page, image, data + start + y * pitch,
				     i % across * page->block_width, top + y, i / across / down);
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

/* ImageJ's inverting look-up table, when it is saved as a palette */
static bool has_inverting_palette(const struct page *page)
{
	for (u32 i = 0; page->palette[0] && page->bits == 8 && i <= UINT8_MAX; i++)
		if (page->palette[0][i] >> page->palette_shift != (int)(UINT8_MAX - i))
			return false;
	return page->palette[0] && page->bits == 8;
}

static struct page find_page(const struct decoder *decoder)
{
	const struct tiff_file *file = decoder->state;
	const struct tiff_directory *directory = file->directories +
		find_start(&file->directories->first_page, sizeof(*directory), file->count,
			   decoder->page);
	u32 index = decoder->page - directory->first_page;
	u16 photometric = PHOTOMETRIC_MINISBLACK;
	bool colour;

	if (TIFFCurrentDirOffset(file->tiff) != directory->offset &&
	    !TIFFSetSubDirectory(file->tiff, directory->offset))
		die("%s has changed since it was counted", decoder->path);
	TIFFGetField(file->tiff, TIFFTAG_PHOTOMETRIC, &photometric);
	colour = decoder->sink->inexact && photometric == PHOTOMETRIC_RGB;

	return (struct page) {
		.directory = directory,
		.copy = index / directory->depth / directory->planes,
		.plane = colour ? 0 : index / directory->depth % directory->planes,
		.z = index % directory->depth,
		.is_plane = directory->planes > 1 && !colour,
		.photometric = photometric,
	};
}

static double lit_percent(const struct image *image)
{
	u64 lit = 0;

	for (u32 y = 0; y < image->height; y++) {
		const u8 *row = image->data + y * image->pitch;

		for (u32 x = 0; x < image->width; x++)
			if (image->bits == 1)
				lit += row[x / 8] >> (7 - x % 8) & 1;
			else
				lit += !!((const u16 *)row)[x * image->channels];
	}
	return 100.0 * lit / image->width / image->height;
}

/* Where the file does not settle whether its writer meant the stored values or their look */
static void warn_of_inversion(struct decoder *decoder, const struct page *page)
{
	bool inverted = page->photometric == PHOTOMETRIC_MINISWHITE || has_inverting_palette(page);
	bool binary = page->bits == 1 && page->photometric <= PHOTOMETRIC_MINISBLACK;
	bool saved_again = binary && page->directory->from_array && page->directory->saved_again;
	struct tiff_file *file = decoder->state;
	double lit;

	if (file->warned_of_inversion || !(saved_again || (inverted && !decoder->sink->inexact)))
		return;
	file->warned_of_inversion = true;
	if (!binary) {
		warn_once("%s is tagged to show 0 as white, so its stored values play inverted",
			  decoder->path);
		return;
	}
	lit = lit_percent(&decoder->image);
	warn_of_readings(decoder->image.name, printable("%.2f%% lit", lit),
			 printable("%.2f%% lit, since %s", 100 - lit, saved_again ?
				   "another program has saved tifffile's mask again" :
				   "0 is tagged as white and its stored values play inverted"));
}

static void read_tiff(struct decoder *decoder)
{
	const struct tiff_file *file = decoder->state;
	struct image *image = &decoder->image;
	struct page page;

	current_path = decoder->path;
	page = find_page(decoder);
	read_tags(file->tiff, &page);
	image->width = is_transposed(page.orientation) ? page.height : page.width;
	image->height = is_transposed(page.orientation) ? page.width : page.height;
	/* Premultiplied colour is already the picture over black. */
	image->channels = (page.photometric >= PHOTOMETRIC_RGB ? 3 : 1) +
			  (page.has_alpha && !page.premultiplied);
	image->bits = is_direct(&page) ? page.bits : 16;
	if (page.palette[0])
		image->white = UINT8_MAX;
	else if (page.bits <= 16 && page.format == SAMPLEFORMAT_UINT)
		image->white = (1U << page.bits) - 1;

	decoder_begin_page(decoder);
	page.numbers = numbers_begin(decoder);
	reading_pixels = true;
	while (!read_blocks(file->tiff, &page, image) || !numbers_end(&page.numbers))
		;
	reading_pixels = false;

	if (page.photometric == PHOTOMETRIC_MINISWHITE)
		invert(image);
	warn_of_inversion(decoder, &page);
}

const struct format tiff_format = { open_tiff, read_tiff, close_tiff };
