// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl play for a set that is sent while it plays. */
#include <errno.h>

#include "player.h"

/* For how long a stream may leave signals, and software edges, unanswered */
#define PUSH_NS		20000000
#define PUSH_EDGES_NS	1000000
#define BATCH_BYTES	(64ULL << 20)
#define BATCH_NS	2e9

/* Sends the feed's image, or with no @feed the stream's end. */
static int push(struct player *player, const struct feed *feed)
{
	bool edges = player->schedule.options.flags & DMD_PLAY_IN_SOFTWARE && !player->steps;
	s64 timeout_ns = edges ? PUSH_EDGES_NS : PUSH_NS;
	struct dmd *dmd = player->projector.dmd;
	struct dmd_status status;
	int result, error;

	do {
		result = feed ? dmd_stream_push(dmd, feed->pixels, feed->pitch, DMD_PIXELS_RAW,
						feed->entries, feed->count, timeout_ns) :
				dmd_stream_finish(dmd, timeout_ns);
		if (result && result != -ETIMEDOUT)
			return result;
		if (feed && !result && player->projector.begun) {
			player->supplied += feed->count;
			player->supplied_ns = dmd_now(dmd);
		}
		if (!player->projector.begun && !dmd_get_status(dmd, &status) &&
		    status.stream_entries)
			player_begin(player);
		error = handle_events(player, -1, 0);
	} while (result && !error);
	return error;
}

/*
 * Files need no quick response, and a long batch rides out a slow moment. There are two
 * batches in memory, and two in the store.
 */
static u32 batch_images(const struct schedule *schedule, const struct feed *feed)
{
	u64 rows = min(min(BATCH_BYTES, schedule->max_bytes / 4) / feed->pitch,
		       (u64)schedule->plan.store_images * schedule->set.rows / 2);
	u64 images = BATCH_NS / schedule_period_ns(schedule);

	return max(min(rows / feed->rows, images), 1ULL);
}

int player_stream(struct player *player)
{
	struct schedule *schedule = &player->schedule;
	struct dmd_options options = resume_options(player);
	struct dmd_shape shape = schedule->shape;
	struct feed feed;
	int error;

	feed_open(&feed, schedule);
	shape.count = batch_images(schedule, &feed);
	shape.rows = feed.rows;
	error = dmd_stream_begin(schedule->dmd, &shape, &options);

	for (u64 done = 0; !error && (!player->total || done < player->total); done += feed.count) {
		feed_seek(&feed, (player->first + done) % schedule->order.exposures);
		error = push(player, &feed);
	}
	feed_close(&feed);
	return error ? error : push(player, NULL);
}
