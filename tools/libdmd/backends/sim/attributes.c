// SPDX-License-Identifier: GPL-2.0-only
/* The attributes of "sequence/" and "connector/", as the driver's sysfs files have them. */
#include "head.h"

#define NS(ticks)	((ticks) * DMD_SIM_TICK_NS)

struct page {
	size_t used;
	char text[1024];
};

static __printf(2, 3) void emit(struct page *page, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	page->used += vsnprintf(page->text + page->used, sizeof(page->text) - page->used, format,
				arguments);
	va_end(arguments);
}

static const char *state_name(const struct dmd_sim_head *head)
{
	static const char *const names[] = { "none", "running", "holding", "done", "fault" };
	const struct dmd_sim_player *player = &head->player;

	if (!player->job || dmd_sim_is_video(player->job))
		return "none";
	if (player->stage == DMD_SIM_PAUSED || player->stage == DMD_SIM_LEAVING)
		return "paused";
	return player->stage == DMD_SIM_WAITING ? "waiting" : names[player->state];
}

static void emit_tally(struct page *page, const struct dmd_sim_tally *total)
{
	emit(page, "lit_ns %llu\ndoubt_ns 0\nexposures %llu\nedges %llu\nearly_edges %llu\n",
	     NS(total->lit), total->exposures, total->edges, total->early);
}

/* An exposure that was stopped after all of its light counts as shown. */
static void emit_run(struct page *page, const struct dmd_sim_run *run)
{
	bool whole = run->last_full && run->last_lit >= run->last_full;
	bool cut = run->last_full && run->last_lit && !whole;
	struct dmd_sim_tally total = run->total;

	total.exposures += whole;
	emit_tally(page, &total);
	emit(page, "dry_edges %llu\nextra_edges %llu\n", run->dry, run->extra);
	emit(page, "number %llu\nstopped %d\n", run->number, run->stopped);
	emit(page, "first_exposure %u\nlit_before_ns %llu\n", run->first_exposure,
	     (u64)run->lit_before_us * NSEC_PER_USEC);
	emit(page, "first_time %llu\nbegun %llu\n", run->first_time, run->begun);
	emit(page, "cut %d\ncut_ns %llu\n", cut, cut ? NS(run->last_lit) : 0);
	emit(page, "gaps %llu\ngap_ns %llu\nheld_gap_ns %llu\n", run->gaps, NS(run->gap_ticks),
	     NS(run->held_gap_ticks));
}

static void emit_attribute(struct page *page, const struct dmd_sim_head *head, const char *name)
{
	static const char *const pictures[DMD_PICTURE_MODES] = DMD_PICTURE_NAMES;
	const struct dmd_sim_player *player = &head->player;
	const struct {
		const char *name;
		u32 value;
	} counts[] = {
		{ "sequence/id", player->job ? player->job->id : 0 },
		{ "sequence/exposures", player->marks },
		{ "sequence/early_triggers", player->early },
		{ "sequence/queued", player->armed ? player->armed->id : 0 },
		{ "sequence/gaps", player->gaps },
	};

	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		if (!strcmp(name, counts[i].name))
			emit(page, "%u\n", counts[i].value);

	if (!strcmp(name, "sequence/state")) {
		emit(page, "%s\n", state_name(head));
	} else if (!strcmp(name, "sequence/failure")) {
		emit(page, "%s\n", head->failed ? "start" : "none");
	} else if (!strcmp(name, "sequence/run")) {
		emit_run(page, &player->books.latest);
	} else if (!strcmp(name, "sequence/previous_run")) {
		emit_run(page, &player->books.previous);
	} else if (!strcmp(name, "sequence/account")) {
		emit_tally(page, &player->books.total);
		emit(page, "read_ns %llu\n", NS(player->now - head->epoch));
	} else if (!strcmp(name, "connector/picture_mode")) {
		emit(page, "%s\n", pictures[head->video.picture]);
	}
}

static struct dmd_time time_at(const struct dmd_sim_books *books, u64 index)
{
	if (books->num_times - index > DMD_KEPT_TIMES)
		return (struct dmd_time) { .flags = DMD_TIME_LOST };
	return (struct dmd_time) { .start_ns = NS(books->times[index % DMD_KEPT_TIMES]) };
}

/* @times need not be aligned. */
size_t dmd_sim_read_times(const struct dmd_sim_head *head, u64 index, void *times, size_t room)
{
	const struct dmd_sim_books *books = &head->player.books;
	size_t count;

	for (count = 0; count < room && index + count < books->num_times; count++) {
		struct dmd_time time = time_at(books, index + count);

		memcpy((u8 *)times + count * sizeof(time), &time, sizeof(time));
	}
	return count;
}

int dmd_sim_transfer(struct dmd_sim_head *head, const char *name, bool write, void *data,
		     size_t size)
{
	bool times = !strcmp(name, "sequence/times");
	bool balance = !strcmp(name, "connector/white_balance");
	struct page page;

	page.used = 0;
	emit_attribute(&page, head, name);
	if (!page.used && !times && !balance)
		return dmd_sim_board_transfer(head->board, name, write, data, size);
	if (write)
		return dmd_fail(-EACCES, "%s can only be read", name);
	if (balance)
		return dmd_sim_board_balance(head->board,
					     dmd_video_shares(head->player.target, &head->video),
					     data, size);
	if (times)
		return sizeof(struct dmd_time) *
		       dmd_sim_read_times(head, 0, data, size / sizeof(struct dmd_time));
	if (size)
		memcpy(data, page.text, min(size, page.used));
	return min(size, page.used);
}
