// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <search.h>
#include <sys/stat.h>
#include <unistd.h>

#include "heading.h"

#define ABSENT	CSV_MAX_CELLS

enum decimal_mark { MARK_POINT = 1, MARK_COMMA = 2 };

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
 * @decimal_marks: for each column, the marks that one of its numbers shows to be decimal
 * @doubted: a bit for each column whose numbers have been warned of
 * @header: its row
 * @left_out: for each cell of the header, whether its column has been named as left out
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
	u8 decimal_marks[COLUMNS];
	u8 doubted;
	struct csv_row header;
	bool left_out[CSV_MAX_CELLS];
	void *known;
};

static const char *where(const struct reader *reader)
{
	return printable("%s, line %u", reader->path, reader->row.line);
}

static __printf(2, 3) _Noreturn void refuse(const struct reader *reader, const char *format, ...)
{
	char why[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(why, sizeof(why), format, arguments);
	va_end(arguments);
	die("%s: %s", where(reader), why);
}

/* Sets *@path, to be freed. Returns false, with errno, if nothing is there. */
static bool locate(const struct reader *reader, const char *name, char **path)
{
	*path = *name == '/' ? xstrdup(name) : path_join(reader->folder, name);
	if (access(*path, F_OK))
		for (char *c = *path; (c = strchr(c, '\\'));)
			*c = '/';
	/* The image reader looks into archives, as for "set.zip/1.png". */
	return !access(*path, F_OK) || errno == ENOTDIR;
}

static bool is_file(const struct reader *reader, const char *name)
{
	char *path;
	bool found = locate(reader, name, &path);

	free(path);
	return found && *name;
}

static const char *cell(const struct reader *reader, enum column column)
{
	unsigned int place = reader->place[column];

	return place < reader->row.count ? reader->row.cells[place] : "";
}

/* A misspelt column must not leave its exposures to the defaults. */
static void check_spelling(const struct reader *reader, const char *heading)
{
	for (enum column column = COLUMN_EXPOSURE; column < COLUMNS; column++)
		if (reader->place[column] == ABSENT &&
		    !strncasecmp(heading, column_name(column), column == COLUMN_INVERT ? 5 : 3))
			refuse(reader, "if the column '%.40s' is the %s, name it so; %s", heading,
			       column_name(column), column == COLUMN_INVERT ?
			       "its cells are 1 or 0" : "a unit may follow, as in 'exposure (ms)'");
}

/* Every cell that is not empty and is in none of the six columns comes here. */
static void leave_out_cell(struct reader *reader, unsigned int place)
{
	const char *heading = reader->header.cells[place], *text = reader->row.cells[place];
	struct playlist *list = reader->list;

	if (!list->unused_times && (scan_time_ns(text) > 0 || has_time_unit(heading)))
		list->unused_times = place + 1;
	if (reader->left_out[place])
		return;
	reader->left_out[place] = true;
	list->hints_at_times = true;
	if (*heading)
		leave_out(where(reader), printable("the column '%.40s'", heading), NULL);
	else
		leave_out(where(reader), printable("column %u", place + 1), "which has no heading");
}

static void leave_out_other_cells(struct reader *reader)
{
	for (unsigned int i = 0; i < reader->row.count; i++) {
		bool used = false;

		for (enum column column = 0; column < COLUMNS; column++)
			used |= reader->place[column] == i;
		if (!used && *reader->row.cells[i])
			leave_out_cell(reader, i);
	}
}

/* A heading that stands alone, such as "image", may as well name a folder. */
static void check_lone_heading(const struct reader *reader)
{
	const char *heading = reader->row.cells[0];

	if (reader->width == 1 && is_file(reader, heading))
		warn_of_readings(where(reader), "a header",
				 printable("a name to play, which is written ./%s", heading));
}

static void skip_comment(const struct reader *reader)
{
	const char *name = cell(reader, COLUMN_FILE);

	if (is_file(reader, name))
		leave_out(where(reader), name, "whose row begins with '# '");
}

/* The rows from @csv down to the header. Excel's "sep=;" says what the header shows too. */
static void leave_out_title(struct reader *reader, struct csv csv)
{
	const struct csv_row *row = &reader->row;

	while (csv.lines + 1 < reader->header.line) {
		const char *text = csv.at, *name;
		struct csv next = csv;
		int length = strcspn(text, "\n");

		csv.at += length + 1;
		csv.lines++;
		csv_next(&next, &reader->row);
		if (!row->count || (length == 5 && !strncmp(text, "sep=", 4)))
			continue;
		if (*text == '#' && text[1] == ' ') {
			skip_comment(reader);
			continue;
		}
		name = is_file(reader, row->cells[0]) ? row->cells[0] : cell(reader, COLUMN_FILE);
		if (is_file(reader, name))
			refuse(reader, "'%.40s' is a file to play, or a title above line %u; %s",
			       name, reader->header.line,
			       "put one header first, or begin a title with '# '");
		leave_out(where(reader), printable("'%.*s'", min(length, 60), text),
			  "which is above the header");
	}
}

static void read_header(struct reader *reader, const char *text)
{
	const struct csv_row *header = &reader->header;
	struct csv start = reader->csv;
	char unit[CELL_SIZE];

	csv_next(&reader->csv, &reader->header);
	reader->row.line = header->line;
	reader->width = header->count;
	reader->place[COLUMN_FILE] = ABSENT;
	for (unsigned int i = 0; i < header->count; i++) {
		enum column column = read_heading(header->cells[i], unit);

		if (column == COLUMNS)
			continue;
		if (reader->place[column] != ABSENT)
			refuse(reader, "two columns give the %s", column_name(column));
		reader->place[column] = i;
		memcpy(reader->unit[column], unit, sizeof(unit));
	}
	for (unsigned int i = 0; i < header->count; i++)
		if (read_heading(header->cells[i], unit) == COLUMNS)
			check_spelling(reader, header->cells[i]);

	leave_out_title(reader, (struct csv) { text, start.separator, 0 });
	csv_next(&start, &reader->row);
	check_lone_heading(reader);
	leave_out_other_cells(reader);
}

/* Plotting programs put the units in a row of their own, below the header. */
static void read_units_row(struct reader *reader)
{
	char heading[CELL_SIZE], units[COLUMNS][CELL_SIZE];
	struct csv next = reader->csv;

	if (!csv_next(&next, &reader->row) || reader->row.fault || *cell(reader, COLUMN_FILE))
		return;
	for (enum column column = 0; column < COLUMNS; column++) {
		const char *above = reader->unit[column], *unit = cell(reader, column);

		snprintf(heading, sizeof(heading), "%s %.20s", column_name(column),
			 *unit ? unit : above);
		if (read_heading(heading, units[column]) != column)
			return;
		if (*above && strcasecmp(above, units[column]))
			refuse(reader, "the row names no file, and its unit '%s' is not the %s",
			       units[column], printable("heading's '%s'", above));
	}
	if (reader->row.count > reader->width)
		return;
	leave_out_other_cells(reader);
	memcpy(reader->unit, units, sizeof(units));
	reader->csv = next;
}

/* Where two lists were joined, the second header has to say what the first does. */
static bool is_header_again(const struct reader *reader)
{
	const struct csv_row *row = &reader->row;
	bool same = row->count == reader->width;
	char unit[CELL_SIZE], first_unit[CELL_SIZE];

	if (!reader->has_header || read_heading(cell(reader, COLUMN_FILE), unit) == COLUMNS ||
	    !count_headings(row))
		return false;
	for (unsigned int i = 0; same && i < row->count; i++) {
		enum column column = read_heading(row->cells[i], unit);

		same = column == read_heading(reader->header.cells[i], first_unit) &&
		       (column == COLUMNS || !strcmp(unit, first_unit));
	}
	if (!same && !is_file(reader, cell(reader, COLUMN_FILE)))
		refuse(reader, "this header differs from that of line %u; %s", reader->header.line,
		       "give the whole list the same columns and units");
	return same;
}

/* Skips empty rows, comments and repeated headers. */
static bool next_row(struct reader *reader)
{
	const struct csv_row *row = &reader->row;

	while (csv_next(&reader->csv, &reader->row)) {
		if (row->fault)
			refuse(reader, "%s", row->fault);
		if (!row->count)
			continue;
		if (!strncmp(row->cells[0], "# ", 2))
			skip_comment(reader);
		else if (is_header_again(reader))
			check_lone_heading(reader);
		else
			return true;
	}
	return false;
}

/* As in 1,500 and 1.500, but not 1.500e-3 */
static bool may_be_thousands(const char *number)
{
	size_t before = strspn(number, DIGITS);

	return before && before <= 3 && *number != '0' &&
	       strspn(number + before + 1, DIGITS) == 3 && tolower((u8)number[before + 4]) != 'e';
}

static enum decimal_mark mark_of(const char *number)
{
	char mark = number[strspn(number, DIGITS)];

	return (mark == '.' ? MARK_POINT : 0) | (mark == ',' ? MARK_COMMA : 0);
}

static void find_decimal_marks(struct reader *reader)
{
	struct csv start = reader->csv;

	while (next_row(reader)) {
		for (enum column column = COLUMN_EXPOSURE; column < COLUMNS; column++) {
			const char *number = cell(reader, column);

			if (mark_of(number) && !may_be_thousands(number))
				reader->decimal_marks[column] |= mark_of(number);
		}
	}
	reader->csv = start;
}

/* Only its own column settles a number like 1.500. The rest of the list is a mere hint. */
static void check_thousands(struct reader *reader, enum column column, const char *text)
{
	unsigned int own = reader->decimal_marks[column], mark = mark_of(text);
	unsigned int hints = reader->csv.separator == ',' ? MARK_POINT : 0;
	int whole = strspn(text, DIGITS);
	const char *decimal, *thousands;

	if (own == mark || reader->doubted & BIT(column))
		return;
	for (enum column other = 0; other < COLUMNS; other++)
		hints |= reader->decimal_marks[other];
	decimal = printable("%.*s0", whole + 4, text);
	thousands = printable("%.*s%.3s", whole, text, text + whole + 1);
	if (own || !(hints & mark))
		refuse(reader, "the %s '%s' has decimals or thousands; write %s or %s",
		       column_name(column), text, thousands, decimal);
	warn_of_readings(printable("%s: the %s '%s'", where(reader), column_name(column), text),
			 printable("decimals (write %s)", decimal),
			 printable("thousands (write %s)", thousands));
	reader->doubted |= BIT(column);
}

/* The cell as it would be typed on the command line: with a point and a unit. */
static void read_quantity(struct reader *reader, enum column column, char *out, size_t size)
{
	const char *text = cell(reader, column);

	if (strlen(text) >= CELL_SIZE)
		refuse(reader, "the %s '%.40s...' is too long", column_name(column), text);
	snprintf(out, size, "%s%s", text,
		 text[strspn(text, DIGITS ".,eE+-")] ? "" : reader->unit[column]);
	if (!mark_of(text))
		return;
	out[strspn(text, DIGITS)] = '.';
	if (column != COLUMN_LEVEL && may_be_thousands(text))
		check_thousands(reader, column, text);
}

static u64 read_time_ns(struct reader *reader, enum column column)
{
	const char *name = column_name(column);
	char text[2 * CELL_SIZE];
	double ns;

	read_quantity(reader, column, text, sizeof(text));
	ns = scan_time_ns(text);
	if (isnan(ns) && *reader->unit[column])
		refuse(reader, "the %s is '%s'; give a plain number, like 1500 or 1.5", name,
		       cell(reader, column));
	if (isnan(ns))
		refuse(reader, "the %s is '%s'; give a time like 1.5ms, %s '%s (ms)'", name,
		       cell(reader, column), "or head the column", name);
	if (ns > DMD_MAX_TIME_NS || (ns < 1 && (ns || column == COLUMN_EXPOSURE)))
		refuse(reader, "the %s is '%s'; it must be from 1 ns to %s", name, text,
		       dmd_format_time(DMD_MAX_TIME_NS).text);
	return llround(ns);
}

static u16 read_level(struct reader *reader)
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

/* A spreadsheet writes its truth values in its user's language. */
static bool read_invert(const struct reader *reader)
{
	static const char *const words[][2] = {
		{ "0", "1" }, { "no", "yes" }, { "n", "y" }, { "false", "true" }, { "off", "on" },
		{ "-", "x" }, { "falsch", "wahr" }, { "faux", "vrai" }, { "falso", "verdadero" },
	};
	const char *text = cell(reader, COLUMN_INVERT);

	/* As from a column of floats */
	if (strchr("01", *text) && mark_of(text) && strchr(".,", text[1]) &&
	    !text[2 + strspn(text + 2, "0")] && !may_be_thousands(text))
		return *text == '1';
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (!strcasecmp(text, words[i][0]) || !strcasecmp(text, words[i][1]))
			return !strcasecmp(text, words[i][1]);
	refuse(reader, "invert is '%.40s'; give 1 or 0, yes or no, or true or false", text);
}

static char *find_file(const struct reader *reader, const char *name)
{
	const char *hint = "";
	char *path;

	if (locate(reader, name, &path))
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

	leave_out_other_cells(reader);
	row.file = read_file(reader);
	if (row.given & BIT(COLUMN_EXPOSURE))
		row.exposure_ns = read_time_ns(reader, COLUMN_EXPOSURE);
	if (row.given & BIT(COLUMN_DARK))
		row.dark_ns = read_time_ns(reader, COLUMN_DARK);
	if (row.given & BIT(COLUMN_LEVEL))
		row.level = read_level(reader);
	if (row.given & BIT(COLUMN_INVERT))
		row.invert = read_invert(reader);
	row.channels = scan_channels(cell(reader, COLUMN_CHANNEL));
	if (row.given & BIT(COLUMN_CHANNEL) && !row.channels)
		refuse(reader, "the channel is '%.40s'; %s", cell(reader, COLUMN_CHANNEL),
		       CHANNELS_HINT);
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
		.place = { 0, ABSENT, ABSENT, ABSENT, ABSENT, ABSENT },
	};

	*list = (struct playlist) {};
	reader.has_header = find_header(&reader.csv);
	if (reader.has_header) {
		read_header(&reader, text);
		read_units_row(&reader);
	}
	list->hints_at_times |= reader.place[COLUMN_EXPOSURE] != ABSENT;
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
