// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the overlap
 *
 * A program's rating covers the windows that lie within it. Those that begin before it
 * are its overlap. They contain the history, what is left of the program that plays, and
 * the start of the new one. What is yet to come is taken never to wait in the dark.
 *
 * The windows that are tried are a bin apart, so the result may be low by 0.4% of full
 * light. That is well within the room between the setpoint and the limit, and it means
 * that even light is never rated higher for being cut up. This builds on the host too.
 */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_forecast.h"

/* The history may be followed by light at @level for any time. Returns whether there is any. */
static bool dmd_forecast_tail(struct dmd_forecast *forecast, u16 level)
{
	const struct dmd_history *history = &forecast->account.book.history;
	u64 light = 0, stretched = (u64)history->fill * level;

	for (u32 back = 0; back < DMD_WINDOW_BINS; back++) {
		light += dmd_history_bin(history, back);
		forecast->tail[back] = max(light, stretched);
		stretched = forecast->tail[back] + (u64)history->bin_ticks * level;
	}

	return forecast->tail[DMD_WINDOW_BINS - 1];
}

/* The most light in @next's first @ticks. A hold may last for any time, and so for all of it. */
static u64 dmd_forecast_head(const struct dmd_program *next, struct dmd_cursor *at, u64 ticks)
{
	if (next->holds)
		return ticks * next->peak_level;
	if (next->repeat && next->pass_ticks < ticks)
		ticks = min(ticks, next->repeat * next->pass_ticks);

	return dmd_program_light(next, at, ticks);
}

static u32 dmd_forecast_windows(struct dmd_forecast *forecast, u16 level,
				const struct dmd_program *next)
{
	const struct dmd_history *history = &forecast->account.book.history;
	struct dmd_cursor at = { .slot = next->loop };
	u64 most = 0, head = 0, before;

	if (!dmd_forecast_tail(forecast, level))
		return 0;

	for (u32 bins = 1; bins <= DMD_WINDOW_BINS; bins++) {
		before = head;
		head = dmd_forecast_head(next, &at, bins * history->bin_ticks - history->fill);
		/* A window that ends in the dark is no brighter than the one before it. */
		if (head > before)
			most = max(most, forecast->tail[DMD_WINDOW_BINS - bins] + head);
	}

	return dmd_light_ppm(most, dmd_window_ticks(history));
}

static void dmd_forecast_end_pass(struct dmd_book *book)
{
	const struct dmd_place *place = &book->place;
	u32 entries = dmd_pass_entries(place->program), ended;
	s64 left = place->program->pass_ticks - place->offset - place->booked;

	div_u64_rem(place->entries, entries, &ended);
	book->history.skip = max_t(s64, left - dmd_window_ticks(&book->history), 0);
	dmd_book_entries(book, entries - ended);
}

/* Plays on to the program's end, or for so long that nothing earlier matters. */
static void dmd_forecast_play_on(struct dmd_book *book)
{
	u64 until = book->history.ticks + dmd_window_ticks(&book->history);

	while (book->place.program && book->history.ticks < until)
		dmd_forecast_end_pass(book);
}

u32 dmd_forecast_overlap_ppm(struct dmd_forecast *forecast, const struct dmd_program *next)
{
	struct dmd_book *book = &forecast->account.book;
	const struct dmd_program *playing = book->place.program;
	u16 level = book->held, mean = 0;
	u32 ppm = 0;

	if (!playing)
		return dmd_forecast_windows(forecast, level, next);

	if (playing->holds)
		level = max(level, playing->peak_level);
	dmd_forecast_end_pass(book);

	/* An endless program may end after this pass, after a few more, or after many. */
	if (!playing->repeat) {
		if (dmd_account_overlaps(&forecast->account))
			mean = div_u64((u64)playing->mean_ppm * DMD_LEVEL_FULL, DMD_PPM);
		ppm = dmd_forecast_windows(forecast, max(level, mean), next);
	}
	dmd_forecast_play_on(book);

	return max(ppm, dmd_forecast_windows(forecast, level, next));
}
