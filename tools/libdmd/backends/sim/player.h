/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SIM_PLAYER_H
#define LIBDMD_SIM_PLAYER_H

#include "books.h"

/* Where the present slot is, by the stages in Documentation/serializer.rst */
enum dmd_sim_stage {
	DMD_SIM_IDLE,		/* there is none */
	DMD_SIM_LOADING,	/* it has ended, and the next is entered at dmd_sim_player.due */
	DMD_SIM_WAITING,
	DMD_SIM_PAUSED,
	DMD_SIM_LEAVING,	/* the pause, until then */
	DMD_SIM_DELAYED,	/* it starts then */
	DMD_SIM_STARTED,	/* it ends then */
};

enum dmd_sim_next { DMD_SIM_NEXT_SLOT, DMD_SIM_NEXT_PASS, DMD_SIM_NEXT_JOB, DMD_SIM_NEXT_NONE };

/* As "sequence/state", but waits and pauses count as running */
enum dmd_sim_state { DMD_SIM_NONE, DMD_SIM_RUNNING, DMD_SIM_HOLDING, DMD_SIM_DONE, DMD_SIM_FAULT };

/* The start of an earlier pass, since which the program has never had to wait */
struct dmd_sim_lap {
	u64 pass;		/* 0 if there is none */
	u64 time;
	struct dmd_sim_tally total;
};

/* A head's sequencer. Times are in ticks. */
struct dmd_sim_player {
	const struct dmd_target *target;
	u64 now;
	u64 steps;		/* how many slots it has started, and other things done */

	struct dmd_sim_job *job;	/* it plays, or did last */
	enum dmd_sim_state state;
	u64 busy_since;
	u64 latched;		/* when @job was */
	u64 pass;		/* from 0 */
	bool odd;
	u32 slot;
	bool begins_pass;
	bool follows_mark;
	enum dmd_sim_stage stage;
	u64 due;
	u64 stamp_due;
	bool stamped;		/* @job has had a stamp */
	u64 entry_start;	/* when the present entry's first slot started, or DMD_SIM_NEVER */
	struct dmd_sim_lap lap;

	struct dmd_sim_job *armed;
	bool join;
	u64 timed_start;
	bool late;		/* no last slot has chosen it */
	enum dmd_sim_next next;
	u32 next_slot;
	bool next_odd;
	u64 next_ready;		/* when that slot's first reset has its rows */

	u64 load_end;
	u64 last_reset;
	bool refreshed;		/* that reset was a refresh */
	bool cells_changed;	/* since then */
	u64 opens;		/* the window of light */
	u64 closes;
	u16 power;
	bool holds;

	u32 pause;		/* DMD_AT_*, or 0 */
	u32 kept_edges;
	bool dry;
	u64 marks;		/* these three are as in "sequence/" */
	u32 early;
	u32 gaps;

	u64 wish[2];		/* counts of exposures begun and ended that wake, or 0 */
	bool changed;		/* the state or the job has; the caller clears both */
	bool wish_met;
	bool stops_if_stuck;	/* a run ends where it begins a wait that no edge is to end */

	struct dmd_sim_input input;
	struct dmd_sim_books books;
};

/* @player has been zeroed. */
void dmd_sim_player_init(struct dmd_sim_player *player, const struct dmd_target *target, u64 now);
void dmd_sim_player_release(struct dmd_sim_player *player);

/* When it next does anything, or DMD_SIM_NEVER */
u64 dmd_sim_player_due(const struct dmd_sim_player *player);
/* Plays up to @until, or until it has set @changed or @wish_met. */
void dmd_sim_player_run(struct dmd_sim_player *player, u64 until);
/* Up to this time it sets neither, and a run takes no longer for going further. */
u64 dmd_sim_player_quiet_until(const struct dmd_sim_player *player);
/* Why it will never set @changed, nor @wish_met if that counts; or NULL if it may yet */
const char *dmd_sim_player_stuck(const struct dmd_sim_player *player, bool wish_counts);

/* The serializer's commands. A timed @start is that of the first slot, and else 0. */
void dmd_sim_player_arm(struct dmd_sim_player *player, struct dmd_sim_job *job, bool join,
			u64 start);
/* @state is what a program that it cuts short is left in. With @keep_hold, it is CUT. */
void dmd_sim_player_stop(struct dmd_sim_player *player, enum dmd_sim_state state, bool keep_hold);
void dmd_sim_player_trigger(struct dmd_sim_player *player);
void dmd_sim_player_pause(struct dmd_sim_player *player, u32 where);
/* Stops, and reports @job as one that could not be played. */
void dmd_sim_player_fail(struct dmd_sim_player *player, struct dmd_sim_job *job);
/* As the messages DRM_DMD_MESSAGE_WAKE_* */
void dmd_sim_player_wish(struct dmd_sim_player *player, u64 index, bool ended);

static inline bool dmd_sim_is_busy(const struct dmd_sim_player *player)
{
	return player->state == DMD_SIM_RUNNING || player->state == DMD_SIM_HOLDING;
}

#endif
