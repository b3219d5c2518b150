// SPDX-License-Identifier: GPL-2.0-only
/*
 * Builds the table from a colour's codes to linear light: GAMMA_LUT, then the
 * sRGB decode. After a CTM the codes are light already, so they are encoded first.
 *
 * Looking up 256 values of 16 bits is the slowest thing that a small core's SIMD
 * unit could be asked to do here. So where 32 straight lines follow the table
 * closely, as they do sRGB itself, the table is replaced by those lines. Every
 * variant then gets the same light, whichever form it reads.
 */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include <asm/byteorder.h>

#include "dmd_curve.h"
#include "dmd_matrix.h"

#define FRACTION_BITS	31

/* How far the lines may stray from the table: under 0.04% of full light. */
#define MAX_FIT_ERROR	26

static u32 multiply(u32 a, u32 b)
{
	return (u64)a * b >> FRACTION_BITS;
}

static u32 fifth_root(u32 value)
{
	u32 root = 0;

	/* Twenty bits are enough for a result of sixteen. */
	for (u32 bit = BIT(FRACTION_BITS - 1); bit >= BIT(FRACTION_BITS - 20); bit >>= 1) {
		u32 trial = root | bit;
		u32 square = multiply(trial, trial);

		if (multiply(multiply(square, square), trial) <= value)
			root = trial;
	}
	return root;
}

/* IEC 61966-2-1, from 0..U16_MAX to 0..@full. */
static u16 srgb_decode(u32 encoded, u32 full)
{
	u32 base, square;

	if (encoded <= U16_MAX * 4045 / 100000)
		return DIV_ROUND_CLOSEST_ULL(100ULL * encoded * full, 1292 * U16_MAX);

	base = div_u64((1000ULL * encoded + 55 * U16_MAX) << FRACTION_BITS, 1055 * U16_MAX);
	square = multiply(base, base);
	return DIV_ROUND_CLOSEST_ULL((u64)multiply(square, fifth_root(square)) * full,
				     1U << FRACTION_BITS);
}

static u32 apply_gamma(const struct dmd_gamma_entry *gamma, u32 colour, u32 code, u32 last_code)
{
	u32 index = code * (DMD_GAMMA_SIZE - 1) / last_code;
	u32 beyond = code * (DMD_GAMMA_SIZE - 1) % last_code;

	if (!gamma)
		return DIV_ROUND_CLOSEST(code * U16_MAX, last_code);
	if (!beyond)
		return gamma[index].colour[colour];
	return DIV_ROUND_CLOSEST(gamma[index].colour[colour] * (last_code - beyond) +
				 gamma[index + 1].colour[colour] * beyond, last_code);
}

/**
 * struct fit - a curve that is being fitted
 * @curve: with its table and its top
 * @step: fine codes from one entry of the table to the next
 * @last: the table's last entry
 * @full: the value of full light
 * @slope_bits: fractional bits of a slope
 */
struct fit {
	struct dmd_curve *curve;
	u32 step;
	u32 last;
	int full;
	int slope_bits;
};

static u32 fine_code(const struct fit *fit, u32 entry)
{
	return min_t(u32, entry * fit->step, fit->curve->top);
}

static int fitted(const struct fit *fit, u32 entry)
{
	return dmd_fine_light(&fit->curve->segments, fine_code(fit, entry), fit->slope_bits);
}

static int rise(const struct fit *fit, int slope, u32 entry)
{
	return slope * (fine_code(fit, entry) & 0xff) >> fit->slope_bits;
}

/* Places a line through the entries from @first to @last, and returns its worst error. */
static int place_line(const struct fit *fit, u32 first, u32 last, int slope, int *start)
{
	const u16 *light = fit->curve->light;
	int lowest = light[first], highest = light[first];

	for (u32 i = first + 1; i <= last; i++) {
		lowest = min(lowest, light[i] - rise(fit, slope, i));
		highest = max(highest, light[i] - rise(fit, slope, i));
	}

	if (!light[first])
		*start = 0;
	else if (light[last] == fit->full)
		*start = fit->full - rise(fit, slope, last);
	else
		*start = max((lowest + highest) / 2, first ? fitted(fit, first - 1) + 1 : 0);
	return max(highest - *start, *start - lowest);
}

static void fit_segment(const struct fit *fit, u32 index)
{
	struct dmd_segments *segments = &fit->curve->segments;
	u32 entries = DMD_FINE_CODES / DMD_SEGMENTS / fit->step, first = index * entries;
	u32 last = index < DMD_SEGMENTS - 1 ? first + entries - 1 : fit->last;
	int height = fit->curve->light[last] - fit->curve->light[first];
	int chord = height * (1 << fit->slope_bits) / (int)(fine_code(fit, last) & 0xff);
	int slope = clamp(chord, 0, 254), start, steeper_start;
	u16 base;

	if (place_line(fit, first, last, slope + 1, &steeper_start) <
	    place_line(fit, first, last, slope, &start)) {
		slope++;
		start = steeper_start;
	}

	base = start;
	if (fit->last < DMD_CODES && fit->slope_bits == DMD_SLOPE_BITS)
		base -= slope * (4 * first & 0xff);
	segments->slope[index] = slope;
	segments->base_low[index] = base & 0xff;
	segments->base_high[index] = base >> 8;
	segments->start_low[index] = start & 0xff;
	segments->start_high[index] = start >> 8 & 0xff;
}

static int direction(int from, int to)
{
	return (to > from) - (to < from);
}

/* The lines must stay close, keep black and full light, and rise where the table does. */
static bool segments_are_faithful(const struct fit *fit)
{
	const struct dmd_segments *segments = &fit->curve->segments;
	const u16 *light = fit->curve->light;
	int max_error = MAX_FIT_ERROR >> (fit->slope_bits - DMD_SLOPE_BITS);

	for (u32 i = 0; i <= fit->last; i++) {
		int allowed = light[i] == 0 || light[i] == fit->full ? 0 : max_error;
		/* Nor may the fine codes up to the next entry pass full light, or wrap. */
		u32 furthest = min_t(u32, fine_code(fit, i) + (fit->last < DMD_CODES ? 0 : 7),
				     fit->curve->top);
		int beyond = dmd_fine_light(segments, furthest, fit->slope_bits);

		if (fitted(fit, i) < light[i] - allowed || fitted(fit, i) > light[i] + allowed ||
		    beyond < fitted(fit, i) || beyond > fit->full)
			return false;
		if (i && direction(fitted(fit, i - 1), fitted(fit, i)) !=
			 direction(light[i - 1], light[i]))
			return false;
	}
	return true;
}

static void fit_segments(const struct fit *fit)
{
	for (u32 i = 0; i < DMD_SEGMENTS; i++)
		fit_segment(fit, i);
	fit->curve->segmented = segments_are_faithful(fit);
}

/* Fills the table of a curve whose codes are encoded. */
static void fill_table(const struct fit *fit, const struct dmd_gamma_entry *gamma, u32 colour)
{
	for (u32 i = 0; i <= fit->last; i++)
		fit->curve->light[i] = srgb_decode(apply_gamma(gamma, colour, fine_code(fit, i),
							       fit->curve->top), fit->full);
}

/* Likewise if they are linear. Each is encoded by walking along the decode. */
static void fill_table_of_light(const struct fit *fit, const struct dmd_gamma_entry *gamma,
				u32 colour)
{
	const u32 stride = 85;
	u32 encoded = 0, below = 0, above = srgb_decode(stride, U16_MAX);

	for (u32 i = 0; i <= fit->last; i++) {
		u32 light = DIV_ROUND_CLOSEST(fine_code(fit, i) * U16_MAX, (u32)fit->curve->top);
		u32 code;

		while (above < light) {
			encoded += stride;
			below = above;
			above = srgb_decode(encoded + stride, U16_MAX);
		}
		code = encoded + DIV_ROUND_CLOSEST((light - below) * stride, above - below);
		fit->curve->light[i] = srgb_decode(apply_gamma(gamma, colour, code, U16_MAX),
						   fit->full);
	}
}

static u32 top_of(enum dmd_format format)
{
	if (format == DMD_FORMAT_NV12)
		return DMD_FINE_TOP_NV12;
	return format == DMD_FORMAT_XRGB2101010 ? DMD_FINE_TOP_10 : DMD_FINE_TOP_8;
}

void dmd_curve_setup_decode(struct dmd_curve *curve, enum dmd_format format)
{
	struct fit fit = { curve, 8, DMD_DEEP_CODES, S16_MAX, DMD_DECODE_SLOPE_BITS };

	curve->top = top_of(format);
	fill_table(&fit, NULL, 0);
	fit_segments(&fit);
}

void dmd_curve_setup(struct dmd_curve *curve, const struct dmd_slice_params *params, u32 colour)
{
	struct fit fit = {
		curve, 8, DMD_DEEP_CODES, dmd_colour_full(&params->layout), DMD_SLOPE_BITS
	};

	if (dmd_light_is_halved(&params->layout)) {
		fit.full /= 2;
		fit.slope_bits = DMD_DECODE_SLOPE_BITS;
	}

	curve->top = params->ctm ? DMD_FINE_TOP_10 : top_of(params->format);
	if (curve->top == DMD_FINE_TOP_8) {
		fit.step = DMD_FINE_CODES / DMD_CODES;
		fit.last = DMD_CODES - 1;
	}

	if (params->ctm)
		fill_table_of_light(&fit, params->gamma, colour);
	else
		fill_table(&fit, params->gamma, colour);
	fit_segments(&fit);

	for (u32 code = 0; curve->top == DMD_FINE_TOP_8 && code < DMD_CODES; code++) {
		if (curve->segmented)
			curve->light[code] = fitted(&fit, code);
		curve->low[code] = curve->light[code] & 0xff;
		curve->high[code] = curve->light[code] >> 8;
	}
}

/* Interpolating once, here, leaves one load for each pixel. */
void dmd_curve_tabulate(const struct dmd_curve *curve, __le16 *light)
{
	if (curve->segmented)
		return;

	if (curve->top == DMD_FINE_TOP_8) {
		for (u32 code = 0; code < DMD_CODES; code++)
			light[code << 5] = __cpu_to_le16(curve->light[code]);
		return;
	}

	for (u32 code = 0; code < DMD_FINE_CODES; code++) {
		const u16 *from = &curve->light[code / 8];
		u32 along = code % 8;

		light[code] = __cpu_to_le16((from[0] * (8 - along) + from[1] * along) / 8);
	}
	light[curve->top] = __cpu_to_le16(curve->light[DMD_DEEP_CODES]);
}
