// SPDX-License-Identifier: GPL-2.0-only
/* frame_once VARIANT JOB ROWS: slices one frame, for an emulator to trace. */

#include <stdio.h>
#include <stdlib.h>

#include "frame.h"

/* More than a row of any job takes, as pixels or as planes. */
#define ROW_BYTES	32768

int main(int argc, char **argv)
{
	u32 rows = argc == 4 ? strtoul(argv[3], NULL, 0) : 0;
	struct frame *frame = rows ? frame_open(argv[1], argv[2], rows) : NULL;
	u8 *planes = aligned_alloc(64, (size_t)rows * ROW_BYTES);
	/* No branch of the slicer depends on the picture. */
	u8 *pixels = calloc(rows, ROW_BYTES);

	if (!frame || !planes || !pixels) {
		fprintf(stderr, "usage: frame_once VARIANT JOB ROWS\n");
		return 2;
	}
	frame_slice(frame, planes, pixels);
	return 0;
}
