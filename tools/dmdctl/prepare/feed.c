// SPDX-License-Identifier: GPL-2.0-only
#include "schedule.h"

#define MAX_CACHE_BYTES	(256ULL << 20)

void feed_open(struct feed *feed, struct schedule *schedule)
{
	const struct patterns *set = &schedule->set;
	size_t pitch = row_bytes(set), page_bytes = pitch * set->page_rows;
	u32 steps = schedule->step ? min(set->rows / schedule->step, FEED_MAX_ENTRIES - 1U) : 0;
	bool reused = !schedule->step && schedule->order.exposures >
		      set->pages * patterns_per_page(set);

	*feed = (struct feed) {
		.schedule = schedule,
		.rows = set->rows + steps * schedule->step,
		.pitch = pitch,
		.page = xcalloc(1, page_bytes),
	};
	/* A long order over a few images need not decode them again and again. */
	if (reused && (u64)set->pages * page_bytes <= min(MAX_CACHE_BYTES, schedule->max_bytes / 2))
		cache_open(&feed->cache, set->pages, page_bytes);
	if (schedule->step)
		feed->window = xcalloc(feed->rows, pitch);
}

void feed_close(struct feed *feed)
{
	cache_close(&feed->cache);
	free(feed->page);
	free(feed->window);
}

static const u8 *get_page(struct feed *feed, u32 page)
{
	struct patterns *set = &feed->schedule->set;
	struct canvas to = { .pixels = feed->page, .pitch = feed->pitch };

	if (feed->in_hand != page + 1 && !cache_get(&feed->cache, page, feed->page)) {
		if (!patterns_read(set, page, &to))
			die("%s has changed since it was checked", set->name);
		cache_put(&feed->cache, page, feed->page);
	}
	feed->in_hand = page + 1;
	return feed->page;
}

static const u8 *get_window(struct feed *feed, u64 top)
{
	const struct patterns *set = &feed->schedule->set;
	u64 end = min(top + feed->rows, (u64)set->pages * set->page_rows);
	u64 moved = top - feed->window_top;
	u32 y = 0;

	if (moved < feed->window_rows) {
		y = feed->window_rows - moved;
		memmove(feed->window, feed->window + moved * feed->pitch, y * feed->pitch);
	}
	for (; top + y < end; y++)
		memcpy(feed->window + y * feed->pitch, get_page(feed, (top + y) / set->page_rows) +
		       (top + y) % set->page_rows * feed->pitch, feed->pitch);
	feed->window_top = top;
	feed->window_rows = y;
	return feed->window;
}

void feed_seek(struct feed *feed, u32 index)
{
	const struct schedule *schedule = feed->schedule;
	const struct patterns *set = &schedule->set;
	struct dmd_entry entry = schedule_entry(schedule, index);
	u64 top = schedule_top_row(schedule, &entry);

	feed->pixels = schedule->step ? get_window(feed, top) : get_page(feed, top / set->rows);
	feed->count = 0;
	while (feed->count < FEED_MAX_ENTRIES && index < schedule->order.exposures) {
		u64 offset;

		entry = schedule_entry(schedule, index++);
		offset = schedule_top_row(schedule, &entry) - top;
		if (offset > feed->rows - set->rows)
			break;
		entry.pattern %= patterns_per_page(set);
		entry.row_offset = offset;
		feed->entries[feed->count++] = entry;
	}
}
