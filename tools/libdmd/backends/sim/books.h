/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SIM_BOOKS_H
#define LIBDMD_SIM_BOOKS_H

#include <../engine/dmd_history.h>

#include "record.h"

struct dmd_sim_tally {
	u64 lit;
	u64 exposures;
	u64 edges;
	u64 early;
};

/* As "sequence/run", in ticks */
struct dmd_sim_run {
	u64 number;
	struct dmd_sim_tally total;
	u32 first_exposure;
	u32 lit_before_us;
	u64 first_time;
	u64 begun;
	u64 dry;
	u64 extra;
	u64 gaps;
	u64 gap_ticks;
	u64 held_gap_ticks;
	bool stopped;
	u64 last_lit;		/* of the exposure in which that happened */
	u64 last_full;		/* all of that one's light, or 0 if none had begun */
};

/* What a head has shown. Unlike the driver's account, it has no doubt. */
struct dmd_sim_books {
	struct dmd_sim_tally total;
	struct dmd_sim_run latest;
	struct dmd_sim_run previous;
	bool in_run;		/* the last program belongs to @latest */
	u64 lit_run;		/* the number of the run whose light is on, or 0 */
	u64 ended;		/* when the last program reached its end */
	bool lights_shot;	/* that light is the record's last exposure's */
	bool in_shot;		/* whose entry has not ended */
	u64 pulse_index;	/* the exposure whose pulse may be under way */
	u64 pulse_start;	/* a pulse that came before its exposure's light */
	u32 pulse_ticks;
	u16 master;		/* the serializer's LEVEL */
	struct dmd_history history;
	u64 num_times;
	u64 times[DMD_KEPT_TIMES];
	struct dmd_sim_record record;
};

/* @program has been latched. If it is @late, its first entry is due at @due. */
void dmd_sim_books_begin(struct dmd_sim_books *books, const struct dmd_program *program, bool late,
			 bool held, u64 due);
/* An exposure begins in that slot of @job. */
void dmd_sim_books_stamp(struct dmd_sim_books *books, struct dmd_sim_job *job, u32 slot, u64 now);
void dmd_sim_books_light(struct dmd_sim_books *books, u64 from, u64 to);
/* A slot asks for a pulse of @ticks, which may be 0, and so ends any other. */
void dmd_sim_books_pulse(struct dmd_sim_books *books, u64 now, u64 start, u32 ticks);
/* The present entry or frame has ended, or been @stopped. Its light goes on until it is closed. */
void dmd_sim_books_end(struct dmd_sim_books *books, bool stopped);
void dmd_sim_books_close(struct dmd_sim_books *books);
/* Adds @more, @times over, to the head's totals and to the run's. */
void dmd_sim_books_count(struct dmd_sim_books *books, struct dmd_sim_tally more, u64 times);
/* Likewise for whole passes, whose exposures are left out of the record and the times */
void dmd_sim_books_skip(struct dmd_sim_books *books, struct dmd_sim_tally more, u64 times);

#endif
