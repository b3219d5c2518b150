// SPDX-License-Identifier: GPL-2.0-only
/* The light of the last 200 ms, in bins of 0.4 ms. Builds on the host too. */

#include <linux/dmd/part.h>
#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_history.h"

void dmd_history_add(struct dmd_history *history, u16 level, u64 ticks)
{
	u64 skipped = min(history->skip, ticks);

	history->ticks += ticks;
	history->skip -= skipped;
	ticks = min(ticks - skipped, (u64)history->bin_ticks * DMD_HISTORY_BINS);

	while (ticks) {
		u32 part = min_t(u64, ticks, history->bin_ticks - history->fill);

		history->bins[history->newest % DMD_HISTORY_BINS] += (u64)part * level;
		history->fill += part;
		ticks -= part;
		if (history->fill == history->bin_ticks) {
			history->bins[++history->newest % DMD_HISTORY_BINS] = 0;
			history->fill = 0;
		}
	}
}

u32 dmd_light_ppm(u64 light, u64 ticks)
{
	return ticks ? div64_u64(div_u64(light, DMD_LEVEL_FULL) * DMD_PPM, ticks) : 0;
}

u32 dmd_history_darkest_ppm(const struct dmd_history *history, u64 ticks)
{
	u32 oldest = DMD_WINDOW_BINS + min_t(u64, div_u64(ticks, history->bin_ticks),
					     DMD_HISTORY_BINS - DMD_WINDOW_BINS - 1);
	u64 light = 0, least = U64_MAX;

	for (u32 back = 1; back <= oldest; back++) {
		light += dmd_history_bin(history, back);
		if (back > DMD_WINDOW_BINS)
			light -= dmd_history_bin(history, back - DMD_WINDOW_BINS);
		if (back >= DMD_WINDOW_BINS)
			least = min(least, light);
	}

	return dmd_light_ppm(least, dmd_window_ticks(history));
}
