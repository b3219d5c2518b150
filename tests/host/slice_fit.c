// SPDX-License-Identifier: GPL-2.0-only
/* Prints, for each kind of code and each layout, whether plain sRGB gets the quick lines. */

#include <stdio.h>

#include "dmd_curve.h"

int main(void)
{
	const enum dmd_format formats[] = {
		DMD_FORMAT_XRGB8888, DMD_FORMAT_XRGB2101010, DMD_FORMAT_NV12,
	};
	static struct dmd_curve curve;

	for (u32 depth = 8; depth <= DMD_VIDEO_MAX_DEPTH; depth++)
		for (u32 i = 0; i < 6; i++) {
			struct dmd_slice_params params = {
				.layout = { 1920, depth, DMD_COLOURS + i / 3 },
				.format = formats[i % 3],
				.video = true,
			};

			dmd_curve_setup(&curve, &params, 0);
			printf("%d\n", curve.segmented);
		}
	return 0;
}
