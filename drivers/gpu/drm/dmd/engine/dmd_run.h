/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_RUN_H
#define DMD_RUN_H

#include "dmd_book.h"

/**
 * struct dmd_run - what a sequence and those that follow it have shown
 * @number: counts a head's runs from 1
 * @total: its share of the head's totals, but for @total.light. An exposure that was stopped
 *	after all of its light counts too.
 * @stopped: its last program did not reach its end
 * @cut: that was, or may have been, during an exposure's light
 * @cut_ticks: for how long that exposure was lit
 * @missed: software triggers that came while no program played
 * @gaps: sequences that were to follow, but came too late
 * @gap_ticks: by how much, in all
 * @held_gap_ticks: the part of that for which a light was held
 */
struct dmd_run {
	u64 number;
	struct dmd_tally total;
	bool stopped;
	bool cut;
	u64 cut_ticks;
	u64 missed;
	u64 gaps;
	u64 gap_ticks;
	u64 held_gap_ticks;
};

/**
 * struct dmd_runs - a head's last two runs
 * @latest: the one that plays, or played last
 * @previous: the one before
 * @playing: the number of the run that the last program belongs to, or 0 for video
 * @lit: that of the run whose pattern the mirrors show. It lags until a program's first reset.
 * @credited: the book's totals, as far as they have been shared out
 * @ended: when the last program reached its end, by the account's clock
 */
struct dmd_runs {
	struct dmd_run latest;
	struct dmd_run previous;
	u64 playing;
	u64 lit;
	struct dmd_tally credited;
	u64 ended;
};

/* Shares out what has been booked since the last call. */
void dmd_runs_credit(struct dmd_runs *runs, const struct dmd_book *book);
/* @program is about to be booked. If it is @late, its first entry is due at @ticks. */
void dmd_runs_begin(struct dmd_runs *runs, const struct dmd_book *book,
		    const struct dmd_program *program, bool late, u64 ticks);
/* The program has stopped in an entry that has had @lit ticks of light, or in @doubt more. */
void dmd_runs_stop(struct dmd_runs *runs, u64 lit, bool doubt, bool light_left);

#endif
