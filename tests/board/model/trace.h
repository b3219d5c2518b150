/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A recording of all that reached a board from outside, in order of time. The file is
 * a run of records, each followed by @bytes of payload. It opens with one
 * VB_TRACE_PART for each head.
 */
#ifndef VB_TRACE_H
#define VB_TRACE_H

#include "base.h"

enum vb_trace_kind {
	VB_TRACE_PART = 1,	/* the payload is its name */
	VB_TRACE_WRITE,		/* @value to @address in the serializer's block */
	VB_TRACE_READ,		/* @value from @address */
	VB_TRACE_STREAM,	/* the payload has arrived on the head's stream */
	VB_TRACE_TRIGGER,	/* the trigger input goes to @value */
	VB_TRACE_POWER_FAIL,	/* the power-fail input goes to @value */
	VB_TRACE_GPIO,		/* output @address goes to @value; see vb_board_gpio() */
	VB_TRACE_SET,		/* the payload is a setting's name, a NUL and its value */
	VB_TRACE_END,
};

struct vb_record {
	u64 tick;
	u16 kind, head;
	u32 address, value, bytes;
};

struct vb_board;

/* Reads the next record. *@payload is reallocated, and has a NUL appended. */
bool vb_trace_next(FILE *in, struct vb_record *record, u8 **payload);

/* Advances @board to the record and applies it. Returns what a read gave, or else @value. */
u32 vb_trace_apply(struct vb_board *board, const struct vb_record *record, const u8 *payload);

/* Begins a recording. It can be replayed if the board has only had its heads added. */
bool vb_trace_open(struct vb_board *board, const char *path);
void vb_trace_close(struct vb_board *board);

/* Adds to the board's recording, if it is making one. */
void vb_trace_add(struct vb_board *board, struct vb_record record, const void *payload);

#endif
