/* SPDX-License-Identifier: GPL-2.0-only */
/* Numbers and times as people type and read them. */
#ifndef DMDCTL_UNITS_H
#define DMDCTL_UNITS_H

#include "util.h"

/* @what names the value in the message with which bad @text ends the program. */
u32 parse_count(const char *what, const char *text, u32 least, u32 most);
u64 parse_time_ns(const char *what, const char *text);
u32 parse_short_time_ns(const char *what, const char *text, u32 most_ns);
u64 parse_period_ns(const char *what, const char *text);
u32 parse_percent_ppm(const char *what, const char *text);
/* @choices ends with NULL. Returns an index. */
unsigned int parse_choice(const char *what, const char *text, const char *const *choices);

struct time_text {
	char text[32];
};

/* Exact, and in a form that parse_time_ns() takes. */
struct time_text format_time(u64 ns);

#endif
