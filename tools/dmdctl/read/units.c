// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <math.h>

#include "text.h"

struct unit {
	const char *name;
	double factor;
};

/* A decimal number and one of @units, which ends with a NULL name. NAN if it is not. */
static double parse_quantity(const char *text, const struct unit *units)
{
	size_t digits;
	double value;
	char *end;

	text += strspn(text, " ");
	digits = strspn(text, "0123456789.eE+-");
	if (!isdigit((unsigned char)*text) && *text != '.')
		return NAN;
	value = strtod(text, &end);
	if (end == text || end > text + digits)
		return NAN;

	end += strspn(end, " ");
	for (; units->name; units++)
		if (!strcasecmp(end, units->name))
			return value * units->factor;
	return NAN;
}

double scan_number(const char *text)
{
	static const struct unit plain[] = { { "", 1 }, {} };

	return parse_quantity(text, plain);
}

double scan_time_ns(const char *text)
{
	/* The micro sign and the Greek letter look alike, and both get typed. */
	static const struct unit units[] = {
		{ "ns", 1 }, { "us", 1e3 }, { "\u00b5s", 1e3 }, { "\u03bcs", 1e3 }, { "ms", 1e6 },
		{ "s", 1e9 }, { "min", 60e9 }, { "h", 3600e9 }, {}
	};

	return scan_number(text) == 0 ? 0 : parse_quantity(text, units);
}

double scan_rate_hz(const char *text)
{
	static const struct unit units[] = { { "", 1 }, { "Hz", 1 }, { "kHz", 1e3 }, {} };

	return parse_quantity(text, units);
}

double scan_percent_ppm(const char *text)
{
	static const struct unit units[] = { { "%", 1e4 }, {} };
	double ppm = parse_quantity(text, units);

	return ppm <= 1e6 ? ppm : NAN;
}

static bool take_index(const char **text, u32 most, u32 *index)
{
	unsigned long long value;
	char *end;

	if (!isdigit((unsigned char)**text))
		return false;
	value = strtoull(*text, &end, 10);
	*text = end;
	*index = value;
	return value <= most;
}

bool scan_range(const char *text, u32 most, u32 *first, u32 *last)
{
	if (!take_index(&text, most, first))
		return false;
	*last = *first;
	return !*text || (*text++ == '-' && take_index(&text, most, last) && !*text);
}

u16 scan_channels(const char *text)
{
	static const char *const names[] = { "red", "green", "blue" };
	bool letters = !text[strspn(text, "rgbRGB")];
	u16 channels = 0;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (letters ? strchr(text, *names[i]) || strchr(text, toupper(*names[i])) :
			      !strcasecmp(text, names[i]))
			channels |= DMD_LIGHT_RED << i;
	return channels;
}

u32 parse_count(const char *what, const char *text, u32 least, u32 most)
{
	double value = scan_number(text);

	/* "1.000" may mean a thousand, so no point is taken. */
	if (!(value >= least && value <= most) || strpbrk(text, ".eE"))
		die_usage("%s is '%s'; it must be a whole number from %u to %u",
			  what, text, least, most);
	return value;
}

void parse_range(const char *what, char *text, u32 most, u32 *first, u32 *last)
{
	char *end = text;

	strsep(&end, "-");
	*first = parse_count(what, text, 0, most);
	*last = end ? parse_count(what, end, 0, most) : *first;
}
