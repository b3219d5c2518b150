// SPDX-License-Identifier: GPL-2.0-only
/* Options' values as numbers. A bad one ends the program. */
#include <math.h>
#include <regex.h>

#include "options.h"
#include "read/text.h"

#define NUMBER		"[1-9][0-9]{0,4}"

u32 option_count(enum option_id id, u32 least, u32 most, u32 fallback)
{
	const char *text = option_text(id);

	return text ? parse_count(option_name(id), text, least, most) : fallback;
}

static u64 parse_time_ns(const char *what, const char *text, u64 most_ns)
{
	double ns = scan_time_ns(text);

	if (isnan(ns))
		die_usage("%s is '%s'; a time needs a unit (ns, us, ms, s, min or h), as in 1.5ms",
			  what, text);
	if (ns > 365 * 24 * 3600e9)
		die_usage("%s is '%s'; the longest time is a year", what, text);
	if (ns > 0 && ns < 1)
		die_usage("%s is '%s'; times count in whole nanoseconds", what, text);
	if (round(ns) > most_ns)
		die("%s is %s; the longest possible is %s", what,
		    dmd_format_time(llround(ns)).text, dmd_format_time(most_ns).text);
	return llround(ns);
}

u64 option_time_ns(enum option_id id, u64 most_ns, u64 fallback)
{
	const char *text = option_text(id);

	return text ? parse_time_ns(option_name(id), text, most_ns) : fallback;
}

s32 option_signed_time_ns(enum option_id id, u32 most_ns)
{
	const char *text = option_text(id) ?: "0";
	s32 ns = parse_time_ns(option_name(id), text + (*text == '-'), most_ns);

	return *text == '-' ? -ns : ns;
}

int option_choice(enum option_id id, const char *const *choices, int fallback)
{
	const char *text = option_text(id);
	char list[128] = "";
	size_t used = 0;

	if (!text)
		return fallback;
	for (int i = 0; choices[i]; i++) {
		if (!strcasecmp(text, choices[i]))
			return i;
		if (used < sizeof(list))
			used += snprintf(list + used, sizeof(list) - used, " %s", choices[i]);
	}
	die_usage("%s is '%s'; it must be one of:%s", option_name(id), text, list);
}

u32 option_flips(void)
{
	static const char *const flips[] = { "x", "y", "xy", NULL };
	int flip = option_choice(OPT_FLIP, flips, -1) + 1;

	return (flip & 1 ? DMD_PLAY_FLIP_X : 0) | (flip & 2 ? DMD_PLAY_FLIP_Y : 0);
}

const char *option_picture_mode(void)
{
	static const char *const names[] = { "smooth", "full", "bright", NULL };
	int index = option_choice(OPT_PICTURE_MODE, names, -1);

	return index < 0 ? NULL : names[index];
}

struct mode_request option_mode(void)
{
	const char *text = option_text(OPT_MODE);
	struct mode_request request = {};
	regmatch_t parts[5];
	regex_t form;

	if (!text)
		return request;
	if (regcomp(&form, "^(" NUMBER ")x(" NUMBER ")(@(" NUMBER "(\\.[0-9]+)?)( ?Hz)?)?$",
		    REG_EXTENDED | REG_ICASE) ||
	    regexec(&form, text, ARRAY_SIZE(parts), parts, 0))
		die_usage("--mode is '%s'; it must be like 1920x1200 or 1920x1200@60", text);
	regfree(&form);

	request.width = atoi(text + parts[1].rm_so);
	request.height = atoi(text + parts[2].rm_so);
	request.hz = parts[4].rm_so < 0 ? 0 : atof(text + parts[4].rm_so);
	return request;
}
