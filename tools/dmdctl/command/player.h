/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of dmdctl play, each of which calls only those above it here. */
#ifndef DMDCTL_PLAYER_H
#define DMDCTL_PLAYER_H

#include "projector.h"

/**
 * struct pausing - where a player pauses and stops
 * @pause_at: DMD_AT_*, from --pause-at
 * @stop_at: likewise from --stop-at, or 0 for at once
 * @asked: the library has been asked to pause
 * @paused: it has
 * @stopping: that pause will be the end
 */
struct pausing {
	u32 pause_at;
	u32 stop_at;
	bool asked;
	bool paused;
	bool stopping;
};

/**
 * struct player - one run of the command
 * @projector: the DMD
 * @schedule: the files and their exposures
 * @pausing: its pauses
 * @total: exposures in all passes; 0 is endless
 * @edges_left: software edges that the sequence still takes
 * @released: a further edge has come, which ends the last pattern's hold
 * @begun_ns: when it began to play
 * @supplied: exposures that a stream has been given since
 * @supplied_ns: when the last of them was
 * @logged: tenths of a stream that have been reported
 * @look_ns: when its progress is next looked at
 * @dose_warnings: the DMD_WARN_* that have been given already
 * @warned: it has been said that the stream does not keep up
 */
struct player {
	struct projector projector;
	struct schedule schedule;
	struct pausing pausing;
	u64 total;
	u64 edges_left;
	bool released;
	u64 begun_ns;
	u64 supplied;
	u64 supplied_ns;
	u32 logged;
	u64 look_ns;
	u32 dose_warnings;
	bool warned;
};

/* play_progress.c */
void show_reading(const struct schedule *schedule, u32 done);
/* Comes once the first exposure has begun, or waits for its trigger. */
void player_begin(struct player *player);
void warn_of_gaps(const struct player *player, const struct dmd_status *status, const char *when);
void show_progress(struct player *player);

/* play_load.c: reads every image, and makes the set unless it will be streamed. */
void player_load(struct player *player);

/* play_pause.c: reads the options. The second call comes once the patterns are loaded. */
void pause_open(struct player *player);
void pause_check_stream(const struct player *player);
/* Comes when it is time to stop. Returns whether the exposure or the pass is to end first. */
bool pause_defers_stop(struct player *player);
/* Pauses or goes on, as the signals have asked. Returns -EINTR once a deferred stop is due. */
int pause_follow(struct player *player);

/* play_events.c: waits as projector_wait() does. Returns -EINTR when it is time to stop. */
int handle_events(struct player *player, int fd, u64 most_ns);

/* play_stream.c: returns once the last batch has been sent. */
int player_stream(struct player *player);

/* play_heads.c: the whole command, if several heads are named. Returns its exit status. */
int play_on_heads(int count, char **operands);

#endif
