// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>

#include "list.h"
#include "text.h"

/* With the brackets and quotes of a list that a program has printed */
#define SEPARATORS	" \t,;[]\""

/**
 * struct order_file - an order that is being read
 * @order: the result
 * @path: its file
 * @most: the last pattern
 * @line: the one in hand, from 1
 * @rows: lines so far that name patterns
 * @width: numbers and ranges in each of those, or 0 if they differ
 * @blank: the first empty line below such a line, or 0
 * @gap: @blank, once another such line has followed it
 * @doubted: a second reading has been warned of, and one is enough
 */
struct order_file {
	struct order *order;
	const char *path;
	u32 most;
	u32 line;
	u32 rows;
	size_t width;
	u32 blank;
	u32 gap;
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

/* A spreadsheet writes a cell that has failed as #REF!, #NAME? or #N/A, always in capitals. */
static void cut_comment(const struct order_file *file, char *line)
{
	char *comment = strchrnul(line, '#');
	size_t length = strcspn(comment, SEPARATORS);

	if (strcspn(comment, "!?/") < length &&
	    strcspn(comment, "abcdefghijklmnopqrstuvwxyz") >= length)
		die("%s: '%.*s' is a spreadsheet's error or a comment; %s", where(file),
		    (int)min_t(size_t, length, 40), comment,
		    "mend the cell, or put a space after the #");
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

/* Whether the number beside @c goes on, in @direction: as a range, a float or more of a row */
static bool goes_on(const char *c, int direction, char mark)
{
	return (*c && strchr("-+.eE", *c)) || (*c == mark && isdigit((u8)c[direction]));
}

/* Two numbers with just a comma or a space between them may be one, like 1,00 and 1 500. */
static void check_pair(struct order_file *file, const char *line, const char *first, bool alone)
{
	size_t before = strspn(first, DIGITS), after;
	const char *second = first + before + 1, *pair, *other;
	char mark = first[before];
	bool whole, thousands;

	if ((mark != ',' && mark != ' ') || (before > 1 && *first == '0'))
		return;
	after = strspn(second, DIGITS);
	if (!after || goes_on(second + after, 1, mark) ||
	    (first > line + 1 && goes_on(first - 1, -1, mark)))
		return;
	alone = alone && !strpbrk(second + after, DIGITS);
	whole = mark == ',' && strspn(second, "0") == after && (after > 1 || !alone);
	thousands = after == 3 && before <= 3 && *first != '0' &&
		    atoi(first) * 1000U + atoi(second) <= file->most;
	if (!whole && !thousands)
		return;
	pair = printable("%s: '%.*s'", where(file), (int)min_t(size_t, before + 1 + after, 40),
			 first);
	other = printable("pattern %.*s%.*s", (int)before, first, thousands ? 3 : 0, second);

	/* Nobody pads only the second number of a pair with zeros. */
	if (*second == '0' && after > before)
		die("%s is two patterns or %s; %s", pair, other,
		    "save whole numbers, without decimals or a mark for thousands");
	if (!file->doubted)
		warn_of_readings(pair, "two patterns", other);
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
	char *word, *place;

	if (before && !line[strspn(line, SEPARATORS)])
		file->blank = file->blank ?: file->line;
	cut_comment(file, line);
	if (!before && !is_last && *start && strchr(",;", *start) && strpbrk(start, DIGITS))
		die("%s: the first cell is empty, so this is an order or a table's header; %s",
		    where(file), "save the order alone, without a header or an index");
	check_empty_cells(file, line);
	for (const char *at = line; (at = strpbrk(at, DIGITS)); at += strspn(at, DIGITS))
		check_pair(file, line, at,
			   is_last && !before && at == line + strcspn(line, DIGITS));

	for (; (word = strtok_r(line, SEPARATORS, &place)); line = NULL)
		read_word(file, word);
	count = file->order->num_runs - before;
	if (!count)
		return;
	file->width = !file->rows++ || count == file->width ? count : 0;
	file->gap = file->blank;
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
	/* In a column of numbers, that is how a spreadsheet saves an empty cell. */
	if (file.gap && file.rows == order->exposures)
		leave_out(printable("%s, line %u", path, file.gap), "an empty cell", NULL);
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
