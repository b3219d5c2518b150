// SPDX-License-Identifier: GPL-2.0-only
#include <assert.h>
#include <math.h>

#include "report.h"

#define MAX_NESTING	8
#define VALUE_COLUMN	30

static struct level {
	enum report_group kind;
	bool has_members;
	int indent;
} levels[MAX_NESTING];
static unsigned int depth;
static bool as_json;

static void put_json_text(const char *text)
{
	putchar('"');
	for (const unsigned char *c = (const unsigned char *)text; *c; c++)
		printf(*c < ' ' || *c > '~' || *c == '"' || *c == '\\' ? "\\u%04x" : "%c", *c);
	putchar('"');
}

static void put_json_key(const char *key)
{
	if (depth) {
		printf("%s\n%*s", levels[depth - 1].has_members ? "," : "", 2 * depth, "");
		levels[depth - 1].has_members = true;
	}
	if (key)
		printf("\"%s\": ", key);
}

void report_open(enum report_group kind, const char *key, const char *label)
{
	int indent = depth ? levels[depth - 1].indent : 0;

	assert(depth < MAX_NESTING);
	if (as_json) {
		put_json_key(key);
		putchar(kind == REPORT_LIST ? '[' : '{');
	} else if (kind == REPORT_ROW) {
		printf("%*s%-*s ", indent, "", VALUE_COLUMN - indent - 1, label);
	} else if (label) {
		printf("%*s%s\n", indent, "", label);
		indent += 2;
	}
	levels[depth++] = (struct level) { .kind = kind, .indent = indent };
}

void report_begin(bool json)
{
	as_json = json;
	report_open(REPORT_OBJECT, NULL, NULL);
}

void report_close(void)
{
	const struct level *level = &levels[--depth];

	if (!as_json) {
		if (level->kind == REPORT_ROW)
			putchar('\n');
		return;
	}
	if (level->has_members)
		printf("\n%*s", 2 * depth, "");
	printf("%c%s", level->kind == REPORT_LIST ? ']' : '}', depth ? "" : "\n");
}

static void put(const char *key, const char *label, const char *json, const char *text,
		const char *unit)
{
	struct level *level = &levels[depth - 1];

	if (as_json ? !key : !label)
		return;
	if (as_json) {
		put_json_key(key);
		fputs(json, stdout);
	} else if (level->kind == REPORT_ROW) {
		printf("%s%s%s%s%s", level->has_members ? ", " : "", label, *label ? " " : "",
		       text, unit);
	} else {
		printf("%*s%-*s %s%s\n", level->indent, "", VALUE_COLUMN - level->indent - 1, label,
		       text, unit);
	}
	level->has_members = true;
}

void report_text(const char *key, const char *label, const char *value)
{
	put(key, label, *value ? "" : "null", *value ? printable("%s", value) : "unknown", "");
	if (*value && as_json && key)
		put_json_text(value);
}

void report_sentence(const char *key, const char *sentence)
{
	report_text(key, NULL, sentence);
	if (!as_json)
		printf("%*s%s\n", levels[depth - 1].indent, "", printable("%s", sentence));
}

void report_number(const char *key, const char *label, double value, const char *unit)
{
	char exact[32], rounded[32];

	if (!isfinite(value)) {
		report_text(key, label, "");
		return;
	}
	snprintf(exact, sizeof(exact), "%.15g", value);
	snprintf(rounded, sizeof(rounded), fabs(value) < 1000 ? "%.4g" : "%.0f",
		 fabs(value) < 1000 ? value : trunc(value));
	put(key, label, exact, rounded, unit);
}

void report_member(double value)
{
	if (!as_json)
		return;
	put_json_key(NULL);
	if (isfinite(value))
		printf("%.15g", value);
	else
		fputs("null", stdout);
}

void report_flag(const char *key, const char *label, bool value)
{
	put(key, label, value ? "true" : "false", value ? "yes" : "no", "");
}

void report_time(const char *key, const char *label, u64 ns)
{
	char exact[32];

	snprintf(exact, sizeof(exact), "%llu", ns);
	put(key, label, exact, dmd_format_time(ns).text, "");
}

void report_celsius_range(const char *key, const char *label, double least, double most)
{
	report_open(REPORT_ROW, key, label);
	report_number("min", "from", least, " C");
	report_number("max", "up to", most, " C");
	report_close();
}
