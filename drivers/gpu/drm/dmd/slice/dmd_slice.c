// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: The slicer
 *
 * A row of pixels is first unpacked to one row for each of its values, in the
 * order of the mirrors; format, reflection and pixel shift end there. Each of
 * those rows, still in the first-level cache, is then cut into planes. For video
 * the cut also turns codes into light and adds an ordered dither. A CTM needs the
 * light of all three colours, so with one they are decoded and mixed first.
 * So do a white segment and luminance, which are worked out just before the cut.
 *
 * dmd_row.c knows the formats, and each CPU's inner loops are a &struct dmd_variant.
 */

#include <linux/kernel.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "dmd_row.h"
#include "dmd_simd.h"

/* A SIMD section disables preemption, so it takes at most this many pixels. */
#define SECTION_PIXELS	(4 * DMD_MAX_COLUMNS)

/*
 * A 16x16 Bayer matrix: the lowest bits of the position give the highest of the rank.
 *
 * The plain one gives a column ranks from only two quarters. Neighbouring columns of one grey
 * then use different planes, which an eye that moves across them sees as a false contour.
 * Mixing in the row's higher bits gives every column a rank from each sixteenth.
 */
static u32 bayer(u32 x, u32 y)
{
	u32 rank = 0;

	for (u32 bit = 0; bit < 4; bit++)
		rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
	return rank ^ ((y & 2) << 5 | (y & 4) << 3 | (y & 8) << 1);
}

/*
 * With pixel shift, each subframe has the whole matrix on its own mirrors. Flipping
 * bit 0 of the position gives the four subframes of a mirror thresholds from
 * different quarters, so that their errors cancel. Flipping bit 3 puts all 256
 * ranks into every 16x16 patch of the picture.
 */
static void setup_dither(struct dmd_slicer *slicer)
{
	const u32 flip = BIT(3) | BIT(0);
	u32 phases = slicer->phases;

	for (u32 y = 0; y < ARRAY_SIZE(slicer->dither); y++)
		for (u32 phase = 0; phase < phases; phase++)
			for (u32 x = 0; x < DMD_DITHER_SIZE; x++)
				slicer->dither[y][phase][x] =
					bayer(x ^ y % phases * flip, y / phases ^ phase * flip) >>
					(slicer->layout.depth - 8);
}

void dmd_slicer_setup(struct dmd_slicer *slicer, const struct dmd_slice_params *params)
{
	const struct dmd_layout *layout = &params->layout;
	u32 pitch = dmd_plane_pitch(layout);

	memset(slicer, 0, offsetof(struct dmd_slicer, fine_light));
	slicer->layout = *layout;
	if (!dmd_slice_params_valid(params))
		return;

	slicer->variant = dmd_variant_get(0);
	slicer->format = params->format;
	slicer->reverse = params->reflect_x;
	slicer->phases = dmd_layout_phases(layout);
	slicer->section_rows = SECTION_PIXELS / (slicer->phases * layout->columns);
	slicer->cut_depth = layout->depth == DMD_XRGB_DEPTH ? 8 : layout->depth;
	slicer->cut_bytes = slicer->cut_depth * pitch;
	for (u32 plane = 0; plane < slicer->cut_depth; plane++)
		slicer->offset[DMD_PATTERN_MAX_DEPTH - slicer->cut_depth + plane] = plane * pitch;

	dmd_row_choose(slicer, params);
	if (!params->video)
		return;

	setup_dither(slicer);
	dmd_ycbcr_setup(&slicer->ycbcr, params);
	slicer->skew = params->skew && params->format == DMD_FORMAT_NV12;
	slicer->mixes = params->ctm;
	slicer->halved = dmd_light_is_halved(layout);
	slicer->combines = slicer->mixes || slicer->halved;
	slicer->gamma = params->gamma;
	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		slicer->trim.weights[colour] = layout->trim[colour];
	if (layout->colours)
		dmd_luminance_setup(&slicer->luminance, layout);
	if (params->ctm) {
		dmd_curve_setup_decode(&slicer->decode, params->format);
		dmd_mix_setup(&slicer->mix, params);
	}
	for (u32 colour = 0; (params->gamma || !params->ctm) && colour < DMD_COLOURS; colour++) {
		dmd_curve_setup(&slicer->curve[colour], params, colour);
		if (slicer->halved || slicer->curve[colour].top != DMD_FINE_TOP_8)
			dmd_curve_tabulate(&slicer->curve[colour], slicer->fine_light[colour]);
	}
}
EXPORT_SYMBOL_FOR_SLICE_TEST(dmd_slicer_setup);

void dmd_slicer_set_variant(struct dmd_slicer *slicer, const struct dmd_variant *variant)
{
	slicer->variant = variant;
}
EXPORT_SYMBOL_FOR_SLICE_TEST(dmd_slicer_set_variant);

size_t dmd_slicer_size(void)
{
	return sizeof(struct dmd_slicer);
}
EXPORT_SYMBOL_FOR_SLICE_TEST(dmd_slicer_size);

size_t dmd_slice_scratch_size(void)
{
	return sizeof(struct dmd_scratch);
}
EXPORT_SYMBOL_FOR_SLICE_TEST(dmd_slice_scratch_size);

/* Rows to cut in one SIMD section. */
struct section {
	struct dmd_row row;
	u8 *dst;
	const u8 *src;
	long src_pitch;
	u32 rows;
};

static void slice_section(struct section *section)
{
	struct dmd_row *row = &section->row;
	u32 row_bytes = dmd_row_bytes(&row->slicer->layout);

	for (u32 i = 0; i < section->rows; i++, row->y++) {
		row->pixels = section->src;
		row->cut.dst = section->dst;
		row->cut.next = section->dst + row->slicer->cut_bytes;
		section->src += section->src_pitch;
		section->dst += row_bytes;
		row->cut.ahead = section->src;
		row->slicer->slice_row(row);
	}
}

static void slice(const struct dmd_slicer *slicer, void *scratch, u8 *dst, const u8 *src,
		  const u8 *chroma, long src_pitch, u32 y, u32 rows)
{
	struct section section = {
		.row = {
			.slicer = slicer,
			.scratch = scratch,
			.chroma = chroma,
			.y = y,
			.cut = {
				.offset = slicer->offset,
				.depth = slicer->cut_depth,
				.blocks = slicer->layout.columns / DMD_BLOCK_COLUMNS,
				.curve = slicer->curve,
				.words = ((struct dmd_scratch *)scratch)->words[0],
			},
		},
		.dst = dst,
		.src = src,
		.src_pitch = src_pitch,
	};

	if (!slicer->slice_row || (slicer->format == DMD_FORMAT_NV12 && !chroma)) {
		memset(dst, 0, (size_t)rows * dmd_row_bytes(&slicer->layout));
		return;
	}

	for (; rows; rows -= section.rows) {
		section.rows = min(rows, slicer->section_rows);
		if (slicer->variant->simd) {
			dmd_simd_begin();
			slice_section(&section);
			dmd_simd_end();
		} else {
			slice_section(&section);
		}
	}
}

void dmd_slice_rows(const struct dmd_slicer *slicer, void *scratch, u8 *dst,
		    const u8 *src, long src_pitch, u32 y, u32 rows)
{
	slice(slicer, scratch, dst, src, NULL, src_pitch, y, rows);
}
EXPORT_SYMBOL_FOR_SLICE_TEST(dmd_slice_rows);

void dmd_slice_nv12(const struct dmd_slicer *slicer, void *scratch, u8 *dst,
		    const u8 *luma, const u8 *chroma, long pitch, u32 y)
{
	slice(slicer, scratch, dst, luma, chroma, pitch, y, 1);
}
