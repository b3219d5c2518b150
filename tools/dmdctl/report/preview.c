// SPDX-License-Identifier: GPL-2.0-only
/* Each tile is the array's light, averaged over squares of mirrors and numbered from 0. */
#include <math.h>
#include <sys/stat.h>

#include "plot.h"

#define MAX_TILES	1024U
/* In pixels */
#define SHEET_WIDTH	2048
#define MAX_TILE_WIDTH	512U
#define GAP		4
#define DOT		2
#define LABEL_HEIGHT	(5 * DOT + GAP)

/* No pattern has this colour, so a corner of it marks a file as a preview. */
static const u8 paper[3] = { 70, 80, 101 };
static const u8 ink[3] = { 255, 255, 255 };

/**
 * struct sheet - the picture
 * @rgb: three bytes a pixel
 * @width: in pixels
 * @factor: mirrors along a pixel's side
 * @tile_width: in pixels
 * @tile_height: likewise
 */
struct sheet {
	u8 *rgb;
	u32 width;
	u32 factor;
	u32 tile_width;
	u32 tile_height;
};

static bool begins_with_paper(const struct image *image, void *unused)
{
	return image->channels == 3 && image->bits == 8 && !memcmp(image->data, paper, 3);
}

void preview_check_path(const char *path)
{
	struct image_sink sink = { .take = begins_with_paper };
	struct stat about;

	if (!name_has_suffix(path, ".png"))
		die_usage("--preview is '%s'; name a .png file", path);
	/* As in "plan --preview *.png", where the name was forgotten */
	if (!stat(path, &about) && about.st_size && !image_read_page(path, 0, &sink))
		die_usage("--preview would draw over %s, which is no earlier preview", path);
}

static u8 *pixel_at(const struct sheet *sheet, u32 x, u32 y)
{
	return sheet->rgb + 3 * ((size_t)y * sheet->width + x);
}

static void draw_number(const struct sheet *sheet, u32 left, u32 top, u32 number)
{
	/* Five rows of three dots, an octal digit each */
	static const u16 font[] = {
		075557, 026227, 071747, 071717, 055711, 074717, 074757, 071111, 075757, 075717,
	};
	char text[16];

	snprintf(text, sizeof(text), "%u", number);
	for (const char *digit = text; *digit; digit++, left += 4 * DOT)
		for (u32 y = 0; y < 5 * DOT; y++)
			for (u32 x = 0; x < 3 * DOT && left + x < sheet->width; x++)
				if (font[*digit - '0'] & BIT(14 - y / DOT * 3 - x / DOT))
					memcpy(pixel_at(sheet, left + x, top + y), ink, 3);
}

/* Adds the codes of the array's row @y to the pixels of @sums. */
static void add_row(const struct sheet *sheet, const struct feed *feed,
		    const struct dmd_entry *entry, u32 y, u32 *sums)
{
	const struct dmd_options *options = &feed->schedule->options;
	const struct patterns *set = &feed->schedule->set;
	u32 flip = entry->flags & DMD_ENTRY_INVERT ? full_code(set) : 0;
	u32 last = set->format.columns - 1;
	u16 codes[MAX_COLUMNS];

	if (y - options->first_row >= (options->num_rows ?: set->rows))
		return;
	y = options->flags & DMD_PLAY_FLIP_Y ? set->rows - 1 - y : y;
	must(dmd_unpack(&set->format, feed->pixels + (entry->row_offset + y) * feed->pitch, 0,
			entry->pattern, codes));
	for (u32 x = 0; x <= last; sums++)
		for (u32 i = 0; i < sheet->factor && x <= last; i++, x++)
			*sums += codes[options->flags & DMD_PLAY_FLIP_X ? last - x : x] ^ flip;
}

static void draw_tile(const struct sheet *sheet, u32 left, u32 top, const struct feed *feed,
		      const struct dmd_entry *entry)
{
	double scale = (double)entry->level / DMD_FULL / full_code(&feed->schedule->set) /
		       (sheet->factor * sheet->factor);

	for (u32 y = 0; y < sheet->tile_height; y++) {
		u8 *out = pixel_at(sheet, left, top + y);
		u32 sums[MAX_TILE_WIDTH] = {};

		for (u32 i = 0; i < sheet->factor; i++)
			add_row(sheet, feed, entry, y * sheet->factor + i, sums);
		for (u32 x = 0; x < sheet->tile_width; x++) {
			u8 code = lround(255 * pow(sums[x] * scale, 1 / 2.2));

			for (int colour = 0; colour < 3; colour++)
				*out++ = entry->channels & BIT(colour) ? code : 0;
		}
	}
}

u32 preview_write(const char *path, struct schedule *schedule)
{
	const struct patterns *set = &schedule->set;
	u32 tiles = min(schedule->order.exposures, MAX_TILES), across = ceil(sqrt(tiles));
	u32 factor = DIV_ROUND_UP(set->format.columns, min(SHEET_WIDTH / across, MAX_TILE_WIDTH));
	struct sheet sheet = {
		.factor = factor,
		.tile_width = DIV_ROUND_UP(set->format.columns, factor),
		.tile_height = DIV_ROUND_UP(set->rows, factor),
	};
	u32 step_x = sheet.tile_width + GAP, step_y = LABEL_HEIGHT + sheet.tile_height + GAP;
	u32 height = GAP + DIV_ROUND_UP(tiles, across) * step_y;
	struct feed feed;

	sheet.width = GAP + across * step_x;
	sheet.rgb = xcalloc(height, 3 * sheet.width);
	for (size_t i = 0; i < (size_t)height * sheet.width; i++)
		memcpy(sheet.rgb + 3 * i, paper, 3);

	feed_open(&feed, schedule);
	for (u32 tile = 0; tile < tiles;) {
		feed_seek(&feed, tile);
		for (u32 i = 0; i < feed.count && tile < tiles; i++, tile++) {
			u32 left = GAP + tile % across * step_x, top = GAP + tile / across * step_y;

			draw_number(&sheet, left, top, tile);
			draw_tile(&sheet, left, top + LABEL_HEIGHT, &feed, &feed.entries[i]);
		}
	}
	feed_close(&feed);
	write_png(path, sheet.rgb, sheet.width, height);
	free(sheet.rgb);
	return tiles;
}
