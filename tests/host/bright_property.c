// SPDX-License-Identifier: GPL-2.0-only
/*
 * bright_property SEED CASES LIGHT: compiles the bright picture mode for random parts, rates and
 * colour shares, slices patches of colour, and adds up each source's light as the slots
 * would show it. Prints the worst that it saw, as JSON.
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/bitfield.h>
#include <linux/kernel.h>

#include <drm/dmd_drm.h>

#include "../sequence/dmd_sequence.h"
#include "dmd_slice.h"

/* A patch is the dither's 16 by 16 mirrors. The narrowest array has room for this many. */
#define SIDE		16
#define PATCHES		64
#define PARTS		5

static struct dmd_slicer *slicer;
static void *scratch;
static const char *light_name;

static struct {
	u32 accepted, refused, shifted, stereo;
	double gain, tint, grey, hue, leak, fall, step;
} seen = { .gain = INFINITY };

static u32 below(u32 limit)
{
	return lrand48() % limit;
}

static void worst(double *record, double value)
{
	*record = fmax(*record, value);
}

static double decode(u32 code)
{
	return code <= 10 ? code / 255.0 / 12.92 : pow((code / 255.0 + 0.055) / 1.055, 2.4);
}

/* The ticks for which a mirror of each patch gets each source, on average */
static void show(const struct dmd_program *program, u8 codes[][3], double light[][3])
{
	static u8 pixels[8 * DMD_MAX_COLUMNS], planes[2 * SIDE * 80 * 256] __aligned(32);
	u32 scale = program->layout.values > 4 ? 2 : 1;
	const struct dmd_slot *landed = NULL;

	for (u32 x = 0; x < PATCHES * SIDE * scale; x++)
		memcpy(&pixels[4 * x], codes[x / SIDE / scale], 3);
	dmd_slice_rows(slicer, scratch, planes, pixels, 0, 0, SIDE * scale);

	memset(light, 0, PATCHES * sizeof(*light));
	for (u32 i = program->loop; i < program->num_slots + program->odd_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];

		landed = slot->rows ? slot : landed;
		for (u32 patch = 0; patch < PATCHES; patch++) {
			const u8 *block = planes + landed->address + patch / 8 * SIDE;
			u32 on = 0;

			for (u32 y = 0; y < SIDE; y++)
				for (u32 x = 0; x < SIDE; x++)
					on += block[y * landed->stride + x] >> patch % 8 & 1;
			for (u32 source = 0; source < 3; source++)
				if (FIELD_GET(DMD_SLOT_GATES, slot->flags) >> source & 1)
					light[patch][source] += on / 256.0 * slot->light_ticks;
		}
	}
}

static void show_white(const struct dmd_program *program, double *white)
{
	struct dmd_slice_params params = { program->layout, DMD_FORMAT_XBGR8888, true };
	double light[PATCHES][3];
	u8 codes[PATCHES][3];

	dmd_slicer_setup(slicer, &params);
	memset(codes, 255, sizeof(codes));
	show(program, codes, light);
	memcpy(white, light[0], sizeof(light[0]));
}

/* Some colours of a ramp stay as they are, and the others go up a code at a time. */
static void check_ramp(const struct dmd_program *program, const double *white, u32 rising)
{
	u32 first = below(4) * PATCHES;
	double light[PATCHES][3];
	u8 codes[PATCHES][3];

	for (u32 c = 0; c < 3; c++)
		for (u32 patch = 0, fixed = below(256); patch < PATCHES; patch++)
			codes[patch][c] = rising >> c & 1 ? first + patch : fixed;
	show(program, codes, light);

	for (u32 patch = 1; patch < PATCHES; patch++) {
		double wanted = decode(first + patch), step = wanted - decode(first + patch - 1);

		for (u32 c = 0; c < 3; c++) {
			double rise = (light[patch][c] - light[patch - 1][c]) / white[c];

			worst(&seen.fall, -rise);
			worst(&seen.step, rise - step);
			if (rising == 7)
				worst(&seen.grey, fabs(light[patch][c] / white[c] - wanted));
		}
	}
}

/* In degrees. Adding white to a colour, or scaling it, leaves this as it is. */
static double hue(double red, double green, double blue)
{
	return atan2(sqrt(3) * (green - blue), 2 * red - green - blue) * 180 / M_PI;
}

static void check_colours(const struct dmd_program *program, const double *white)
{
	double light[PATCHES][3];
	u8 codes[PATCHES][3];

	for (u32 patch = 0; patch < PATCHES; patch++) {
		u32 least = below(3), most = (least + 1 + below(2)) % 3;

		codes[patch][least] = patch % 2 ? below(160) : 0;
		codes[patch][most] = 200 + below(56);
		codes[patch][3 - least - most] = below(256);
	}
	show(program, codes, light);

	for (u32 patch = 0; patch < PATCHES; patch++) {
		const double *got = light[patch];
		const u8 *code = codes[patch];
		double turn = hue(got[0] / white[0], got[1] / white[1], got[2] / white[2]) -
			      hue(decode(code[0]), decode(code[1]), decode(code[2]));

		worst(&seen.hue, fabs(remainder(turn, 360)));
		for (u32 c = 0; c < 3; c++)
			worst(&seen.leak, code[c] ? 0 : got[c]);
	}
}

static void check(const struct dmd_program *bright, const struct dmd_program *full,
		  const u32 *share_ppm)
{
	double white[3], before[3], sum;

	show_white(full, before);
	show_white(bright, white);
	sum = white[0] + white[1] + white[2];
	seen.gain = fmin(seen.gain, sum / (before[0] + before[1] + before[2]));
	for (u32 c = 0; c < 3; c++)
		worst(&seen.tint, fabs(white[c] / sum - share_ppm[c] / 1e6));

	check_ramp(bright, white, 7);
	check_ramp(bright, white, 1 + below(6));
	check_colours(bright, white);
}

static void run_trial(void)
{
	const u32 rates[] = { 24, 50, 60, 60, 120 };
	struct dmd_target target = dmd_example_target(dmd_part_get(below(PARTS)));
	u32 scale = target.array.pixel_shift && below(3) ? 2 : 1;
	struct dmd_video_mode mode = {
		.width = scale * target.array.columns,
		.height = scale * target.array.rows,
		.frame_ns = 1000000000 / rates[below(ARRAY_SIZE(rates))],
		.signal = below(4) ? DRM_DMD_SIGNAL_NONE : DRM_DMD_SIGNAL_STEREO,
		.picture = DMD_PICTURE_FULL,
	};
	u32 *share = mode.colour_share_ppm, first = below(3);
	struct dmd_program full, bright;

	dmd_example_light(&target, light_name);
	share[first] = 150000 + below(200000);
	share[(first + 1) % 3] = 200000 + below(250000);
	share[(first + 2) % 3] = DMD_PPM - share[first] - share[(first + 1) % 3];
	if (dmd_compile_video(&target, &mode, &full))
		return;

	mode.picture = DMD_PICTURE_BRIGHT;
	if (dmd_compile_video(&target, &mode, &bright)) {
		seen.refused++;
	} else {
		seen.accepted++;
		seen.shifted += scale > 1;
		seen.stereo += bright.eyes > 1;
		check(&bright, &full, share);
		dmd_program_release(&bright);
	}
	dmd_program_release(&full);
}

int main(int argc, char **argv)
{
	slicer = aligned_alloc(64, dmd_slicer_size());
	scratch = aligned_alloc(64, dmd_slice_scratch_size());
	if (argc != 4 || !slicer || !scratch)
		return 2;

	light_name = argv[3];
	srand48(atoi(argv[1]));
	for (int i = 0; i < atoi(argv[2]); i++)
		run_trial();

	printf("{\"accepted\": %u, \"refused\": %u, \"shifted\": %u, \"stereo\": %u, ",
	       seen.accepted, seen.refused, seen.shifted, seen.stereo);
	printf("\"gain\": %g, \"tint\": %g, \"grey\": %g, \"hue\": %g, ",
	       seen.gain, seen.tint, seen.grey, seen.hue);
	printf("\"leak\": %g, \"fall\": %g, \"step\": %g}\n", seen.leak, seen.fall, seen.step);
	return 0;
}
