// SPDX-License-Identifier: GPL-2.0-only
/* Packs seeded masks of many widths and alignments with dmd_pack(), and checks every bit. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/types.h>

#include "dmd.h"

#define MAX_COLUMNS	600
#define CANARY		0x5a

static int packs_right(u32 columns)
{
	static u8 bytes[MAX_COLUMNS + 16], raw[MAX_COLUMNS / 8 + 17];
	const struct dmd_raster raster = { .columns = columns, .rows = 1, .depth = 1 };
	u8 *in = bytes + random() % 16, *out = raw + random() % 16;

	for (u32 x = 0; x < columns; x++)
		in[x] = random() % 2 << random() % 8;
	memset(raw, CANARY, sizeof(raw));
	if (dmd_pack(&raster, out, 0, in, 0, DMD_PIXELS_U8))
		return 0;

	for (u32 x = 0; x < columns; x++)
		if ((out[x / 8] >> (7 - x % 8) & 1) != !!in[x])
			return 0;
	return out[columns / 8] == CANARY;
}

int main(void)
{
	for (u32 columns = 8; columns <= MAX_COLUMNS; columns += 8) {
		if (!packs_right(columns)) {
			printf("a row of %u is wrong\n", columns);
			return 1;
		}
	}
	return 0;
}
