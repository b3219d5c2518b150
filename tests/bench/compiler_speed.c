// SPDX-License-Identifier: GPL-2.0-only
/* Prints a line for each part and rate: their names, and the milliseconds of each compilation. */

#include <math.h>
#include <stdio.h>
#include <time.h>

#include <linux/kernel.h>

#include "../../drivers/gpu/drm/dmd/sequence/dmd_sequence.h"

#define TRIES	20

static double now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

/* The least of several tries, or not a number if the mode is refused */
static double time_ms(const struct dmd_target *target, const struct dmd_video_mode *mode)
{
	double least = INFINITY;

	for (u32 i = 0; i < TRIES; i++) {
		struct dmd_program program;
		double start = now_ms();

		if (dmd_compile_video(target, mode, &program))
			return NAN;
		least = fmin(least, now_ms() - start);
		dmd_program_release(&program);
	}
	return least;
}

static void time_mode(const struct dmd_part *part, u32 hz)
{
	struct dmd_target target = dmd_example_target(part);
	struct dmd_video_mode mode = { part->array.columns, part->array.rows, 1000000000 / hz };

	printf("%s@%u", part->name, hz);
	for (; mode.picture < DMD_PICTURE_MODES; mode.picture++)
		printf(" %f", time_ms(&target, &mode));
	mode.picture = DMD_PICTURE_SMOOTH;
	mode.draft = true;
	printf(" %f\n", time_ms(&target, &mode));
}

int main(void)
{
	static const u32 rates[] = { 24, 50, 60, 120 };

	for (u32 part = 0; dmd_part_get(part); part++)
		for (u32 i = 0; i < ARRAY_SIZE(rates); i++)
			time_mode(dmd_part_get(part), rates[i]);
	return 0;
}
