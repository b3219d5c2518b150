// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>

#include "list.h"
#include "text.h"

/* With the brackets and quotes of a list that a program has printed */
#define FIELD_GAPS	" \t;[]\""

/**
 * struct order_file - an order that is being read
 * @order: the result
 * @path: its file
 * @most: the last pattern
 * @line: the one in hand, from 1
 * @rows: lines so far that name patterns
 * @width: numbers and ranges in each of those, or 0 if they differ
 * @doubted: a second reading has been warned of, and one is enough
 */
struct order_file {
	struct order *order;
	const char *path;
	u32 most;
	u32 line;
	u32 rows;
	size_t width;
	bool doubted;
};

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

static const char *where(const struct order_file *file)
{
	return printable("%s, line %u", file->path, file->line);
}

/* A spreadsheet writes a cell that has failed as #REF! or #N/A, always in capitals. */
static void cut_comment(const struct order_file *file, char *line)
{
	char *comment = strchrnul(line, '#');
	int length = strcspn(comment, "," FIELD_GAPS);
	bool upper = false, lower = false;

	for (int i = 0; i < length; i++) {
		upper |= !!isupper((u8)comment[i]);
		lower |= !!islower((u8)comment[i]);
	}
	if (upper && !lower)
		die("%s: '%.*s' is a spreadsheet's error or a comment; %s", where(file),
		    min(length, 40), comment, "mend the cell, or put a space after the #");
	if (*comment && comment[1] && !isblank((u8)comment[1]))
		leave_out(where(file), printable("'%.40s'", comment),
			  "as a comment; a space after the # says that it is one");
	*comment = '\0';
}

/* The cells of a table's row may be empty, and the first is so above an index. */
static void check_empty_cells(const struct order_file *file, const char *line)
{
	bool filled = false, empty = false;

	for (; *line; line++) {
		if (*line == ',' || *line == ';') {
			empty |= !filled;
			filled = false;
		} else if (isdigit((u8)*line)) {
			filled = true;
			if (empty)
				break;
		}
	}
	if (*line)
		leave_out(where(file), "an empty cell", NULL);
}

/* Two numbers with just a comma between them may be one, as 1,00 and 1,500 are. */
static void check_pair(struct order_file *file, const char *field, bool alone)
{
	size_t before = strspn(field, DIGITS), after;
	const char *second = field + before + 1, *other;
	bool whole, thousands;

	if (!before || field[before] != ',')
		return;
	after = strspn(second, DIGITS);
	if (!after || second[after] || (before > 1 && *field == '0'))
		return;
	whole = strspn(second, "0") == after;
	thousands = after == 3 && before <= 3 && *field != '0' &&
		    atoi(field) * 1000U + atoi(second) <= file->most;
	if (thousands)
		other = printable("pattern %.*s%s", (int)before, field, second);
	else if (whole && (after > 1 || !alone))
		other = printable("pattern %.*s", (int)before, field);
	else
		return;

	/* Nobody pads only the second number of a pair with zeros. */
	if (*second == '0' && after > before)
		die("%s: '%.40s' is two patterns or %s; %s", where(file), field, other,
		    "save whole numbers, without decimals or a mark for thousands");
	if (!file->doubted)
		warn_of_readings(printable("%s: '%.40s'", where(file), field), "two patterns",
				 other);
	file->doubted = true;
}

static void read_word(const struct order_file *file, const char *word)
{
	u32 first, last;

	if (is_whole_float(word, file->most, &first))
		last = first;
	else if (!scan_range(word, file->most, &first, &last))
		die("%s: '%.40s' is not a pattern from 0 to %u, or a range of them like 0-9",
		    where(file), word, file->most);
	order_add(file->order, first, last);
}

static void read_line(struct order_file *file, char *line, bool is_last)
{
	size_t before = file->order->num_runs, count;
	const char *start = line + strspn(line, " \t\"");
	char *field, *word, *fields, *words;

	cut_comment(file, line);
	if (!before && !is_last && *start && strchr(",;", *start) && strpbrk(start, DIGITS))
		die("%s: the first cell is empty, so this is an order or a table's header; %s",
		    where(file), "save the order alone, without a header or an index");
	check_empty_cells(file, line);

	for (; (field = strtok_r(line, FIELD_GAPS, &fields)); line = NULL) {
		check_pair(file, field, is_last && !file->order->num_runs &&
					!strpbrk(fields, DIGITS));
		for (; (word = strtok_r(field, ",", &words)); field = NULL)
			read_word(file, word);
	}
	count = file->order->num_runs - before;
	if (count)
		file->width = !file->rows++ || count == file->width ? count : 0;
}

static void read_file(struct order *order, const char *path, u32 most)
{
	struct order_file file = { .order = order, .path = path, .most = most };
	char *text = text_read(path), *rest = text;

	while (rest) {
		char *line = strsep(&rest, "\n");

		file.line++;
		read_line(&file, line, !rest || !*rest);
	}
	if (!order->exposures)
		die("%s names no pattern", path);
	if (file.rows > 1 && file.width > 1 && !file.doubted)
		warn_of_readings(path, "one order, row by row",
				 printable("a table of %zu columns; %s", file.width,
					   "put the order in one row or one column"));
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
