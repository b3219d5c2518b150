/* SPDX-License-Identifier: GPL-2.0-only */
/* The board keeps the serializer's time. The CPU has a crystal of its own. */
#ifndef VB_CLOCK_H
#define VB_CLOCK_H

#include "base.h"

/* From the moment at which it showed @ticks and the CPU's @cpu_ns, it has been @ppm too fast. */
struct vb_clock {
	double ppm;
	u64 ticks, cpu_ns;
};

u64 vb_clock_ticks(const struct vb_clock *clock, u64 cpu_ns);
/* The first time of the CPU's at which the clock shows @ticks */
u64 vb_clock_cpu_ns(const struct vb_clock *clock, u64 ticks);
void vb_clock_set_rate(struct vb_clock *clock, u64 now, double ppm);

#endif
