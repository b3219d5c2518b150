// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "heading.h"

/* The header is looked for this far down. */
#define MAX_TITLE_LINES	100
#define HEADING_GAPS	" _-/,:#()[]%"

/* Each column's name, and then others that it goes by */
static const char *const names[COLUMNS][6] = {
	[COLUMN_FILE] = { "file", "filename", "files", "path", "image" },
	[COLUMN_EXPOSURE] = { "exposure", "exposuretime" },
	[COLUMN_DARK] = { "dark", "darktime" },
	[COLUMN_CHANNEL] = { "channel", "channels", "colour", "color" },
	[COLUMN_LEVEL] = { "level" },
	[COLUMN_INVERT] = { "invert", "inverted", "inverse" },
};

const char *column_name(enum column column)
{
	return *names[column];
}

static bool is_one_of(const char *word, const char *const *words)
{
	for (; *words; words++)
		if (!strcasecmp(word, *words))
			return true;
	return false;
}

static bool is_time_unit(const char *word)
{
	char one[CELL_SIZE + 2];

	snprintf(one, sizeof(one), "1 %s", word);
	return !isnan(scan_time_ns(one));
}

/* The first word is a name, even if it is "h". */
bool has_time_unit(const char *heading)
{
	char copy[CELL_SIZE], *word, *place;

	snprintf(copy, sizeof(copy), "%s", heading);
	strtok_r(copy, HEADING_GAPS, &place);
	while ((word = strtok_r(NULL, HEADING_GAPS, &place)))
		if (is_time_unit(word))
			return true;
	return false;
}

enum column read_heading(const char *heading, char *unit)
{
	static const char *const fillers[] = { "time", "name", "path", "in", NULL };
	static const char *const percent[] = { "percent", "pct", NULL };
	char copy[CELL_SIZE], *word, *place;
	enum column column = 0;

	snprintf(copy, sizeof(copy), "%s", heading);
	word = strtok_r(copy, HEADING_GAPS, &place) ?: "";
	while (column < COLUMNS && !is_one_of(word, names[column]))
		column++;

	snprintf(unit, CELL_SIZE, "%s", strchr(heading, '%') ? "%" : "");
	while ((word = strtok_r(NULL, HEADING_GAPS, &place))) {
		if (is_one_of(word, fillers))
			continue;
		if (*unit)
			return COLUMNS;
		snprintf(unit, CELL_SIZE, "%s", is_one_of(word, percent) ? "%" : word);
	}

	if (column == COLUMN_EXPOSURE || column == COLUMN_DARK)
		return !*unit || is_time_unit(unit) ? column : COLUMNS;
	return !*unit || (column == COLUMN_LEVEL && !strcmp(unit, "%")) ? column : COLUMNS;
}

unsigned int count_headings(const struct csv_row *row)
{
	unsigned int found = 0;
	char unit[CELL_SIZE];

	for (unsigned int i = 0; !row->fault && i < row->count; i++)
		found |= BIT(read_heading(row->cells[i], unit));
	return found & BIT(COLUMN_FILE) ? __builtin_popcount(found & ~BIT(COLUMNS)) : 0;
}

/* The header is the row, and its separator the one, that give the most columns. */
bool find_header(struct csv *csv)
{
	struct csv start = *csv;
	struct csv_row row;
	unsigned int most = 0;

	for (; *start.at && start.lines < MAX_TITLE_LINES; start.lines++) {
		for (const char *separator = "\n,;\t| "; *separator; separator++) {
			struct csv trial = { start.at, *separator, start.lines };
			unsigned int count;

			csv_next(&trial, &row);
			count = count_headings(&row);
			/* Not a title, such as "File list", nor "File name" cut in two */
			if (*separator == ' ' && count < max(row.count, 2U))
				continue;
			/* "file,note" is no heading with a comma in it. */
			if (*separator == '\n' && strpbrk(row.cells[0], ",;\t|"))
				continue;
			if (count > most) {
				most = count;
				*csv = (struct csv) { start.at, *separator, start.lines };
			}
		}
		start.at = strchrnul(start.at, '\n');
		start.at += !!*start.at;
	}
	return most;
}
