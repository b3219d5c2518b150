/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_VARIANT_H
#define DMD_VARIANT_H

/* Bytes from one row of codes to the next: whole vectors of any variant may be read. */
#define DMD_CODE_PITCH		2112

/* The same for rows of words, before and after they are in the mirrors' order */
#define DMD_WIDE_PITCH		7872
#define DMD_WORD_PITCH		(2 * DMD_CODE_PITCH)

/* Bytes of &dmd_cut.ahead, and of the next cut's planes, that a cut prefetches for each block */
#define DMD_AHEAD_BYTES		192

#ifndef __ASSEMBLER__

#include <linux/types.h>

#include "dmd_curve.h"
#include "dmd_matrix.h"
#include "dmd_slice.h"

#define DMD_BLOCK_BYTES		(DMD_BLOCK_COLUMNS / 8)

/**
 * struct dmd_cut - one row of one value, to be cut into planes
 * @dst: the first plane row, aligned to 32 bytes
 * @offset: where each of a value's top DMD_PATTERN_MAX_DEPTH bits goes in @dst,
 *	least significant first. Bits below @depth share the offset of the first
 *	plane, so storing in rising order gives any depth without a branch.
 * @depth: planes to make
 * @blocks: blocks in the row; an odd number is followed by a block of zeros
 * @dither: a threshold for each column of 16, to add to a value of 16 bits
 * @curve: the light of each code
 * @words: room for a row of 16-bit values
 * @ahead: pixels that will be needed next. Only a hint: it may point anywhere.
 * @next: likewise, the next cut's planes. A cut stores a part of a cache line at a
 *	time, so the core reads each line first, and would wait for that.
 */
struct dmd_cut {
	u8 *dst;
	const unsigned long *offset;
	u32 depth;
	u32 blocks;
	const u8 *dither;
	const struct dmd_curve *curve;
	__le16 *words;
	const u8 *ahead;
	u8 *next;
};

/**
 * struct dmd_variant - the inner loops, for one instruction set
 * @name: for tests and benchmarks
 * @usable: whether this CPU has the instructions; NULL if all do
 * @simd: whether calls must be inside a SIMD section
 * @unpack: bytes 0 to 2 of 32-bit pixels to three rows of @columns codes,
 *	DMD_CODE_PITCH apart. With @reverse the last pixel comes first. With
 *	@deal there are twice the pixels, and the odd ones go to three more rows.
 * @expand_rgb565: to XRGB8888, each colour's top bits repeated below it
 * @unpack_deep: XRGB2101010 to rows of red, green and blue fine codes, DMD_WIDE_PITCH apart
 * @unpack_nv12: likewise; @count is a multiple of 32
 * @widen: codes to fine codes
 * @arrange: takes every @step'th word; @step is 2, -1 or -2
 * @decode: fine codes to 15 bits of light, by the segments of such a curve
 * @mix: applies the CTM to three rows of that, DMD_WORD_PITCH apart, in place
 * @mix_codes: optional: @widen, @decode and @mix in one pass
 * @look_up_fine: optional: each fine code's entry in @table, in place or not
 * @add_white: of three rows of 15 bits of light, as for @mix, @white gets the least. Each
 *	loses its @trim of what it has above that. All four results have 16 bits.
 * @cut_bytes: the top bits of each byte
 * @cut_words: the top bits of each word plus its threshold
 * @cut_codes: the top bits of each code's light plus its threshold
 * @cut_fine: likewise for fine codes, whose curve must be segmented
 *
 * Pixels have any alignment, and so have fine codes that are read. Other rows are
 * aligned to 64 bytes. A cut may read up to the next multiple of four blocks.
 */
struct dmd_variant {
	const char *name;
	bool (*usable)(void);
	bool simd;
	void (*unpack)(u8 *codes, const u8 *pixels, u32 columns, bool reverse, bool deal);
	void (*expand_rgb565)(u8 *xrgb, const u8 *pixels, u32 count);
	void (*unpack_deep)(__le16 *fine, const u8 *pixels, u32 count);
	void (*unpack_nv12)(__le16 *fine, const u8 *luma, const u8 *chroma, u32 count,
			    const struct dmd_ycbcr *weights);
	void (*widen)(__le16 *fine, const u8 *codes, u32 columns);
	void (*arrange)(__le16 *to, const __le16 *from, u32 columns, int step);
	void (*decode)(__le16 *light, const __le16 *fine, u32 columns,
		       const struct dmd_segments *lines);
	void (*mix)(__le16 *light, u32 columns, const struct dmd_mix *mix);
	void (*mix_codes)(__le16 *light, u32 columns, const struct dmd_mix *mix,
			  const struct dmd_segments *lines, const u8 *red, const u8 *green,
			  const u8 *blue);
	void (*look_up_fine)(__le16 *light, const __le16 *fine, u32 columns, const __le16 *table);
	void (*add_white)(__le16 *light, __le16 *white, u32 columns, const struct dmd_trim *trim);
	void (*cut_bytes)(const struct dmd_cut *cut, const u8 *bytes);
	void (*cut_words)(const struct dmd_cut *cut, const __le16 *words);
	void (*cut_codes)(const struct dmd_cut *cut, const u8 *codes);
	void (*cut_fine)(const struct dmd_cut *cut, const __le16 *fine);
};

/* Writes the block of zeros that follows an odd number of blocks. */
void dmd_cut_pad(const struct dmd_cut *cut);

extern const struct dmd_variant dmd_variant_portable;
extern const struct dmd_variant dmd_variant_neon;
extern const struct dmd_variant dmd_variant_avx2;
extern const struct dmd_variant dmd_variant_avx512;

/* Those that this CPU can run, fastest first and the portable one last; then NULL. */
const struct dmd_variant *dmd_variant_get(u32 index);

/* For tests and benchmarks: replaces the variant that dmd_slicer_setup() chose. */
void dmd_slicer_set_variant(struct dmd_slicer *slicer, const struct dmd_variant *variant);

/* The KUnit cases run the driver's own copy of the slicer, assembly included. */
#ifdef __KERNEL__
#if IS_ENABLED(CONFIG_KUNIT)
#include <linux/export.h>
#define EXPORT_SYMBOL_FOR_SLICE_TEST(name)	EXPORT_SYMBOL_GPL(name)
#endif
#endif
#ifndef EXPORT_SYMBOL_FOR_SLICE_TEST
#define EXPORT_SYMBOL_FOR_SLICE_TEST(...)
#endif

#endif /* __ASSEMBLER__ */
#endif
