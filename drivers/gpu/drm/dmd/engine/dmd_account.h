/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_ACCOUNT_H
#define DMD_ACCOUNT_H

#include "dmd_book.h"
#include "dmd_reading.h"
#include "dmd_run.h"

/**
 * struct dmd_armed - a program that waits to be latched
 * @program: the program, or NULL
 * @planes: where its planes lie
 * @join: it was armed with JOIN
 * @late: the last slot of the program before had begun, and so cannot choose it
 */
struct dmd_armed {
	const struct dmd_program *program;
	u32 planes;
	bool join;
	bool late;
};

/**
 * struct dmd_account - a head's one account of light. Its caller serializes it.
 * @book: what has been shown
 * @runs: and by which sequences
 * @ticks: when that was last read, on a clock that keeps the serializer's pace while it plays
 * @last: that reading
 * @armed: what is to play next
 * @first_frame: FRAME_COUNT during the first pass of the program that plays
 * @began: the history's time when that program's own light began
 * @settled_doubt: the book's doubt when the head was last seen waiting
 * @overrun_ticks: ungated light that has passed after the gates had shut, and is not in @book
 * @overrun_doubt: how much of that may not have
 */
struct dmd_account {
	struct dmd_book book;
	struct dmd_runs runs;
	u64 ticks;
	struct dmd_reading last;
	struct dmd_armed armed;
	u32 first_frame;
	u64 began;
	u64 settled_doubt;
	u64 overrun_ticks;
	u64 overrun_doubt;
};

/**
 * struct dmd_account_look - an account as dmd_account_least_ppm() last saw it
 * @ticks: when it had been read
 * @history_ticks: its history's time
 * @total: its totals
 */
struct dmd_account_look {
	u64 ticks;
	u64 history_ticks;
	struct dmd_tally total;
};

void dmd_account_init(struct dmd_account *account, const struct dmd_target *target);

struct dmd_tally dmd_account_total(const struct dmd_account *account);

/* Whether the next reading should have its stamps */
bool dmd_account_wants_stamps(const struct dmd_account *account);
void dmd_account_update(struct dmd_account *account, const struct dmd_reading *reading);

/* The supervisor halted the head at @cpu_ticks. This comes before the update with @reading. */
void dmd_account_halt(struct dmd_account *account, const struct dmd_reading *reading,
		      u64 cpu_ticks);

/*
 * ARM has been written, just after a reading, and SLOT was then @slot. @program must stay in
 * memory until a reading has shown its end or its successor.
 */
void dmd_account_arm(struct dmd_account *account, const struct dmd_program *program, u32 planes,
		     bool join, u32 slot);

/* Whether a window may still contain both the playing program's light and earlier light */
static inline bool dmd_account_overlaps(const struct dmd_account *account)
{
	const struct dmd_history *history = &account->book.history;

	return history->ticks - account->began < dmd_window_ticks(history);
}

/* The light of the darkest window since @look, which is then renewed */
u32 dmd_account_least_ppm(const struct dmd_account *account, struct dmd_account_look *look);

#endif
