// SPDX-License-Identifier: GPL-2.0-only
/* The files of dmdctl play become a set. */
#include <errno.h>

#include "player.h"

static struct canvas place_in_set(const struct schedule *schedule, u32 page)
{
	struct canvas canvas = {};
	void *pixels;

	must(dmd_set_image(schedule->loaded, page, &pixels, &canvas.pitch));
	canvas.pixels = pixels;
	return canvas;
}

/* A driver that takes no pieces may leave streaming as the only way. */
static void make_set(struct schedule *schedule)
{
	int error = dmd_set_new_within(schedule->dmd, &schedule->shape, &schedule->options,
				       schedule->max_bytes, &schedule->loaded);

	if (error != -ENOMEM) {
		must(error);
		return;
	}
	schedule->streamed = "there is no memory for the set";
	schedule->max_bytes = min_t(u64, schedule->max_bytes, schedule->plan.store_bytes);
}

/* Returns false if the set has grown deeper or longer. */
static bool load(struct player *player)
{
	struct schedule *schedule = &player->schedule;
	struct dmd_options test;

	dmd_set_free(schedule->loaded);
	schedule->loaded = NULL;
	schedule_plan(schedule);
	if (!schedule->streamed)
		make_set(schedule);
	if (schedule->streamed)
		return survey_take(schedule, NULL, show_reading);

	/* A refusal should not have to wait for the files. */
	test = schedule->options;
	test.flags |= DMD_PLAY_TEST_ONLY;
	must(dmd_play(schedule->loaded, schedule->entries, schedule->order.exposures, &test));
	return survey_take(schedule, place_in_set, show_reading);
}

void player_load(struct player *player)
{
	const struct dmd_device *device = player->projector.head;
	const struct schedule *schedule = &player->schedule;
	const struct mix *mix = &schedule->set.mix;
	const char *guess;
	u32 patterns;

	while (!load(player))
		;
	/* Only reading tells which images have colour, and so how many exposures there are. */
	resume_count(player);

	guess = guess_text(&schedule->set.guess, schedule->shape.depth);
	if (guess)
		say("Guessed the depth as %s; --depth sets it", guess);
	patterns = schedule->set.pages * patterns_per_page(&schedule->set);
	say("%u %u-bit pattern%s, first %s, last %s; %.3g%% of the mirrors are on", patterns,
	    schedule->shape.depth, patterns == 1 ? "" : "s", schedule->first_name,
	    schedule->last_name, schedule->on_percent);
	if (mix->shallow)
		say("Images that have fewer bits, and play at their own depth: %u", mix->shallow);
	if (mix->pictures)
		say("Colour pictures, which each play as red, green and blue: %u", mix->pictures);

	if (schedule_is_grey_still(schedule) && !schedule->cycle_ns)
		warnx("a grey picture with no timing takes 100 ms to show its bit planes, %s; %s",
		      "so a camera that runs free sees wrong greys",
		      "give --exposure, or --for without --repeat and --stream to cycle it fast");

	if (schedule->streamed)
		say("Streaming to %s (%s), since %s", device->connector, device->part,
		    schedule->streamed);
	else
		say("Uploading %.1f MB to %s (%s)%s", schedule->plan.store_bytes / 1e6,
		    device->connector, device->part,
		    dmd_set_in_pieces(schedule->loaded) ? ", in pieces to save memory" : "");
}
