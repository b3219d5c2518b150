/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_AVX_COLOUR_H
#define DMD_AVX_COLOUR_H

/* Rows of fine codes, the CTM and white, for both x86 variants. See dmd_avx.h. */

#include "dmd_avx.h"

#define WORDS		(VECTOR_BYTES / 2)

#define WORD_OP(instruction, a, b)	((vec16)VECTOR_OP(instruction, a, b))
#define weigh(a, b)		WORD_OP("vpmulhrsw", a, b)
#define add_saturated(a, b)	WORD_OP("vpaddsw", a, b)
#define greater(a, b)		WORD_OP("vpmaxsw", a, b)
#define lesser(a, b)		WORD_OP("vpminsw", a, b)
#define narrow(a, b)		WORD_OP("vpackusdw", a, b)

/* A struct dmd_segments in registers, as the includer likes it, and the thresholds */
struct lines {
	vec table[6];
	vec dither;
};

/* Two vectors of words: with AVX2, one look-up of bytes serves both. */
struct pair {
	vec16 first, second;
};

/* The includer supplies these two. The second gives each code's slope and start. */
static __always_inline __avx void load_lines(struct lines *lines, const struct dmd_segments *from);
static __always_inline __avx void
find_lines(const struct lines *lines, struct pair fine, struct pair *slope, struct pair *start);

static __always_inline __avx vec16 splat_16(u16 word)
{
	vec16 zero = { 0 };

	return zero + word;
}

static __always_inline __avx vec16 load_widened(const u8 *from)
{
	vec16 words;

	asm("vpmovzxbw %1, %0" : "=v"(words) : "m"(BYTES_AT(from, WORDS)));
	return words;
}

static __always_inline __avx vec16 limit(vec16 words, vec16 most)
{
	vec16 positive = greater(words, splat_16(0));

	return lesser(positive, most);
}

static __always_inline __avx struct pair
fine_light(const struct lines *lines, vec first, vec second, int slope_bits)
{
	struct pair fine = { (vec16)first, (vec16)second }, slope = {}, light = {};

	find_lines(lines, fine, &slope, &light);
	light.first += slope.first * (fine.first & 0xff) >> slope_bits;
	light.second += slope.second * (fine.second & 0xff) >> slope_bits;
	return light;
}

static __always_inline __avx struct values
fetch_fine(const void *row, long column, long stride, const void *data)
{
	const u8 *from = (const u8 *)row + 2 * column;
	const struct lines *lines = data;
	struct pair light = fine_light(lines, load_lanes(from, 2 * stride),
				       load_lanes(from + DMD_BLOCK_BYTES, 2 * stride),
				       DMD_SLOPE_BITS);

	return dither_words((vec)light.first, (vec)light.second, lines->dither);
}

static __avx void avx_cut_fine(const struct dmd_cut *cut, const __le16 *fine)
{
	struct lines lines = { .dither = load_lane(cut->dither) };

	load_lines(&lines, &cut->curve->segments);
	cut_row(cut, (struct source){ fetch_fine, fine, &lines, 10, 7 });
}

static __avx void avx_decode(__le16 *light, const __le16 *fine, u32 columns,
			     const struct dmd_segments *segments)
{
	struct lines lines = {};

	load_lines(&lines, segments);
	for (; columns; columns -= 2 * WORDS, fine += 2 * WORDS, light += 2 * WORDS) {
		const unaligned_vec *from = (const unaligned_vec *)fine;
		struct pair decoded = fine_light(&lines, from[0], from[1], DMD_DECODE_SLOPE_BITS);

		*(vec16 *)light = decoded.first;
		*(vec16 *)&light[WORDS] = decoded.second;
	}
}

static __avx void avx_unpack_deep(__le16 *fine, const u8 *pixels, u32 count)
{
	const u32 mask = DMD_FINE_TOP_10;

	for (; count; count -= WORDS, fine += WORDS, pixels += 4 * WORDS) {
		vec32 a = (vec32)load_lanes(pixels, 32), b = (vec32)load_lanes(pixels + 16, 32);

		*(vec16 *)fine = narrow(a >> 17 & mask, b >> 17 & mask);
		*(vec16 *)&fine[DMD_WIDE_PITCH / 2] = narrow(a >> 7 & mask, b >> 7 & mask);
		*(vec16 *)&fine[DMD_WIDE_PITCH] = narrow(a << 3 & mask, b << 3 & mask);
	}
}

static __always_inline __avx void store_colour(__le16 *fine, vec16 luma, vec16 chroma)
{
	vec16 twice = add_saturated(luma, chroma);

	*(vec16 *)fine = limit(twice, splat_16(2 * DMD_FINE_TOP_NV12)) >> 1;
}

static __avx void avx_unpack_nv12(__le16 *fine, const u8 *luma, const u8 *chroma, u32 count,
				  const struct dmd_ycbcr *weights)
{
	/* Each Cb goes to the high bytes of its two pixels; byte 1 is a zero. */
	static const u8 spread[] = { 1, 0, 1, 0, 1, 4, 1, 4, 1, 8, 1, 8, 1, 12, 1, 12 };
	const vec order = load_lane(spread);
	const struct dmd_ycbcr w = *weights;

	for (long x = 0; x < count; x += WORDS) {
		vec16 grey = weigh((load_widened(luma + x) << 7) - (u16)w.black, splat_16(w.luma));
		vec pairs = (vec)(load_widened(chroma + x) ^ 0x80);
		vec cb = shuffle(pairs, order), cr = shuffle(pairs, order + 2);

		store_colour(&fine[x], grey, weigh(cr, splat_16(w.red_cr)));
		store_colour(&fine[x + DMD_WIDE_PITCH / 2], grey,
			     weigh(cb, splat_16(w.green_cb)) + weigh(cr, splat_16(w.green_cr)));
		store_colour(&fine[x + DMD_WIDE_PITCH], grey, weigh(cb, splat_16(w.blue_cb)));
	}
}

static __avx void avx_widen(__le16 *fine, const u8 *codes, u32 columns)
{
#pragma GCC unroll 4
	for (long x = 0; x < columns; x += WORDS)
		*(vec16 *)&fine[x] = load_widened(codes + x) << 5;
}

static __avx void avx_arrange(__le16 *to, const __le16 *from, u32 columns, int step)
{
	static const u8 backwards[] = { 14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1 };
	const u8 *at = (const u8 *)(step < 0 ? from + 7 * step : from);
	const vec order = load_lane(backwards);
	long stride = 16 * step;

	for (u32 x = 0; x < columns; x += WORDS, at += LANES * stride) {
		vec words = load_lanes(at, stride);

		if (step != -1)
			words = (vec)narrow((vec32)words & 0xffff,
					    (vec32)load_lanes(at + 16, stride) & 0xffff);
		*(vec *)&to[x] = step < 0 ? shuffle(words, order) : words;
	}
}

static __avx void avx_mix(__le16 *light, u32 columns, const struct dmd_mix *mix)
{
	const struct dmd_mix m = *mix;

	for (long x = 0; x < columns; x += WORDS) {
		vec16 red = *(vec16 *)&light[x], green = *(vec16 *)&light[x + DMD_WORD_PITCH / 2];
		vec16 blue = *(vec16 *)&light[x + DMD_WORD_PITCH];

#pragma GCC unroll 3
		for (int i = 0; i < DMD_COLOURS; i++) {
			vec16 sum = weigh(red, splat_16(m.weights[i][0])) +
				    weigh(green, splat_16(m.weights[i][1])) +
				    weigh(blue, splat_16(m.weights[i][2]));

			*(vec16 *)&light[x + i * DMD_WORD_PITCH / 2] =
				limit(sum, splat_16(m.limit)) << m.up >> m.down;
		}
	}
}

static __avx void
avx_add_white(__le16 *light, __le16 *white, u32 columns, const struct dmd_trim *trim)
{
	const struct dmd_trim t = *trim;

	for (long x = 0; x < columns; x += WORDS) {
		vec16 colour[] = {
			*(vec16 *)&light[x], *(vec16 *)&light[x + DMD_WORD_PITCH / 2],
			*(vec16 *)&light[x + DMD_WORD_PITCH],
		};
		vec16 least = lesser(colour[0], colour[1]);

		least = lesser(least, colour[2]);
		*(vec16 *)&white[x] = least << 1;
#pragma GCC unroll 3
		for (int i = 0; i < DMD_COLOURS; i++)
			*(vec16 *)&light[x + i * DMD_WORD_PITCH / 2] =
				(colour[i] - weigh(colour[i] - least, splat_16(t.weights[i]))) << 1;
	}
}

#endif
