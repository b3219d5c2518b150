// SPDX-License-Identifier: GPL-2.0-only
/* The ways in which tifffile, ImageJ and MetaMorph put several pages into one directory. */
#include "tiff_stack.h"

/* It has a value for each plane of a MetaMorph stack. */
#define TAG_UIC2	33629
#define MAX_DESCRIPTION	(1024 * 1024)

/* What the first directory of a series says of it */
struct series {
	bool from_array;
	bool saved_again;
	/* The array's axes are named, and one is its colours. */
	bool has_colours;
	/* Its pages or, from tifffile, its elements */
	double claimed;
	bool claims_elements;
	bool truncated;
	bool imagej;
};

static void read_bytes(TIFF *tiff, void *data, size_t size, u64 offset)
{
	if (!read_at(TIFFFileno(tiff), data, size, offset))
		die("%s is a broken TIFF: it ends too soon", TIFFFileName(tiff));
}

u64 tiff_get_value(TIFF *tiff, const struct tiff_values *values, u64 index)
{
	u8 bytes[8];

	if (index >= values->count || !values->size)
		die("%s is a broken TIFF: some of its planes are missing", TIFFFileName(tiff));
	read_bytes(tiff, bytes, values->size, values->offset + index * values->size);
	return get_unsigned(bytes, values->size, TIFFIsBigEndian(tiff));
}

struct tiff_values tiff_find_values(TIFF *tiff, u16 tag)
{
	struct tiff_values version = { 2, 1, 2 }, found = {};
	bool big = tiff_get_value(tiff, &version, 0) == TIFF_VERSION_BIG;
	struct tiff_values head = { TIFFCurrentDirOffset(tiff), 1, big ? 8 : 2 };
	u16 count = tiff_get_value(tiff, &head, 0);
	/* An entry is a tag, a type, a count, and the values or their offset. */
	unsigned int word = big ? 8 : 4, size = 4 + 2 * word;
	bool big_endian = TIFFIsBigEndian(tiff);
	u8 *entries = xcalloc(count, size);

	read_bytes(tiff, entries, count * size, head.offset + head.size);
	for (const u8 *entry = entries; entry < entries + count * size; entry += size) {
		if (get_unsigned(entry, 2, big_endian) != tag)
			continue;
		found.size = TIFFDataWidth(get_unsigned(entry + 2, 2, big_endian));
		found.count = get_unsigned(entry + 4, word, big_endian);
		found.offset = head.offset + head.size + (entry - entries) + 4 + word;
		if (found.count * found.size > word)
			found.offset = get_unsigned(entry + 4 + word, word, big_endian);
	}
	free(entries);
	return found;
}

static const char *after(const char *text, const char *key)
{
	text = strstr(text, key);
	return text ? text + strlen(key) : NULL;
}

/* tifffile's JSON, such as {"shape": [3, 768, 1024], "axes": "ZYX"}, or its older form */
static bool read_shape(struct series *series, const char *text)
{
	const char *at = *text == '{' ? after(text, "\"shape\": [") : NULL;
	const char *axes = after(text, "\"axes\": \"");
	char *end;

	if (!strncmp(text, "shape=(", 7))
		at = text + 7;
	if (!at)
		return false;

	*series = (struct series) {
		.from_array = true,
		.has_colours = axes && axes[strcspn(axes, "S\"")] == 'S',
		.claimed = 1,
		.claims_elements = true,
		.truncated = strstr(text, "\"truncated\": true"),
	};
	do {
		series->claimed *= strtoull(at, &end, 10);
		at = end + 1;
	} while (*end == ',');
	return true;
}

/* Leaves what is true of a whole series as it is, if this directory does not begin one. */
static void read_series(TIFF *tiff, struct series *series)
{
	const char *first = "", *software = NULL, *images;
	struct tiff_values last;
	bool shaped = false, is_signed;
	char *text;

	series->claimed = 0;
	series->truncated = false;
	TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &first);
	TIFFGetField(tiff, TIFFTAG_SOFTWARE, &software);
	if (!*first && !software)
		return;

	/* tifffile puts its own description after its user's. */
	last = tiff_find_values(tiff, TIFFTAG_IMAGEDESCRIPTION);
	if (last.count && last.count <= MAX_DESCRIPTION) {
		text = xcalloc(last.count + 1, 1);
		shaped = read_at(TIFFFileno(tiff), text, last.count, last.offset) &&
			 read_shape(series, text);
		free(text);
	}
	/* tifffile signs a series, and unlike libtiff puts its first directory before the data. */
	is_signed = software && !strcmp(software, "tifffile.py");
	series->saved_again = !is_signed ||
			      TIFFGetStrileOffset(tiff, 0) < TIFFCurrentDirOffset(tiff);
	if (shaped)
		return;

	*series = (struct series) {
		.from_array = is_signed,
		.saved_again = series->saved_again,
		.imagej = !strncmp(first, "ImageJ=", 7),
		.claimed = tiff_find_values(tiff, TAG_UIC2).count,
	};
	series->truncated = series->claimed;
	/* For these two, tifffile never takes a stack for colours. */
	series->has_colours = series->imagej || strstr(first, "<OME");
	images = after(first, "\nimages=");
	if (series->imagej && images)
		series->claimed = strtoull(images, NULL, 10);
}

static u32 count_planes(TIFF *tiff, const struct series *series)
{
	u16 samples, planar, extras, *kinds, photometric = PHOTOMETRIC_MINISBLACK;

	TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &samples);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
	if (planar != PLANARCONFIG_SEPARATE)
		return 1;
	if (photometric == PHOTOMETRIC_RGB)
		return !series->from_array || series->has_colours || image_prefers_colour() ? 1 :
		       samples;
	if (photometric > PHOTOMETRIC_RGB ||
	    (samples == 2 && extras && kinds[0] != EXTRASAMPLE_UNSPECIFIED))
		return 1;
	return samples;
}

/* How many images like the directory's own the file has room for, if they follow it. */
static u64 find_room(struct decoder *decoder, TIFF *tiff, struct tiff_directory *directory)
{
	u64 start, size = 0;
	u16 compression;

	TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
	if (compression != COMPRESSION_NONE)
		return 0;
	start = TIFFGetStrileOffset(tiff, 0);
	if (directory->depth > 1 || TIFFIsTiled(tiff) || start > decoder->size)
		return 0;
	for (u32 i = 0; i < TIFFNumberOfStrips(tiff); i++) {
		if (TIFFGetStrileOffset(tiff, i) != start + size)
			return 0;
		size += TIFFGetStrileByteCount(tiff, i);
	}
	directory->copy_bytes = size;
	return size ? (decoder->size - start) / size : 0;
}

/* The images that the series claims, in units of this directory's. */
static u64 count_claimed(TIFF *tiff, const struct series *series, u32 depth)
{
	double claimed = series->claimed;
	u32 width = 0, height = 0;
	u16 samples;

	TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &width);
	TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &height);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &samples);
	if (series->claims_elements)
		claimed /= max((double)width * height * samples * depth, 1.0);
	return claimed < UINT32_MAX ? claimed : UINT32_MAX;
}

static bool is_thumbnail(TIFF *tiff)
{
	u32 type = 0;

	TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &type);
	return type & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
}

struct tiff_directory *tiff_list_directories(struct decoder *decoder, TIFF *tiff, size_t *count)
{
	struct tiff_directory *list = NULL, *directory;
	u64 first_claimed = 0, first_room = 0;
	struct series series = {};
	bool imagej = false;
	u32 number = 0;

	*count = 0;
	do {
		u64 claimed, room;

		if (is_thumbnail(tiff))
			continue;
		read_series(tiff, &series);
		list = xgrow(list, *count, sizeof(*list));
		directory = &list[(*count)++];
		*directory = (struct tiff_directory) {
			.offset = TIFFCurrentDirOffset(tiff),
			.number = number,
			.first_page = decoder->pages,
			.copies = 1,
			.planes = count_planes(tiff, &series),
			.from_array = series.from_array,
			.saved_again = series.saved_again,
		};
		TIFFGetFieldDefaulted(tiff, TIFFTAG_IMAGEDEPTH, &directory->depth);
		directory->depth = directory->depth ?: 1;

		claimed = count_claimed(tiff, &series, directory->depth);
		room = claimed > 1 ? find_room(decoder, tiff, directory) : 0;
		if (claimed > 1 && series.truncated) {
			if (room < claimed)
				die("%s is a stack of %llu images, but does not hold them all",
				    decoder->path, claimed);
			directory->copies = claimed;
		} else if (*count == 1) {
			first_claimed = claimed;
			first_room = room;
			imagej = series.imagej;
		}
		decoder_add_pages(decoder,
				  (u64)directory->copies * directory->planes * directory->depth);
	} while (++number && TIFFReadDirectory(tiff));

	if (!*count)
		die("%s holds only thumbnails", decoder->path);
	if (first_claimed <= *count)
		return list;

	/* ImageJ gives a stack of over 4 GiB a single directory, and does not say so. */
	if (*count == 1 && first_room >= first_claimed) {
		list->copies = first_claimed;
		decoder_add_pages(decoder, (first_claimed - 1) * list->planes);
	} else if (first_room >= first_claimed || (imagej && *count == 1)) {
		die("%s is %s stack of %llu images, but only %zu can be found", decoder->path,
		    imagej ? "an ImageJ" : "a", first_claimed, *count);
	} else {
		/* Programs that pick pages from a stack copy its description. */
		warn_once("%s holds %zu of the %llu images that its description tells of",
			  decoder->path, *count, first_claimed);
	}
	return list;
}
