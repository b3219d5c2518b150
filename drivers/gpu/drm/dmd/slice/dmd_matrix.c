// SPDX-License-Identifier: GPL-2.0-only

#include <linux/bits.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "dmd_curve.h"
#include "dmd_matrix.h"

/* BT.601 and BT.709 give each colour's share of luma in these parts. */
#define WHOLE		10000
#define WHITE		(2 * DMD_FINE_TOP_NV12)

#define CTM_SIGN	BIT_ULL(63)
#define CTM_ONE		BIT_ULL(32)

/* What a colour with the share @own adds to one with the share @other, for its chroma */
static int chroma_weight(u32 own, u32 other, u32 codes)
{
	return DIV64_U64_ROUND_CLOSEST(2ULL * (WHOLE - own) * own * WHITE << 7,
				       (u64)WHOLE * other * codes);
}

void dmd_ycbcr_setup(struct dmd_ycbcr *ycbcr, const struct dmd_slice_params *params)
{
	u32 red = params->bt709 ? 2126 : 2990, blue = params->bt709 ? 722 : 1140;
	u32 green = WHOLE - red - blue, codes = params->full_range ? 255 : 224;

	*ycbcr = (struct dmd_ycbcr) {
		.luma = DIV_ROUND_CLOSEST(WHITE << 8, params->full_range ? 255 : 219),
		.red_cr = chroma_weight(red, red, codes),
		.green_cb = -chroma_weight(blue, green, codes),
		.green_cr = -chroma_weight(red, green, codes),
		.blue_cb = chroma_weight(blue, blue, codes),
		.black = params->full_range ? 0 : 16 << 7,
	};
}

static u64 magnitude(u64 coefficient)
{
	return min(coefficient & ~CTM_SIGN, DMD_CTM_LIMIT * CTM_ONE);
}

void dmd_mix_setup(struct dmd_mix *mix, const struct dmd_slice_params *params)
{
	/* Ten planes' full light is also the top fine code, shifted up. */
	u32 full = GENMASK(15, 16 - (params->gamma ? DMD_VIDEO_MAX_DEPTH : params->layout.depth));
	const u64 *ctm = params->ctm;
	u64 gain = 0;

	/*
	 * The sums get as many bits as the greatest gain leaves, and none overflows.
	 * With 15, a weight of one would not keep full light.
	 */
	for (u32 i = 0; i < DMD_COLOURS * DMD_COLOURS; i += DMD_COLOURS)
		gain = max(gain, magnitude(ctm[i]) + magnitude(ctm[i + 1]) + magnitude(ctm[i + 2]));
	mix->up = 2;
	while (gain > CTM_ONE / 2 << mix->up)
		mix->up++;

	mix->limit = full >> mix->up;
	mix->down = params->gamma ? 3 : dmd_layout_has_white(&params->layout);
	for (u32 i = 0; i < DMD_COLOURS * DMD_COLOURS; i++) {
		int weight = (magnitude(ctm[i]) * mix->limit + CTM_ONE / 2) >> 32;

		if (ctm[i] & CTM_SIGN)
			weight = -weight;
		mix->weights[i / DMD_COLOURS][i % DMD_COLOURS] = weight;
	}
}
