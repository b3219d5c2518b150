/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_AVX_H
#define DMD_AVX_H

/*
 * What the AVX2 and AVX-512 variants share. Each 16-byte lane of a vector works on
 * a block of its own, so the code is the same for two lanes and for four.
 *
 * The includer defines VECTOR_BYTES and __avx, the target of every function.
 * Intrinsics would need the compiler's headers, which the kernel does not use, so
 * this is written in vector types, with assembly for what they cannot say.
 *
 * Arrays have initializers, which cost nothing. The zeroing that a hardened kernel
 * would add instead keeps them on the stack, and runs in the inner loops.
 */

#include <linux/kernel.h>

#include "dmd_variant.h"

#define LANES		(VECTOR_BYTES / DMD_BLOCK_BYTES)

typedef u8 vec __attribute__((__vector_size__(VECTOR_BYTES)));
typedef u16 vec16 __attribute__((__vector_size__(VECTOR_BYTES)));
typedef u32 vec32 __attribute__((__vector_size__(VECTOR_BYTES)));
typedef u8 unaligned_vec __attribute__((__vector_size__(VECTOR_BYTES))) __aligned(1);

/* Names memory as an operand of assembly. */
#define BYTES_AT(pointer, count)	(*(const u8 (*)[count])(pointer))

#define VECTOR_OP(instruction, a, b) ({						\
	vec result;								\
										\
	asm(instruction " %2, %1, %0" : "=v"(result) : "v"(a), "v"(b));		\
	result;									\
})

#define shuffle(table, index)	VECTOR_OP("vpshufb", table, index)
#define zip_low_8(a, b)		VECTOR_OP("vpunpcklbw", a, b)
#define zip_high_8(a, b)	VECTOR_OP("vpunpckhbw", a, b)
#define zip_low_64(a, b)	VECTOR_OP("vpunpcklqdq", a, b)
#define zip_high_64(a, b)	VECTOR_OP("vpunpckhqdq", a, b)

/* The includer supplies these. */

/* The same 16 bytes in every lane. */
static __always_inline __avx vec load_lane(const u8 *from);
/* 16 bytes for each lane, @stride apart. */
static __always_inline __avx vec load_lanes(const u8 *from, long stride);
/* Stores the lanes that @blocks, rounded up to an even number, leave room for. */
static __always_inline __avx void store_lanes(u8 *to, vec value, u32 blocks);
/* Exchanges the bits of @a that are outside @mask with those of @b that are inside. */
static __always_inline __avx void exchange(vec *a, vec *b, int distance, u8 mask);

/* Sixteen columns of each block, as the bytes of their 16-bit values. */
struct values {
	vec low, high;
};

/* Bits cross into the neighbouring byte, so the result has to be masked. */
static __always_inline __avx vec shift_down(vec a, int bits)
{
	return (vec)((vec16)a >> bits);
}

static __always_inline __avx vec shift_up(vec a, int bits)
{
	return (vec)((vec16)a << bits);
}

static __always_inline __avx vec splat(u8 byte)
{
	vec zero = { 0 };

	return zero + byte;
}

/* The even bytes of @a and @b, and the odd ones, lane by lane. */
static __always_inline __avx struct values unzip(vec a, vec b)
{
	static const u8 even_first[] = { 0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15 };

	a = shuffle(a, load_lane(even_first));
	b = shuffle(b, load_lane(even_first));
	return (struct values){ zip_low_64(a, b), zip_high_64(a, b) };
}

/* Adds the thresholds to the words of columns 0 to 7 and of 8 to 15. */
static __always_inline __avx struct values dither_words(vec first, vec second, vec dither)
{
	return unzip((vec)((vec16)first + (vec16)zip_low_8(dither, splat(0))),
		     (vec)((vec16)second + (vec16)zip_high_8(dither, splat(0))));
}

static __always_inline __avx void
store_nibbles(u8 *dst, const unsigned long *offset, vec *v, u32 blocks)
{
	exchange(&v[0], &v[2], 2, 0x33);
	exchange(&v[1], &v[3], 2, 0x33);
	exchange(&v[0], &v[1], 1, 0x55);
	exchange(&v[2], &v[3], 1, 0x55);
#pragma GCC unroll 4
	for (int bit = 0; bit < 4; bit++)
		store_lanes(dst + offset[bit], v[bit], blocks);
}

static __always_inline __avx void
store_bytes(u8 *dst, const unsigned long *offset, vec *v, u32 blocks)
{
#pragma GCC unroll 4
	for (int k = 0; k < 4; k++)
		exchange(&v[k], &v[k + 4], 4, 0x0f);
	store_nibbles(dst, offset + 4, v, blocks);
	store_nibbles(dst, offset + 8, v + 4, blocks);
}

/* Gives the values from @column on, and in each further lane those @stride columns later. */
typedef struct values fetch_fn(const void *row, long column, long stride, const void *tables);

/**
 * struct source - a row to be cut; all but the pointers to data are known when compiling
 * @fetch: reads it
 * @row: for @fetch
 * @tables: likewise
 * @depth: the most planes to make: 8, 10 or 12
 * @low_top: the bit of &values.low that follows the last of &values.high
 */
struct source {
	fetch_fn *fetch;
	const void *row, *tables;
	int depth, low_top;
};

/* The 2 or 4 bits below the top eight are gathered in as many vectors. */
static __always_inline __avx void gather_low(struct source from, vec *low, int k, vec bits)
{
	const int extra = from.depth - 8, at = from.low_top + 1 - extra;
	int to;

	if (!extra)
		return;
	to = k - k % extra;
	bits &= (u8)((BIT(extra) - 1) << at);
	low[k % extra] |= to < at ? shift_down(bits, at - to) : shift_up(bits, to - at);
}

static __always_inline __avx void
store_planes(u8 *dst, const unsigned long *offset, vec *high, vec *low, int depth, u32 blocks)
{
	if (depth == 12) {
		store_nibbles(dst, offset, low, blocks);
	} else if (depth == 10) {
		exchange(&low[0], &low[1], 1, 0x55);
		store_lanes(dst + offset[2], low[0], blocks);
		store_lanes(dst + offset[3], low[1], blocks);
	}
	store_bytes(dst, offset, high, blocks);
}

static __always_inline void prefetch_blocks(const u8 *ahead, const u8 *next, int blocks)
{
#pragma GCC unroll 12
	for (int at = 0; at < blocks * DMD_AHEAD_BYTES; at += 64) {
		__builtin_prefetch(ahead + at, 0, 2);
		__builtin_prefetch(next + at, 1, 3);
	}
}

/* Leaves the first lane in @pair[0] and the second in @pair[1], each followed by zeros. */
static __always_inline __avx void split_lanes(vec *pair)
{
	asm("vextracti128 $1, %t1, %x0" : "=x"(pair[1]) : "x"(pair[0]));
	asm("vmovdqa %x0, %x0" : "+x"(pair[0]));
}

/* The last of an odd number of blocks has two lanes to itself, which halves its fetches. */
static __always_inline __avx void cut_odd_block(const struct dmd_cut *cut, struct source from)
{
	long block = cut->blocks - 1;
	vec high[8] = {}, low[4] = {};

#pragma GCC unroll 4
	for (int k = 0; k < 8; k += 2) {
		struct values values = from.fetch(from.row,
						  block * DMD_BLOCK_COLUMNS + k * DMD_BLOCK_BYTES,
						  DMD_BLOCK_BYTES, from.tables);

		high[k] = values.high;
		split_lanes(&high[k]);
		gather_low(from, low, k, values.low);
	}
	split_lanes(low);
	split_lanes(low + 2);
	prefetch_blocks(cut->ahead + block * DMD_AHEAD_BYTES, cut->next + block * DMD_AHEAD_BYTES,
			1);
	store_planes(cut->dst + block * DMD_BLOCK_BYTES, cut->offset, high, low, from.depth, 1);
}

static __always_inline __avx void cut_row(const struct dmd_cut *cut, struct source from)
{
	const unsigned long *offset = cut->offset;
	const u8 *ahead = cut->ahead, *next = cut->next;
	int blocks = cut->blocks;
	u8 *dst = cut->dst;
	long column = 0;

	for (; blocks > (LANES == 2); blocks -= LANES) {
		vec high[8] = {}, low[4] = {};

#pragma GCC unroll 8
		for (int k = 0; k < 8; k++) {
			struct values values = from.fetch(from.row, column + k * DMD_BLOCK_BYTES,
							  DMD_BLOCK_COLUMNS, from.tables);

			high[k] = values.high;
			gather_low(from, low, k, values.low);
		}
		prefetch_blocks(ahead, next, LANES);
		store_planes(dst, offset, high, low, from.depth, blocks);
		ahead += LANES * DMD_AHEAD_BYTES;
		next += LANES * DMD_AHEAD_BYTES;
		dst += VECTOR_BYTES;
		column += LANES * DMD_BLOCK_COLUMNS;
	}
	if (LANES > 2)
		dmd_cut_pad(cut);
	else if (blocks)
		cut_odd_block(cut, from);
}

static __always_inline __avx struct values
fetch_bytes(const void *row, long column, long stride, const void *tables)
{
	return (struct values){ .high = load_lanes(row + column, stride) };
}

static __always_inline __avx struct values
fetch_words(const void *row, long column, long stride, const void *dither)
{
	const u8 *from = row + 2 * column;

	return dither_words(load_lanes(from, 2 * stride),
			    load_lanes(from + DMD_BLOCK_BYTES, 2 * stride), *(const vec *)dither);
}

static __avx void avx_cut_bytes(const struct dmd_cut *cut, const u8 *bytes)
{
	cut_row(cut, (struct source){ fetch_bytes, bytes, NULL, 8 });
}

static __avx void avx_cut_words(const struct dmd_cut *cut, const __le16 *words)
{
	vec dither = load_lane(cut->dither);

	if (cut->depth > DMD_VIDEO_MAX_DEPTH)
		cut_row(cut, (struct source){ fetch_words, words, &dither, 12, 7 });
	else
		cut_row(cut, (struct source){ fetch_words, words, &dither, 10, 7 });
}

static __avx void avx_expand_rgb565(u8 *xrgb, const u8 *pixels, u32 count)
{
	for (vec32 *to = (vec32 *)xrgb; count; count -= VECTOR_BYTES / 4) {
		vec32 pixel, red_blue, green;

		asm("vpmovzxwd %1, %0" : "=v"(pixel) : "m"(BYTES_AT(pixels, VECTOR_BYTES / 2)));
		red_blue = (pixel << 8 | pixel << 3) & 0xf800f8;
		green = pixel << 5 & 0x00fc00;
		*to++ = red_blue | (red_blue >> 5 & 0x070007) | green | (green >> 6 & 0x000300);
		pixels += VECTOR_BYTES / 2;
	}
}

#endif
