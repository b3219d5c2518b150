// SPDX-License-Identifier: GPL-2.0-only
/*
 * slice_property SEED CASES: slices random pictures with every variant that this
 * CPU has. The portable one must match the reference, and the others its bits.
 * Buffers end at an unmapped page, since a sanitizer cannot see into assembly.
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include <linux/kernel.h>

#include "dmd_variant.h"
#include "slice_reference.h"

#define MAX_ROWS	9
#define GUARD_BYTES	65536
#define ARENA_BYTES	(4 * GUARD_BYTES)
#define CANARY		0xa5

struct trial {
	struct dmd_slice_params params;
	struct dmd_gamma_entry gamma[DMD_GAMMA_SIZE];
	u64 ctm[9];
	const u8 *src;
	long pitch;
	u32 y, rows;
	bool steep;
};

static u8 *src_arena, *dst_arena, *scratch_arena;
static struct dmd_slicer *slicer;
static u64 state;

static u32 below(u32 limit)
{
	state = state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (state >> 32) * limit >> 32;
}

static u8 *guarded_arena(void)
{
	u8 *map = mmap(NULL, ARENA_BYTES + 2 * GUARD_BYTES, PROT_NONE,
		       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (map == MAP_FAILED || mprotect(map + GUARD_BYTES, ARENA_BYTES, PROT_READ | PROT_WRITE)) {
		perror("mmap");
		exit(2);
	}
	return map + GUARD_BYTES;
}

/* Smooth ramps mostly become segments; noise, steps and falling ramps never do. */
static void random_gamma(struct dmd_gamma_entry *gamma, bool gentle)
{
	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		double power = 0.7 + below(700) / 1000.0, gain = below(2) ? 1 : below(100) / 100.0;
		u32 kind = gentle ? 4 + below(4) : below(8);

		if (gentle)
			power = 1;
		for (u32 i = 0; i < DMD_GAMMA_SIZE; i++) {
			u16 ramp = lround(65535 * gain * pow(i / 255.0, power));
			const u16 odd[] = { below(65536), 65535 - ramp, ramp & 0xfc00, 65535 };

			gamma[i].colour[colour] = kind < ARRAY_SIZE(odd) ? odd[kind] : ramp;
			/* Too flat at its top for lines that must rise where it does */
			if (gentle && kind == 4)
				gamma[i].colour[colour] = fmin(ramp, 30000);
		}
	}
}

static void random_ctm(u64 *ctm)
{
	const u32 most[] = { 300, 1000, 1000, 3000, 20000 };
	u32 thousandths = most[below(ARRAY_SIZE(most))];

	for (u32 i = 0; i < 9; i++)
		ctm[i] = ((u64)below(thousandths) << 32) / 1000 | (u64)!below(3) << 63;
}

static void random_params(struct trial *trial)
{
	struct dmd_slice_params *params = &trial->params;

	params->video = below(3);
	do {
		params->format = below(DMD_FORMAT_NV12 + 1);
		params->layout.columns = 128 * (1 + below(DMD_MAX_COLUMNS / 128));
		params->layout.depth = 1 + below(params->video ? 10 : 24);
		params->layout.values = params->video ? (3 + below(2)) << below(2) : 1;
		params->layout.bits = params->video && !below(3) ? 2 + below(6) : 0;
		params->layout.colours = params->video && !below(3) ? 1 + below(7) : 0;
		if (params->layout.bits)
			params->layout.depth = DMD_VIDEO_MIN_DEPTH;
		if (params->layout.colours)
			params->layout.values = 1 + below(2);
	} while (!dmd_slice_params_valid(params));

	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		const u32 trims[] = { 0, DMD_TRIM_ONE - 1, below(DMD_TRIM_ONE) };

		params->layout.trim[colour] = params->layout.values % 4 ? 0 : trims[below(3)];
	}

	params->reflect_x = below(2);
	params->bt709 = below(2);
	params->full_range = below(2);
	params->skew = params->format == DMD_FORMAT_NV12 && below(2);
	random_ctm(trial->ctm);
	params->ctm = below(3) ? NULL : trial->ctm;
	params->gamma = NULL;
	trial->steep = false;
	if (below(2)) {
		trial->steep = !(params->ctm || params->format == DMD_FORMAT_NV12) || below(2);
		random_gamma(trial->gamma, !trial->steep);
		params->gamma = trial->gamma;
	}
}

static void random_picture(struct trial *trial)
{
	u32 row_bytes = row_pixels(&trial->params) * pixel_bits(trial->params.format) / 8 +
			32 * trial->params.skew;
	u32 pitch = row_bytes + (below(2) ? below(200) : 0);
	u32 bytes, slack = below(2) ? below(64) : 0;
	u8 *first;

	trial->rows = 1 + below(MAX_ROWS);
	trial->y = below(2160);
	bytes = (trial->rows - 1) * pitch + row_bytes;
	first = src_arena + (below(2) ? slack : ARENA_BYTES - bytes - slack);

	for (u32 i = 0; i < bytes; i++)
		first[i] = below(8) ? below(256) : 255 * below(2);

	trial->src = first;
	trial->pitch = pitch;
	if (below(2)) {
		trial->src += (trial->rows - 1) * pitch;
		trial->pitch = -trial->pitch;
	}
}

/* Any row of noise will do. */
static const u8 *chroma_of(const struct trial *trial, u32 row)
{
	return trial->src + (row + 1) % trial->rows * trial->pitch;
}

/* Slices in two calls, at a random alignment. Returns NULL if it wrote outside its rows. */
static const u8 *slice(const struct trial *trial, const struct dmd_variant *variant)
{
	u32 row_bytes = dmd_row_bytes(&trial->params.layout), bytes = trial->rows * row_bytes;
	u32 slack = 32 * below(2), head = below(trial->rows + 1);
	u8 *scratch = scratch_arena + ARENA_BYTES - dmd_slice_scratch_size();
	u8 *dst = dst_arena + ARENA_BYTES - bytes - slack;

	memset(dst - 64, CANARY, 64 + bytes + slack);
	memset(scratch, below(256), dmd_slice_scratch_size());
	dmd_slicer_set_variant(slicer, variant);
	dmd_slice_rows(slicer, scratch, dst + head * row_bytes, trial->src + head * trial->pitch,
		       trial->pitch, trial->y + head, trial->rows - head);
	dmd_slice_rows(slicer, scratch, dst, trial->src, trial->pitch, trial->y, head);
	for (u32 row = 0; trial->params.format == DMD_FORMAT_NV12 && row < trial->rows; row++)
		dmd_slice_nv12(slicer, scratch, dst + row * row_bytes,
			       trial->src + row * trial->pitch, chroma_of(trial, row), trial->pitch,
			       trial->y + row);

	for (int i = 0; i < 64; i++)
		if (dst[-1 - i] != CANARY || (i < (int)slack && dst[bytes + i] != CANARY))
			return NULL;
	return dst;
}

static void fail(const struct trial *trial, u32 index, const char *variant, const char *fault)
{
	const struct dmd_slice_params *params = &trial->params;

	printf("case %u, %s: %s\n", index, variant, fault);
	printf("format %d, video %d, %u columns, depth %u, %u values, ", params->format,
	       params->video, params->layout.columns, params->layout.depth, params->layout.values);
	printf("reflect %d, gamma %d, CTM %d\n",
	       params->reflect_x, !!params->gamma, !!params->ctm);
	exit(1);
}

static void run_trial(u32 index)
{
	static struct trial trial;
	static u8 want[ARENA_BYTES];
	const struct dmd_variant *variant;
	u32 row_bytes, row;
	const char *fault;
	const u8 *got;

	random_params(&trial);
	random_picture(&trial);
	row_bytes = dmd_row_bytes(&trial.params.layout);
	dmd_slicer_setup(slicer, &trial.params);

	got = slice(&trial, &dmd_variant_portable);
	if (!got)
		fail(&trial, index, "portable", "wrote outside its rows");
	memcpy(want, got, trial.rows * row_bytes);

	/* The reference is slow, so it sees one row of each case. */
	row = below(trial.rows);
	fault = reference_check(&trial.params, trial.src + row * trial.pitch,
				chroma_of(&trial, row), want + row * row_bytes, trial.steep);
	if (fault)
		fail(&trial, index, "portable", fault);

	for (u32 i = 0; (variant = dmd_variant_get(i)); i++) {
		got = slice(&trial, variant);
		if (!got)
			fail(&trial, index, variant->name, "wrote outside its rows");
		if (memcmp(got, want, trial.rows * row_bytes))
			fail(&trial, index, variant->name, "differs from the portable slicer");
	}
}

int main(int argc, char **argv)
{
	u32 cases;

	if (argc != 3) {
		fprintf(stderr, "usage: slice_property SEED CASES\n");
		return 2;
	}
	state = strtoull(argv[1], NULL, 0);
	cases = strtoul(argv[2], NULL, 0);
	src_arena = guarded_arena();
	dst_arena = guarded_arena();
	scratch_arena = guarded_arena();
	slicer = (void *)(guarded_arena() + ARENA_BYTES - dmd_slicer_size());

	for (u32 i = 0; i < cases; i++)
		run_trial(i);
	for (u32 i = 0; dmd_variant_get(i); i++)
		puts(dmd_variant_get(i)->name);
	return 0;
}
