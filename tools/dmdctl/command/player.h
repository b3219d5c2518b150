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
 * @first: the number of the exposure that it begins with
 * @lit_before_us: for how long an earlier run has lit that one
 * @total: exposures from there on, in all passes; 0 is endless
 * @edges_left: software edges that the sequence still takes
 * @released: a further edge has come, which ends the last pattern's hold
 * @begun_ns: when it began to play
 * @supplied: exposures that a stream has been given since
 * @supplied_ns: when the last of them was
 * @logged: tenths of a stream that have been reported
 * @look_ns: when its progress is next looked at
 * @dose_warnings: the DMD_WARN_* that have been given already
 * @warned: it has been said that the stream does not keep up
 * @steps: exposures that --between has let begin
 * @mover: its command while that runs, or 0
 * @moved: that has succeeded since the last exposure
 * @lines: exposures that --json has told of
 * @trigger_ns: from --trigger-every, or 0
 * @nap_ns: the longest that the next wait may take
 */
struct player {
	struct projector projector;
	struct schedule schedule;
	struct pausing pausing;
	u32 first;
	u32 lit_before_us;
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
	u64 steps;
	pid_t mover;
	bool moved;
	u64 lines;
	u64 trigger_ns;
	u64 nap_ns;
};

/* play_progress.c */
void show_reading(const struct schedule *schedule, u32 done);
/* Comes once the first exposure has begun, or waits for its trigger. */
void player_begin(struct player *player);
void warn_of_gaps(const struct player *player, const struct dmd_status *status, const char *when);
void show_progress(struct player *player);

/* play_resume.c: reads --from and --already-lit. */
void resume_open(struct player *player);
/* Works out how much is left to play, once the files have been read. */
void resume_count(struct player *player);
/* The schedule's, for a first pass or a stream */
struct dmd_options resume_options(const struct player *player);
/* Plays a set that has been loaded. */
int resume_play(const struct player *player);

/* play_load.c: reads every image, and makes the set unless it will be streamed. */
void player_load(struct player *player);

/* play_pause.c: reads the options. The second call comes once the patterns are loaded. */
void pause_open(struct player *player);
void pause_check_stream(const struct player *player);
/* Comes when it is time to stop. Returns whether the exposure or the pass is to end first. */
bool pause_defers_stop(struct player *player);
/* Pauses or goes on, as the signals have asked. Returns -EINTR once a deferred stop is due. */
int pause_follow(struct player *player);

/* How often to look for what sends no event */
#define POLL_NS		(NS_PER_S / 200)

/* play_between.c: with --between, makes each exposure wait. */
void between_open(struct player *player);
/* Starts the command, or the exposure after it, if that is due. -EINTR is the command's failure. */
int between_step(struct player *player, const struct dmd_status *status);
void between_close(struct player *player);

/* play_lines.c: tells of some of the first @ended exposures that it has not told of. */
void lines_report(struct player *player, u64 ended);
/* Turns the light off, and tells of all the rest. */
void lines_finish(struct projector *projector);

/* play_events.c: waits as projector_wait() does. Returns -EINTR when it is time to stop. */
int handle_events(struct player *player, int fd, u64 most_ns);

/* play_stream.c: returns once the last batch has been sent. */
int player_stream(struct player *player);

/* play_heads.c: the whole command, if several heads are named. Returns its exit status. */
int play_on_heads(int count, char **operands);

#endif
