// SPDX-License-Identifier: GPL-2.0-only
/* The arm64 variant. The loops are in dmd_neon_unpack.S and dmd_neon_cut.S. */

#include <linux/linkage.h>

#include "dmd_simd.h"
#include "dmd_variant.h"

asmlinkage void dmd_neon_unpack(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_unpack_reversed(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_deal(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_deal_reversed(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_expand_rgb565(u8 *xrgb, const u8 *pixels, u32 count);
asmlinkage void dmd_neon_look_up(__le16 *words, const u8 *codes, u32 columns, const u8 *low,
				 const u8 *high);
asmlinkage void dmd_neon_cut_bytes(u8 *dst, const u8 *row, const unsigned long *offset,
				   u32 blocks, const u8 *ahead);
asmlinkage void dmd_neon_cut_words(u8 *dst, const __le16 *row, const unsigned long *offset,
				   u32 blocks, const u8 *ahead, const u8 *dither);
asmlinkage void dmd_neon_cut_segments_8(u8 *dst, const u8 *row, const unsigned long *offset,
					u32 blocks, const u8 *ahead, const u8 *dither,
					const struct dmd_segments *lines);
asmlinkage void dmd_neon_cut_segments_10(u8 *dst, const u8 *row, const unsigned long *offset,
					 u32 blocks, const u8 *ahead, const u8 *dither,
					 const struct dmd_segments *lines);

static void neon_unpack(u8 *codes, const u8 *pixels, u32 columns, bool reverse, bool deal)
{
	if (deal && reverse)
		dmd_neon_deal_reversed(codes, pixels, columns);
	else if (deal)
		dmd_neon_deal(codes, pixels, columns);
	else if (reverse)
		dmd_neon_unpack_reversed(codes, pixels, columns);
	else
		dmd_neon_unpack(codes, pixels, columns);
}

/* Control-flow integrity lets no pointer lead straight to assembly. */
static void neon_expand_rgb565(u8 *xrgb, const u8 *pixels, u32 count)
{
	dmd_neon_expand_rgb565(xrgb, pixels, count);
}

static void neon_cut_bytes(const struct dmd_cut *cut, const u8 *bytes)
{
	dmd_neon_cut_bytes(cut->dst, bytes, cut->offset, cut->blocks, cut->ahead);
}

static void neon_cut_words(const struct dmd_cut *cut, const __le16 *words)
{
	dmd_neon_cut_words(cut->dst, words, cut->offset, cut->blocks, cut->ahead, cut->dither);
}

static void neon_cut_codes(const struct dmd_cut *cut, const u8 *codes)
{
	const struct dmd_curve *curve = cut->curve;

	if (!curve->segmented) {
		dmd_neon_look_up(cut->words, codes, cut->blocks * DMD_BLOCK_COLUMNS, curve->low,
				 curve->high);
		neon_cut_words(cut, cut->words);
	} else if (cut->depth > 8) {
		dmd_neon_cut_segments_10(cut->dst, codes, cut->offset, cut->blocks, cut->ahead,
					 cut->dither, &curve->segments);
	} else {
		dmd_neon_cut_segments_8(cut->dst, codes, cut->offset, cut->blocks, cut->ahead,
					cut->dither, &curve->segments);
	}
}

const struct dmd_variant dmd_variant_neon = {
	.name = "neon",
	.usable = dmd_cpu_has_neon,
	.simd = true,
	.unpack = neon_unpack,
	.expand_rgb565 = neon_expand_rgb565,
	.cut_bytes = neon_cut_bytes,
	.cut_words = neon_cut_words,
	.cut_codes = neon_cut_codes,
};
