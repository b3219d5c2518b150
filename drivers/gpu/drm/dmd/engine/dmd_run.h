/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_RUN_H
#define DMD_RUN_H

#include "dmd_book.h"

/**
 * struct dmd_cut - the entry in which a run was stopped
 * @lit_ticks: how much of it was lit, by the book
 * @full_ticks: all of its light; S64_MAX if it holds, and 0 if it had not begun
 * @doubt_ticks: by how much more than @lit_ticks it may have been lit
 */
struct dmd_cut {
	s64 lit_ticks;
	s64 full_ticks;
	s64 doubt_ticks;
};

/**
 * struct dmd_run - what a sequence and those that follow it have shown
 * @number: counts a head's runs from 1
 * @first_exposure: as in its first &dmd_program
 * @lit_before_us: likewise
 * @total: its share of the head's totals, but for @total.light, and as the serializer has
 *	counted its light. An exposure that was stopped after all of its light counts too.
 * @waits: one of its programs waits for triggers
 * @error: what that count has added to the book's since the last wait
 * @stopped: its last program did not reach its end
 * @last: where that was
 * @lit_before: @total.lit_ticks when that entry began
 * @cut: it was, or may have been, during the entry's light; only from dmd_runs_get()
 * @cut_ticks: for how long that was lit; likewise
 * @first_time: the index of its first exposure in &dmd_times; only from dmd_times_locate()
 * @begun: how many of them have a place there; likewise
 * @dry: edges that came between two of its programs
 * @extra: edges that have come since the last one ended
 * @gaps: sequences that were to follow, but came too late
 * @gap_ticks: by how much, in all
 * @held_gap_ticks: the part of that for which a light was held
 */
struct dmd_run {
	u64 number;
	u32 first_exposure;
	u32 lit_before_us;
	struct dmd_tally total;
	bool waits;
	s64 error;
	bool stopped;
	struct dmd_cut last;
	u64 lit_before;
	bool cut;
	u64 cut_ticks;
	u64 first_time;
	u64 begun;
	u64 dry;
	u64 extra;
	u64 gaps;
	u64 gap_ticks;
	u64 held_gap_ticks;
};

/**
 * struct dmd_runs - a head's last two runs
 * @latest: the one that plays, or played last
 * @previous: the one before
 * @playing: the number of the run that the last program belongs to, or 0 if none
 * @lit: that of the run whose pattern the mirrors show. It lags until a program's first reset.
 * @credited: the book's totals, as far as they have been shared out
 * @offset: LIT_TICKS less the book's lit time, when they were last compared
 * @ended: when the last program reached its end, by the account's clock
 */
struct dmd_runs {
	struct dmd_run latest;
	struct dmd_run previous;
	u64 playing;
	u64 lit;
	struct dmd_tally credited;
	u32 offset;
	u64 ended;
};

/* Shares out what has been booked since the last call. */
void dmd_runs_credit(struct dmd_runs *runs, const struct dmd_book *book);
/* Corrects that by LIT_TICKS, just before. Unless the difference is a run's @own, it is dropped. */
void dmd_runs_measure(struct dmd_runs *runs, const struct dmd_book *book, u32 lit, bool own);
/* @program is about to be booked. If it is @late, its first entry is due at @ticks. */
void dmd_runs_begin(struct dmd_runs *runs, const struct dmd_book *book,
		    const struct dmd_program *program, bool late, u64 ticks);
/* The latest run's first edge has come within @ticks, and ended any light of the one before. */
void dmd_runs_take_over(struct dmd_runs *runs, u64 ticks);
/* The light has lasted @ticks longer than the book and LIT_TICKS say, or @doubt less. */
void dmd_runs_overrun(struct dmd_runs *runs, u32 ticks, u32 doubt);
void dmd_runs_stop(struct dmd_runs *runs, const struct dmd_book *book, const struct dmd_cut *cut);
void dmd_runs_get(const struct dmd_runs *runs, const struct dmd_book *book, bool previous,
		  struct dmd_run *run);

#endif
