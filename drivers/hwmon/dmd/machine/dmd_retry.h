/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_RETRY_H
#define DMD_RETRY_H

#include <linux/dmd/supervisor.h>

#include "../judge/dmd_fault.h"

/* A fault that returns after this many retries in a row is latched. */
#define DMD_MAX_RETRIES		6

/**
 * struct dmd_cause - what is known of one &enum dmd_fault
 * @name: its own name
 * @fault: the name that user space has always known it by, which several may share
 * @retry: what may power the DMD up again
 */
struct dmd_cause {
	const char *name;
	const char *fault;
	enum dmd_retry_class retry;
};

extern const struct dmd_cause dmd_causes[DMD_FAULTS];

/**
 * enum dmd_retry_state - what is being done about a fault
 * @DMD_RETRY_IDLE: nothing; there is none, or a modeset is starting afresh
 * @DMD_RETRY_WAITING: for &dmd_retry.due_ms, and for the cause to go
 * @DMD_RETRY_DUE: a retry has begun, or has been offered to user space
 * @DMD_RETRY_LATCHED: the board is wrong or broken, or somebody has ended the light
 * @DMD_RETRY_GAVE_UP: faults kept returning
 */
enum dmd_retry_state {
	DMD_RETRY_IDLE,
	DMD_RETRY_WAITING,
	DMD_RETRY_DUE,
	DMD_RETRY_LATCHED,
	DMD_RETRY_GAVE_UP,
};

/**
 * struct dmd_retry - the retries of a run of faults
 * @state: what is being done
 * @count: how many of them count towards DMD_MAX_RETRIES
 * @doublings: how often the pause before one has been doubled
 * @due_ms: when to look whether one can succeed
 * @forgive_ms: a fault after this time begins a new run
 */
struct dmd_retry {
	enum dmd_retry_state state;
	unsigned int count;
	unsigned int doublings;
	u64 due_ms;
	u64 forgive_ms;
};

/* @fault has come, and the high rails were on if @powered. */
void dmd_retry_plan(struct dmd_retry *retry, enum dmd_fault fault, bool powered, u64 now_ms);
void dmd_retry_begin(struct dmd_retry *retry);
/* The DMD runs again, by a retry or a modeset. */
void dmd_retry_end(struct dmd_retry *retry, u64 now_ms);
/* A modeset releases a latch. It ends no run, since it may be the answer to an offer. */
void dmd_retry_release(struct dmd_retry *retry);

#endif
