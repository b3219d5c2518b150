// SPDX-License-Identifier: GPL-2.0-only
/*
 * The inner loops in plain C, eight columns to a 64-bit word. The other variants
 * must match these, bit for bit.
 */

#include <linux/kernel.h>
#include <linux/string.h>

#include <asm/byteorder.h>

#include "dmd_variant.h"

#define EACH_BYTE	0x0101010101010101ULL
#define EVEN_BYTES	0x00ff00ff00ff00ffULL
#define LOW_BYTE_TOPS	0x00f000f000f000f0ULL

/* Exchanges the bits of @a that are outside @mask with those of @b that are inside. */
static __always_inline void exchange(u64 *a, u64 *b, int distance, u8 mask)
{
	u64 differ = (*a >> distance ^ *b) & mask * EACH_BYTE;

	*a ^= differ << distance;
	*b ^= differ;
}

/* Within each nibble, bit b of word k becomes bit k of word b. */
static __always_inline void transpose_nibbles(u64 *word)
{
	exchange(&word[0], &word[2], 2, 0x33);
	exchange(&word[1], &word[3], 2, 0x33);
	exchange(&word[0], &word[1], 1, 0x55);
	exchange(&word[2], &word[3], 1, 0x55);
}

static __always_inline void store(u8 *dst, u64 word)
{
	*(__le64 *)dst = __cpu_to_le64(word);
}

static __always_inline void store_nibbles(u8 *dst, const unsigned long *offset, u64 *word)
{
	transpose_nibbles(word);
	store(dst + offset[0], word[0]);
	store(dst + offset[1], word[1]);
	store(dst + offset[2], word[2]);
	store(dst + offset[3], word[3]);
}

static __always_inline void store_bytes(u8 *dst, const unsigned long *offset, u64 *word)
{
	exchange(&word[0], &word[4], 4, 0x0f);
	exchange(&word[1], &word[5], 4, 0x0f);
	exchange(&word[2], &word[6], 4, 0x0f);
	exchange(&word[3], &word[7], 4, 0x0f);
	store_nibbles(dst, offset + 4, word);
	store_nibbles(dst, offset + 8, word + 4);
}

void dmd_cut_pad(const struct dmd_cut *cut)
{
	if (cut->blocks % 2 == 0)
		return;
	for (u32 bit = DMD_PATTERN_MAX_DEPTH - cut->depth; bit < DMD_PATTERN_MAX_DEPTH; bit++)
		memset(cut->dst + cut->offset[bit] + cut->blocks * DMD_BLOCK_BYTES, 0,
		       DMD_BLOCK_BYTES);
}

/* The first of the columns in byte @at of a plane row. */
static u32 column_at(u32 at)
{
	return at / DMD_BLOCK_BYTES * DMD_BLOCK_COLUMNS + at % DMD_BLOCK_BYTES;
}

static void portable_cut_bytes(const struct dmd_cut *cut, const u8 *bytes)
{
	for (u32 at = 0; at < cut->blocks * DMD_BLOCK_BYTES; at += sizeof(u64)) {
		const __le64 *from = (const __le64 *)(bytes + column_at(at));
		u64 word[8] = {};

#pragma GCC unroll 8
		for (int k = 0; k < 8; k++)
			word[k] = __le64_to_cpu(from[2 * k]);
		store_bytes(cut->dst + at, cut->offset, word);
	}
	dmd_cut_pad(cut);
}

enum row_kind { WORDS, CODES, FINE };

/* The light of every other column from @column on, in four lanes */
static __always_inline u64 gather(const void *row, const struct dmd_curve *curve,
				  enum row_kind kind, long column)
{
	const __le16 *words = row;
	const u8 *codes = row;
	u64 lanes = 0;

#pragma GCC unroll 4
	for (int i = 0; i < 4; i++, column += 2) {
		u64 value = kind == CODES ? curve->light[codes[column]] :
					    __le16_to_cpu(words[column]);

		if (kind == FINE)
			value = dmd_fine_light(&curve->segments, value, DMD_SLOPE_BITS);
		lanes |= value << 16 * i;
	}
	return lanes;
}

static __always_inline void cut_wide(const struct dmd_cut *cut, const void *row, enum row_kind kind)
{
	const struct dmd_curve *curve = cut->curve;

	for (u32 at = 0; at < cut->blocks * DMD_BLOCK_BYTES; at += sizeof(u64)) {
		u64 dither = __le64_to_cpu(*(const __le64 *)&cut->dither[at % DMD_BLOCK_BYTES]);
		u64 even_dither = dither & EVEN_BYTES, odd_dither = dither >> 8 & EVEN_BYTES;
		long column = column_at(at);
		u64 high[8] = {}, low[4] = {};

#pragma GCC unroll 8
		for (int k = 0; k < 8; k++, column += DMD_BLOCK_BYTES) {
			u64 even = gather(row, curve, kind, column) + even_dither;
			u64 odd = gather(row, curve, kind, column + 1) + odd_dither;
			u64 nibbles = (even & LOW_BYTE_TOPS) | (odd & LOW_BYTE_TOPS) << 8;

			high[k] = (even >> 8 & EVEN_BYTES) | (odd & ~EVEN_BYTES);
			low[k % 4] = low[k % 4] >> 4 | nibbles;
		}
		__builtin_prefetch(cut->next + at * (DMD_AHEAD_BYTES / DMD_BLOCK_BYTES), 1);
		__builtin_prefetch(cut->next + at * (DMD_AHEAD_BYTES / DMD_BLOCK_BYTES) + 48, 1);
		if (cut->depth > 8)
			store_nibbles(cut->dst + at, cut->offset, low);
		store_bytes(cut->dst + at, cut->offset, high);
	}
	dmd_cut_pad(cut);
}

static void portable_cut_words(const struct dmd_cut *cut, const __le16 *words)
{
	cut_wide(cut, words, WORDS);
}

static void portable_cut_codes(const struct dmd_cut *cut, const u8 *codes)
{
	cut_wide(cut, codes, CODES);
}

static void portable_cut_fine(const struct dmd_cut *cut, const __le16 *fine)
{
	cut_wide(cut, fine, FINE);
}

static void portable_unpack(u8 *codes, const u8 *pixels, u32 columns, bool reverse, bool deal)
{
	u32 phases = deal ? 2 : 1;
	long step = reverse ? -4 : 4;

	if (reverse)
		pixels += 4 * (phases * columns - 1);

	for (u32 phase = 0; phase < phases; phase++, codes += DMD_COLOURS * DMD_CODE_PITCH) {
		long at = step * phase;

#pragma GCC unroll 4
		for (u8 *to = codes; to < codes + columns; to++, at += step * phases) {
			to[0] = pixels[at];
			to[DMD_CODE_PITCH] = pixels[at + 1];
			to[2 * DMD_CODE_PITCH] = pixels[at + 2];
		}
	}
}

static void portable_expand_rgb565(u8 *xrgb, const u8 *pixels, u32 count)
{
	for (__le32 *to = (__le32 *)xrgb; count--; pixels += 2) {
		u32 pixel = pixels[0] | pixels[1] << 8;
		u32 red_blue = (pixel & 0xf800) << 8 | (pixel & 0x001f) << 3;
		u32 green = (pixel & 0x07e0) << 5;

		*to++ = __cpu_to_le32(red_blue | (red_blue >> 5 & 0x070007) |
				      green | (green >> 6 & 0x000300));
	}
}

static void portable_unpack_deep(__le16 *fine, const u8 *pixels, u32 count)
{
	for (; count--; fine++, pixels += 4) {
		__le32 stored;
		u32 pixel;

		memcpy(&stored, pixels, sizeof(stored));
		pixel = __le32_to_cpu(stored);
		fine[0] = __cpu_to_le16(pixel >> 17 & DMD_FINE_TOP_10);
		fine[DMD_WIDE_PITCH / 2] = __cpu_to_le16(pixel >> 7 & DMD_FINE_TOP_10);
		fine[DMD_WIDE_PITCH] = __cpu_to_le16(pixel << 3 & DMD_FINE_TOP_10);
	}
}

static __le16 halve(int twice)
{
	return __cpu_to_le16(clamp(twice >> 1, 0, DMD_FINE_TOP_NV12));
}

static void portable_unpack_nv12(__le16 *fine, const u8 *luma, const u8 *chroma, u32 count,
				 const struct dmd_ycbcr *weights)
{
	const struct dmd_ycbcr w = *weights;

	for (u32 x = 0; x < count; x += 2) {
		int cb = (chroma[x] - 128) * 256, cr = (chroma[x + 1] - 128) * 256;
		int red = dmd_weigh(cr, w.red_cr), blue = dmd_weigh(cb, w.blue_cb);
		int green = dmd_weigh(cb, w.green_cb) + dmd_weigh(cr, w.green_cr);

		for (u32 i = x; i < x + 2; i++) {
			int grey = dmd_weigh((luma[i] << 7) - w.black, w.luma);

			fine[i] = halve(grey + red);
			fine[i + DMD_WIDE_PITCH / 2] = halve(grey + green);
			fine[i + DMD_WIDE_PITCH] = halve(grey + blue);
		}
	}
}

static void portable_widen(__le16 *fine, const u8 *codes, u32 columns)
{
	for (u32 x = 0; x < columns; x++)
		fine[x] = __cpu_to_le16(codes[x] << 5);
}

static void portable_arrange(__le16 *to, const __le16 *from, u32 columns, int step)
{
	for (long x = 0; x < columns; x++)
		to[x] = from[x * step];
}

static void portable_decode(__le16 *light, const __le16 *fine, u32 columns,
			    const struct dmd_segments *lines)
{
	for (u32 x = 0; x < columns; x++)
		light[x] = __cpu_to_le16(dmd_fine_light(lines, __le16_to_cpu(fine[x]),
							DMD_DECODE_SLOPE_BITS));
}

static void portable_mix(__le16 *light, u32 columns, const struct dmd_mix *mix)
{
	for (; columns--; light++) {
		int red = __le16_to_cpu(light[0]), green = __le16_to_cpu(light[DMD_WORD_PITCH / 2]);
		int blue = __le16_to_cpu(light[DMD_WORD_PITCH]);

		for (int i = 0; i < DMD_COLOURS; i++) {
			const s16 *weight = mix->weights[i];
			int sum = dmd_weigh(red, weight[0]) + dmd_weigh(green, weight[1]) +
				  dmd_weigh(blue, weight[2]);

			sum = clamp(sum, 0, (int)mix->limit);
			light[i * DMD_WORD_PITCH / 2] = __cpu_to_le16(sum << mix->up >> mix->down);
		}
	}
}

static void portable_add_white(__le16 *light, __le16 *white, u32 columns,
			       const struct dmd_trim *trim)
{
	for (; columns--; light++) {
		int colour[] = {
			__le16_to_cpu(light[0]), __le16_to_cpu(light[DMD_WORD_PITCH / 2]),
			__le16_to_cpu(light[DMD_WORD_PITCH]),
		};
		int least = min(colour[0], colour[1]);

		least = min(least, colour[2]);
		*white++ = __cpu_to_le16(2 * least);
#pragma GCC unroll 3
		for (int i = 0; i < DMD_COLOURS; i++) {
			int kept = colour[i] - dmd_weigh(colour[i] - least, trim->weights[i]);

			light[i * DMD_WORD_PITCH / 2] = __cpu_to_le16(2 * kept);
		}
	}
}

const struct dmd_variant dmd_variant_portable = {
	.name = "portable",
	.unpack = portable_unpack,
	.expand_rgb565 = portable_expand_rgb565,
	.unpack_deep = portable_unpack_deep,
	.unpack_nv12 = portable_unpack_nv12,
	.widen = portable_widen,
	.arrange = portable_arrange,
	.decode = portable_decode,
	.mix = portable_mix,
	.add_white = portable_add_white,
	.cut_bytes = portable_cut_bytes,
	.cut_words = portable_cut_words,
	.cut_codes = portable_cut_codes,
	.cut_fine = portable_cut_fine,
};
