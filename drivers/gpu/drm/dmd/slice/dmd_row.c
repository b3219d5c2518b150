// SPDX-License-Identifier: GPL-2.0-only
/* Slices one row of each pixel format, with a variant's inner loops. */

#include <linux/kernel.h>
#include <linux/string.h>

#include <asm/byteorder.h>

#include "dmd_bitmap.h"
#include "dmd_row.h"

static void next_cut(struct dmd_row *row)
{
	row->cut.dst = row->cut.next;
	row->cut.next += row->slicer->cut_bytes;
	row->cut.ahead += row->cut.blocks * DMD_AHEAD_BYTES;
}

static void choose_light(struct dmd_row *row, u32 phase, u32 colour)
{
	const struct dmd_slicer *slicer = row->slicer;

	row->cut.dither = slicer->dither[row->y % ARRAY_SIZE(slicer->dither)][phase];
	row->cut.curve = &slicer->curve[colour];
}

static void look_up_fine(const struct dmd_row *row, u32 colour, const __le16 *fine)
{
	const struct dmd_slicer *slicer = row->slicer;
	const __le16 *table = slicer->fine_light[colour];
	long columns = row->cut.blocks * DMD_BLOCK_COLUMNS;
	__le16 *light = row->scratch->words[colour];

	if (slicer->variant->look_up_fine) {
		slicer->variant->look_up_fine(light, fine, columns, table);
		return;
	}

	for (; columns; columns -= 8, light += 8, fine += 8)
#pragma GCC unroll 8
		for (int x = 0; x < 8; x++)
			light[x] = table[__le16_to_cpu(fine[x])];
}

static noinline void cut_halved(struct dmd_row *row, u32 phase, const __le16 **fine)
{
	const struct dmd_slicer *slicer = row->slicer;
	const struct dmd_variant *variant = slicer->variant;
	__le16 (*words)[DMD_WORD_PITCH / 2] = row->scratch->words;
	u32 columns = row->cut.blocks * DMD_BLOCK_COLUMNS;

	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		const struct dmd_curve *curve = &slicer->curve[colour];

		if (curve->segmented)
			variant->decode(words[colour], fine[colour], columns, &curve->segments);
		else if (slicer->gamma || !slicer->mixes)
			look_up_fine(row, colour, fine[colour]);
	}
	if (slicer->layout.colours)
		variant->mix(words[0], columns, &slicer->luminance);
	else
		variant->add_white(words[0], words[DMD_WHITE], columns, &slicer->trim);

	/* All have the same thresholds, so the dither gives a grey no colour. */
	choose_light(row, phase, 0);
	for (u32 segment = 0; segment < dmd_layout_segments(&slicer->layout); segment++) {
		variant->cut_words(&row->cut, words[segment]);
		next_cut(row);
	}
}

/* @fine has each colour's row. They may be the scratch words, as they are after a CTM. */
static void cut_fine_colours(struct dmd_row *row, u32 phase, const __le16 **fine)
{
	const struct dmd_slicer *slicer = row->slicer;
	const struct dmd_variant *variant = slicer->variant;

	if (slicer->halved) {
		cut_halved(row, phase, fine);
		return;
	}

	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		choose_light(row, phase, colour);
		if (row->cut.curve->segmented) {
			variant->cut_fine(&row->cut, fine[colour]);
		} else {
			if (slicer->gamma || !slicer->mixes)
				look_up_fine(row, colour, fine[colour]);
			variant->cut_words(&row->cut, row->scratch->words[colour]);
		}
		next_cut(row);
	}
}

/* Applies the CTM. The results are in the scratch words, and @fine then points at those. */
static void mix_fine(struct dmd_row *row, const __le16 **fine)
{
	const struct dmd_slicer *slicer = row->slicer;
	u32 columns = row->cut.blocks * DMD_BLOCK_COLUMNS;

	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		slicer->variant->decode(row->scratch->words[colour], fine[colour], columns,
					&slicer->decode.segments);
		fine[colour] = row->scratch->words[colour];
	}
	slicer->variant->mix(row->scratch->words[0], columns, &slicer->mix);
}

static noinline void cut_combined_codes(struct dmd_row *row, u32 phase, const u8 *red,
					const u8 *green, const u8 *blue)
{
	const struct dmd_slicer *slicer = row->slicer;
	const struct dmd_variant *variant = slicer->variant;
	__le16 (*words)[DMD_WORD_PITCH / 2] = row->scratch->words;
	const __le16 *fine[] = { words[0], words[1], words[2] };
	u32 columns = row->cut.blocks * DMD_BLOCK_COLUMNS;

	if (slicer->mixes && variant->mix_codes) {
		variant->mix_codes(words[0], columns, &slicer->mix, &slicer->decode.segments, red,
				   green, blue);
	} else {
		variant->widen(words[0], red, columns);
		variant->widen(words[1], green, columns);
		variant->widen(words[2], blue, columns);
		if (slicer->mixes)
			mix_fine(row, fine);
	}
	cut_fine_colours(row, phase, fine);
}

static void cut_colours(struct dmd_row *row, u32 phase, const u8 *red, const u8 *green,
			const u8 *blue)
{
	const struct dmd_slicer *slicer = row->slicer;
	const u8 *codes[] = { red, green, blue };

	if (slicer->combines) {
		cut_combined_codes(row, phase, red, green, blue);
		return;
	}

#pragma GCC unroll 3
	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		choose_light(row, phase, colour);
		slicer->variant->cut_codes(&row->cut, codes[colour]);
		next_cut(row);
	}
}

/* The index of a phase's first pixel, and the step to its next. */
static long first_pixel(const struct dmd_slicer *slicer, u32 phase)
{
	return slicer->reverse ? slicer->phases * slicer->layout.columns - 1 - phase : phase;
}

static long pixel_step(const struct dmd_slicer *slicer)
{
	return slicer->reverse ? -(long)slicer->phases : slicer->phases;
}

static u64 load_reversed(const u8 *end)
{
	u64 word;

	memcpy(&word, end - sizeof(word), sizeof(word));
	return __swab64(word);
}

static const u8 *unpack_r8(const struct dmd_row *row, u32 phase)
{
	const struct dmd_slicer *slicer = row->slicer;
	long columns = slicer->layout.columns, step = pixel_step(slicer);
	const u8 *from = row->pixels + first_pixel(slicer, phase);
	u8 *codes = row->scratch->codes[0];

	if (step == 1)
		memcpy(codes, from, columns);
	else if (step == -1)
		for (long x = 0; x < columns; x += sizeof(u64))
			*(u64 *)&codes[x] = load_reversed(from + 1 - x);
	else
		for (long x = 0; x < columns; x++)
			codes[x] = from[x * step];
	return codes;
}

static void unpack_xrgb(const struct dmd_row *row)
{
	const struct dmd_slicer *slicer = row->slicer;

	slicer->variant->unpack(row->scratch->codes[0], row->pixels, slicer->layout.columns,
				slicer->reverse, slicer->phases > 1);
}

static void video_xrgb(struct dmd_row *row)
{
	const struct dmd_slicer *slicer = row->slicer;
	bool red_first = slicer->format == DMD_FORMAT_XBGR8888;

	unpack_xrgb(row);
	for (u32 phase = 0; phase < slicer->phases; phase++) {
		u8 (*codes)[DMD_CODE_PITCH] = &row->scratch->codes[phase * DMD_COLOURS];

		cut_colours(row, phase, codes[red_first ? 0 : 2], codes[1],
			    codes[red_first ? 2 : 0]);
	}
}

static void video_rgb565(struct dmd_row *row)
{
	const struct dmd_slicer *slicer = row->slicer;

	slicer->variant->expand_rgb565(row->scratch->xrgb, row->pixels,
				       slicer->phases * slicer->layout.columns);
	row->pixels = row->scratch->xrgb;
	video_xrgb(row);
}

static void video_r8(struct dmd_row *row)
{
	for (u32 phase = 0; phase < row->slicer->phases; phase++) {
		const u8 *codes = unpack_r8(row, phase);

		cut_colours(row, phase, codes, codes, codes);
	}
}

/*
 * A picture of two colours needs little cutting. The dither repeats every 16 columns, so
 * one block with 16 of each colour, the swatch, has all the bits that the row can get.
 */
static void video_r1(struct dmd_row *row)
{
	static const u8 codes[4 * DMD_BLOCK_COLUMNS] __aligned(64) = { [16 ... 31] = 0xff };
	const struct dmd_slicer *slicer = row->slicer;
	struct dmd_scratch *scratch = row->scratch;
	struct dmd_row swatch = *row;

	swatch.cut.blocks = 1;
	swatch.cut.dst = scratch->swatch;
	swatch.cut.next = scratch->swatch + slicer->cut_bytes;
	for (u32 phase = 0; phase < slicer->phases; phase++)
		cut_colours(&swatch, phase, codes, codes, codes);

	dmd_bitmap_paint(row->cut.dst, row->pixels, scratch->swatch, scratch->codes[0],
			 &slicer->layout, slicer->reverse);
}

/* The wide rows have fine codes in the pixels' order. */
static void video_wide(struct dmd_row *row)
{
	const struct dmd_slicer *slicer = row->slicer;
	int step = pixel_step(slicer);

	for (u32 phase = 0; phase < slicer->phases; phase++) {
		const __le16 *fine[DMD_COLOURS];

		for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
			__le16 *arranged = row->scratch->words[colour];

			fine[colour] = row->scratch->wide[colour] + slicer->skew +
				       first_pixel(slicer, phase);
			if (step == 1)
				continue;
			slicer->variant->arrange(arranged, fine[colour], slicer->layout.columns,
						 step);
			fine[colour] = arranged;
		}
		if (slicer->mixes)
			mix_fine(row, fine);
		cut_fine_colours(row, phase, fine);
	}
}

static void video_xrgb2101010(struct dmd_row *row)
{
	const struct dmd_slicer *slicer = row->slicer;

	slicer->variant->unpack_deep(row->scratch->wide[0], row->pixels,
				     slicer->phases * slicer->layout.columns);
	video_wide(row);
}

static void video_nv12(struct dmd_row *row)
{
	const struct dmd_slicer *slicer = row->slicer;

	slicer->variant->unpack_nv12(row->scratch->wide[0], row->pixels, row->chroma,
				     slicer->phases * slicer->layout.columns + 32 * slicer->skew,
				     &slicer->ycbcr);
	video_wide(row);
}

static void pattern_xrgb(struct dmd_row *row)
{
	unpack_xrgb(row);
	for (u32 byte = 0; byte < DMD_XRGB_DEPTH / 8; byte++) {
		row->slicer->variant->cut_bytes(&row->cut, row->scratch->codes[byte]);
		next_cut(row);
	}
}

static void pattern_r8(struct dmd_row *row)
{
	row->slicer->variant->cut_bytes(&row->cut, unpack_r8(row, 0));
}

/* Exchanges neighbouring fields of @bits bits; @mask selects the lower of each pair. */
static u64 swap_fields(u64 word, int bits, u64 mask)
{
	return (word & mask) << bits | (word >> bits & mask);
}

static void pattern_words(struct dmd_row *row)
{
	long bytes = 2 * row->slicer->layout.columns;
	u64 *to = (u64 *)row->cut.words;

	if (row->slicer->reverse)
		for (; bytes; bytes -= sizeof(*to))
			*to++ = swap_fields(load_reversed(row->pixels + bytes), 8,
					    0x00ff00ff00ff00ffULL);
	else
		memcpy(to, row->pixels, bytes);

	choose_light(row, 0, 0);
	row->slicer->variant->cut_words(&row->cut, row->cut.words);
}

static u64 reverse_each_byte(u64 word)
{
	word = swap_fields(word, 4, 0x0f0f0f0f0f0f0f0fULL);
	word = swap_fields(word, 2, 0x3333333333333333ULL);
	return swap_fields(word, 1, 0x5555555555555555ULL);
}

static void pattern_r1(struct dmd_row *row)
{
	long bytes = row->slicer->layout.columns / 8;
	u64 *to = (u64 *)row->cut.dst;

	memset(row->cut.dst + bytes, 0, row->slicer->cut_bytes - bytes);
	if (row->slicer->reverse)
		for (; bytes; bytes -= sizeof(*to))
			*to++ = reverse_each_byte(load_reversed(row->pixels + bytes));
	else
		memcpy(to, row->pixels, bytes);
}

static const struct {
	void (*video)(struct dmd_row *row);
	void (*pattern)(struct dmd_row *row);
} formats[] = {
	[DMD_FORMAT_XRGB8888]	 = { video_xrgb, pattern_xrgb },
	[DMD_FORMAT_XBGR8888]	 = { video_xrgb },
	[DMD_FORMAT_XRGB2101010] = { video_xrgb2101010 },
	[DMD_FORMAT_RGB565]	 = { video_rgb565, pattern_words },
	[DMD_FORMAT_R8]		 = { video_r8, pattern_r8 },
	[DMD_FORMAT_R1]		 = { video_r1, pattern_r1 },
	[DMD_FORMAT_NV12]	 = { video_nv12 },
};

bool dmd_slice_params_valid(const struct dmd_slice_params *params)
{
	const struct dmd_layout *layout = &params->layout;
	u32 format = params->format;

	if (format >= ARRAY_SIZE(formats) || !layout->columns ||
	    layout->columns > DMD_MAX_COLUMNS || layout->columns % DMD_BLOCK_COLUMNS)
		return false;

	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		if (layout->trim[colour] >= DMD_TRIM_ONE)
			return false;

	if (layout->colours >= BIT(DMD_COLOURS) || layout->bits > layout->depth)
		return false;

	if (params->video)
		return layout->values == dmd_layout_phases(layout) * dmd_layout_segments(layout) &&
		       layout->depth >= DMD_VIDEO_MIN_DEPTH && layout->depth <= DMD_VIDEO_MAX_DEPTH;

	return layout->values == 1 && layout->depth && layout->depth <= dmd_pattern_bits(format) &&
	       layout->depth == dmd_pattern_planes(format, layout->depth);
}
EXPORT_SYMBOL_FOR_SLICE_TEST(dmd_slice_params_valid);

void dmd_row_choose(struct dmd_slicer *slicer, const struct dmd_slice_params *params)
{
	slicer->slice_row = params->video ? formats[params->format].video :
					    formats[params->format].pattern;

	/* A copy has no use for SIMD sections. */
	if (slicer->slice_row == pattern_r1)
		slicer->variant = &dmd_variant_portable;
}
