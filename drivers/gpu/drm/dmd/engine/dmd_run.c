// SPDX-License-Identifier: GPL-2.0-only
/*
 * Shares a head's account out among its runs. Only the driver can, since one run replaces
 * another at a moment that user space does not see. Builds on the host too.
 */

#include <linux/kernel.h>
#include <linux/time64.h>

#include "dmd_run.h"

/* The book and LIT_TICKS come from different reads, and may differ by this much for no reason. */
#define DMD_SKEW_NS	1000

static bool dmd_is_measured(const struct dmd_book *book)
{
	return dmd_has_feature(book->target, DMD_FEATURE_LIT_TICKS);
}

static u64 dmd_runs_new_doubt(const struct dmd_runs *runs, const struct dmd_book *book)
{
	return dmd_is_measured(book) ? 0 : book->total.doubt_ticks - runs->credited.doubt_ticks;
}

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
		run->total.doubt_ticks += dmd_runs_new_doubt(runs, book);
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
		total->doubt_ticks += dmd_runs_new_doubt(runs, book);
		total->exposures += now->exposures - before->exposures;
		total->edges += now->edges - before->edges;
		total->early += now->early - before->early;
	}
	runs->credited = *now;
}

void dmd_runs_measure(struct dmd_runs *runs, const struct dmd_book *book, u32 lit, bool own)
{
	const struct dmd_place *place = &book->place;
	s32 error = lit - (u32)book->total.lit_ticks - runs->offset;
	bool paused = place->program && place->paused;
	bool waiting = paused || (place->program && place->waiting);
	struct dmd_run *run = &runs->latest;

	if (!dmd_is_measured(book))
		return;

	/* With no waits the book is exact until a stop or a pause, and has no skew. */
	own &= !!runs->playing;
	if (own && !run->waits && !paused && (place->program || book->held))
		return;

	runs->offset += error;
	if (!own)
		return;

	if ((!place->program || paused) && !place->has_reset && runs->lit == runs->previous.number)
		run = &runs->previous;
	run->total.lit_ticks += error;
	run->error = waiting ? 0 : run->error + error;
}

void dmd_runs_begin(struct dmd_runs *runs, const struct dmd_book *book,
		    const struct dmd_program *program, bool late, u64 ticks)
{
	struct dmd_run *run = &runs->latest;

	dmd_runs_credit(runs, book);
	if (!program->in_run) {
		runs->playing = 0;
		return;
	}

	if (!program->follow || !runs->playing) {
		runs->previous = *run;
		*run = (struct dmd_run) {
			.number = runs->previous.number + 1,
			.first_exposure = program->first_exposure,
			.lit_before_us = program->lit_before_us,
		};
		runs->playing = run->number;
	} else if (late) {
		ticks -= min(ticks, runs->ended);
		run->gaps++;
		run->gap_ticks += ticks;
		if (book->held)
			run->held_gap_ticks += ticks;
	}
	run->waits |= program->waits;
	run->dry += run->extra;
	run->extra = 0;
}

void dmd_runs_take_over(struct dmd_runs *runs, u64 ticks)
{
	if (runs->lit == runs->playing || !runs->lit)
		return;

	runs->latest.total.doubt_ticks += ticks;
	runs->previous.total.doubt_ticks += ticks;
}

void dmd_runs_overrun(struct dmd_runs *runs, u32 ticks, u32 doubt)
{
	struct dmd_run *run = runs->lit == runs->latest.number ? &runs->latest : &runs->previous;

	if (runs->lit && runs->lit == run->number) {
		run->total.lit_ticks += ticks;
		run->total.doubt_ticks += doubt;
	}
}

void dmd_runs_stop(struct dmd_runs *runs, const struct dmd_book *book, const struct dmd_cut *cut)
{
	struct dmd_run *run = &runs->latest;

	if (!runs->playing)
		return;

	dmd_runs_credit(runs, book);
	/* The error may then be that of any edge since the last wait. */
	if (cut->doubt_ticks)
		run->error = 0;
	run->stopped = true;
	run->last = *cut;
	run->lit_before = run->total.lit_ticks - run->error - cut->lit_ticks;
	run->total.doubt_ticks = max_t(u64, run->total.doubt_ticks, cut->doubt_ticks);
}

/* A stopped entry's light may yet be held, or be corrected, so it is judged only here. */
void dmd_runs_get(const struct dmd_runs *runs, const struct dmd_book *book, bool previous,
		  struct dmd_run *run)
{
	s64 skew = book->target->tick_hz / (NSEC_PER_SEC / DMD_SKEW_NS), lit;

	*run = previous ? runs->previous : runs->latest;
	lit = run->total.lit_ticks - run->lit_before;
	run->total.lit_ticks = max_t(s64, run->total.lit_ticks, 0);
	if (!run->last.full_ticks)
		return;

	skew = min(skew, run->last.full_ticks / 2);
	if (!run->last.doubt_ticks && lit >= run->last.full_ticks - skew) {
		run->total.exposures++;
	} else if (lit > skew || run->last.doubt_ticks) {
		run->cut = true;
		run->cut_ticks = max_t(s64, lit, 0);
	}
}
