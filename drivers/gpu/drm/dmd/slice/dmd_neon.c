// SPDX-License-Identifier: GPL-2.0-only
/*
 * The NEON variant, for arm64 and ARMv7. Both have the loops in dmd_neon_formats.S and
 * _white.S. The others are in dmd_neon_unpack.S, _colour.S and _cut.S for arm64, and in
 * dmd_armv7_*.S.
 *
 * They are assembly, so no C is compiled with NEON, and the compiler cannot move a NEON
 * instruction out of its SIMD section.
 */

#include <linux/linkage.h>

#include <asm/byteorder.h>

#include "dmd_simd.h"
#include "dmd_variant.h"

asmlinkage void dmd_neon_unpack(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_unpack_reversed(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_deal(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_deal_reversed(u8 *codes, const u8 *pixels, u32 columns);
asmlinkage void dmd_neon_expand_rgb565(u8 *xrgb, const u8 *pixels, u32 count);
asmlinkage void dmd_neon_unpack_deep(__le16 *fine, const u8 *pixels, u32 count);
asmlinkage void dmd_neon_unpack_nv12(__le16 *fine, const u8 *luma, const u8 *chroma, u32 count,
				     const struct dmd_ycbcr *weights);
asmlinkage void dmd_neon_widen(__le16 *fine, const u8 *codes, u32 columns);
asmlinkage void dmd_neon_arrange(__le16 *to, const __le16 *from, u32 columns, int step);
asmlinkage void dmd_neon_decode(__le16 *light, const __le16 *fine, u32 columns,
				const struct dmd_segments *lines);
asmlinkage void dmd_neon_mix(__le16 *light, u32 columns, const struct dmd_mix *mix);
asmlinkage void dmd_neon_add_white(__le16 *light, __le16 *white, u32 columns,
				   const struct dmd_trim *trim);

typedef void dmd_neon_cut(u8 *dst, const void *row, const unsigned long *offset, u32 blocks,
			  const u8 *ahead, u8 *next, const u8 *dither,
			  const struct dmd_segments *lines);
asmlinkage dmd_neon_cut dmd_neon_cut_bytes, dmd_neon_cut_words, dmd_neon_cut_fine;
asmlinkage dmd_neon_cut dmd_neon_cut_segments_8, dmd_neon_cut_segments_10;

static __always_inline void run_cut(dmd_neon_cut *loop, const struct dmd_cut *cut, const void *row)
{
	loop(cut->dst, row, cut->offset, cut->blocks, cut->ahead, cut->next, cut->dither,
	     &cut->curve->segments);
}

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

static void neon_unpack_deep(__le16 *fine, const u8 *pixels, u32 count)
{
	dmd_neon_unpack_deep(fine, pixels, count);
}

static void neon_unpack_nv12(__le16 *fine, const u8 *luma, const u8 *chroma, u32 count,
			     const struct dmd_ycbcr *weights)
{
	dmd_neon_unpack_nv12(fine, luma, chroma, count, weights);
}

static void neon_widen(__le16 *fine, const u8 *codes, u32 columns)
{
	dmd_neon_widen(fine, codes, columns);
}

static void neon_arrange(__le16 *to, const __le16 *from, u32 columns, int step)
{
	dmd_neon_arrange(to, from, columns, step);
}

static void neon_decode(__le16 *light, const __le16 *fine, u32 columns,
			const struct dmd_segments *lines)
{
	dmd_neon_decode(light, fine, columns, lines);
}

static void neon_mix(__le16 *light, u32 columns, const struct dmd_mix *mix)
{
	dmd_neon_mix(light, columns, mix);
}

static void neon_add_white(__le16 *light, __le16 *white, u32 columns, const struct dmd_trim *trim)
{
	dmd_neon_add_white(light, white, columns, trim);
}

static void neon_cut_bytes(const struct dmd_cut *cut, const u8 *bytes)
{
	run_cut(dmd_neon_cut_bytes, cut, bytes);
}

static void neon_cut_words(const struct dmd_cut *cut, const __le16 *words)
{
	run_cut(dmd_neon_cut_words, cut, words);
}

static void neon_cut_fine(const struct dmd_cut *cut, const __le16 *fine)
{
	run_cut(dmd_neon_cut_fine, cut, fine);
}

#ifdef __aarch64__

asmlinkage void dmd_neon_look_up(__le16 *words, const u8 *codes, u32 columns, const u8 *low,
				 const u8 *high);
asmlinkage void dmd_neon_mix_codes(__le16 *light, u32 columns, const struct dmd_mix *mix,
				   const struct dmd_segments *lines, const u8 *red, const u8 *green,
				   const u8 *blue);
asmlinkage void dmd_neon_look_up_fine(__le16 *light, const __le16 *fine, u32 columns,
				      const __le16 *table);

static void neon_mix_codes(__le16 *light, u32 columns, const struct dmd_mix *mix,
			   const struct dmd_segments *lines, const u8 *red, const u8 *green,
			   const u8 *blue)
{
	dmd_neon_mix_codes(light, columns, mix, lines, red, green, blue);
}

static void neon_look_up_fine(__le16 *light, const __le16 *fine, u32 columns, const __le16 *table)
{
	dmd_neon_look_up_fine(light, fine, columns, table);
}

static void look_up_codes(const struct dmd_cut *cut, const u8 *codes)
{
	dmd_neon_look_up(cut->words, codes, cut->blocks * DMD_BLOCK_COLUMNS, cut->curve->low,
			 cut->curve->high);
}

#else /* ARMv7 has too few registers for those loops. */

static void look_up_codes(const struct dmd_cut *cut, const u8 *codes)
{
	const u8 *end = codes + cut->blocks * DMD_BLOCK_COLUMNS;
	const u16 *light = cut->curve->light;

	for (__le16 *words = cut->words; codes < end; codes += 16, words += 16)
#pragma GCC unroll 16
		for (int x = 0; x < 16; x++)
			words[x] = __cpu_to_le16(light[codes[x]]);
}

#endif

static noinline void neon_cut_by_table(const struct dmd_cut *cut, const u8 *codes)
{
	look_up_codes(cut, codes);
	neon_cut_words(cut, cut->words);
}

static void neon_cut_codes(const struct dmd_cut *cut, const u8 *codes)
{
	if (!cut->curve->segmented)
		neon_cut_by_table(cut, codes);
	else if (cut->depth > 8)
		run_cut(dmd_neon_cut_segments_10, cut, codes);
	else
		run_cut(dmd_neon_cut_segments_8, cut, codes);
}

const struct dmd_variant dmd_variant_neon = {
	.name = "neon",
	.usable = dmd_cpu_has_neon,
	.simd = true,
	.unpack = neon_unpack,
	.expand_rgb565 = neon_expand_rgb565,
	.unpack_deep = neon_unpack_deep,
	.unpack_nv12 = neon_unpack_nv12,
	.widen = neon_widen,
	.arrange = neon_arrange,
	.decode = neon_decode,
	.mix = neon_mix,
#ifdef __aarch64__
	.mix_codes = neon_mix_codes,
	.look_up_fine = neon_look_up_fine,
#endif
	.add_white = neon_add_white,
	.cut_bytes = neon_cut_bytes,
	.cut_words = neon_cut_words,
	.cut_codes = neon_cut_codes,
	.cut_fine = neon_cut_fine,
};
