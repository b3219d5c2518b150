/* SPDX-License-Identifier: GPL-2.0-only */
/* What the board notes of a head's pins: their edges, and the answer to a fault. */
#ifndef VB_WATCH_H
#define VB_WATCH_H

#include "rails.h"

/* They go on from enum vb_pin. The last three are moments, which have only a rise. */
enum vb_signal {
	VB_SIGNAL_ENABLE = VB_PINS, VB_SIGNAL_READY, VB_SIGNAL_LIGHT_ENABLE, VB_SIGNAL_SOURCE,
	VB_SIGNAL_SHUTTER, VB_LEVELS,
	VB_SIGNAL_PEEK = VB_LEVELS, VB_SIGNAL_I2C, VB_SIGNAL_STREAM, VB_SIGNALS
};

/* Ticks from a fault to each answer, or VB_NEVER while that has not come */
struct vb_response {
	char cause[40];		/* empty before the first fault */
	u64 start;
	u64 light_off, park, power_down, logic_off;
	bool under_way;		/* so that a second fault does not restart it */
};

/* A setting that is to be made later */
struct vb_planned {
	u32 head;
	char name[40], value[40];
	u32 rises, falls;	/* signals whose edges count */
	u32 edges;		/* that must still come before @delay begins */
	u64 delay, due;
};

struct vb_board;

const char *vb_signal_name(u32 signal);

/* Due after anything that may have moved a pin. */
void vb_watch(struct vb_board *board, u32 head);
void vb_watch_moment(struct vb_board *board, u32 head, enum vb_signal signal);

/* The setting @cause has brought a fault about, or has cleared one. */
void vb_watch_fault(struct vb_board *board, u32 head, const char *cause, bool present);

#endif
