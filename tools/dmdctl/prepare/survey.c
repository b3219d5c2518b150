// SPDX-License-Identifier: GPL-2.0-only
#include "schedule.h"

/* The rows of a pattern that can be lit, from *@first on. */
static u32 lit_rows(const struct schedule *schedule, u32 *first)
{
	const struct dmd_options *options = &schedule->options;
	u32 rows = schedule->set.rows, count = options->num_rows ?: rows;

	*first = options->flags & DMD_PLAY_FLIP_Y ? rows - options->first_row - count :
						    options->first_row;
	return count;
}

/* Mirrors that are on, where a grey one counts by its share of the time */
static double count_row(const struct patterns *set, const u8 *row, u32 pattern)
{
	u16 codes[MAX_COLUMNS];
	u32 sum = 0;

	if (set->format.depth == 1 && !set->request.planes) {
		for (u32 x = 0; x < set->format.columns / 8; x++)
			sum += __builtin_popcount(row[x]);
		return sum;
	}
	must(dmd_unpack(&set->format, row, 0, pattern, codes));
	for (u32 x = 0; x < set->format.columns; x++)
		sum += codes[x];
	return (double)sum / full_code(set);
}

/* @sums runs over the mirrors that are on: by pattern or, if it scrolls, by row. */
static void count_page(const struct schedule *schedule, u32 page, const struct canvas *canvas,
		       double *sums)
{
	const struct patterns *set = &schedule->set;
	u32 parts = schedule->step ? set->page_rows : patterns_per_page(set);
	u32 first, rows = lit_rows(schedule, &first);

	sums += (size_t)page * parts;
	for (u32 i = 0; i < parts; i++) {
		u32 y = schedule->step ? i : first, end = schedule->step ? i + 1 : first + rows;

		for (sums[i + 1] = sums[i]; y < end; y++)
			sums[i + 1] += count_row(set, canvas->pixels + y * canvas->pitch,
						 schedule->step ? 0 : i);
	}
}

static double on_percent(const struct schedule *schedule, const double *sums)
{
	const struct order *order = &schedule->order;
	const struct patterns *set = &schedule->set;
	u32 first, rows = lit_rows(schedule, &first);
	double on = 0, all = (double)rows * set->format.columns;

	for (size_t i = 0; schedule->step && i < order->exposures; i++)
		on += sums[i * schedule->step + first + rows] - sums[i * schedule->step + first];
	if (schedule->step && schedule->usual.flags & DMD_ENTRY_INVERT)
		on = all * order->exposures - on;
	for (size_t i = 0; !schedule->step && i < order->num_runs; i++) {
		const struct run *run = &order->runs[i];
		u32 low = min(run->first, run->last), end = max(run->first, run->last) + 1;

		if (schedule_entry(schedule, run->start).flags & DMD_ENTRY_INVERT)
			on += all * (end - low) - (sums[end] - sums[low]);
		else
			on += sums[end] - sums[low];
	}
	return 100 * on / order->exposures / set->rows / set->format.columns;
}

static void note_name(char **name, const struct schedule *schedule, u32 page, bool last)
{
	struct dmd_entry entry = schedule_entry(schedule, last ? schedule->order.exposures - 1 : 0);
	const struct patterns *set = &schedule->set;

	if ((schedule_top_row(schedule, &entry) + (last ? set->rows - 1 : 0)) / set->page_rows !=
	    page)
		return;
	free(*name);
	*name = xstrdup(set->name);
}

/* Only now is each image's depth known. What was to be streamed has not been loaded. */
static void plan_again(struct schedule *schedule)
{
	const char *streamed = schedule->streamed;

	if (!schedule->set.mix.has_depths || schedule->shape.depth == 1)
		return;
	schedule_plan(schedule);
	schedule->streamed = streamed ?: schedule->streamed;
}

bool survey_take(struct schedule *schedule,
		 struct canvas (*place)(const struct schedule *schedule, u32 page),
		 void (*progress)(const struct schedule *schedule, u32 done))
{
	struct patterns *set = &schedule->set;
	u32 parts = schedule->step ? set->page_rows : patterns_per_page(set), page;
	double *sums = xcalloc((size_t)set->pages * parts + 1, sizeof(*sums));
	u8 *scratch = place ? NULL : xcalloc(set->page_rows, row_bytes(set));
	struct canvas canvas = { .pixels = scratch, .pitch = row_bytes(set) };

	for (page = 0; page < set->pages; page++) {
		if (place)
			canvas = place(schedule, page);
		if (!patterns_read(set, page, &canvas))
			break;
		count_page(schedule, page, &canvas, sums);
		note_name(&schedule->first_name, schedule, page, false);
		note_name(&schedule->last_name, schedule, page, true);
		if (progress)
			progress(schedule, page + 1);
	}
	if (page == set->pages) {
		patterns_checked(set);
		schedule->on_percent = on_percent(schedule, sums);
		plan_again(schedule);
	}
	free(scratch);
	free(sums);
	return page == set->pages;
}
