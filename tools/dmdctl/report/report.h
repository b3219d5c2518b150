/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Output for people or, as JSON, for programs, from the same calls. A value with a
 * NULL key is left out of JSON, and one with a NULL label out of the text for people.
 */
#ifndef DMDCTL_REPORT_H
#define DMDCTL_REPORT_H

#include "base/util.h"

enum report_group {
	REPORT_OBJECT,
	REPORT_LIST,
	/* An object that people get on one line */
	REPORT_ROW,
};

/* Opens the outermost object, which report_close() ends like any group. */
void report_begin(bool json);
/* The members of a list have a NULL @key. */
void report_open(enum report_group kind, const char *key, const char *label);
void report_close(void);

/* An empty text and a NAN are unknown. */
void report_text(const char *key, const char *label, const char *value);
/* People get it on a line of its own, with no label. */
void report_sentence(const char *key, const char *sentence);
void report_number(const char *key, const char *label, double value, const char *unit);
/* A number in a list, which people do not get */
void report_member(double value);
void report_flag(const char *key, const char *label, bool value);
void report_time(const char *key, const char *label, u64 ns);
void report_celsius_range(const char *key, const char *label, double least, double most);

#endif
