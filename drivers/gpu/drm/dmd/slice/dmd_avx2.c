// SPDX-License-Identifier: GPL-2.0-only
/* The x86 variant for AVX2. */

#define VECTOR_BYTES	32
#define __avx		__attribute__((__target__("avx2")))

#include "dmd_avx_colour.h"
#include "dmd_simd.h"

/*
 * Few of a core's vector units can shuffle, but all can blend, so blends are used
 * where either would do. Each bit of @mask takes 32 bits from @b instead of @a.
 */
#define blend(mask, a, b)	VECTOR_OP("vpblendd $" #mask ",", a, b)
/* Half of the sum, rounded up */
#define average(a, b)		VECTOR_OP("vpavgb", a, b)
/* The bytes of @a where those of @b are positive, and zero where they are zero */
#define only_where(a, b)	VECTOR_OP("vpsignb", a, b)

static __always_inline __avx vec load_lane(const u8 *from)
{
	vec value;

	asm("vbroadcasti128 %1, %0" : "=x"(value) : "m"(BYTES_AT(from, 16)));
	return value;
}

static __always_inline __avx vec load_lanes(const u8 *from, long stride)
{
	vec first = load_lane(from), second = load_lane(from + stride);

	return blend(0xf0, first, second);
}

static __always_inline __avx void store_lanes(u8 *to, vec value, u32 blocks)
{
	*(vec *)to = value;
}

static __always_inline __avx void exchange(vec *a, vec *b, int distance, u8 mask)
{
	vec differ = (shift_down(*a, distance) ^ *b) & mask;

	*a ^= shift_up(differ, distance);
	*b ^= differ;
}

/*
 * Each table of a struct dmd_segments, and the thresholds. A shuffle takes only 16
 * entries, so a table is its upper half and the difference to the lower one.
 */
struct tables {
	vec slope[2], start_low[2], start_high[2];
	vec dither;
};

static __always_inline __avx void load_table(vec *table, const u8 *entries)
{
	table[0] = load_lane(entries + 16);
	table[1] = load_lane(entries) ^ table[0];
}

/* A shuffle gives zero for an index with the top bit, as the sum has from 16 on. */
static __always_inline __avx vec look_up(const vec *table, vec index)
{
	return shuffle(table[0], index) ^ shuffle(table[1], index + 0x70);
}

static __always_inline __avx void load_lines(struct lines *lines, const struct dmd_segments *from)
{
	load_table(lines->table, from->slope);
	load_table(lines->table + 2, from->start_low);
	load_table(lines->table + 4, from->start_high);
}

static __always_inline __avx void
find_lines(const struct lines *lines, struct pair fine, struct pair *slope, struct pair *start)
{
	vec index = VECTOR_OP("vpackuswb", fine.first >> 8, fine.second >> 8);
	vec low = look_up(lines->table + 2, index), high = look_up(lines->table + 4, index);
	vec slopes = look_up(lines->table, index);

	slope->first = (vec16)zip_low_8(slopes, splat(0));
	slope->second = (vec16)zip_high_8(slopes, splat(0));
	start->first = (vec16)zip_low_8(low, high);
	start->second = (vec16)zip_high_8(low, high);
}

/* What the five averages of fetch_light() add by rounding up */
#define ROUNDING	31

static __always_inline __avx void
load_starts(struct tables *tables, const struct dmd_segments *from)
{
#pragma GCC unroll 2
	for (int i = 0; i < 2; i++) {
		vec low = load_lane(from->start_low + 16 * !i), borrow = (vec)(low < ROUNDING);

		tables->start_low[i] = low - ROUNDING;
		tables->start_high[i] = load_lane(from->start_high + 16 * !i) + borrow;
	}
	tables->start_low[1] ^= tables->start_low[0];
	tables->start_high[1] ^= tables->start_high[0];
}

/*
 * The light is start + threshold + 4 * slope * (code % 8). Widening to words and back
 * would take eight shuffles, so this multiplies by shifting and adding. An average
 * does both at once and cannot overflow, and the bits that it drops reach no plane.
 * That leaves a 32nd of everything but the start's high byte.
 */
static __always_inline __avx struct values
fetch_light(const void *row, long column, long stride, const void *data)
{
	const struct tables *tables = data;
	vec codes = load_lanes(row + column, stride);
	vec index = shift_down(codes, 3) & 0x1f;
	vec slope = look_up(tables->slope, index);
	vec sum = look_up(tables->start_low, index);

	sum = average(sum, tables->dither);
	sum = average(sum, splat(0));
#pragma GCC unroll 3
	for (int bit = 0; bit < 3; bit++) {
		vec term = only_where(slope, codes & (u8)BIT(bit));

		sum = average(sum, term);
	}
	return (struct values){
		.low = sum,
		.high = look_up(tables->start_high, index) + (shift_down(sum, 3) & 0x1f),
	};
}

/* For a curve without segments. Gathers are no faster, and far slower where mitigated. */
static const __le16 *look_up_row(const struct dmd_cut *cut, const u8 *codes)
{
	const u8 *end = codes + cut->blocks * DMD_BLOCK_COLUMNS;
	const u16 *light = cut->curve->light;

#pragma GCC unroll 4
	for (u64 *to = (u64 *)cut->words; codes < end; codes += 4)
		*to++ = light[codes[0]] | (u64)light[codes[1]] << 16 |
			(u64)light[codes[2]] << 32 | (u64)light[codes[3]] << 48;
	return cut->words;
}

static __avx void avx2_cut_codes(const struct dmd_cut *cut, const u8 *codes)
{
	const struct dmd_segments *segments = &cut->curve->segments;
	struct tables tables = {};

	if (!cut->curve->segmented) {
		avx_cut_words(cut, look_up_row(cut, codes));
		return;
	}

	load_table(tables.slope, segments->slope);
	load_starts(&tables, segments);
	tables.dither = load_lane(cut->dither);

	if (cut->depth > 8)
		cut_row(cut, (struct source){ fetch_light, codes, &tables, 10, 2 });
	else
		cut_row(cut, (struct source){ fetch_light, codes, &tables, 8 });
}

/*
 * Sixteen pixels for each lane, the second lane's @lane_steps after the first's. A
 * step is four pixels, and @order sorts the bytes of each by colour, so that blends
 * can gather them: to 012x, x012, 210x and x210.
 */
static __always_inline __avx void
unpack_lanes(vec *colour, const u8 *from, long step, long lane_steps, const vec *order)
{
	vec a = load_lanes(from, lane_steps * step);
	vec b = load_lanes(from + step, lane_steps * step);
	vec c = load_lanes(from + 2 * step, lane_steps * step);
	vec d = load_lanes(from + 3 * step, lane_steps * step);
	vec ab, cd;

	a = shuffle(a, order[0]);
	b = shuffle(b, order[1]);
	c = shuffle(c, order[2]);
	d = shuffle(d, order[3]);
	ab = blend(0xaa, a, b);
	cd = blend(0xaa, c, d);
	colour[0] = blend(0xcc, ab, cd);
	colour[2] = VECTOR_OP("vpalignr $8,", cd, ab);
	ab = blend(0x55, a, b);
	cd = blend(0x55, c, d);
	colour[1] = VECTOR_OP("vshufps $0x99,", ab, cd);
}

static __always_inline __avx void
unpack_row(u8 *codes, const u8 *from, u32 columns, long step, const vec *order, bool deal)
{
#pragma GCC unroll 4
	for (u8 *end = codes + columns; codes < end; codes += VECTOR_BYTES) {
		vec first[DMD_COLOURS] = {}, second[DMD_COLOURS] = {};

		unpack_lanes(first, from, step, deal ? 8 : 4, order);
		if (deal)
			unpack_lanes(second, from + 4 * step, step, 8, order);
		from += (deal ? 16 : 8) * step;

#pragma GCC unroll 3
		for (int i = 0; i < DMD_COLOURS; i++) {
			if (deal) {
				struct values dealt = unzip(first[i], second[i]);

				first[i] = dealt.low;
				*(vec *)&codes[(DMD_COLOURS + i) * DMD_CODE_PITCH] = dealt.high;
			}
			*(vec *)&codes[i * DMD_CODE_PITCH] = first[i];
		}
	}
}

static __avx void avx2_unpack(u8 *codes, const u8 *pixels, u32 columns, bool reverse, bool deal)
{
	static const u8 by_colour[][16] = {
		{ 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15 },
		{ 3, 7, 11, 15, 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14 },
		{ 2, 6, 10, 14, 1, 5, 9, 13, 0, 4, 8, 12, 3, 7, 11, 15 },
		{ 3, 7, 11, 15, 2, 6, 10, 14, 1, 5, 9, 13, 0, 4, 8, 12 },
	};
	vec order[4] = {};
	long step = 16;

	if (reverse) {
		pixels += (deal ? 8 : 4) * columns - step;
		step = -step;
	}
#pragma GCC unroll 4
	for (int i = 0; i < 4; i++)
		order[i] = load_lane(by_colour[i]) ^ splat(reverse ? 12 : 0);
	if (deal)
		unpack_row(codes, pixels, columns, step, order, true);
	else
		unpack_row(codes, pixels, columns, step, order, false);
}

const struct dmd_variant dmd_variant_avx2 = {
	.name = "avx2",
	.usable = dmd_cpu_has_avx2,
	.simd = true,
	.unpack = avx2_unpack,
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
	.cut_codes = avx2_cut_codes,
	.cut_fine = avx_cut_fine,
};
