/* SPDX-License-Identifier: GPL-2.0-only */
/* What show and play share: one DMD, lit until the time is up or the user stops it. */
#ifndef DMDCTL_PROJECTOR_H
#define DMDCTL_PROJECTOR_H

#include <poll.h>
#include <sys/types.h>

#include "command.h"
#include "report/light.h"

/**
 * struct projector - a DMD in use
 * @dmd: its handle
 * @head: its names
 * @outlasts_command: the --run command's success is no reason to stop
 * @begun: projector_begin() has been called
 * @duration_ns: from --for
 * @dead_man_ns: from --dead-man, or 0
 * @deadline_ns: when that ends, by dmd_now()
 * @signals: their descriptor
 * @lines: standard input while its lines are edges, or -1
 * @edges: software edges that have come, and that the caller has yet to take
 * @takes_pauses: SIGUSR2 and SIGCONT are caught
 * @pause: the last of them was SIGUSR2
 * @child: the --run command; 0 before, and -1 after
 * @stop_signal: set when projector_wait() returns false
 * @status: likewise
 * @news: a further descriptor that ends a wait, or -1
 * @before_close: NULL, or what projector_stop() calls last while it still has the DMD
 * @endless: what is shown has no end of its own
 * @awaits_world: nothing goes on until a command has ended, or a signal or a line has come
 * @polled_ns: when the last wait on the simulator ended, by dmd_now()
 * @saved: for --save-light, or NULL
 */
struct projector {
	struct dmd *dmd;
	const struct dmd_device *head;
	bool outlasts_command;
	bool begun;
	u64 duration_ns;
	u64 dead_man_ns;
	u64 deadline_ns;
	int signals;
	int lines;
	u64 edges;
	bool takes_pauses;
	bool pause;
	pid_t child;
	int stop_signal;
	int status;
	int news;
	void (*before_close)(struct projector *projector);
	bool endless;
	bool awaits_world;
	u64 polled_ns;
	struct saved_light *saved;
};

/* Reads the options, and claims the DMD. It stays dark. */
void projector_open(struct projector *projector, bool video);
/* The same for one of several heads that play together */
void projector_open_shared(struct projector *projector, const char *connector);
/* Makes each line of standard input and each SIGUSR1 an edge. */
void projector_take_edges(struct projector *projector);
/* Makes SIGUSR2 set @pause, and SIGCONT clear it. */
void projector_take_pauses(struct projector *projector);
/* Comes before the call that lights it: from then on, only projector_wait() sees signals. */
void projector_arm(struct projector *projector);
/* Comes after that call, and starts --for's time and --run's command. */
void projector_begin(struct projector *projector);
/*
 * Returns true when @fd, which may be -1, is readable, an edge has come or @most_ns has
 * passed, and false when it is time to stop.
 */
bool projector_wait(struct projector *projector, int fd, u64 most_ns);
/*
 * Turns the light off, and returns the program's exit status. @error is the result of the
 * last call of the library. Unless @last is NULL, it and @dose get the final counts.
 */
int projector_stop(struct projector *projector, int error, struct dmd_status *last,
		   struct dmd_dose *dose);

/*
 * simulate.c: projector_wait()'s ppoll() on the simulator, where @until is for dmd_sleep(). Its
 * clock runs as fast as it can, but keeps pace with the wall while only the world can end the wait.
 */
void poll_simulator(struct projector *projector, struct pollfd *watched, size_t count, u64 ns,
		    u32 until);

/* Starts the shell command that option @id gives. */
pid_t spawn_command(enum option_id id);
/* As a shell would give it, for what waitpid() gave */
int exit_status(int wait_status);

/* How long to wait when nothing is urgent */
#define WAKE_NS		(NS_PER_S / 4)

/* A line for the user, unless --quiet or --json. */
__printf(1, 2) void say(const char *format, ...);

#endif
