// SPDX-License-Identifier: GPL-2.0-only
/*
 * Prints the limit that keeps a source with no overfill from its full level. Each line of
 * input has a part, the power in microwatts, and a 0 or a 1 for each of enum dmd_band.
 */
#include <stdio.h>
#include <string.h>

#include "judge/dmd_light_source.h"

int main(void)
{
	char name[16], bands[16];
	u32 power_uw;

	while (scanf("%15s %u %15s", name, &power_uw, bands) == 3) {
		struct dmd_light_source source = { .power_uw = power_uw };
		struct dmd_light_limit limit = { "none" };
		unsigned int part = 0;

		while (strcmp(dmd_part_get(part)->name, name))
			part++;
		for (int band = 0; band < DMD_BANDS; band++)
			source.band_ppm[band] = bands[band] == '1' ? DMD_PPM : 0;
		dmd_light_max_level(dmd_part_get(part), &source, &limit);
		puts(limit.name);
	}
	return 0;
}
