// SPDX-License-Identifier: GPL-2.0-only
#include <drm/dmd_drm.h>
#include <drm_fourcc.h>
#include <endian.h>
#include <string.h>

#include "options.h"
#include "patterns.h"

/* Linux has had it since 6.1, and libdrm only since later. */
#ifndef DRM_FORMAT_R1
#define DRM_FORMAT_R1	fourcc_code('R', '1', ' ', ' ')
#endif

#define PLANES_IN_RGB	24
/* A set that stays below this share of white was probably meant for another scale. */
#define DIM_DIVISOR	16

struct loader {
	struct patterns *set;
	const struct canvas *strip;
	void (*progress)(u32 done, u32 total);
	bool first_only;
	u32 done;
	u16 *samples;
	/* The page in hand as grey over black, and its highest value */
	u16 *grey;
	u16 top;
	/* The highest value of the set, and the white of its page */
	u32 brightest;
	u32 brightest_white;
	bool warned_of_dim_page;
};

struct pattern_format patterns_format(const struct patterns *set)
{
	if (option_text(OPT_PLANES))
		return (struct pattern_format) {
			DMD_FORMAT_XRGB8888, DRM_FORMAT_XRGB8888, 32, PLANES_IN_RGB / set->depth
		};
	/* DRM makes no R16 framebuffer; the driver takes this as a plain 16-bit word. */
	if (set->depth > 8)
		return (struct pattern_format) { DMD_FORMAT_RGB565, DRM_FORMAT_RGB565, 16, 1 };
	if (set->depth > 1)
		return (struct pattern_format) { DMD_FORMAT_R8, DRM_FORMAT_R8, 8, 1 };
	return (struct pattern_format) { DMD_FORMAT_R1, DRM_FORMAT_R1, 1, 1 };
}

static void check_size(const struct image *image, void *context)
{
	const struct loader *loader = context;
	struct patterns *set = loader->set;

	/* What scrolls may have any height, as long as every page has the same. */
	if (option_text(OPT_SCROLL) && loader->first_only)
		set->page_rows = image->height;
	if (image->width != set->array->columns || image->height != set->page_rows)
		die("%s is %ux%u; patterns for the %s must be %ux%u, and are never scaled",
		    image->name, image->width, image->height, set->part, set->array->columns,
		    set->page_rows);
	if (image->animated)
		die("%s is an animated PNG; save its frames as files or a TIFF stack", image->name);
	if (loader->done == set->pages)
		die("%s has grown since it was counted", image->name);
}

/* Returns whether any pixel is not opaque. */
static bool flatten_row(const struct image *image, u32 y, const u16 *pixel, u16 *out)
{
	unsigned int channels = image->channels;
	u32 opaque = image->white ?: 1;
	bool transparent = false;

	for (u32 x = 0; x < image->width; x++, pixel += channels) {
		u32 alpha = channels % 2 ? opaque : min(pixel[channels - 1], opaque);

		if (channels >= 3 && alpha && (pixel[0] != pixel[1] || pixel[0] != pixel[2]))
			die("%s has the colour (%u, %u, %u) at column %u, row %u; %s", image->name,
			    pixel[0], pixel[1], pixel[2], x, y,
			    "patterns are grey, unless --planes takes each bit as one");
		out[x] = alpha == opaque ? pixel[0] : (pixel[0] * alpha + opaque / 2) / opaque;
		transparent |= alpha != opaque;
	}
	return transparent;
}

static void flatten(struct loader *loader, const struct image *image)
{
	bool transparent = false;
	u16 top = 0;

	for (u32 y = 0; y < image->height; y++) {
		u16 *out = loader->grey + (size_t)y * image->width;

		image_get_row(image, y, image->channels > 1 ? loader->samples : out);
		if (image->channels > 1)
			transparent |= flatten_row(image, y, loader->samples, out);
		for (u32 x = 0; x < image->width; x++)
			top = max(top, out[x]);
	}
	loader->top = top;

	if (transparent && !top && !loader->first_only)
		warnx("%s is all dark: transparent pixels count as black", image->name);
}

static bool has_two_values(const struct loader *loader, const struct image *image)
{
	bool other = false;

	for (size_t i = 0; i < (size_t)image->width * image->height && !other; i++)
		other = loader->grey[i] && loader->grey[i] != loader->top;
	return !other;
}

/* The value that means full light on this page. */
static u32 find_white(const struct loader *loader, const struct image *image)
{
	const struct patterns *set = loader->set;
	u32 top = loader->top;

	if (set->white && top > set->white)
		die("%s holds the value %u, above --white %u", image->name, top, set->white);
	/* A 1-bit or 8-bit mask among deeper files cannot hold their white. */
	if (set->white)
		return min(set->white, image->white ?: set->white);
	/* Arrays of 0 and 1 get saved as they are. */
	if (top <= 1 && (set->depth == 1 || !image->white))
		return 1;
	if (image->white)
		return image->white;
	if ((top == UINT8_MAX || top == UINT16_MAX) && has_two_values(loader, image))
		return top;
	die("%s holds values up to %u, but does not tell which is full light; give --white",
	    image->name, top);
}

static u32 find_depth(const struct loader *loader, const struct image *image, u32 white)
{
	if ((!loader->top || loader->top == white) && has_two_values(loader, image))
		return 1;
	return min(32 - __builtin_clz(white), DRM_DMD_MAX_DEPTH);
}

static u8 *strip_row(const struct loader *loader, u32 y)
{
	return loader->strip->pixels +
	       ((size_t)loader->done * loader->set->page_rows + y) * loader->strip->pitch;
}

static void put_binary(const struct loader *loader, const struct image *image, u32 white)
{
	const u16 *in = loader->grey;

	for (u32 y = 0; y < image->height; y++) {
		u8 *out = strip_row(loader, y);

		for (u32 x = 0; x < image->width / 8; x++) {
			unsigned int byte = 0;

			for (int bit = 0; bit < 8; bit++)
				byte = byte << 1 | (*in++ > white / 2);
			out[x] = byte;
		}
	}
}

/* Fewer bits are the top ones, which is right however a 16-bit file was filled up. */
static u32 to_code(u32 value, u32 white, u32 depth)
{
	u32 full = (1U << depth) - 1;

	return white >= full ? (value << depth) / (white + 1) : (value * full + white / 2) / white;
}

static void put_grey(const struct loader *loader, const struct image *image, u32 white)
{
	u32 depth = loader->set->depth, bits = patterns_format(loader->set).bits;
	u16 *pixel_of = xcalloc(loader->top + 1, sizeof(*pixel_of));
	const u16 *in = loader->grey;

	for (u32 value = 0; value <= loader->top; value++)
		pixel_of[value] = to_code(value, white, depth) << (bits - depth);

	for (u32 y = 0; y < image->height; y++) {
		u8 *out = strip_row(loader, y);

		for (u32 x = 0; x < image->width; x++)
			if (bits == 8)
				out[x] = pixel_of[*in++];
			else
				((u16 *)out)[x] = htole16(pixel_of[*in++]);
	}
	free(pixel_of);
}

static void note_brightness(struct loader *loader, const struct image *image, u32 white)
{
	if ((u64)loader->top * loader->brightest_white >= (u64)loader->brightest * white) {
		loader->brightest = loader->top;
		loader->brightest_white = white;
	}
	if (loader->top == 1 && white > 1 && !loader->set->white && !option_text(OPT_DEPTH) &&
	    !loader->warned_of_dim_page) {
		warnx("%s holds only 0 and 1; among grey patterns that is 1/%u of full light",
		      image->name, white);
		loader->warned_of_dim_page = true;
	}
}

/* Returns false if the set's depth had to be raised. */
static bool take_grey(struct loader *loader, const struct image *image)
{
	struct patterns *set = loader->set;
	u32 white, depth;

	if (!loader->grey)
		loader->grey = xcalloc(image->height, image->width * sizeof(*loader->grey));
	flatten(loader, image);
	white = find_white(loader, image);

	depth = option_text(OPT_DEPTH) ? set->depth : find_depth(loader, image, white);
	if (depth > set->depth) {
		set->depth = depth;
		return false;
	}

	note_brightness(loader, image, white);
	if (loader->strip && set->depth == 1)
		put_binary(loader, image, white);
	else if (loader->strip)
		put_grey(loader, image, white);
	return true;
}

static void take_planes(const struct loader *loader, const struct image *image)
{
	unsigned int step = image->channels >= 3;

	if (image->white != UINT8_MAX)
		die("%s does not have 8 bits a colour, which --planes needs", image->name);

	for (u32 y = 0; loader->strip && y < image->height; y++) {
		u32 *out = (u32 *)strip_row(loader, y);
		const u16 *in = loader->samples;

		image_get_row(image, y, loader->samples);
		for (u32 x = 0; x < image->width; x++, in += image->channels)
			out[x] = htole32(in[0] << 16 | in[step] << 8 | in[2 * step]);
	}
}

static bool take_page(const struct image *image, void *context)
{
	struct loader *loader = context;
	const struct patterns *set = loader->set;

	if (option_text(OPT_PLANES)) {
		take_planes(loader, image);
	} else if (image->bits == 1 && set->depth == 1) {
		for (u32 y = 0; loader->strip && y < image->height; y++)
			memcpy(strip_row(loader, y), image->data + y * image->pitch, image->pitch);
	} else if (!take_grey(loader, image)) {
		return false;
	}

	loader->done++;
	if (loader->progress)
		loader->progress(loader->done, set->pages);
	return !loader->first_only;
}

static bool load(struct loader *loader)
{
	struct image_sink sink = { .check = check_size, .take = take_page, .context = loader };
	const struct file_list *files = &loader->set->files;
	bool whole = true;

	loader->samples = xcalloc(loader->set->array->columns, 4 * sizeof(*loader->samples));
	for (size_t i = 0; whole && i < files->count; i++)
		whole = image_read(files->paths[i], &sink);
	free(loader->samples);
	free(loader->grey);
	return whole;
}

void patterns_open(struct patterns *set, int count, char **operands)
{
	struct loader loader = { .set = set, .first_only = true };

	option_excludes(OPT_PLANES, OPT_WHITE);
	option_excludes(OPT_PLANES, OPT_SCROLL);
	if (count && option_text(OPT_COUNT))
		die_usage("give files or --count, not both");

	set->depth = option_count(OPT_DEPTH, 1, DRM_DMD_MAX_DEPTH, 1);
	set->white = option_count(OPT_WHITE, 1, UINT16_MAX, 0);
	set->page_rows = set->array->rows;
	set->pages = option_count(OPT_COUNT, 1, UINT32_MAX / PLANES_IN_RGB, !count);
	set->files = list_files(count, operands);
	for (size_t i = 0; i < set->files.count; i++)
		set->pages += image_count_pages(set->files.paths[i]);
	load(&loader);
}

bool patterns_load(struct patterns *set, const struct canvas *strip,
		   void (*progress)(u32 done, u32 total))
{
	struct loader loader = { .set = set, .strip = strip, .progress = progress };

	if (!load(&loader))
		return false;
	if (set->files.count && loader.done != set->pages)
		die("the files have changed since they were counted");

	if (loader.brightest && loader.brightest <= loader.brightest_white / DIM_DIVISOR &&
	    !set->white)
		warnx("the files' highest value is %u of %u; if that is full light, give --white",
		      loader.brightest, loader.brightest_white);
	return true;
}
