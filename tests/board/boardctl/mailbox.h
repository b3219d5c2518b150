/* SPDX-License-Identifier: GPL-2.0-only */
/* The guest's end of the mailbox. */
#ifndef BOARDCTL_MAILBOX_H
#define BOARDCTL_MAILBOX_H

#include <stddef.h>

#include "../letter.h"

/* Good until the next letter. It is followed by a NUL. */
struct reply {
	char *data;
	size_t bytes;
	enum letter_outcome outcome;
};

/* Ends the program if there is no board. */
struct reply mailbox_send(enum letter_kind kind, const void *request, size_t bytes);

/*
 * For test programs: a command of boardctl's, its words separated by spaces.
 * Returns the reply, or ends the program if it is refused.
 */
const char *board_command(const char *format, ...);

#endif
