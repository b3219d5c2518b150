// SPDX-License-Identifier: GPL-2.0-only
/* The x86 variant for AVX2. */

#define VECTOR_BYTES	32
#define __avx		__attribute__((__target__("avx2")))

#include "dmd_avx_colour.h"
#include "dmd_simd.h"

/* Unsigned bytes times signed ones, and each two products added */
#define multiply_pairs(a, b)	VECTOR_OP("vpmaddubsw", a, b)

static __always_inline __avx vec load_lane(const u8 *from)
{
	vec value;

	asm("vbroadcasti128 %1, %0" : "=x"(value) : "m"(BYTES_AT(from, 16)));
	return value;
}

static __always_inline __avx vec load_lanes(const u8 *from, long stride)
{
	vec value = load_lane(from);

	asm("vinserti128 $1, %1, %0, %0" : "+x"(value) : "m"(BYTES_AT(from + stride, 16)));
	return value;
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

static __always_inline __avx struct values
fetch_light(const void *row, long column, const void *data)
{
	const struct tables *tables = data;
	vec codes = load_codes(row, column);
	vec index = shift_down(codes, 3) & 0x1f;
	vec slope = look_up(tables->slope, index);
	vec start = look_up(tables->start_low, index);
	vec along = shift_up(codes, 2) & 0x1c;
	struct values light;

	light = dither_words(multiply_pairs(zip_low_8(slope, start), zip_low_8(along, splat(1))),
			     multiply_pairs(zip_high_8(slope, start), zip_high_8(along, splat(1))),
			     tables->dither);
	light.high += look_up(tables->start_high, index);
	return light;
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
	load_table(tables.start_low, segments->start_low);
	load_table(tables.start_high, segments->start_high);
	tables.dither = load_lane(cut->dither);

	if (cut->depth > 8)
		cut_row(cut, codes, DMD_VIDEO_MAX_DEPTH, fetch_light, &tables);
	else
		cut_row(cut, codes, 8, fetch_light, &tables);
}

/*
 * Sixteen pixels for each lane, the second lane's @lane_steps after the first's. A
 * step is four pixels, and @order sorts their bytes by colour.
 */
static __always_inline __avx void
unpack_lanes(vec *colour, const u8 *from, long step, long lane_steps, vec order)
{
	vec a = shuffle(load_lanes(from, lane_steps * step), order);
	vec b = shuffle(load_lanes(from + step, lane_steps * step), order);
	vec c = shuffle(load_lanes(from + 2 * step, lane_steps * step), order);
	vec d = shuffle(load_lanes(from + 3 * step, lane_steps * step), order);

	colour[0] = zip_low_64(zip_low_32(a, b), zip_low_32(c, d));
	colour[1] = zip_high_64(zip_low_32(a, b), zip_low_32(c, d));
	colour[2] = zip_low_64(zip_high_32(a, b), zip_high_32(c, d));
}

static __always_inline __avx void
unpack_row(u8 *codes, const u8 *from, u32 columns, long step, vec order, bool deal)
{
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
	static const u8 by_colour[] = { 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15 };
	vec order = load_lane(by_colour);
	long step = 16;

	if (reverse) {
		pixels += (deal ? 8 : 4) * columns - step;
		step = -step;
		order ^= 12;
	}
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
	.cut_bytes = avx_cut_bytes,
	.cut_words = avx_cut_words,
	.cut_codes = avx2_cut_codes,
	.cut_fine = avx_cut_fine,
};
