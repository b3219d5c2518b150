/* SPDX-License-Identifier: GPL-2.0-only */
/* A head's ring of time stamps. */
#ifndef VB_STAMPS_H
#define VB_STAMPS_H

#include "base.h"

#define VB_STAMP_DEPTH	1024

/* The registers' offsets */
#define VB_STAMP_REGISTERS	0xc0
#define VB_STAMP_REGISTERS_END	0xd8

struct vb_head;

struct vb_stamps {
	u32 ring[VB_STAMP_DEPTH];
	u32 count, first, index, alarm;
	bool pending;		/* the slot that is shown has yet to take its stamp */
};

u32 vb_stamps_read(struct vb_head *head, u32 offset);
void vb_stamps_write(struct vb_head *head, u32 offset, u32 value);

/* Takes the stamp that is due now, if any, and returns when the slot that is shown takes one. */
u64 vb_stamps_run(struct vb_head *head);
/* Neither of the interrupts STAMP and MARK comes before then, within the pass that plays. */
u64 vb_stamps_quiet_until(const struct vb_head *head);

#endif
