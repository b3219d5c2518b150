// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>
#include <search.h>
#include <sys/stat.h>
#include <unistd.h>

#include "list.h"
#include "text.h"

/* The header is looked for this far down. */
#define MAX_TITLE_LINES	100
#define CELL_SIZE	64
#define ABSENT		CSV_MAX_CELLS

/* Each column's name, and then others that it goes by */
static const char *const names[COLUMNS][6] = {
	[COLUMN_FILE] = { "file", "filename", "files", "path", "image" },
	[COLUMN_EXPOSURE] = { "exposure", "exposuretime" },
	[COLUMN_DARK] = { "dark", "darktime" },
	[COLUMN_CHANNEL] = { "channel", "channels", "colour", "color" },
	[COLUMN_LEVEL] = { "level" },
};

/**
 * struct reader - a list that is being read
 * @list: the result
 * @path: its file
 * @folder: where its relative names begin
 * @csv: the place in it
 * @row: the row in hand
 * @has_header: without one, each line is a file's name
 * @width: cells in the header
 * @place: each column's cell, or ABSENT
 * @unit: each column's unit, if the header has one
 * @decimal_marks: those of "." and "," that some number has shown to be such
 * @known: for tree_number(): each name's place in the list's files, from 1
 */
struct reader {
	struct playlist *list;
	const char *path;
	char *folder;
	struct csv csv;
	struct csv_row row;
	bool has_header;
	unsigned int width;
	unsigned int place[COLUMNS];
	char unit[COLUMNS][CELL_SIZE];
	char decimal_marks[3];
	void *known;
};

static __printf(2, 3) _Noreturn void refuse(const struct reader *reader, const char *format, ...)
{
	char why[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(why, sizeof(why), format, arguments);
	va_end(arguments);
	die("%s, line %u: %s", reader->path, reader->row.line, why);
}

static bool is_one_of(const char *word, const char *const *words)
{
	for (; *words; words++)
		if (!strcasecmp(word, *words))
			return true;
	return false;
}

/* Takes "Exposure time (ms)" and "exposure_ms". Returns COLUMNS for any other heading. */
static enum column read_heading(const char *heading, char *unit)
{
	static const char *const fillers[] = { "time", "name", "path", "in", NULL };
	static const char *const percent[] = { "percent", "pct", NULL };
	static const char gaps[] = " _-/,:#()[]%";
	char copy[CELL_SIZE], one[CELL_SIZE + 1], *word, *place;
	enum column column = 0;

	snprintf(copy, sizeof(copy), "%s", heading);
	word = strtok_r(copy, gaps, &place) ?: "";
	while (column < COLUMNS && !is_one_of(word, names[column]))
		column++;

	snprintf(unit, CELL_SIZE, "%s", strchr(heading, '%') ? "%" : "");
	while ((word = strtok_r(NULL, gaps, &place))) {
		if (is_one_of(word, fillers))
			continue;
		if (*unit)
			return COLUMNS;
		snprintf(unit, CELL_SIZE, "%s", is_one_of(word, percent) ? "%" : word);
	}

	snprintf(one, sizeof(one), "1%s", unit);
	if (column == COLUMN_EXPOSURE || column == COLUMN_DARK)
		return !*unit || !isnan(scan_time_ns(one)) ? column : COLUMNS;
	return !*unit || (column == COLUMN_LEVEL && !strcmp(unit, "%")) ? column : COLUMNS;
}

/* How many columns @row names, if "file" is among them. */
static unsigned int count_headings(const struct csv_row *row)
{
	unsigned int found = 0;
	char unit[CELL_SIZE];

	for (unsigned int i = 0; !row->fault && i < row->count; i++)
		found |= BIT(read_heading(row->cells[i], unit));
	return found & BIT(COLUMN_FILE) ? __builtin_popcount(found & ~BIT(COLUMNS)) : 0;
}

/* The header is the row, and its separator the one, that give the most columns. */
static void find_header(struct reader *reader)
{
	struct csv start = reader->csv;
	unsigned int most = 0;

	for (; *start.at && start.lines < MAX_TITLE_LINES; start.lines++) {
		for (const char *separator = "\n,;\t| "; *separator; separator++) {
			struct csv trial = { start.at, *separator, start.lines };
			unsigned int count;

			csv_next(&trial, &reader->row);
			count = count_headings(&reader->row);
			/* Not a title, such as "File list", nor "File name" cut in two */
			if (*separator == ' ' && count < max(reader->row.count, 2U))
				continue;
			/* "file,note" is no heading with a comma in it. */
			if (*separator == '\n' && strpbrk(reader->row.cells[0], ",;\t|"))
				continue;
			if (count > most) {
				most = count;
				reader->csv = (struct csv) { start.at, *separator, start.lines };
			}
		}
		start.at = strchrnul(start.at, '\n');
		start.at += !!*start.at;
	}
	reader->has_header = most;
}

/* A misspelt column must not leave its exposures to the defaults. */
static void leave_out_column(const struct reader *reader, const char *heading)
{
	for (enum column column = COLUMN_EXPOSURE; column < COLUMNS; column++)
		if (reader->place[column] == ABSENT && !strncasecmp(heading, *names[column], 3))
			refuse(reader, "if the column '%.40s' is the %s, name it so; %s", heading,
			       *names[column], "a unit may follow, as in 'exposure (ms)'");
	warnx("%s, line %u: leaving out the column '%.40s'", reader->path, reader->row.line,
	      heading);
}

static void read_header(struct reader *reader)
{
	const struct csv_row *row = &reader->row;
	char unit[CELL_SIZE];

	csv_next(&reader->csv, &reader->row);
	reader->width = row->count;
	reader->place[COLUMN_FILE] = ABSENT;
	for (unsigned int i = 0; i < row->count; i++) {
		enum column column = read_heading(row->cells[i], unit);

		if (column == COLUMNS)
			continue;
		if (reader->place[column] != ABSENT)
			refuse(reader, "two columns give the %s", *names[column]);
		reader->place[column] = i;
		memcpy(reader->unit[column], unit, sizeof(unit));
	}
	for (unsigned int i = 0; i < row->count; i++)
		if (*row->cells[i] && read_heading(row->cells[i], unit) == COLUMNS)
			leave_out_column(reader, row->cells[i]);
}

static const char *cell(const struct reader *reader, enum column column)
{
	unsigned int place = reader->place[column];

	return place < reader->row.count ? reader->row.cells[place] : "";
}

/* Plotting programs put the units in a row of their own, below the header. */
static void read_units_row(struct reader *reader)
{
	char heading[CELL_SIZE], units[COLUMNS][CELL_SIZE];
	struct csv next = reader->csv;

	if (!csv_next(&next, &reader->row) || reader->row.fault || *cell(reader, COLUMN_FILE))
		return;
	for (enum column column = 0; column < COLUMNS; column++) {
		snprintf(heading, sizeof(heading), "%s %.20s %.20s", *names[column],
			 reader->unit[column], cell(reader, column));
		if (read_heading(heading, units[column]) != column)
			return;
	}
	memcpy(reader->unit, units, sizeof(units));
	reader->csv = next;
}

/* Skips empty rows, comments, and the header where two lists were joined. */
static bool next_row(struct reader *reader)
{
	const struct csv_row *row = &reader->row;
	char unit[CELL_SIZE];

	while (csv_next(&reader->csv, &reader->row)) {
		bool same = reader->has_header && row->count == reader->width;

		if (row->fault)
			refuse(reader, "%s", row->fault);
		if (!row->count || !strncmp(row->cells[0], "# ", 2))
			continue;
		for (enum column column = 0; same && column < COLUMNS; column++)
			same = reader->place[column] == ABSENT ||
			       (read_heading(cell(reader, column), unit) == column &&
				!strcmp(unit, reader->unit[column]));
		if (!same)
			return true;
	}
	return false;
}

/* As in 1,500 and 1.500 */
static bool may_be_thousands(const char *number)
{
	size_t before = strspn(number, DIGITS);

	return before && before <= 3 && *number != '0' && strspn(number + before + 1, DIGITS) == 3;
}

static void find_decimal_marks(struct reader *reader)
{
	static const enum column numeric[] = { COLUMN_EXPOSURE, COLUMN_DARK, COLUMN_LEVEL };
	struct csv start = reader->csv;
	bool point = start.separator == ',', comma = false;

	while (next_row(reader)) {
		for (size_t i = 0; i < ARRAY_SIZE(numeric); i++) {
			const char *number = cell(reader, numeric[i]);
			char mark = number[strspn(number, DIGITS)];

			if ((mark == '.' || mark == ',') && !may_be_thousands(number)) {
				point |= mark == '.';
				comma |= mark == ',';
			}
		}
	}
	sprintf(reader->decimal_marks, "%s%s", point ? "." : "", comma ? "," : "");
	reader->csv = start;
}

/* The cell as it would be typed on the command line: with a point and a unit. */
static void read_quantity(const struct reader *reader, enum column column, char *out, size_t size)
{
	const char *text = cell(reader, column);
	size_t digits = strspn(text, DIGITS);
	char mark = text[digits];

	if (strlen(text) >= CELL_SIZE)
		refuse(reader, "the %s '%.40s...' is too long", *names[column], text);
	snprintf(out, size, "%s%s", text,
		 text[strspn(text, DIGITS ".,eE+-")] ? "" : reader->unit[column]);
	if (mark != '.' && mark != ',')
		return;
	out[digits] = '.';
	if (column != COLUMN_LEVEL && may_be_thousands(text) &&
	    !strchr(reader->decimal_marks, mark))
		refuse(reader, "the %s '%s' has decimals or thousands; write %.*s%.3s or %.*s0",
		       *names[column], text, (int)digits, text, text + digits + 1,
		       (int)digits + 4, text);
}

static u64 read_time_ns(const struct reader *reader, enum column column)
{
	char text[2 * CELL_SIZE];
	double ns;

	read_quantity(reader, column, text, sizeof(text));
	ns = scan_time_ns(text);
	if (isnan(ns))
		refuse(reader, "the %s is '%s'; give a time like 1.5ms, %s '%s (ms)'",
		       *names[column], cell(reader, column), "or head the column", *names[column]);
	if (ns > DMD_MAX_TIME_NS || (ns < 1 && (ns || column == COLUMN_EXPOSURE)))
		refuse(reader, "the %s is '%s'; it must be from 1 ns to %s", *names[column], text,
		       dmd_format_time(DMD_MAX_TIME_NS).text);
	return llround(ns);
}

static u16 read_level(const struct reader *reader)
{
	char text[2 * CELL_SIZE];
	int level;

	read_quantity(reader, COLUMN_LEVEL, text, sizeof(text));
	level = scan_level(text);
	if (level < 0)
		refuse(reader, "the level is '%s'; give 0%% to 100%%, %s",
		       cell(reader, COLUMN_LEVEL), "with the sign or under 'level (%)'");
	return level;
}

static char *find_file(const struct reader *reader, const char *name)
{
	char *path = *name == '/' ? xstrdup(name) : path_join(reader->folder, name);
	const char *hint = "";

	if (access(path, F_OK))
		for (char *c = path; (c = strchr(c, '\\'));)
			*c = '/';
	/* The image reader looks into archives, as for "set.zip/1.png". */
	if (!access(path, F_OK) || errno == ENOTDIR)
		return path;

	if (name[1] == ':')
		hint = "; name it from the list's folder, without a drive";
	else if (!reader->has_header)
		hint = "; a list with a title or several columns needs a header with 'file'";
	refuse(reader, "%.300s: %s%s", path, strerror(errno), hint);
}

static u32 read_file(struct reader *reader)
{
	struct file_list *files = &reader->list->files;
	const char *name = cell(reader, COLUMN_FILE);
	u32 *known = tree_number(&reader->known, name);

	if (!*name)
		refuse(reader, "the row names no file");
	if (!*known) {
		file_list_append(files, find_file(reader, name));
		*known = files->count;
	}
	return *known - 1;
}

static struct playlist_row read_row(struct reader *reader)
{
	struct playlist_row row = { .line = reader->row.line };

	if (reader->row.count > reader->width)
		refuse(reader, "the row has %u cells and the header %u; %s", reader->row.count,
		       reader->width, "a cell that holds the separator needs quotes");
	for (enum column column = 0; column < COLUMNS; column++)
		row.given |= *cell(reader, column) ? BIT(column) : 0;

	row.file = read_file(reader);
	if (row.given & BIT(COLUMN_EXPOSURE))
		row.exposure_ns = read_time_ns(reader, COLUMN_EXPOSURE);
	if (row.given & BIT(COLUMN_DARK))
		row.dark_ns = read_time_ns(reader, COLUMN_DARK);
	if (row.given & BIT(COLUMN_LEVEL))
		row.level = read_level(reader);
	row.channels = scan_channels(cell(reader, COLUMN_CHANNEL));
	if (row.given & BIT(COLUMN_CHANNEL) && !row.channels)
		refuse(reader, "the channel is '%.40s'; %s", cell(reader, COLUMN_CHANNEL),
		       "it must be red, green or blue, or letters like rg");
	return row;
}

/* A pipe has no folder, so its names begin in the working one. */
static char *folder_of(const char *path)
{
	char *folder = xstrdup(path), *slash = strrchr(folder, '/');
	struct stat about;

	if (slash && !stat(path, &about) && S_ISREG(about.st_mode) && strncmp(path, "/dev/", 5)) {
		slash[1] = '\0';
		return folder;
	}
	free(folder);
	return xstrdup(".");
}

void playlist_read(struct playlist *list, const char *path)
{
	char *text = text_read(path);
	struct reader reader = {
		.list = list,
		.path = path,
		.folder = folder_of(path),
		.csv = { text, '\n' },
		.width = 1,
		.place = { 0, ABSENT, ABSENT, ABSENT, ABSENT },
	};

	*list = (struct playlist) {};
	find_header(&reader);
	if (reader.has_header) {
		read_header(&reader);
		read_units_row(&reader);
	}
	find_decimal_marks(&reader);

	while (next_row(&reader)) {
		if (list->num_rows == PLAYLIST_MAX_ROWS)
			refuse(&reader, "a list has at most %u rows", PLAYLIST_MAX_ROWS);
		list->rows = xgrow(list->rows, list->num_rows, sizeof(*list->rows));
		list->rows[list->num_rows++] = read_row(&reader);
	}
	if (!list->num_rows)
		die("%s names no file", path);
	tdestroy(reader.known, free);
	free(reader.folder);
	free(text);
}
