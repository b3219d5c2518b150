// SPDX-License-Identifier: GPL-2.0-only
/*
 * The x86 variant for AVX-512 with VBMI, whose byte permutes look up a whole curve
 * in registers. CPUs without VBMI are also those that slow their clock the most
 * for wide vectors, and they take AVX2.
 */

#define VECTOR_BYTES	64
#define __avx		__attribute__((__target__("avx512bw,avx512vbmi")))

#include "dmd_avx_colour.h"
#include "dmd_simd.h"

#define low_halves(a, b)	VECTOR_OP("vshufi64x2 $0x44,", a, b)
#define high_halves(a, b)	VECTOR_OP("vshufi64x2 $0xee,", a, b)

static __always_inline __avx vec load_lane(const u8 *from)
{
	vec value;

	asm("vbroadcasti32x4 %1, %0" : "=v"(value) : "m"(BYTES_AT(from, 16)));
	return value;
}

static __always_inline __avx vec load_lanes(const u8 *from, long stride)
{
	vec value = load_lane(from);

	asm("vinserti32x4 $1, %1, %0, %0" : "+v"(value) : "m"(BYTES_AT(from + stride, 16)));
	asm("vinserti32x4 $2, %1, %0, %0" : "+v"(value) : "m"(BYTES_AT(from + 2 * stride, 16)));
	asm("vinserti32x4 $3, %1, %0, %0" : "+v"(value) : "m"(BYTES_AT(from + 3 * stride, 16)));
	return value;
}

static __always_inline __avx void store_lanes(u8 *to, vec value, u32 blocks)
{
	if (blocks > LANES / 2)
		*(unaligned_vec *)to = value;
	else
		asm("vextracti64x4 $0, %1, %0" : "=m"(*(u8 (*)[32])to) : "v"(value));
}

/* The bits of @a inside @mask, and those of @b outside. */
static __always_inline __avx vec select_bits(u8 mask, vec a, vec b)
{
	asm("vpternlogd $0xe4, %2, %1, %0" : "+v"(a) : "v"(b), "v"(splat(mask)));
	return a;
}

static __always_inline __avx void exchange(vec *a, vec *b, int distance, u8 mask)
{
	vec down = shift_down(*a, distance);

	*a = select_bits(mask, *a, shift_up(*b, distance));
	*b = select_bits(mask, down, *b);
}

/* The bytes of @first and @second that the low seven bits of @index name. */
static __always_inline __avx vec permute(vec first, vec second, vec index)
{
	asm("vpermi2b %2, %1, %0" : "+v"(index) : "v"(first), "v"(second));
	return index;
}

static __always_inline __avx void load_lines(struct lines *lines, const struct dmd_segments *from)
{
	lines->table[0] = (vec)load_widened(from->slope);
	lines->table[1] = (vec)(load_widened(from->start_low) |
				load_widened(from->start_high) << 8);
}

static __always_inline __avx void
find_lines(const struct lines *lines, struct pair fine, struct pair *slope, struct pair *start)
{
	slope->first = WORD_OP("vpermw", fine.first >> 8, lines->table[0]);
	slope->second = WORD_OP("vpermw", fine.second >> 8, lines->table[0]);
	start->first = WORD_OP("vpermw", fine.first >> 8, lines->table[1]);
	start->second = WORD_OP("vpermw", fine.second >> 8, lines->table[1]);
}

/* Each byte of a curve's light, in four quarters, and the thresholds. */
struct tables {
	vec low[4], high[4];
	vec dither;
};

static __always_inline __avx vec look_up(const vec *table, vec codes, u64 upper)
{
	vec value;

	asm("vpblendmb %2, %1, %0%{%3%}" : "=v"(value)
	    : "v"(permute(table[0], table[1], codes)), "v"(permute(table[2], table[3], codes)),
	      "Yk"(upper));
	return value;
}

static __always_inline __avx struct values
fetch_light(const void *row, long column, long stride, const void *data)
{
	const struct tables *tables = data;
	vec codes = load_lanes(row + column, stride);
	struct values light;
	u64 upper, carry;

	asm("vpmovb2m %1, %0" : "=Yk"(upper) : "v"(codes));
	light.low = look_up(tables->low, codes, upper) + tables->dither;
	light.high = look_up(tables->high, codes, upper);
	asm("vpcmpltub %2, %1, %0" : "=Yk"(carry) : "v"(light.low), "v"(tables->dither));
	asm("vpaddb %1, %0, %0%{%2%}" : "+v"(light.high) : "v"(splat(1)), "Yk"(carry));
	return light;
}

static __avx void avx512_cut_codes(const struct dmd_cut *cut, const u8 *codes)
{
	struct tables tables = {};

#pragma GCC unroll 4
	for (int i = 0; i < 4; i++) {
		tables.low[i] = *(const vec *)&cut->curve->low[i * VECTOR_BYTES];
		tables.high[i] = *(const vec *)&cut->curve->high[i * VECTOR_BYTES];
	}
	tables.dither = load_lane(cut->dither);

	if (cut->depth > 8)
		cut_row(cut, (struct source){ fetch_light, codes, &tables, 10, 7 });
	else
		cut_row(cut, (struct source){ fetch_light, codes, &tables, 8 });
}

/* 64 pixels in four steps. @order takes byte 0 of 32 pixels, and then byte 1. */
static __always_inline __avx void unpack_vector(vec *colour, const u8 *from, long step, vec order)
{
	vec a = *(const unaligned_vec *)from;
	vec b = *(const unaligned_vec *)(from + step);
	vec c = *(const unaligned_vec *)(from + 2 * step);
	vec d = *(const unaligned_vec *)(from + 3 * step);
	vec first = permute(a, b, order), second = permute(c, d, order);

	colour[0] = low_halves(first, second);
	colour[1] = high_halves(first, second);
	colour[2] = low_halves(permute(a, b, order + 2), permute(c, d, order + 2));
}

static __avx void avx512_unpack(u8 *codes, const u8 *pixels, u32 columns, bool reverse, bool deal)
{
	static const u8 counting[VECTOR_BYTES] = {
		0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
		16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
		32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47,
		48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63,
	};
	vec index = *(const unaligned_vec *)counting;
	vec order = shift_up(index & 31, 2) | (shift_down(index, 5) & 1);
	vec even = index + index;
	long step = VECTOR_BYTES;

	if (reverse) {
		pixels += (deal ? 8 : 4) * columns - step;
		step = -step;
		order ^= 60;
	}

	for (u8 *end = codes + columns; codes < end; codes += VECTOR_BYTES) {
		vec first[DMD_COLOURS] = {}, second[DMD_COLOURS] = {};

		unpack_vector(first, pixels, step, order);
		pixels += 4 * step;
		if (deal) {
			unpack_vector(second, pixels, step, order);
			pixels += 4 * step;
#pragma GCC unroll 3
			for (int i = 0; i < DMD_COLOURS; i++) {
				*(vec *)&codes[(DMD_COLOURS + i) * DMD_CODE_PITCH] =
					permute(first[i], second[i], even + 1);
				first[i] = permute(first[i], second[i], even);
			}
		}
#pragma GCC unroll 3
		for (int i = 0; i < DMD_COLOURS; i++)
			*(vec *)&codes[i * DMD_CODE_PITCH] = first[i];
	}
}

const struct dmd_variant dmd_variant_avx512 = {
	.name = "avx512",
	.usable = dmd_cpu_has_avx512,
	.simd = true,
	.unpack = avx512_unpack,
	.expand_rgb565 = avx_expand_rgb565,
	.unpack_deep = avx_unpack_deep,
	.unpack_nv12 = avx_unpack_nv12,
	.widen = avx_widen,
	.arrange = avx_arrange,
	.decode = avx_decode,
	.mix = avx_mix,
	.add_white = avx_add_white,
	.cut_bytes = avx_cut_bytes,
	.cut_words = avx_cut_words,
	.cut_codes = avx512_cut_codes,
	.cut_fine = avx_cut_fine,
};
