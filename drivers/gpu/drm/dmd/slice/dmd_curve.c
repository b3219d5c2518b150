// SPDX-License-Identifier: GPL-2.0-only
/*
 * Builds the table from a colour's codes to linear light: GAMMA_LUT, then the
 * sRGB decode.
 *
 * Looking up 256 values of 16 bits is the slowest thing that a small core's SIMD
 * unit could be asked to do here. So where 32 straight lines follow the table
 * closely, as they do sRGB itself, the table is replaced by those lines. Every
 * variant then gets the same light, whichever form it reads.
 */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "dmd_curve.h"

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

static u16 segment_light(const struct dmd_segments *segments, u32 code)
{
	u32 index = code / DMD_SEGMENT_CODES;

	return (segments->base_high[index] << 8 | segments->base_low[index]) +
	       segments->slope[index] * (4 * code & 0xff);
}

/*
 * Places a line of the given slope through a segment, starting no lower than
 * @floor, and returns its worst error.
 */
static int place_line(const u16 *light, int slope, int floor, int full, int *start)
{
	const int last = DMD_SEGMENT_CODES - 1;
	int lowest = light[0], highest = light[0];

	for (int i = 1; i <= last; i++) {
		lowest = min(lowest, light[i] - 4 * slope * i);
		highest = max(highest, light[i] - 4 * slope * i);
	}

	if (!light[0])
		*start = 0;
	else if (light[last] == full)
		*start = full - 4 * slope * last;
	else
		*start = max((lowest + highest) / 2, floor);
	return max(highest - *start, *start - lowest);
}

static void fit_segment(struct dmd_segments *segments, u32 index, const u16 *light, int full)
{
	const int last = DMD_SEGMENT_CODES - 1;
	int chord = clamp((light[last] - light[0]) / (4 * last), 0, 254);
	int floor = index ? segment_light(segments, index * DMD_SEGMENT_CODES - 1) + 1 : 0;
	int start, steeper_start, slope = chord;
	u16 base;

	if (place_line(light, chord + 1, floor, full, &steeper_start) <
	    place_line(light, chord, floor, full, &start)) {
		slope++;
		start = steeper_start;
	}

	base = start - slope * (4 * index * DMD_SEGMENT_CODES & 0xff);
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
static bool segments_are_faithful(const struct dmd_curve *curve, int full)
{
	for (u32 code = 0; code < DMD_CODES; code++) {
		int exact = curve->light[code];
		int fitted = segment_light(&curve->segments, code);
		int allowed = exact == 0 || exact == full ? 0 : MAX_FIT_ERROR;

		if (fitted < exact - allowed || fitted > min(exact + allowed, full))
			return false;
		if (code && direction(segment_light(&curve->segments, code - 1), fitted) !=
			    direction(curve->light[code - 1], exact))
			return false;
	}
	return true;
}

void dmd_curve_setup(struct dmd_curve *curve, const struct dmd_slice_params *params, u32 colour)
{
	bool deep = params->format == DMD_FORMAT_XRGB2101010;
	u32 codes = deep ? DMD_DEEP_CODES : DMD_CODES;
	u32 full = GENMASK(15, 16 - params->layout.depth);

	for (u32 code = 0; code < codes; code++)
		curve->light[code] = srgb_decode(apply_gamma(params->gamma, colour, code,
							     codes - 1), full);
	if (deep)
		return;

	for (u32 i = 0; i < DMD_SEGMENTS; i++)
		fit_segment(&curve->segments, i, &curve->light[i * DMD_SEGMENT_CODES], full);
	curve->segmented = segments_are_faithful(curve, full);

	for (u32 code = 0; code < DMD_CODES; code++) {
		if (curve->segmented)
			curve->light[code] = segment_light(&curve->segments, code);
		curve->low[code] = curve->light[code] & 0xff;
		curve->high[code] = curve->light[code] >> 8;
	}
}
