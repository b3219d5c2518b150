// SPDX-License-Identifier: GPL-2.0-only
/* Finds a file's format by its first bytes, since names lie. */
#include <limits.h>
#include <unistd.h>

#include "decoder.h"

/* Against a few bytes that claim to be an endless picture */
#define MAX_PIXELS	(16384 * 16384)

#define MATLAB_MAGIC	"MATL"

#ifdef WITH_STB
#define BMP_KIND	.format = &bmp_format
#define BMP_NAMES	"BMP, "
#else
#define BMP_KIND	.refusal = "a BMP" BUILT_WITHOUT "stb"
#define BMP_NAMES	""
#endif

#ifdef WITH_LIBTIFF
#define TIFF_KIND	.format = &tiff_format
#define TIFF_NAMES	"TIFF, "
#else
#define TIFF_KIND	.refusal = "a TIFF" BUILT_WITHOUT "libtiff"
#define TIFF_NAMES	""
#endif

#ifdef WITH_NETPBM
#define PNM_KIND	.format = &pnm_format
#define PNM_NAMES	"PBM, PGM, PPM, "
#else
#define PNM_KIND	.refusal = "perhaps a PNM file" BUILT_WITHOUT "libnetpbm"
#define PNM_NAMES	""
#endif

#ifdef WITH_LIBJPEG
#define JPEG_KIND	.format = &jpeg_format
#else
#define JPEG_KIND	.refusal = "a JPEG" BUILT_WITHOUT "libjpeg"
#endif

#ifdef WITH_MATIO
#define MATLAB_KIND	.format = &mat_format
#define ARRAYS		"NPY and MAT"
#else
#define MATLAB_KIND	.refusal = "a MATLAB file" BUILT_WITHOUT "libmatio"
#define ARRAYS		"and NPY"
#endif

#ifdef WITH_LIBZIP
#define ZIP_NAMES	"ZIP, NPZ, "
#else
#define ZIP_NAMES	""
#endif

static bool prefer_colour;

void image_prefer_colour(void)
{
	prefer_colour = true;
}

bool image_prefers_colour(void)
{
	return prefer_colour;
}

const struct format *format_find(const char *path, const char magic[MAGIC_BYTES])
{
	static const struct {
		const char *magic;
		const struct format *format;
		const char *refusal;
	} kinds[] = {
		{ "\x89PNG", .format = &png_format },
		{ "BM", BMP_KIND },
		{ "II", TIFF_KIND },
		{ "MM", TIFF_KIND },
		{ "\x93NUM", .format = &npy_format },
		{ MATLAB_MAGIC, MATLAB_KIND },
		{ "# Cr", .refusal = "Octave's text, which its save -v7 avoids" },
		{ "\xff\xd8\xff", JPEG_KIND },
		{ "PK", .refusal = "an archive within an archive" },
		{ "P", PNM_KIND },
		{ "\xef\xbb\xbfP", PNM_KIND },
		{ "\xff\xfe", PNM_KIND },
		{ "\xfe\xff", PNM_KIND },
		{ "GIF8", .refusal = "a GIF" },
		{ "", .refusal = "no known kind of image" },
	}, *kind;

	for (kind = kinds; memcmp(magic, kind->magic, strlen(kind->magic)); kind++)
		;
	if (kind->refusal)
		die("%s is %s; dmdctl reads PNG, %s, alone or in a %star or tar.gz", path,
		    kind->refusal, BMP_NAMES TIFF_NAMES PNM_NAMES ARRAYS, ZIP_NAMES);
	return kind->format;
}

struct decoder *decoder_open(const char *path, int fd, const char *variable)
{
	struct decoder *decoder = xcalloc(1, sizeof(*decoder));
	char magic[MAGIC_BYTES] = "";

	decoder->path = xstrdup(path);
	decoder->variable = variable;
	decoder->size = lseek(fd, 0, SEEK_END);
	if (!decoder->size)
		die("%s is empty", path);
	decoder->file = fdopen(fd, "rb");
	if (!decoder->file || pread(fd, magic, sizeof(magic), 0) < 0)
		die_errno("%s", path);

	decoder->format = format_find(path, magic);
	if (variable && memcmp(magic, MATLAB_MAGIC, MAGIC_BYTES))
		die("%s: only a MATLAB file has variables", path);
	rewind(decoder->file);
	if (decoder->format->open)
		decoder->format->open(decoder);
	else
		decoder->pages = 1;
	return decoder;
}

bool decoder_read(struct decoder *decoder, u32 page, const struct image_sink *sink)
{
	bool result;

	decoder->page = page;
	decoder->sink = sink;
	decoder->image = (struct image) {};
	rewind(decoder->file);
	decoder->format->read(decoder);
	result = sink->take(&decoder->image, sink->context);
	free(decoder->image.data);
	return result;
}

void decoder_close(struct decoder *decoder)
{
	if (!decoder)
		return;
	if (decoder->format->close)
		decoder->format->close(decoder);
	fclose(decoder->file);
	free(decoder->state);
	free(decoder->path);
	free(decoder);
}

void decoder_add_pages(struct decoder *decoder, u64 count)
{
	if (count > MAX_PAGES - decoder->pages)
		die("%s has over %u pages, the most for one file", decoder->path, MAX_PAGES);
	decoder->pages += count;
}

void decoder_begin_page(struct decoder *decoder)
{
	static char name[PATH_MAX + 32];
	struct image *image = &decoder->image;

	snprintf(name, sizeof(name), decoder->pages > 1 ? "%s, page %u" : "%s", decoder->path,
		 decoder->page + 1);
	image->name = name;
	image->page = decoder->page;

	if (decoder->sink->packed && image->bits != 1)
		die("%s is no array of uint8, which --packed needs", name);
	if (decoder->sink->check)
		decoder->sink->check(image, decoder->sink->context);
	if (!image->width || !image->height || (u64)image->width * image->height > MAX_PIXELS)
		die("%s is %ux%u; an image must have 1 to %u pixels",
		    name, image->width, image->height, MAX_PIXELS);

	image->pitch = ((u64)image->width * image->channels * image->bits + 7) / 8;
	image->data = calloc(image->height, image->pitch);
	if (!image->data)
		die("%s is %ux%u, too large for the memory that is free", name, image->width,
		    image->height);
}
