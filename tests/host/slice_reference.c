// SPDX-License-Identifier: GPL-2.0-only
/* What the slicer must give, a pixel at a time and in floating point. It shares no code. */

#include <math.h>

#include "slice_reference.h"

/* The most that the slicer's curve may differ from sRGB, as a share of full light. */
#define CURVE_TOLERANCE	0.00042
/* The same with a matrix, be it NV12's or the CTM */
#define MATRIX_TOLERANCE	0.001
/* After a matrix, the gamma table is sampled at this distance. */
#define TABLE_STEP	(1 / 1023.0)

u32 pixel_bits(enum dmd_format format)
{
	switch (format) {
	case DMD_FORMAT_R1:
		return 1;
	case DMD_FORMAT_R8:
	case DMD_FORMAT_NV12:
		return 8;
	case DMD_FORMAT_RGB565:
		return 16;
	default:
		return 32;
	}
}

u32 row_pixels(const struct dmd_slice_params *params)
{
	return params->layout.columns * (params->layout.values >= 6 ||
					 params->layout.values == 2 ? 2 : 1);
}

u32 sliced_value(const struct dmd_slice_params *params, const u8 *row, u32 value, u32 x)
{
	u32 byte = x / 128 * 16 + x % 16, bit = x % 128 / 16;
	u32 depth = params->layout.depth, result = 0;

	if (params->format == DMD_FORMAT_R1 && !params->video) {
		byte = x / 8;
		bit = 7 - x % 8;
	}
	for (u32 plane = 0; plane < depth; plane++)
		result |= (row[(value * depth + plane) * dmd_plane_pitch(&params->layout) + byte] >>
			   bit & 1) << plane;
	return result;
}

static u32 read_pixel(const struct dmd_slice_params *params, const u8 *pixels, u32 x)
{
	u32 bytes = pixel_bits(params->format) / 8, pixel = 0;

	if (params->reflect_x)
		x = row_pixels(params) - 1 - x;
	if (!bytes)
		return pixels[x / 8] >> (7 - x % 8) & 1;
	for (u32 i = 0; i < bytes; i++)
		pixel |= (u32)pixels[x * bytes + i] << 8 * i;
	return pixel;
}

static u32 colour_code(enum dmd_format format, u32 pixel, u32 colour)
{
	u32 field;

	switch (format) {
	case DMD_FORMAT_XRGB8888:
		return pixel >> 8 * (2 - colour) & 0xff;
	case DMD_FORMAT_XBGR8888:
		return pixel >> 8 * colour & 0xff;
	case DMD_FORMAT_XRGB2101010:
		return pixel >> 10 * (2 - colour) & 0x3ff;
	case DMD_FORMAT_RGB565:
		if (colour == 1)
			return (pixel >> 5 & 63) * 65 / 16;
		field = colour ? pixel & 31 : pixel >> 11;
		return field * 33 / 4;
	case DMD_FORMAT_R1:
		return pixel * 255;
	default:
		return pixel;
	}
}

static double unit(double value)
{
	return fmin(fmax(value, 0), 1);
}

static double from_ycbcr(const struct dmd_slice_params *params, const u8 *luma, const u8 *chroma,
			 u32 x, u32 colour)
{
	double kr = params->bt709 ? 0.2126 : 0.299, kb = params->bt709 ? 0.0722 : 0.114;
	double y = params->full_range ? luma[x] / 255.0 : (luma[x] - 16) / 219.0;
	double span = params->full_range ? 255 : 224;
	double blue = y + 2 * (1 - kb) * (chroma[x & ~1] - 128) / span;
	double red = y + 2 * (1 - kr) * (chroma[x | 1] - 128) / span;

	return unit(colour == 1 ? (y - kr * red - kb * blue) / (1 - kr - kb) : colour ? blue : red);
}

static double encoded_value(const struct dmd_slice_params *params, const u8 *pixels,
			    const u8 *chroma, u32 x, u32 colour)
{
	if (params->format == DMD_FORMAT_NV12)
		return from_ycbcr(params, pixels, chroma, params->skew +
				  (params->reflect_x ? row_pixels(params) - 1 - x : x), colour);
	return colour_code(params->format, read_pixel(params, pixels, x), colour) /
	       (params->format == DMD_FORMAT_XRGB2101010 ? 1023.0 : 255.0);
}

static double decode(double encoded)
{
	return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

static double encode(double light)
{
	return light <= 0.0031308 ? light * 12.92 : 1.055 * pow(light, 1 / 2.4) - 0.055;
}

static double coefficient(const struct dmd_slice_params *params, u32 colour, u32 source)
{
	u64 stored = params->ctm[3 * colour + source];

	return fmin((stored << 1 >> 1) / 4294967296.0, 8) * (stored >> 63 ? -1 : 1);
}

/* What the gamma table is given, if the matrix before it is wrong by @slip */
static double before_gamma(const struct dmd_slice_params *params, const u8 *pixels,
			   const u8 *chroma, u32 x, u32 colour, double slip)
{
	double light = slip;

	if (!params->ctm)
		return unit(encoded_value(params, pixels, chroma, x, colour) + slip);
	for (u32 source = 0; source < 3; source++)
		light += coefficient(params, colour, source) *
			 decode(encoded_value(params, pixels, chroma, x, source));
	return encode(unit(light));
}

static double after_gamma(const struct dmd_slice_params *params, u32 colour, double encoded)
{
	if (params->gamma) {
		double position = encoded * 255;
		int below = fmin(position, 254);
		double from = params->gamma[below].colour[colour];
		double to = params->gamma[below + 1].colour[colour];

		encoded = (from + (to - from) * (position - below)) / 65535;
	}
	return encoded;
}

double reference_light(const struct dmd_slice_params *params, const u8 *pixels, const u8 *chroma,
		       u32 x, u32 colour)
{
	double encoded = before_gamma(params, pixels, chroma, x, colour, 0);

	return decode(after_gamma(params, colour, encoded));
}

struct range {
	double least, most;
};

/* The light that the table gives from @from to @to */
static struct range table_range(const struct dmd_slice_params *params, u32 colour, double from,
				double to)
{
	double least = after_gamma(params, colour, to), most = least;

	for (int entry = from * 255; entry <= to * 255; entry++) {
		double encoded = after_gamma(params, colour, fmax(entry / 255.0, from));

		least = fmin(least, encoded);
		most = fmax(most, encoded);
	}
	return (struct range){ decode(least), decode(most) };
}

static bool has_matrix(const struct dmd_slice_params *params)
{
	return params->ctm || params->format == DMD_FORMAT_NV12;
}

/* What a colour of pixel @x may have as its light */
static struct range allowed_light(const struct dmd_slice_params *params, const u8 *pixels,
				  const u8 *chroma, u32 x, u32 colour, bool steep)
{
	double light = reference_light(params, pixels, chroma, x, colour), gain = 0;
	struct range range = { light, light };
	double tolerance = CURVE_TOLERANCE;

	for (u32 source = 0; params->ctm && source < 3; source++)
		gain += fabs(coefficient(params, colour, source));
	/* The CTM multiplies the error of NV12's matrix, besides having its own. */
	if (params->format == DMD_FORMAT_NV12)
		gain *= 2;

	if (has_matrix(params) && steep) {
		double slip = MATRIX_TOLERANCE * fmax(gain, 1) + TABLE_STEP;

		range = table_range(params, colour,
				    before_gamma(params, pixels, chroma, x, colour, -slip),
				    before_gamma(params, pixels, chroma, x, colour, slip));
	} else if (has_matrix(params)) {
		tolerance = MATRIX_TOLERANCE * fmax(gain, 1);
	} else if (light == 0 || light > 0.999999999) {
		return (struct range){ round(light), round(light) };
	}
	return (struct range){ range.least - tolerance, range.most + tolerance };
}

/* White is the least of the colours, and each of them is trimmed towards it. */
static void add_white(const struct dmd_layout *layout, struct range *range)
{
	range[3].least = fmin(fmin(range[0].least, range[1].least), range[2].least);
	range[3].most = fmin(fmin(range[0].most, range[1].most), range[2].most);

	for (u32 colour = 0; colour < 3; colour++) {
		double trim = layout->trim[colour] / 32768.0;
		double rounding = trim && range[colour].most > range[3].least ? 1 / 65000.0 : 0;

		range[colour].least += trim * (range[3].least - range[colour].least) - rounding;
		range[colour].most += trim * (range[3].most - range[colour].most) + rounding;
	}
}

/* BT.709's weights, among the colours that count */
static struct range luminance(const struct dmd_layout *layout, const struct range *range)
{
	static const double weights[] = { 0.2126, 0.7152, 0.0722 };
	struct range sum = {};
	double whole = 0, rounding;

	for (u32 colour = 0; colour < 3; colour++) {
		double weight = weights[colour] * (layout->colours >> colour & 1);

		sum.least += weight * range[colour].least;
		sum.most += weight * range[colour].most;
		whole += weight;
	}
	/* Three products are rounded to 14 bits, but black and white stay exact. */
	rounding = sum.most == 0 || sum.least == whole ? 0 : 16.0 / dmd_layout_full(layout);
	return (struct range){ sum.least / whole - rounding, sum.most / whole + rounding };
}

static const char *check_video(const struct dmd_slice_params *params, const u8 *pixels,
			       const u8 *chroma, const u8 *row, u32 x, bool steep)
{
	u32 phases = row_pixels(params) / params->layout.columns;
	u32 segments = params->layout.values / phases;
	double full = (1 << (params->layout.bits ?: params->layout.depth)) - 1;
	struct range range[4];

	for (u32 colour = 0; colour < 3; colour++)
		range[colour] = allowed_light(params, pixels, chroma, x, colour, steep);
	if (segments == 4)
		add_white(&params->layout, range);
	if (segments == 1)
		range[0] = luminance(&params->layout, range);

	/* The range of black and of full light has no width, so those may not be dithered. */
	for (u32 i = 0; i < segments; i++) {
		/* The tolerances are shares of eight planes' full light, however few are used. */
		double more = (range[i].most > range[i].least) * !!params->layout.bits *
			      CURVE_TOLERANCE * 255;
		u32 shown = sliced_value(params, row, x % phases * segments + i, x / phases);

		if (shown > full || shown <= range[i].least * full - 1 - more ||
		    shown >= range[i].most * full + 1 + more)
			return "a mirror is a whole step or more from its light";
	}
	return NULL;
}

static const char *check_pattern(const struct dmd_slice_params *params, const u8 *pixels,
				 const u8 *row, u32 x)
{
	u32 pixel = read_pixel(params, pixels, x), depth = params->layout.depth;
	u32 want = depth == 24 ? pixel & 0xffffff : pixel >> (pixel_bits(params->format) - depth);

	return sliced_value(params, row, 0, x) == want ? NULL : "a pattern's bits are changed";
}

const char *reference_check(const struct dmd_slice_params *params, const u8 *pixels,
			    const u8 *chroma, const u8 *row, bool steep)
{
	const struct dmd_layout *layout = &params->layout;
	const char *fault = NULL;

	for (u32 at = 0; at < dmd_row_bytes(layout); at++)
		if (at % dmd_plane_pitch(layout) >= layout->columns / 8 && row[at])
			return "the padding is not zero";

	for (u32 x = 0; x < row_pixels(params) && !fault; x++)
		fault = params->video ? check_video(params, pixels, chroma, row, x, steep) :
					check_pattern(params, pixels, row, x);
	return fault;
}
