// SPDX-License-Identifier: GPL-2.0-only
/*
 * slice_flat DEPTH SHIFT [GAMMA]: slices a flat picture of each 8-bit grey, and
 * writes the values that the mirrors show, as u16 [code][row][pixel][colour].
 * GAMMA is a file of entries.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "slice_reference.h"

#define SIDE	48

int main(int argc, char **argv)
{
	static struct dmd_gamma_entry gamma[DMD_GAMMA_SIZE];
	static u8 pixels[4 * 256], planes[SIDE * 60 * 32] __aligned(32);
	struct dmd_slice_params params = { .format = DMD_FORMAT_XRGB8888, .video = true };
	struct dmd_slicer *slicer = aligned_alloc(64, dmd_slicer_size());
	void *scratch = aligned_alloc(64, dmd_slice_scratch_size());
	u32 phases;

	if (argc < 3 || !slicer || !scratch)
		return 2;
	if (argc > 3) {
		FILE *file = fopen(argv[3], "rb");

		if (!file || fread(gamma, sizeof(gamma), 1, file) != 1)
			return 2;
		params.gamma = gamma;
	}
	phases = atoi(argv[2]) ? 2 : 1;
	params.layout = (struct dmd_layout){ 128, atoi(argv[1]), phases * DMD_COLOURS };
	if (!dmd_slice_params_valid(&params))
		return 2;
	dmd_slicer_setup(slicer, &params);

	for (u32 code = 0; code < 256; code++) {
		memset(pixels, code, sizeof(pixels));
		dmd_slice_rows(slicer, scratch, planes, pixels, 0, 0, SIDE);

		for (u32 y = 0; y < SIDE; y++) {
			const u8 *row = planes + y * dmd_row_bytes(&params.layout);
			u16 shown[SIDE * DMD_COLOURS];

			/* A mirror's values are those of its one or two pixels, in order. */
			for (u32 i = 0; i < SIDE * DMD_COLOURS; i++)
				shown[i] = sliced_value(&params, row, i % params.layout.values,
							i / params.layout.values);
			fwrite(shown, sizeof(shown), 1, stdout);
		}
	}
	return 0;
}
