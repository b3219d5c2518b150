/* SPDX-License-Identifier: GPL-2.0-only */
/* Text as editors and spreadsheets save it, and numbers as people type them. */
#ifndef DMDCTL_TEXT_H
#define DMDCTL_TEXT_H

#include "base/util.h"

/* As UTF-8, with plain spaces and line feeds; to be freed. @path may be a pipe. */
char *text_read(const char *path);

#define CSV_MAX_CELLS	256
#define CSV_MAX_BYTES	8192

/**
 * struct csv - a place in a text
 * @at: where the next row begins
 * @separator: between cells; several spaces count as one, and a line feed gives one column
 * @lines: how many lie before @at
 */
struct csv {
	const char *at;
	char separator;
	u32 lines;
};

/**
 * struct csv_row - one row
 * @line: where it begins, from 1
 * @fault: NULL, or why it cannot be read
 * @count: cells up to the last that is not empty
 * @cells: without quotes and outer spaces
 * @text: contains them
 */
struct csv_row {
	u32 line;
	const char *fault;
	unsigned int count;
	const char *cells[CSV_MAX_CELLS];
	char text[CSV_MAX_BYTES];
};

/* Returns false at the end of the text. */
bool csv_next(struct csv *csv, struct csv_row *row);

/* For bad @text these return NAN, -1, false or no channel. */
double scan_number(const char *text);
double scan_time_ns(const char *text);
double scan_rate_hz(const char *text);
/* A percentage, as up to DMD_FULL */
int scan_level(const char *text);
/* Takes "N" or "N-M". */
bool scan_range(const char *text, u32 most, u32 *first, u32 *last);
u16 scan_channels(const char *text);
#define CHANNELS_HINT	"it must be red, green or blue, several as in red+blue or rb, or white"

/* @what names the value in the message with which bad @text ends the program. */
u32 parse_count(const char *what, const char *text, u32 least, u32 most);
void parse_range(const char *what, const char *text, u32 most, u32 *first, u32 *last);

#endif
