/* SPDX-License-Identifier: GPL-2.0-only */
/* The part of a head that locks a colour wheel to its timetable. */
#ifndef VB_LOCK_H
#define VB_LOCK_H

#include "base.h"

/* The registers' offsets */
#define VB_LOCK_REGISTERS	0xe0
#define VB_LOCK_REGISTERS_END	0x100

enum { VB_IRQ_LOCK = 128 };

struct vb_head;

struct vb_lock {
	bool fitted;		/* the board ties the input of that name high */

	u32 ticks, offset, window, gain, period;
	s32 phase;

	u64 epoch;		/* an index was due then */
	u64 start_due, check_due;	/* or 0 */
	u64 last_index;
	u32 sum, good;
	s64 last_slip;
	bool turning;		/* it is not slow */
	bool seen;		/* an index, since the last check */
	bool locked, was_locked;

	/* For the report */
	u64 began, lock_ticks, losses;
	u32 worst_phase;	/* while locked */
};

u32 vb_lock_read(const struct vb_head *head, u32 offset);
void vb_lock_write(struct vb_head *head, u32 offset, u32 value);

/* Turns the wheel, and does all that is due now. */
void vb_lock_run(struct vb_head *head);
u64 vb_lock_due(const struct vb_head *head);

/* The first beat, or half beat, that is not before @from */
u64 vb_lock_beat(const struct vb_lock *lock, u64 from, bool half);

/* Whether the head has a wheel, and may not light it */
bool vb_lock_forbids(const struct vb_head *head);

/* The key "wheel" of the report */
void vb_lock_report(const struct vb_head *head, FILE *out);

#endif
