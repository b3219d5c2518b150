// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "blade.h"

/* The light's ramp is a staircase of so many steps, each at its mean. */
#define STEPS	16

static u64 whole_way(const struct vb_blade *blade, bool opens)
{
	return opens ? blade->open_ticks : blade->close_ticks;
}

u64 vb_blade_ticks_left(const struct vb_blade *blade, bool opens)
{
	return blade->open == opens ? 0 : llround(fabs(opens - blade->open) *
						  whole_way(blade, opens));
}

double vb_blade_share(const struct vb_blade *blade, bool opens, u64 *ticks)
{
	u64 left = vb_blade_ticks_left(blade, opens), step = whole_way(blade, opens) / STEPS ?: 1;
	double middle;

	if (!left)
		return opens;
	*ticks = vb_min(*ticks, (left - 1) % step + 1);
	middle = ((left - 1) / step + 0.5) * step / whole_way(blade, opens);
	return fmin(fmax(opens ? 1 - middle : middle, 0), 1);
}

void vb_blade_travel(struct vb_blade *blade, bool opens, u64 ticks)
{
	if (ticks >= vb_blade_ticks_left(blade, opens))
		blade->open = opens;
	else
		blade->open += (opens ? 1.0 : -1.0) * ticks / whole_way(blade, opens);
}
