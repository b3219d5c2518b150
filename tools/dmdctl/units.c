// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "units.h"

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

u32 parse_count(const char *what, const char *text, u32 least, u32 most)
{
	static const struct unit plain[] = { { "", 1 }, {} };
	double value = parse_quantity(text, plain);

	/* "1.000" may mean a thousand, so no point is taken. */
	if (!(value >= least && value <= most) || strpbrk(text, ".eE"))
		die_usage("%s is '%s'; it must be a whole number from %u to %u",
			  what, text, least, most);
	return value;
}

u64 parse_time_ns(const char *what, const char *text)
{
	/* The micro sign and the Greek letter look alike, and both get typed. */
	static const struct unit units[] = {
		{ "ns", 1 }, { "us", 1e3 }, { "\u00b5s", 1e3 }, { "\u03bcs", 1e3 }, { "ms", 1e6 },
		{ "s", 1e9 }, { "min", 60e9 }, { "h", 3600e9 }, {}
	};
	double ns = strcmp(text, "0") ? parse_quantity(text, units) : 0;

	if (isnan(ns))
		die_usage("%s is '%s'; a time needs a unit (ns, us, ms, s, min or h), as in 1.5ms",
			  what, text);
	if (ns > 365 * 24 * 3600e9)
		die_usage("%s is '%s'; the longest time is a year", what, text);
	if (ns > 0 && ns < 1)
		die_usage("%s is '%s'; times count in whole nanoseconds", what, text);
	return llround(ns);
}

u32 parse_short_time_ns(const char *what, const char *text, u32 most_ns)
{
	u64 ns = parse_time_ns(what, text);

	if (ns > most_ns)
		die("%s is %s; the longest possible is %s", what, format_time(ns).text,
		    format_time(most_ns).text);
	return ns;
}

u64 parse_period_ns(const char *what, const char *text)
{
	static const struct unit units[] = { { "", 1 }, { "Hz", 1 }, { "kHz", 1e3 }, {} };
	double hz = parse_quantity(text, units);

	if (!(hz >= 0.000001 && hz <= 1e9))
		die_usage("%s is '%s'; give 'max' or patterns a second, as in 500 or 2.5kHz",
			  what, text);
	return llround(1e9 / hz);
}

u32 parse_percent_ppm(const char *what, const char *text)
{
	static const struct unit units[] = { { "%", 1e4 }, {} };
	double ppm = parse_quantity(text, units);

	if (!(ppm <= 1e6))
		die_usage("%s is '%s'; it must be from 0%% to 100%%, with the sign", what, text);
	return lround(ppm);
}

unsigned int parse_choice(const char *what, const char *text, const char *const *choices)
{
	char list[128] = "";
	size_t used = 0;

	for (unsigned int i = 0; choices[i]; i++) {
		if (!strcasecmp(text, choices[i]))
			return i;
		if (used < sizeof(list))
			used += snprintf(list + used, sizeof(list) - used, " %s", choices[i]);
	}
	die_usage("%s is '%s'; it must be one of:%s", what, text, list);
}

struct time_text format_time(u64 ns)
{
	static const char *const units[] = { "ns", "us", "ms", "s" };
	unsigned int unit = 0;
	struct time_text out;
	u64 factor = 1;
	int length;

	for (; unit + 1 < ARRAY_SIZE(units) && ns >= factor * 1000; unit++)
		factor *= 1000;

	length = sprintf(out.text, "%llu.%0*llu", ns / factor, 3 * unit, ns % factor);
	while (out.text[length - 1] == '0')
		length--;
	if (out.text[length - 1] == '.')
		length--;
	snprintf(out.text + length, sizeof(out.text) - length, " %s", units[unit]);
	return out;
}
