// SPDX-License-Identifier: GPL-2.0-only
/*
 * Shares a head's account out among its runs. Only the driver can, since one run replaces
 * another at a moment that user space does not see. Builds on the host too.
 */

#include <linux/kernel.h>

#include "dmd_run.h"

/* A light that is held under a later program still belongs to the run that lit it. */
static u64 dmd_runs_credit_hold(struct dmd_runs *runs, const struct dmd_book *book)
{
	struct dmd_run *run = runs->lit == runs->latest.number ? &runs->latest : &runs->previous;
	u64 until = book->total.lit_ticks, lit;

	if (book->place.has_reset)
		until = clamp(book->place.lit_before, runs->credited.lit_ticks, until);
	lit = until - runs->credited.lit_ticks;

	if (runs->lit && runs->lit == run->number) {
		run->total.lit_ticks += lit;
		run->total.doubt_ticks += book->total.doubt_ticks - runs->credited.doubt_ticks;
		if (run->cut)
			run->cut_ticks += lit;
	}
	if (book->place.has_reset || !book->held)
		runs->lit = runs->playing;

	return lit;
}

void dmd_runs_credit(struct dmd_runs *runs, const struct dmd_book *book)
{
	const struct dmd_tally *now = &book->total, *before = &runs->credited;
	struct dmd_tally *total = &runs->latest.total;
	u64 lit = now->lit_ticks - before->lit_ticks;

	if (runs->lit != runs->playing)
		lit -= dmd_runs_credit_hold(runs, book);

	if (runs->playing) {
		total->lit_ticks += lit;
		total->doubt_ticks += now->doubt_ticks - before->doubt_ticks;
		total->exposures += now->exposures - before->exposures;
		total->edges += now->edges - before->edges;
		total->early += now->early - before->early;
	}
	runs->credited = *now;
}

void dmd_runs_begin(struct dmd_runs *runs, const struct dmd_book *book,
		    const struct dmd_program *program, bool late, u64 ticks)
{
	struct dmd_run *run = &runs->latest;

	dmd_runs_credit(runs, book);
	if (!program->num_entries) {
		runs->playing = 0;
	} else if (!program->follow || !runs->playing) {
		runs->previous = *run;
		*run = (struct dmd_run) { .number = runs->previous.number + 1 };
		runs->playing = run->number;
	} else if (late) {
		ticks -= min(ticks, runs->ended);
		run->gaps++;
		run->gap_ticks += ticks;
		if (book->held)
			run->held_gap_ticks += ticks;
	}
}

void dmd_runs_stop(struct dmd_runs *runs, u64 lit, bool doubt, bool light_left)
{
	struct dmd_run *run = &runs->latest;

	if (!runs->playing)
		return;

	run->stopped = true;
	run->cut = light_left && (lit || doubt);
	run->cut_ticks = run->cut ? lit : 0;
	run->total.exposures += lit && !light_left;
}
