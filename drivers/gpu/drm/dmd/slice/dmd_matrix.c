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
	u32 full = params->gamma ? GENMASK(15, 16 - DMD_VIDEO_MAX_DEPTH) :
				   dmd_colour_full(&params->layout);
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
	mix->down = params->gamma ? 3 : dmd_light_is_halved(&params->layout);
	for (u32 i = 0; i < DMD_COLOURS * DMD_COLOURS; i++) {
		int weight = (magnitude(ctm[i]) * mix->limit + CTM_ONE / 2) >> 32;

		if (ctm[i] & CTM_SIGN)
			weight = -weight;
		mix->weights[i / DMD_COLOURS][i % DMD_COLOURS] = weight;
	}
}

/* From three colours' halved light to the first row. The weights are sRGB's, and so BT.709's. */
void dmd_luminance_setup(struct dmd_mix *mix, const struct dmd_layout *layout)
{
	static const u16 share[DMD_COLOURS] = { 2126, 7152, 722 };
	u32 full = dmd_colour_full(layout) / 2, whole = 0;

	*mix = (struct dmd_mix) { .limit = dmd_layout_full(layout) >> 2, .up = 2 };
	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		whole += layout->colours & BIT(colour) ? share[colour] : 0;

	/* Each colour's part is rounded up, so that white reaches the limit. */
	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		if (layout->colours & BIT(colour))
			mix->weights[0][colour] =
				DIV_ROUND_UP(DIV_ROUND_UP(mix->limit * share[colour], whole) << 15,
					     full);
}
