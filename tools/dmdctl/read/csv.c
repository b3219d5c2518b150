// SPDX-License-Identifier: GPL-2.0-only
/* libcsv would swallow the rows after a cell like "thin" layer, or refuse one like 5" wafer. */
#include "text.h"

static bool is_blank(const struct csv *csv, char c)
{
	return c == ' ' || (c == '\t' && csv->separator != '\t');
}

static bool ends_cell(const struct csv *csv, char c)
{
	return !c || c == '\n' || c == csv->separator;
}

/* Returns the end of what it has written to @out. */
static char *take_cell(struct csv *csv, struct csv_row *row, char *out)
{
	const char *start = out;
	bool quoted;

	while (is_blank(csv, *csv->at))
		csv->at++;
	quoted = *csv->at == '"';
	csv->at += quoted;

	while (quoted || !ends_cell(csv, *csv->at)) {
		char c = *csv->at;

		if (!c || out >= row->text + CSV_MAX_BYTES - 1) {
			row->fault = quoted ? "a quote is never closed" : "the row is too long";
			break;
		}
		csv->at++;
		csv->lines += c == '\n';
		if (quoted && c == '"' && *csv->at != '"') {
			quoted = false;
			continue;
		}
		csv->at += quoted && c == '"';
		/* A cell's own lines are joined, so that a message about it has one. */
		if (out > start || !strchr("\n ", c))
			*out++ = c == '\n' ? ' ' : c;
	}
	while (out > start && is_blank(csv, out[-1]))
		out--;
	*out = '\0';
	return out;
}

bool csv_next(struct csv *csv, struct csv_row *row)
{
	char *out = row->text;

	if (!*csv->at)
		return false;
	row->line = csv->lines + 1;
	row->fault = NULL;
	row->count = 0;

	for (unsigned int i = 0; !row->fault; i++, csv->at++) {
		char *end = take_cell(csv, row, out);

		if (i < CSV_MAX_CELLS)
			row->cells[i] = end > out ? out : "";
		if (end > out && i >= CSV_MAX_CELLS) {
			row->fault = "the row has too many cells";
		} else if (end > out) {
			row->count = i + 1;
			out = min(end + 1, row->text + CSV_MAX_BYTES - 1);
		}
		if (!*csv->at || *csv->at == '\n')
			break;
	}
	csv->at = strchrnul(csv->at, '\n');
	csv->at += !!*csv->at;
	csv->lines++;
	return true;
}
