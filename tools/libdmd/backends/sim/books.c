// SPDX-License-Identifier: GPL-2.0-only
/* Shares a head's light out among its runs and exposures. Documentation/dose.rst has the rules. */
#include "books.h"

static struct dmd_sim_shot *lit_shot(struct dmd_sim_books *books)
{
	return books->lights_shot ? dmd_sim_shot_at(&books->record, books->record.end - 1) : NULL;
}

void dmd_sim_books_begin(struct dmd_sim_books *books, const struct dmd_program *program, bool late,
			 bool held, u64 due)
{
	struct dmd_sim_run *run = &books->latest;
	bool goes_on = books->in_run && program->follow;

	books->in_run = program->in_run;
	if (!program->in_run)
		return;

	if (!goes_on) {
		books->previous = *run;
		*run = (struct dmd_sim_run) {
			.number = books->previous.number + 1,
			.first_exposure = program->first_exposure,
			.lit_before_us = program->lit_before_us,
			.first_time = books->num_times,
		};
	} else if (late) {
		run->gaps++;
		run->gap_ticks += due - books->ended;
		run->held_gap_ticks += held ? due - books->ended : 0;
	}
	run->dry += run->extra;
	run->extra = 0;
}

void dmd_sim_books_stamp(struct dmd_sim_books *books, struct dmd_sim_job *job, u32 slot, u64 now)
{
	struct dmd_sim_run *run = &books->latest;
	struct dmd_sim_shot shot = {
		.job = job, .start = now, .end = now, .slot = slot, .master = books->master,
		.pulse_start = books->pulse_start, .pulse_ticks = books->pulse_ticks, .open = true,
	};

	dmd_sim_books_close(books);
	books->pulse_ticks = 0;
	if (books->in_run) {
		shot.run = run->number;
		shot.number = run->first_exposure + run->begun++;
		books->times[books->num_times++ % DMD_KEPT_TIMES] = now;
	} else if (!dmd_sim_is_video(job)) {
		return;
	}
	books->lit_run = shot.run;
	books->lights_shot = true;
	books->in_shot = true;
	dmd_sim_record_add(&books->record, &shot);
}

/* A light that is held under a later program still belongs to the run that lit it. */
void dmd_sim_books_light(struct dmd_sim_books *books, u64 from, u64 to)
{
	struct dmd_sim_run *run = books->lit_run == books->latest.number ? &books->latest :
									   &books->previous;
	struct dmd_sim_shot *shot = lit_shot(books);

	books->total.lit += to - from;
	if (books->lit_run && books->lit_run == run->number) {
		run->total.lit += to - from;
		run->last_lit += to - from;
	}
	if (shot) {
		shot->lit += to - from;
		shot->end = to;
	}
}

void dmd_sim_books_pulse(struct dmd_sim_books *books, u64 now, u64 start, u32 ticks)
{
	struct dmd_sim_shot *shot = dmd_sim_shot_at(&books->record, books->pulse_index);

	if (shot && shot->pulse_start + shot->pulse_ticks > now)
		shot->pulse_ticks = now - min(now, shot->pulse_start);

	shot = books->in_shot ? lit_shot(books) : NULL;
	books->pulse_index = books->record.end - !!shot;
	books->pulse_start = start;
	books->pulse_ticks = shot ? 0 : ticks;
	if (shot && ticks && !shot->pulse_ticks) {
		shot->pulse_start = start;
		shot->pulse_ticks = ticks;
	}
}

void dmd_sim_books_end(struct dmd_sim_books *books, bool stopped)
{
	struct dmd_sim_shot *shot = books->in_shot ? lit_shot(books) : NULL;
	struct dmd_sim_run *run = &books->latest;

	books->in_shot = false;
	if (stopped && shot)
		shot->stopped = true;
	if (stopped && books->in_run) {
		run->stopped = true;
		run->last_lit = shot ? shot->lit : 0;
		run->last_full = shot ? dmd_sim_shot_full(shot) : 0;
	}
}

void dmd_sim_books_close(struct dmd_sim_books *books)
{
	struct dmd_sim_shot *shot = lit_shot(books);

	if (shot)
		shot->open = false;
	books->lights_shot = false;
	books->lit_run = 0;
}

static void add(struct dmd_sim_tally *total, struct dmd_sim_tally more, u64 times)
{
	total->lit += more.lit * times;
	total->exposures += more.exposures * times;
	total->edges += more.edges * times;
	total->early += more.early * times;
}

void dmd_sim_books_count(struct dmd_sim_books *books, struct dmd_sim_tally more, u64 times)
{
	add(&books->total, more, times);
	if (books->in_run)
		add(&books->latest.total, more, times);
}

void dmd_sim_books_skip(struct dmd_sim_books *books, struct dmd_sim_tally more, u64 times)
{
	dmd_sim_books_count(books, more, times);
	if (!books->in_run)
		return;
	books->latest.begun += more.exposures * times;
	books->num_times += more.exposures * times;
	dmd_sim_record_skip(&books->record, more.exposures * times);
}
