// SPDX-License-Identifier: GPL-2.0-only
/*
 * Scales a picture in linear light, so that fine detail keeps its brightness.
 * The filter is Mitchell and Netravali's cubic: sharper ones ring, and in
 * linear light that shows as black outlines.
 */
#include <endian.h>
#include <math.h>

#include "picture.h"

#define FILTER_RADIUS	2
/* Fine enough that each of the 256 sRGB codes survives the trip through light */
#define LIGHT_STEPS	16384

/* Output position i is the sum of @taps inputs from first[i], weighted. */
struct axis {
	u32 size;
	u32 taps;
	u32 *first;
	float *weights;
};

struct scaler {
	const struct image *image;
	u32 white;
	struct axis x, y;
	float *light_of;
	u8 code_of[LIGHT_STEPS + 1];
	u16 *samples;
	float *source_row;
	/* The last y.taps source rows, scaled horizontally */
	float *ring;
};

static double mitchell(double x)
{
	x = fabs(x);
	if (x < 1)
		return (21 * x * x * x - 36 * x * x + 16) / 18;
	return x < FILTER_RADIUS ? (-7 * x * x * x + 36 * x * x - 60 * x + 32) / 18 : 0;
}

static void axis_init(struct axis *axis, u32 from, u32 to)
{
	double step = (double)from / to, width = fmax(step, 1);

	/* A picture that fits already must not be softened. */
	axis->taps = from == to ? 1 : fmin(ceil(2 * FILTER_RADIUS * width), from);
	axis->size = to;
	axis->first = xcalloc(to, sizeof(*axis->first));
	axis->weights = xcalloc(to, axis->taps * sizeof(*axis->weights));

	for (u32 i = 0; i < to; i++) {
		float *weights = axis->weights + (size_t)i * axis->taps;
		double centre = (i + 0.5) * step - 0.5, sum = 0;
		double first = floor(centre - axis->taps / 2.0) + 1;

		axis->first[i] = fmin(fmax(first, 0), from - axis->taps);
		for (u32 t = 0; t < axis->taps; t++) {
			weights[t] = mitchell((axis->first[i] + t - centre) / width);
			sum += weights[t];
		}
		for (u32 t = 0; t < axis->taps; t++)
			weights[t] /= sum;
	}
}

static void make_curves(struct scaler *scaler)
{
	double gamma = scaler->image->gamma;

	scaler->light_of = xcalloc(scaler->white + 1, sizeof(*scaler->light_of));
	for (u32 i = 0; i <= scaler->white; i++) {
		double value = (double)i / scaler->white;

		if (gamma)
			scaler->light_of[i] = pow(value, gamma);
		else if (value <= 0.04045)
			scaler->light_of[i] = value / 12.92;
		else
			scaler->light_of[i] = pow((value + 0.055) / 1.055, 2.4);
	}

	for (u32 i = 0; i <= LIGHT_STEPS; i++) {
		double light = (double)i / LIGHT_STEPS;

		light = light <= 0.0031308 ? light * 12.92 : 1.055 * pow(light, 1 / 2.4) - 0.055;
		scaler->code_of[i] = lround(light * 255);
	}
}

static float *ring_row(const struct scaler *scaler, u32 y)
{
	return scaler->ring + (size_t)(y % scaler->y.taps) * scaler->x.size * 3;
}

static void load_row(struct scaler *scaler, u32 y)
{
	const struct image *image = scaler->image;
	unsigned int channels = image->channels, colour_step = channels >= 3;
	const float *weights = scaler->x.weights;
	const u16 *pixel = scaler->samples;
	float *out = scaler->source_row;

	image_get_row(image, y, scaler->samples);
	for (u32 x = 0; x < image->width; x++, pixel += channels) {
		float alpha = channels % 2 ? 1 : (float)pixel[channels - 1] / scaler->white;

		for (int c = 0; c < 3; c++)
			*out++ = scaler->light_of[pixel[c * colour_step]] * alpha;
	}

	out = ring_row(scaler, y);
	for (u32 x = 0; x < scaler->x.size; x++, out += 3) {
		const float *in = scaler->source_row + (size_t)scaler->x.first[x] * 3;
		float red = 0, green = 0, blue = 0;

		for (u32 t = 0; t < scaler->x.taps; t++, in += 3, weights++) {
			red += in[0] * *weights;
			green += in[1] * *weights;
			blue += in[2] * *weights;
		}
		out[0] = red;
		out[1] = green;
		out[2] = blue;
	}
}

static void store_row(const struct scaler *scaler, u32 y, float *sum, u32 *out)
{
	size_t count = (size_t)scaler->x.size * 3;

	memset(sum, 0, count * sizeof(*sum));
	for (u32 t = 0; t < scaler->y.taps; t++) {
		float weight = scaler->y.weights[(size_t)y * scaler->y.taps + t] * LIGHT_STEPS;
		const float *in = ring_row(scaler, scaler->y.first[y] + t);

		for (size_t i = 0; i < count; i++)
			sum[i] += in[i] * weight;
	}

	for (u32 x = 0; x < scaler->x.size; x++) {
		u32 pixel = 0;

		for (int c = 0; c < 3; c++) {
			int step = *sum++ + 0.5f;

			pixel = pixel << 8 | scaler->code_of[clamp(step, 0, LIGHT_STEPS)];
		}
		out[x] = htole32(pixel);
	}
}

/* For files that do not say: the smallest usual scale that covers every value. */
static u32 guess_white(const struct image *image)
{
	const u16 *samples = (const u16 *)image->data;
	u16 seen = 0;

	for (size_t i = 0; i < image->height * image->pitch / sizeof(*samples); i++)
		seen |= samples[i];
	return seen > UINT8_MAX ? UINT16_MAX : seen > 1 ? UINT8_MAX : 1;
}

static void scale(const struct image *image, const struct canvas *to)
{
	struct scaler scaler = { .image = image, .white = image->white ?: guess_white(image) };
	float *sum = xcalloc(to->width, 3 * sizeof(*sum));
	u32 loaded = 0;

	axis_init(&scaler.x, image->width, to->width);
	axis_init(&scaler.y, image->height, to->height);
	make_curves(&scaler);
	scaler.samples = xcalloc(image->width, image->channels * sizeof(*scaler.samples));
	scaler.source_row = xcalloc(image->width, 3 * sizeof(*scaler.source_row));
	scaler.ring = xcalloc(scaler.y.taps, to->width * 3 * sizeof(*scaler.ring));

	for (u32 y = 0; y < to->height; y++) {
		while (loaded < scaler.y.first[y] + scaler.y.taps)
			load_row(&scaler, loaded++);
		store_row(&scaler, y, sum, (u32 *)(to->pixels + y * to->pitch));
	}

	free(scaler.ring);
	free(scaler.source_row);
	free(scaler.samples);
	free(scaler.light_of);
	free(scaler.y.weights);
	free(scaler.y.first);
	free(scaler.x.weights);
	free(scaler.x.first);
	free(sum);
}

void copy_rgb(const struct image *image, u8 *pixels, size_t pitch)
{
	u16 *samples = xcalloc(image->width, image->channels * sizeof(*samples));
	unsigned int step = image->channels >= 3;

	for (u32 y = 0; y < image->height; y++) {
		u32 *out = (u32 *)(pixels + y * pitch);
		const u16 *in = samples;

		image_get_row(image, y, samples);
		for (u32 x = 0; x < image->width; x++, in += image->channels)
			out[x] = htole32(in[0] << 16 | in[step] << 8 | in[2 * step]);
	}
	free(samples);
}

void fit_image(const struct image *image, const struct canvas *canvas)
{
	double factor = fmin((double)canvas->width / image->width,
			     (double)canvas->height / image->height);
	struct canvas to = {
		.pitch = canvas->pitch,
		.width = fmax(round(image->width * factor), 1),
		.height = fmax(round(image->height * factor), 1),
	};

	to.pixels = canvas->pixels + (canvas->height - to.height) / 2 * to.pitch +
		    (canvas->width - to.width) / 2 * sizeof(u32);
	/* scale() would only reproduce opaque 8-bit sRGB of the right size. */
	if (factor == 1 && image->white == UINT8_MAX && image->bits == 8 && image->channels % 2 &&
	    !image->gamma)
		copy_rgb(image, to.pixels, to.pitch);
	else
		scale(image, &to);
}

struct canvas canvas_half(const struct canvas *canvas, unsigned int index)
{
	struct canvas half = *canvas;

	half.height /= 2;
	half.pixels += index * half.height * half.pitch;
	return half;
}

void fit_pair(const struct image *image, const struct canvas *canvas)
{
	struct image half = *image;

	if (image->height % 2)
		die("%s has %u rows, but a stereo pair needs two halves of the same height",
		    image->name, image->height);
	half.white = image->white ?: guess_white(image);
	half.height /= 2;
	for (unsigned int eye = 0; eye < 2; eye++, half.data += half.height * half.pitch) {
		struct canvas to = canvas_half(canvas, eye);

		fit_image(&half, &to);
	}
}
