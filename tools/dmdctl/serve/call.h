/* SPDX-License-Identifier: GPL-2.0-only */
/* One attempt at a request: its checked arguments, and the table of calls that take them. */
#ifndef DMDCTL_CALL_H
#define DMDCTL_CALL_H

#include "objects.h"
#include "wire.h"

#define MAX_ARGUMENTS	9

/* call_type.flags */
#define STARTS		0x1	/* it replaces the handle's run */
#define FOLLOWS		0x2	/* it waits for the run, or adds to it */
#define GROWS		0x4	/* so that a run may begin, or lose its end */
#define BREAKS		0x8	/* it makes the handle's waiting chains fail */
#define STREAMS		0x10	/* it waits for room, which no event may announce in time */

struct argument {
	u64 number;
	const void *data;
	size_t size;
};

struct call {
	struct objects *objects;
	const char *device;		/* for a name that is left out, or NULL */
	const struct call_type *type;
	struct argument arguments[MAX_ARGUMENTS];
	char texts[2][WIRE_MAX_TEXT + 1];
	/* The first argument. A set's call has both. */
	struct handle *handle;
	struct set *set;
	/* The timeout, if it has one; whether that has passed; and what else ends the wait */
	struct argument *timeout;
	bool overdue;
	int wake_fd;
	u64 cancelled_chain;
	/* For the output: zeroed memory, and for how many records */
	void *output;
	size_t room;
	struct reply *reply;
};

struct call_type {
	const char *name;
	s64 (*run)(struct call *call, const struct argument *a);
	const char *arguments;		/* a letter for each; see arguments.c */
	size_t record_size;		/* of its output */
	unsigned int flags;
};

/* It ends with a NULL name. */
extern const struct call_type call_types[];

/* Gives the reply a sentence of the server's own, and returns @error. */
__printf(3, 4) int call_fail(struct call *call, int error, const char *format, ...);
/* Reads the name and the arguments, and makes room for the output. */
int call_parse(struct call *call, struct cursor *cursor);
/* Whether libdmd would stay within @pixels, which the stride and the type follow, or @mask */
int call_check_pixels(struct call *call, const struct form *form, const struct argument *pixels);
int call_check_mask(struct call *call, const struct form *form, const struct argument *mask);

#endif
