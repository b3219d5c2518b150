// SPDX-License-Identifier: GPL-2.0-only
/* The jobs that are measured, each a frame of 1920 columns, sliced in bands as the driver does. */

#include <math.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "dmd_variant.h"
#include "frame.h"

#define COLUMNS		1920
#define BAND_ROWS	32
#define TRIMS		{ 4000, 9000, 0 }

static struct dmd_gamma_entry warm[DMD_GAMMA_SIZE], stepped[DMD_GAMMA_SIZE];

/* From sRGB to wider primaries. No branch depends on the values. */
static const u64 wide[] = {
	0xa0000000, 0x54000000, 0x0c000000, 0x12000000, 0xeb000000, 0x03000000,
	0x04000000, 0x17000000, 0xe5000000,
};

static const struct job {
	const char *name;
	u32 pixel_bits;
	struct dmd_slice_params params;
} jobs[] = {
	{ "raw", 32, { { COLUMNS, 24, 1 }, DMD_FORMAT_XRGB8888 } },
	{ "video", 32, { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB8888, true } },
	{ "video_8_planes", 32, { { COLUMNS, 8, 3 }, DMD_FORMAT_XRGB8888, true } },
	{ "reflected", 32, { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB8888, true, true } },
	{ "smooth_gamma", 32, { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB8888, true, false, warm } },
	{ "stepped_gamma", 32, { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB8888, true, false, stepped } },
	{ "shifted", 32, { { COLUMNS, 10, 6 }, DMD_FORMAT_XRGB8888, true } },
	{ "shifted_8_planes", 32, { { COLUMNS, 8, 6 }, DMD_FORMAT_XRGB8888, true } },
	{ "xrgb2101010", 32, { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB2101010, true } },
	{ "nv12", 8, { { COLUMNS, 10, 3 }, DMD_FORMAT_NV12, true } },
	{ "shifted_nv12", 8, { { COLUMNS, 8, 6 }, DMD_FORMAT_NV12, true } },
	{ "ctm", 32, { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB8888, true, .ctm = wide } },
	{ "ctm_gamma", 32, { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB8888, true, false, warm, wide } },
	{ "ctm_stepped_gamma", 32,
	  { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB8888, true, false, stepped, wide } },
	{ "ctm_stepped_nv12", 8,
	  { { COLUMNS, 10, 3 }, DMD_FORMAT_NV12, true, false, stepped, wide } },
	{ "ctm_xrgb2101010", 32,
	  { { COLUMNS, 10, 3 }, DMD_FORMAT_XRGB2101010, true, .ctm = wide } },
	{ "ctm_nv12", 8, { { COLUMNS, 10, 3 }, DMD_FORMAT_NV12, true, .ctm = wide } },
	{ "rgb565", 16, { { COLUMNS, 10, 3 }, DMD_FORMAT_RGB565, true } },
	{ "r8", 8, { { COLUMNS, 10, 3 }, DMD_FORMAT_R8, true } },
	{ "r1", 1, { { COLUMNS, 10, 3 }, DMD_FORMAT_R1, true } },
	{ "bright", 32, { { COLUMNS, 10, 4, TRIMS }, DMD_FORMAT_XRGB8888, true } },
	{ "bright_nv12", 8, { { COLUMNS, 10, 4, TRIMS }, DMD_FORMAT_NV12, true } },
	{ "bright_ctm", 32, { { COLUMNS, 10, 4, TRIMS }, DMD_FORMAT_XRGB8888, true, .ctm = wide } },
	{ "bright_stepped", 8,
	  { { COLUMNS, 10, 4, TRIMS }, DMD_FORMAT_NV12, true, false, stepped, wide } },
	{ "shifted_bright", 32, { { COLUMNS, 8, 8, TRIMS }, DMD_FORMAT_XRGB8888, true } },
	{ "r8_pattern", 8, { { COLUMNS, 8, 1 }, DMD_FORMAT_R8 } },
	{ "word_pattern", 16, { { COLUMNS, 12, 1 }, DMD_FORMAT_RGB565 } },
};

struct frame {
	const struct job *job;
	struct dmd_slicer *slicer;
	void *scratch;
	u32 rows;
};

const char *frame_variant(u32 index)
{
	return dmd_variant_get(index) ? dmd_variant_get(index)->name : NULL;
}

/* A night light, and a table that no straight lines can follow. */
static void fill_gamma(void)
{
	for (u32 i = 0; i < DMD_GAMMA_SIZE; i++) {
		for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
			warm[i].colour[colour] = lround(i * 257 * (1 - 0.14 * colour));
			stepped[i].colour[colour] = (i & 0xfc) * 257;
		}
	}
}

/* NULL for an unknown name. The frame lasts as long as the process. */
struct frame *frame_open(const char *variant, const char *name, u32 rows)
{
	const struct job *job = jobs;
	struct frame *frame;
	u32 index = 0;

	while (job < jobs + ARRAY_SIZE(jobs) && strcmp(job->name, name))
		job++;
	while (frame_variant(index) && strcmp(frame_variant(index), variant))
		index++;
	if (job == jobs + ARRAY_SIZE(jobs) || !frame_variant(index))
		return NULL;

	frame = malloc(sizeof(*frame));
	if (!frame)
		abort();
	frame->job = job;
	frame->rows = rows;
	frame->slicer = aligned_alloc(64, dmd_slicer_size());
	frame->scratch = aligned_alloc(64, dmd_slice_scratch_size());
	if (!frame->slicer || !frame->scratch)
		abort();

	fill_gamma();
	dmd_slicer_setup(frame->slicer, &job->params);
	dmd_slicer_set_variant(frame->slicer, dmd_variant_get(index));
	return frame;
}

void frame_slice(const struct frame *frame, u8 *planes, const u8 *pixels)
{
	const struct dmd_layout *layout = &frame->job->params.layout;
	long pitch = dmd_layout_phases(layout) * COLUMNS * frame->job->pixel_bits / 8;

	if (frame->job->params.format == DMD_FORMAT_NV12) {
		for (u32 y = 0; y < frame->rows; y++)
			dmd_slice_nv12(frame->slicer, frame->scratch,
				       planes + y * dmd_row_bytes(layout), pixels + y * pitch,
				       pixels + (frame->rows + y / 2) * pitch, pitch, y);
		return;
	}

	for (u32 y = 0; y < frame->rows; y += BAND_ROWS)
		dmd_slice_rows(frame->slicer, frame->scratch, planes + y * dmd_row_bytes(layout),
			       pixels + y * pitch, pitch, y,
			       min_t(u32, frame->rows - y, BAND_ROWS));
}
