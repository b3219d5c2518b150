/* SPDX-License-Identifier: GPL-2.0-only */
/* The colours of a DMD's light, and the white that they give. Builds on the host too. */
#ifndef LINUX_DMD_COLOURS_H
#define LINUX_DMD_COLOURS_H

#include <linux/math64.h>
#include <linux/types.h>

#define DMD_PRIMARIES	3

/**
 * struct dmd_colours - what a pixel's value means
 * @xy_ppm: CIE 1931 x and y of red, green, blue and white
 * @gamma_hundredths: the power to which the value is raised
 */
struct dmd_colours {
	u32 xy_ppm[8];
	u32 gamma_hundredths;
};

/* Twice the area of a triangle whose corners are anticlockwise, as the panel has checked */
static inline u64 dmd_area(const u32 *a, const u32 *b, const u32 *c)
{
	return ((s64)b[0] - a[0]) * ((s64)c[1] - a[1]) - ((s64)b[1] - a[1]) * ((s64)c[0] - a[0]);
}

/*
 * White is the primaries' centre of mass. At the default shares each one's mass is the area of
 * the triangle that lies opposite it, and it grows with the primary's time.
 */
static inline void dmd_colours_white(const struct dmd_colours *colours, const u32 *default_ppm,
				     const u32 *ppm, u32 *white)
{
	const u32 *xy = colours->xy_ppm;
	u64 total = 0, x = 0, y = 0;

	for (unsigned int i = 0; i < DMD_PRIMARIES; i++) {
		u64 area = dmd_area(xy + 2 * DMD_PRIMARIES, xy + 2 * ((i + 1) % DMD_PRIMARIES),
				    xy + 2 * ((i + 2) % DMD_PRIMARIES));
		/* An area is at most 1e12, so a 256th of it keeps all this within 64 bits. */
		u64 mass = ppm[i] ? div_u64((area >> 8) * ppm[i], default_ppm[i]) + 1 : 0;

		total += mass;
		x += mass * xy[2 * i];
		y += mass * xy[2 * i + 1];
	}

	white[0] = DIV64_U64_ROUND_CLOSEST(x, total);
	white[1] = DIV64_U64_ROUND_CLOSEST(y, total);
}

#endif
