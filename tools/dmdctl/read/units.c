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
		{ "s", 1e9 }, { "min", 60e9 }, { "h", 3600e9 },
		{ "nsec", 1 }, { "usec", 1e3 }, { "\u00b5sec", 1e3 }, { "\u03bcsec", 1e3 },
		{ "msec", 1e6 }, { "sec", 1e9 }, { "secs", 1e9 }, { "seconds", 1e9 },
		{ "microseconds", 1e3 }, { "milliseconds", 1e6 }, {}
	};

	return scan_number(text) == 0 ? 0 : parse_quantity(text, units);
}

double scan_rate_hz(const char *text)
{
	static const struct unit units[] = { { "", 1 }, { "Hz", 1 }, { "kHz", 1e3 }, {} };

	return parse_quantity(text, units);
}

int scan_level(const char *text)
{
	static const struct unit units[] = { { "%", 1e4 }, {} };
	double ppm = parse_quantity(text, units);

	return ppm <= 1e6 ? (llround(ppm) * DMD_FULL + 500000) / 1000000 : -1;
}

bool scan_range(const char *text, u32 most, u32 *first, u32 *last)
{
	char *end;
	u64 from = strtoull(text, &end, 10), to = from;

	if (*end == '-' && isdigit((unsigned char)end[1]))
		to = strtoull(end + 1, &end, 10);
	*first = from;
	*last = to;
	return isdigit((unsigned char)*text) && !*end && max(from, to) <= most;
}

/* One name, or some letters */
static u16 scan_light(const char *word, size_t length)
{
	static const char *const names[] = { "red", "green", "blue", "white" };
	static const u16 lights[] = {
		DMD_LIGHT_RED, DMD_LIGHT_GREEN, DMD_LIGHT_BLUE, DMD_LIGHT_ALL
	};
	bool letters = strspn(word, "rgbRGB") == length;
	u16 channels = 0;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (length == strlen(names[i]) && !strncasecmp(word, names[i], length))
			return lights[i];
		for (size_t n = 0; letters && n < length; n++)
			channels |= tolower(word[n]) == *names[i] ? lights[i] : 0;
	}
	return channels;
}

u16 scan_channels(const char *text)
{
	u16 channels = 0;

	for (;; text++) {
		size_t length;
		u16 light;

		text += strspn(text, " ");
		length = strcspn(text, " +");
		light = scan_light(text, length);
		text += length + strspn(text + length, " ");
		if (!light || (*text && *text != '+'))
			return 0;
		channels |= light;
		if (!*text)
			return channels;
	}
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

void parse_range(const char *what, const char *text, u32 most, u32 *first, u32 *last)
{
	char *copy = xstrdup(text), *end = copy;

	*first = parse_count(what, strsep(&end, "-"), 0, most);
	*last = end ? parse_count(what, end, 0, most) : *first;
	free(copy);
}
