// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>

#include "list.h"
#include "text.h"

/* With the brackets and quotes of a list that a program has printed */
#define SEPARATORS	" \t,;[]\""

void order_add(struct order *order, u32 first, u32 last)
{
	u32 start = order->exposures;

	if (__builtin_add_overflow(start, (u64)max(first, last) - min(first, last) + 1,
				   &order->exposures))
		die("a pass has over %u exposures, which is the limit", UINT32_MAX);
	order->runs = xgrow(order->runs, order->num_runs, sizeof(*order->runs));
	order->runs[order->num_runs++] = (struct run) { first, last, start };
}

/* numpy.savetxt() writes 2 as 2.000000000000000000e+00. "2.000" may be two thousand. */
static bool is_whole_float(const char *word, u32 most, u32 *value)
{
	const char *point = strchr(word, '.');
	double number = scan_number(word);

	if (!isdigit((unsigned char)*word) || word[strspn(word, DIGITS ".eE+")] ||
	    (point && !strcmp(point, ".000")) || !(number <= most))
		return false;
	*value = number;
	return *value == number;
}

static void read_file(struct order *order, const char *path, u32 most)
{
	char *text = text_read(path), *rest = text;
	u32 first, last;

	for (u32 number = 1; rest; number++) {
		char *line = strsep(&rest, "\n"), *word, *place;

		*strchrnul(line, '#') = '\0';
		while ((word = strtok_r(line, SEPARATORS, &place))) {
			line = NULL;
			if (is_whole_float(word, most, &first))
				last = first;
			else if (!scan_range(word, most, &first, &last))
				die("%s, line %u: '%.40s' is not a pattern from 0 to %u, %s", path,
				    number, word, most, "or a range of them like 0-9");
			order_add(order, first, last);
		}
	}
	if (!order->exposures)
		die("%s names no pattern", path);
	free(text);
}

void order_parse(struct order *order, const char *text, u32 most)
{
	char *copy, *rest;
	u32 first, last;

	if (*text == '@') {
		read_file(order, text + 1, most);
		return;
	}
	copy = xstrdup(text);
	for (rest = copy; rest; order_add(order, first, last))
		parse_range("a pattern of --order", strsep(&rest, ","), most, &first, &last);
	free(copy);
}

size_t order_run(const struct order *order, u32 exposure)
{
	return find_start(&order->runs->start, sizeof(*order->runs), order->num_runs, exposure);
}

u32 order_pattern(const struct order *order, u32 exposure)
{
	const struct run *run = &order->runs[order_run(order, exposure)];

	exposure -= run->start;
	return run->first < run->last ? run->first + exposure : run->first - exposure;
}
