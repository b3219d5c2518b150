/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How a guest program talks to the model: it writes the virtual address of a letter
 * to the mailbox. The letter has been answered when the write returns, and no guest
 * time has passed. All its memory must be mapped in, since QEMU takes no page fault.
 */
#ifndef BOARD_LETTER_H
#define BOARD_LETTER_H

#include <linux/types.h>

/* The last three go on to the harness, which knows them by these characters. */
enum letter_kind {
	LETTER_COMMAND = 'c',	/* for vb_command() */
	LETTER_STDOUT = 'o',
	LETTER_STDERR = 'e',
	LETTER_READY = 'r',	/* has the last order's status; the reply is the next order */
};

enum letter_outcome { LETTER_DONE, LETTER_REFUSED, LETTER_AGAIN, LETTER_UNANSWERED };

struct letter {
	__u64 kind;
	__u64 request, request_bytes;
	__u64 reply, reply_room;
	__u64 reply_bytes;	/* if more than there is room for, send it again with more */
	__u64 outcome;
};

#endif
