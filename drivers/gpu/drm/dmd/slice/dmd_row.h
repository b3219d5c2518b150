/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_ROW_H
#define DMD_ROW_H

#include "dmd_variant.h"

#define DMD_MAX_PHASES	2
#define DMD_DITHER_SIZE	16
#define DMD_MAX_PLANE_PITCH	((DMD_MAX_COLUMNS / 8 + 31) & ~31)

struct dmd_scratch {
	u8 codes[DMD_MAX_PHASES * DMD_COLOURS][DMD_CODE_PITCH];
	__le16 words[DMD_MAX_SEGMENTS][DMD_WORD_PITCH / 2];
	union {
		u8 xrgb[DMD_MAX_PHASES * DMD_MAX_COLUMNS * 4];
		__le16 wide[DMD_COLOURS][DMD_WIDE_PITCH / 2];
		u8 swatch[DMD_MAX_PHASES * DMD_MAX_SEGMENTS * DMD_VIDEO_MAX_DEPTH *
			  DMD_MAX_PLANE_PITCH];
	};
};

/* A row on its way through the slicer. */
struct dmd_row {
	const struct dmd_slicer *slicer;
	struct dmd_scratch *scratch;
	const u8 *pixels;
	const u8 *chroma;
	u32 y;
	struct dmd_cut cut;
};

struct dmd_slicer {
	struct dmd_curve curve[DMD_COLOURS];
	/* With a CTM this comes first, and @curve is only for a gamma table after it. */
	struct dmd_curve decode;
	struct dmd_mix mix;
	struct dmd_mix luminance;
	struct dmd_trim trim;
	struct dmd_ycbcr ycbcr;
	/* By row of the picture and phase. All zero for patterns. */
	u8 dither[DMD_MAX_PHASES * DMD_DITHER_SIZE][DMD_MAX_PHASES][DMD_DITHER_SIZE] __aligned(16);
	unsigned long offset[DMD_PATTERN_MAX_DEPTH];
	const struct dmd_variant *variant;
	void (*slice_row)(struct dmd_row *row);
	struct dmd_layout layout;
	enum dmd_format format;
	bool reverse;
	bool skew;
	bool mixes;
	/* A white segment or luminance is worked out from 15 bits of each colour's light. */
	bool halved;
	/* Either of those two: the colours of a pixel are needed together, as light. */
	bool combines;
	bool gamma;
	/* Pixels of one row that a mirror shows: 2 with pixel shift, else 1. */
	u32 phases;
	u32 section_rows;
	u32 cut_depth;
	u32 cut_bytes;
	/* The light of each fine code. Filled only for a @curve that has no segments. */
	__le16 fine_light[DMD_COLOURS][DMD_FINE_CODES];
};

/* Sets @slicer->slice_row, for valid @params. */
void dmd_row_choose(struct dmd_slicer *slicer, const struct dmd_slice_params *params);

#endif
