// SPDX-License-Identifier: GPL-2.0-only
/*
 * The datasheets' estimate of a landed duty cycle: the sum, over red, green and blue, of
 * the colour's share of the frame times its value after the controller's gamma. What the
 * SoC's display engine does to the framebuffer comes before that.
 */
#include <endian.h>
#include <math.h>

#include "scene.h"

/* Colours are worked in sixteenths of an 8-bit step. */
#define STEP		16
#define WHITE		(255 * STEP)
#define MAX_CODES	1024
/* The fraction bits of a matrix's factors, and of a duty cycle's 255ths */
#define FRACTION	12
#define OUTSIDE		UINT32_MAX

/**
 * struct matrix - an affine map of colours
 * @factors: a row for each result, whose last column is added
 */
struct matrix {
	s32 factors[3][4];
};

/**
 * struct colours - from a framebuffer's codes to duty cycles
 * @levels: of each component's codes
 * @to_rgb: for YCbCr
 * @degamma: the CRTC's first table
 * @mix: its matrix
 * @duty: all that follows the matrix; with no matrix, @degamma too
 */
struct colours {
	u16 levels[3][MAX_CODES];
	struct matrix to_rgb;
	u16 degamma[3][WHITE + 1];
	struct matrix mix;
	u32 duty[3][WHITE + 1];
};

/**
 * struct axis - the points across or down the array at which the picture is looked at
 * @count: how many
 * @first: the first that lies within the layer
 * @end: the one after the last
 * @offsets: for each component and point, its part of the address
 */
struct axis {
	u32 count;
	u32 first;
	u32 end;
	u32 *offsets[3];
};

static double point_of(const struct drm_color_lut *point, int colour)
{
	return (colour == 0 ? point->red : colour == 1 ? point->green : point->blue) / 65535.0;
}

static double follow(const struct curve *curve, int colour, double value)
{
	size_t below, above;
	double part;

	if (!curve->count)
		return value;
	below = value * (curve->count - 1);
	above = min(below + 1, curve->count - 1);
	part = value * (curve->count - 1) - below;
	return point_of(&curve->points[below], colour) * (1 - part) +
	       point_of(&curve->points[above], colour) * part;
}

static void set_encoding(struct matrix *matrix, const struct layer *layer)
{
	static const double weights[][2] = {
		[ENCODING_BT601] = { 0.299, 0.114 },
		[ENCODING_BT709] = { 0.2126, 0.0722 },
		[ENCODING_BT2020] = { 0.2627, 0.0593 },
	};
	double red = weights[layer->encoding][0], blue = weights[layer->encoding][1];
	double green = 1 - red - blue, black = layer->full_range ? 0 : 16;
	double luma = layer->full_range ? 1 : 255.0 / 219;
	double chroma = layer->full_range ? 2 : 2 * 255.0 / 224;
	const double rows[3][2] = {
		{ 0, 1 - red },
		{ -blue * (1 - blue) / green, -red * (1 - red) / green },
		{ 1 - blue, 0 },
	};

	for (int colour = 0; colour < 3; colour++) {
		double cb = chroma * rows[colour][0], cr = chroma * rows[colour][1];
		const double row[] = { luma, cb, cr, -STEP * (black * luma + 128 * (cb + cr)) };

		for (int i = 0; i < 4; i++)
			matrix->factors[colour][i] = lround(ldexp(row[i], FRACTION));
	}
}

/* KMS gives a sign and a magnitude of 31.32 bits. No hardware goes as far as 32. */
static void set_mix(struct matrix *matrix, const struct drm_color_ctm *ctm)
{
	for (int i = 0; i < 9; i++) {
		s32 size = min((ctm->matrix[i] & INT64_MAX) >> (32 - FRACTION), 32ULL << FRACTION);

		matrix->factors[i / 3][i % 3] = ctm->matrix[i] >> 63 ? -size : size;
	}
}

static struct colours *new_colours(const struct scene *scene, const struct layer *layer,
				   const struct controller *controller)
{
	const struct pixel_format *format = pixel_format_find(layer->format);
	struct colours *colours = xcalloc(1, sizeof(*colours));

	for (int colour = 0; colour < 3; colour++) {
		u32 most = BIT(format->components[colour].bits) - 1;
		double full = ldexp(255, FRACTION) * controller->percent[colour] / 100;

		for (u32 code = 0; code <= most; code++)
			colours->levels[colour][code] = (code * WHITE + most / 2) / most;
		for (int level = 0; level <= WHITE; level++) {
			double value = (double)level / WHITE;
			double linear = follow(&scene->degamma, colour, value);
			double sent = follow(&scene->gamma, colour, scene->matrix ? value : linear);

			colours->degamma[colour][level] = lround(linear * WHITE);
			colours->duty[colour][level] = full * pow(sent, controller->gamma);
		}
	}
	set_encoding(&colours->to_rgb, layer);
	if (scene->matrix)
		set_mix(&colours->mix, scene->matrix);
	return colours;
}

/*
 * The framebuffer's column or row for the mode's @pixel along @axis. KMS reflects a
 * framebuffer first, and then turns it anticlockwise.
 */
static u32 find_source(const struct layer *layer, int axis, int source_axis, u32 pixel)
{
	static const u32 reversing[] = { DRM_MODE_ROTATE_90 | DRM_MODE_ROTATE_180,
					 DRM_MODE_ROTATE_180 | DRM_MODE_ROTATE_270 };
	static const u32 reflecting[] = { DRM_MODE_REFLECT_X, DRM_MODE_REFLECT_Y };
	double share = (pixel + 0.5 - layer->place[axis]) / layer->size[axis];

	if (share < 0 || share > 1)
		return OUTSIDE;
	if (!(layer->rotation & reversing[source_axis]) !=
	    !(layer->rotation & reflecting[source_axis]))
		share = 1 - share;
	return (layer->source[source_axis] + share * layer->source_size[source_axis]) / 65536;
}

static struct axis make_axis(const struct scene *scene, const struct layer *layer, int axis,
			     u32 count)
{
	int source_axis = layer->rotation & (DRM_MODE_ROTATE_90 | DRM_MODE_ROTATE_270) ? !axis :
											 axis;
	const struct component *components = pixel_format_find(layer->format)->components;
	struct axis result = { .count = count };

	for (int i = 0; i < 3; i++)
		result.offsets[i] = xcalloc(count, sizeof(u32));
	for (u32 point = 0; point < count; point++) {
		u32 source = find_source(layer, axis, source_axis,
					 (point + 0.5) * scene->size[axis] / count);

		if (source == OUTSIDE)
			continue;
		if (!result.end)
			result.first = point;
		result.end = point + 1;
		for (int i = 0; i < 3; i++) {
			const struct component *it = &components[i];

			result.offsets[i][point] = (source >> it->halved[source_axis]) *
				(source_axis ? layer->pitches[it->plane] : it->step);
		}
	}
	return result;
}

static void apply(const struct matrix *matrix, u16 *const line[3], u32 first, u32 end)
{
	for (u32 x = first; x < end; x++) {
		s32 a = line[0][x], b = line[1][x], c = line[2][x];

		for (int colour = 0; colour < 3; colour++) {
			const s32 *row = matrix->factors[colour];

			line[colour][x] = clamp((row[0] * a + row[1] * b + row[2] * c + row[3]) >>
						FRACTION, 0, WHITE);
		}
	}
}

/* Gives RGB, which is black beside the layer. */
static void read_line(const struct layer *layer, const struct colours *colours,
		      const struct axis axes[2], u32 y, u16 *const line[3])
{
	const struct pixel_format *format = pixel_format_find(layer->format);
	u32 first = axes[0].first, end = y >= axes[1].first && y < axes[1].end ? axes[0].end : 0;

	for (int i = 0; i < 3; i++) {
		const struct component *it = &format->components[i];
		const u8 *start = layer->pixels[it->plane] + axes[1].offsets[i][y];
		u32 shift = it->shift, mask = BIT(it->bits) - 1;

		memset(line[i], 0, axes[0].count * sizeof(*line[i]));
		for (u32 x = first; x < end; x++) {
			u32 word;

			memcpy(&word, start + axes[0].offsets[i][x], sizeof(word));
			line[i][x] = colours->levels[i][le32toh(word) >> shift & mask];
		}
	}
	if (format->is_ycbcr)
		apply(&colours->to_rgb, line, first, end);
}

static void mix_line(const struct colours *colours, u16 *const line[3], u32 count)
{
	for (int colour = 0; colour < 3; colour++)
		for (u32 x = 0; x < count; x++)
			line[colour][x] = colours->degamma[colour][line[colour][x]];
	apply(&colours->mix, line, 0, count);
}

/* With pixel shift, or any mode that is larger than the array, a mirror has 2 x 2 points. */
void scene_duty(const struct scene *scene, const struct layer *layer,
		const struct controller *controller, u8 *duty)
{
	struct colours *colours = new_colours(scene, layer, controller);
	u32 columns = controller->mirrors[0], rows = controller->mirrors[1];
	u32 doubled = scene->size[0] > columns, bits = FRACTION + 2 * doubled;
	u32 *sums = xcalloc(columns, sizeof(*sums));
	struct axis axes[2];
	u16 *line[3];

	for (int axis = 0; axis < 2; axis++)
		axes[axis] = make_axis(scene, layer, axis, controller->mirrors[axis] << doubled);
	for (int i = 0; i < 3; i++)
		line[i] = xcalloc(axes[0].count, sizeof(*line[i]));

	for (u32 row = 0; row < rows; row++) {
		memset(sums, 0, columns * sizeof(*sums));
		for (u32 y = row << doubled; y < (row + 1) << doubled; y++) {
			read_line(layer, colours, axes, y, line);
			if (scene->matrix)
				mix_line(colours, line, axes[0].count);
			for (u32 x = 0; x < columns << doubled; x++)
				sums[x >> doubled] += colours->duty[0][line[0][x]] +
						      colours->duty[1][line[1][x]] +
						      colours->duty[2][line[2][x]];
		}
		for (u32 column = 0; column < columns; column++)
			*duty++ = (sums[column] + BIT(bits - 1)) >> bits;
	}

	for (int i = 0; i < 3; i++) {
		free(axes[0].offsets[i]);
		free(axes[1].offsets[i]);
		free(line[i]);
	}
	free(sums);
	free(colours);
}
