/* SPDX-License-Identifier: GPL-2.0-only */
/* Patterns and their times become libdmd's entries, which the library checks. */
#ifndef DMDCTL_SCHEDULE_H
#define DMDCTL_SCHEDULE_H

#include "cache.h"
#include "patterns.h"

/**
 * struct schedule - a sequence that can run; its caller fills in the first seven
 * @dmd: where
 * @usual: each entry, but for its pattern and what a list says
 * @options: for the whole sequence
 * @wait_first: only a pass's first exposure waits for a trigger
 * @pulse_every: exposures from one trigger pulse to the next; 0 is as good as 1
 * @always_stream: even if the set would fit
 * @max_bytes: a larger set is loaded in pieces, and a stream's buffers stay below this
 * @set: what it shows
 * @asked: the order as it was given, in which a colour picture is one pattern
 * @order: its patterns, with a run for each row of a list; if it scrolls, its steps
 * @step: rows to scroll by, or 0
 * @any_reset: the caller has named neither global nor phased reset
 * @cycle_ns: the period of a grey still that is cycled as dmd_show() would, or 0
 * @shape: of the whole set
 * @streamed: NULL, or why it cannot be played from the store
 * @loaded: the whole set, if the caller has made one
 * @entries: all of a pass, unless it is streamed
 * @plan: for a stream, the sums of its parts
 * @first_period_ns: of the first entry
 * @timed: the last entry whose exposure schedule_lit_ns() had to plan
 * @timed_ns: the result
 * @times_vary: the entries may differ in their times
 * @first_name: from survey_take(), like the next two: the name of the first exposure's image
 * @last_name: and the last's
 * @on_percent: the share of the array's mirrors that are on, as a mean over a pass
 */
struct schedule {
	struct dmd *dmd;
	struct dmd_entry usual;
	struct dmd_options options;
	bool wait_first;
	u32 pulse_every;
	bool always_stream;
	u64 max_bytes;
	struct patterns set;
	struct order asked;
	struct order order;
	u32 step;
	bool any_reset;
	u64 cycle_ns;
	struct dmd_shape shape;
	const char *streamed;
	struct dmd_set *loaded;
	struct dmd_entry *entries;
	struct dmd_plan plan;
	u64 first_period_ns;
	struct dmd_entry timed;
	u64 timed_ns;
	bool times_vary;
	char *first_name;
	char *last_name;
	double on_percent;
};

/* Opens the set. @order is as for order_parse(), or NULL for each pattern once. */
void schedule_open(struct schedule *schedule, const struct pattern_request *request,
		   const char *order);
/* For the set's present depth. An impossible request ends the program, naming its limit. */
void schedule_plan(struct schedule *schedule);

/* Whether it is one grey picture, with no time and no trigger that a camera could go by */
bool schedule_is_grey_still(const struct schedule *schedule);
/* Passes on what the library warns of. */
void schedule_warn(const struct schedule *schedule);

/* Exposure @index of a pass */
struct dmd_entry schedule_entry(const struct schedule *schedule, u32 index);
/* For how long that is lit */
u64 schedule_lit_ns(struct schedule *schedule, u32 index);
/* The row of the whole set at which @entry's page begins */
u64 schedule_top_row(const struct schedule *schedule, const struct dmd_entry *entry);
/* From one exposure to the next on average, without waits for triggers */
double schedule_period_ns(const struct schedule *schedule);

/*
 * Reads every image before any is lit, and writes each where @place says. Returns false when
 * patterns_read() does; the caller then plans and starts again. @place and @progress may be NULL.
 */
bool survey_take(struct schedule *schedule,
		 struct canvas (*place)(const struct schedule *schedule, u32 page),
		 void (*progress)(const struct schedule *schedule, u32 done));

#define FEED_MAX_ENTRIES	256

/**
 * struct feed - a surveyed schedule as one image after another, in bounded memory
 * @schedule: what is fed
 * @rows: height of each image; more than the array's if it scrolls
 * @pitch: bytes in a row
 * @pixels: the image
 * @entries: its exposures, which count patterns and rows from its own first
 * @count: how many
 * @page: the page that was last needed
 * @in_hand: its number plus 1, or 0
 * @cache: pages that have been read, if the order comes back to them
 * @window: for scrolling, where pages are joined
 * @window_top: the row of the whole set that it begins with
 * @window_rows: how many of its rows are filled
 */
struct feed {
	struct schedule *schedule;
	u32 rows;
	size_t pitch;
	const u8 *pixels;
	struct dmd_entry entries[FEED_MAX_ENTRIES];
	u32 count;
	u8 *page;
	u32 in_hand;
	struct cache cache;
	u8 *window;
	u64 window_top;
	u32 window_rows;
};

void feed_open(struct feed *feed, struct schedule *schedule);
/* Takes the image of exposure @index, and the next exposures that can share it. */
void feed_seek(struct feed *feed, u32 index);
void feed_close(struct feed *feed);

#endif
