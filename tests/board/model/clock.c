// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "clock.h"

u64 vb_clock_ticks(const struct vb_clock *clock, u64 cpu_ns)
{
	u64 ns = cpu_ns - vb_min(cpu_ns, clock->cpu_ns);

	return clock->ticks + (ns + llround(ns * clock->ppm / 1e6)) / VB_TICK_NS;
}

u64 vb_clock_cpu_ns(const struct vb_clock *clock, u64 ticks)
{
	u64 ns = (ticks - vb_min(ticks, clock->ticks)) * VB_TICK_NS;
	u64 cpu_ns = clock->cpu_ns + ns - llround(ns * clock->ppm / (1e6 + clock->ppm));

	while (vb_clock_ticks(clock, cpu_ns) < ticks)
		cpu_ns++;
	return cpu_ns;
}

void vb_clock_set_rate(struct vb_clock *clock, u64 now, double ppm)
{
	*clock = (struct vb_clock){ ppm, now, vb_clock_cpu_ns(clock, now) };
}
