// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "decoder.h"

/* How far rounding may take a value past black or white: one step of a 16-bit float */
#define OVERSHOOT	0.001
/* How near a whole number a value must be to count as it: a few steps of a 32-bit float */
#define WHOLE_WITHIN	0.0000005

static int start_again(struct numbers *numbers, int kind)
{
	numbers->kind = kind;
	numbers->image->scaled = kind == NUMBERS_SCALED;
	numbers->image->white = kind == NUMBERS_SCALED ? UINT16_MAX : 1;
	return -1;
}

struct numbers numbers_begin(struct decoder *decoder)
{
	/* A type that has a white of its own is never scaled. */
	return (struct numbers) {
		.image = &decoder->image,
		.white = decoder->image.white ? 0 : decoder->sink->white,
		.guess = decoder->sink->inexact && !decoder->sink->white,
	};
}

static bool is_sign(double value)
{
	return fabs(fabs(value) - 1) <= OVERSHOOT;
}

static void refuse(const struct numbers *numbers, double value, u32 x, u32 y)
{
	const char *name = numbers->image->name;

	if (!isfinite(value))
		die("%s holds %g at column %u, row %u", name, value, x, y);
	if (value < 0 || numbers->kind == NUMBERS_SIGNS)
		die("%s holds %s%g at column %u, row %u; %s", name,
		    numbers->kind == NUMBERS_SIGNS ? "-1, and " : "", value, x, y,
		    "values must not be negative, unless all are -1 or +1");
	if (numbers->guess)
		die("%s holds %.9g at column %u, row %u, above 65535", name, value, x, y);
	if (numbers->white)
		die("%s holds %.9g at column %u, row %u, above --white %.9g", name, value, x, y,
		    numbers->white);
	die("%s holds %.9g at column %u, row %u; if full light is not 1, give --white", name,
	    value, x, y);
}

int numbers_convert(struct numbers *numbers, double value, u32 x, u32 y)
{
	double white = numbers->white ?: 1;

	if (numbers->kind == NUMBERS_WHOLE) {
		if (value > -WHOLE_WITHIN && value < UINT16_MAX + 0.5) {
			int whole = value + 0.5;

			if (fabs(value - whole) <= WHOLE_WITHIN * (whole ?: 1)) {
				numbers->top = max(numbers->top, whole);
				return whole;
			}
		}
		return start_again(numbers, value < 0 && is_sign(value) ? NUMBERS_SIGNS :
									  NUMBERS_SCALED);
	}
	if (numbers->kind == NUMBERS_SIGNS) {
		if (!is_sign(value))
			refuse(numbers, value, x, y);
		return value > 0;
	}

	if (numbers->guess && value > (1 + OVERSHOOT) * white && white < UINT16_MAX) {
		numbers->white = white == 1 ? UINT8_MAX : UINT16_MAX;
		return -1;
	}
	if (!(value >= -OVERSHOOT * white && value <= (1 + OVERSHOOT) * white))
		refuse(numbers, value, x, y);
	numbers->top = max(numbers->top, value);
	return clamp(value / white, 0.0, 1.0) * UINT16_MAX + 0.5;
}

bool numbers_end(struct numbers *numbers)
{
	double white = numbers->white;

	if (numbers->kind == NUMBERS_WHOLE && (white != floor(white) || white > UINT16_MAX)) {
		start_again(numbers, NUMBERS_SCALED);
		return false;
	}
	/* Beside 16-bit files, fractions of 1 are still fractions of full light. */
	if (numbers->kind == NUMBERS_SCALED && white == UINT16_MAX &&
	    numbers->top <= 1 + OVERSHOOT) {
		numbers->white = 1;
		return false;
	}
	return true;
}

static double half_to_double(u16 half)
{
	int exponent = half >> 10 & 31, mantissa = half & 1023;
	double value = mantissa ? NAN : INFINITY;

	if (exponent < 31)
		value = (exponent ? (u64)(1024 + mantissa) << (exponent - 1) : (u64)mantissa) /
			0x1p24;
	return half >> 15 ? -value : value;
}

double number_from_bits(u64 raw, unsigned int bits, bool is_float, bool is_signed)
{
	union { u64 whole; double real; } wide = { raw };
	union { u32 whole; float real; } narrow = { raw };

	if (is_float)
		return bits == 64 ? wide.real : bits == 32 ? narrow.real : half_to_double(raw);
	if (is_signed)
		return (s64)(raw << (64 - bits)) >> (64 - bits);
	return raw;
}
