// SPDX-License-Identifier: GPL-2.0-only
/* What an eye sees of a video program, from its slots alone and by the measures' definitions. */

#include <complex.h>
#include <math.h>

#include <linux/bitfield.h>

#include "schedule_measures.h"

#define CODES		256
#define SPEED		8	/* columns a frame */
#define MARGIN		60	/* columns at each end */
/* The eye may be anywhere within a column as the frame begins. */
#define OFFSETS		4

struct pulse {
	double start, end;	/* in frames */
	double on[CODES];	/* the share of a code's mirrors, over the light of white */
};

static double decode(double code)
{
	code /= 255;
	return code <= 0.04045 ? code / 12.92 : pow((code + 0.055) / 1.055, 2.4);
}

double srgb_code(double light)
{
	return 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055);
}

static u32 bit_of(const struct dmd_program *program, const struct dmd_slot *slot)
{
	return slot->address / dmd_plane_pitch(&program->layout) % program->layout.depth;
}

/* Returns how many pulses @colour has. The dither mixes the two values next to a grey's. */
static u32 list_pulses(const struct dmd_program *program, u32 colour, struct pulse *pulses)
{
	double start = 0, white = 0, values[CODES];
	u32 count = 0;

	for (u32 code = 0; code < CODES; code++)
		values[code] = decode(code) * ((1 << program->layout.depth) - 1);
	for (u32 i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];
		struct pulse *pulse = &pulses[count];
		u32 bit = bit_of(program, slot);

		pulse->start = (start + slot->light_start) / program->pass_ticks;
		pulse->end = pulse->start + (double)slot->light_ticks / program->pass_ticks;
		start += slot->length;
		if (!(FIELD_GET(DMD_SLOT_GATES, slot->flags) & BIT(colour)))
			continue;
		for (u32 code = 0; code < CODES; code++) {
			u32 low = values[code];
			double up = values[code] - low;

			pulse->on[code] = (1 - up) * (low >> bit & 1) + up * ((low + 1) >> bit & 1);
		}
		white += pulse->end - pulse->start;
		count++;
	}
	for (u32 i = 0; i < count; i++)
		for (u32 code = 0; code < CODES; code++)
			pulses[i].on[code] /= white;
	return count;
}

/* The light that @code has given by @time */
static double light_until(const struct pulse *pulses, u32 count, u32 code, double time)
{
	double light = 0;

	for (; count-- && pulses->start < time; pulses++)
		light += pulses->on[code] * ((time < pulses->end ? time : pulses->end) -
					     pulses->start);
	return light;
}

static double contour(const struct pulse *pulses, u32 count, u32 columns, bool falling)
{
double worst = 0, width = columns / 255.0;

	for (u32 i = MARGIN * OFFSETS; i < (columns - MARGIN) * OFFSETS; i++) {
		double x = (double)i / OFFSETS, seen = 0, steady = 0, from = 0;

		for (u32 step = x / width + 0.5; from < 1; step++) {
			double to = fmin((round((step + 0.5) * width) - x) / SPEED, 1);
			u32 code = falling ? 255 - step : step;

			if (to <= from)
				continue;
			seen += light_until(pulses, count, code, to) -
				light_until(pulses, count, code, from);
			steady += decode(code) * (to - from);
			from = to;
		}
		worst = fmax(worst, fabs(srgb_code(seen) - srgb_code(steady)));
	}
	return worst;
}

static double flicker(const struct pulse *pulses, u32 count, u32 harmonic, u32 first_code)
{
	double complex sums[CODES] = {}, rate = 2 * M_PI * I * harmonic;
	double worst = 0;

	for (; count--; pulses++) {
		double complex whole = (cexp(rate * pulses->end) - cexp(rate * pulses->start)) /
				       rate;

		for (u32 code = first_code; code < CODES; code++)
			sums[code] += pulses->on[code] * whole;
	}
	for (u32 code = first_code; code < CODES; code++)
		worst = fmax(worst, cabs(sums[code]) / decode(code));
	return worst;
}

struct measures measure_schedule(const struct dmd_target *target, const struct dmd_program *program)
{
	double hz = round((double)target->tick_hz / program->pass_ticks);
	struct pulse *pulses = calloc(program->num_slots, sizeof(*pulses));
	u32 columns = target->array.columns;
	struct measures worst = {};

	CHECK(pulses);
	for (u32 colour = 0; colour < DMD_COLOURS; colour++) {
		u32 count = list_pulses(program, colour, pulses), harmonic = 1;

		if (!count)
			continue;
		worst.contour = fmax(worst.contour, contour(pulses, count, columns, false));
		worst.contour_back = fmax(worst.contour_back,
					  contour(pulses, count, columns, true));
		for (; harmonic * hz < 48; harmonic++)
			worst.slow_flicker = fmax(worst.slow_flicker,
						  flicker(pulses, count, harmonic, 1));
		worst.flicker_64 = fmax(worst.flicker_64, flicker(pulses, count, harmonic, 64));
		worst.flicker_96 = fmax(worst.flicker_96, flicker(pulses, count, harmonic, 96));
	}
	free(pulses);
	return worst;
}
