/* SPDX-License-Identifier: GPL-2.0-only */
/* Something that lets more or less of a beam through, and takes time over it */
#ifndef VB_BLADE_H
#define VB_BLADE_H

#include "base.h"

/* It travels at one speed, and may turn round on the way. Each call is told which way. */
struct vb_blade {
	u64 open_ticks, close_ticks;
	double open;		/* 0 to 1 */
};

/* Until it is at its stop */
u64 vb_blade_ticks_left(const struct vb_blade *blade, bool opens);

/* The share of the light that passes during the next *@ticks, which this may shorten. */
double vb_blade_share(const struct vb_blade *blade, bool opens, u64 *ticks);

void vb_blade_travel(struct vb_blade *blade, bool opens, u64 ticks);

#endif
