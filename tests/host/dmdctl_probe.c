// SPDX-License-Identifier: GPL-2.0-only
/*
 * dmdctl's own objects with a main() that writes to standard output what they
 * would hand to the driver:
 *
 *   fit --mode WxH FILE		the framebuffer
 *   play --part P [OPTION...] FILE...	the blob, then the strip
 */
#include <stdio.h>
#include <string.h>

#include "../../tools/dmdctl/options.h"
#include "../../tools/dmdctl/schedule.h"
#include "../../tools/dmdctl/target.h"

static bool draw(const struct image *image, void *canvas)
{
	fit_image(image, canvas);
	return false;
}

static void fit(const char *path)
{
	struct mode_request mode = mode_from_option();
	struct canvas canvas = { xcalloc(mode.height, mode.width * 4), mode.width * 4, mode.width,
				 mode.height };

	image_read(path, &(struct image_sink) { .take = draw, .context = &canvas });
	fwrite(canvas.pixels, canvas.pitch, canvas.height, stdout);
	free(canvas.pixels);
}

static void play(int count, char **operands)
{
	struct dmd_target target;
	struct patterns set = { .part = part_from_option()->name, .array = &target.array };
	struct mode_request size = mode_from_option();
	struct schedule schedule = {};
	struct canvas strip = {};

	target_of_part(&target, part_from_option());
	/* A small array keeps the many tests of file formats quick. */
	if (size.width) {
		target.array.columns = size.width;
		target.array.rows = size.height;
		target.array.group_rows = 0;
	}

	patterns_open(&set, count, operands);
	do {
		schedule_free(&schedule);
		free(strip.pixels);
		schedule_make(&schedule, &target, &set);
		strip.pitch = target.array.columns * patterns_format(&set).bits / 8;
		strip.pixels = xcalloc(schedule.frames * target.array.rows, strip.pitch);
	} while (!patterns_load(&set, &strip, NULL));

	fwrite(schedule.sequence, sequence_size(schedule.sequence), 1, stdout);
	fwrite(strip.pixels, strip.pitch, schedule.sequence->strip_rows, stdout);
	schedule_free(&schedule);
	file_list_free(&set.files);
	free(strip.pixels);
}

int main(int argc, char **argv)
{
	int first = 1 + options_parse(argc - 1, argv + 1, ~0U);

	if (!strcmp(argv[1], "fit"))
		fit(argv[first]);
	else
		play(argc - first, argv + first);
	return 0;
}
