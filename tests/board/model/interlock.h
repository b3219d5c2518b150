/* SPDX-License-Identifier: GPL-2.0-only */
/* A loop through a lid's switch. It holds the serializer's input and a GPIO high. */
#ifndef VB_INTERLOCK_H
#define VB_INTERLOCK_H

#include "base.h"

/* How long a glitch opens it for */
#define VB_GLITCH_TICKS		(20 * VB_US)

enum vb_interlock_state {
	VB_INTERLOCK_CLOSED, VB_INTERLOCK_OPEN, VB_INTERLOCK_BROKEN, VB_INTERLOCK_GLITCH,
};

extern const char * const vb_interlock_names[];

struct vb_interlock {
	u32 state;
	bool open;
	u64 opened;
};

struct vb_dmd;

/* @state has changed. */
void vb_interlock_update(struct vb_dmd *dmd);

/* Light leaves the DMD from now until @until. */
void vb_interlock_judge(struct vb_dmd *dmd, u64 until);

#endif
