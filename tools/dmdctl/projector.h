/* SPDX-License-Identifier: GPL-2.0-only */
/* What show and play share: one DMD, lit until the time is up or the user stops it. */
#ifndef DMDCTL_PROJECTOR_H
#define DMDCTL_PROJECTOR_H

#include <sys/types.h>

#include "display.h"

struct projector {
	struct display display;
	/* The caller fills in all but the rotation. */
	struct scene scene;
	/* The --run command's success is no reason to stop. */
	bool outlasts_command;
	u64 duration_ns;
	u64 deadline_ns;
	int signals;
	pid_t child;
	/* Set when projector_wait() returns false */
	int stop_signal;
	int status;
};

/* Reads the options, and claims the DMD. It stays dark. */
void projector_open(struct projector *projector);
/* Ends the program if the driver would refuse the scene. */
void projector_test(struct projector *projector);
/* Returns once the scene is on the mirrors and the --run command is started. */
void projector_start(struct projector *projector);
/*
 * Returns true when @sysfs_fd, which may be -1, has changed or a while has passed,
 * and false when it is time to stop.
 */
bool projector_wait(struct projector *projector, int sysfs_fd);
/* Waits for the --run command, if there is one. */
void projector_finish_command(struct projector *projector);
/* Turns the light off, and returns the program's exit status. */
int projector_stop(struct projector *projector);

/* A line for the user, unless --quiet. */
__printf(1, 2) void say(const char *format, ...);

#endif
