// SPDX-License-Identifier: GPL-2.0-only
/*
 * dmdctl's own objects with a main() that writes to standard output what they
 * would hand to the driver:
 *
 *   fit --mode WxH FILE		the framebuffer
 *   play --part P [OPTION...] FILE...	the blob, then the strip
 *   feed --part P [OPTION...] FILE...	for each exposure of a stream, its entry and its rows
 */
#include "command/command.h"
#include "dmdctl_inside.h"

static bool draw(const struct image *image, void *canvas)
{
	fit_image(image, canvas);
	return false;
}

static void fit(const char *path)
{
	struct mode_request mode = option_mode();
	struct canvas canvas = { xcalloc(mode.height, mode.width * 4), mode.width * 4, mode.width,
				 mode.height };
	struct image_sink sink = { .take = draw, .context = &canvas, .inexact = true };

	image_read_page(path, 0, &sink);
	fwrite(canvas.pixels, canvas.pitch, canvas.height, stdout);
	free(canvas.pixels);
}

static void write_feed(struct schedule *schedule)
{
	struct feed feed;

	feed_open(&feed, schedule);
	for (u32 done = 0; done < schedule->order.exposures; done += feed.count) {
		feed_seek(&feed, done);
		for (u32 i = 0; i < feed.count; i++) {
			fwrite(&feed.entries[i], sizeof(*feed.entries), 1, stdout);
			fwrite(feed.pixels + feed.entries[i].row_offset * feed.pitch, feed.pitch,
			       schedule->set.rows, stdout);
		}
	}
	feed_close(&feed);
}

static struct canvas strip;

static struct canvas in_strip(const struct schedule *schedule, u32 page)
{
	struct canvas canvas = strip;

	canvas.pixels += strip.pitch * schedule->set.page_rows * page;
	return canvas;
}

static void play(int count, char **operands, bool whole)
{
	struct mode_request size = option_mode();
	struct schedule schedule;
	const struct patterns *set = &schedule.set;
	struct dmd *dmd;

	/* A small array keeps the many tests of file formats quick. */
	resize_parts(size.width, size.height);
	dmd = open_part(option_part());

	open_schedule(&schedule, dmd, count, operands);
	do {
		schedule_plan(&schedule);
		free(strip.pixels);
		strip.pitch = row_bytes(set);
		strip.pixels = whole ? xcalloc(set->pages, set->page_rows * strip.pitch) : NULL;
	} while (!survey_take(&schedule, whole ? in_strip : NULL, NULL));

	if (whole)
		write_sequence(dmd, strip.pixels, strip.pitch);
	else
		write_feed(&schedule);
}

int main(int argc, char **argv)
{
	int first = 1 + options_parse(argc - 1, argv + 1, ~0U);

	if (!strcmp(argv[1], "fit"))
		fit(argv[first]);
	else
		play(argc - first, argv + first, !strcmp(argv[1], "play"));
	return 0;
}
