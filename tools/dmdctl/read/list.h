/* SPDX-License-Identifier: GPL-2.0-only */
/* What is to play: named files, an order or a list. A bad one ends the program. */
#ifndef DMDCTL_LIST_H
#define DMDCTL_LIST_H

#include "base/util.h"

struct file_list {
	char **paths;
	size_t count;
};

/* Takes over @path. */
void file_list_append(struct file_list *list, char *path);
/* Appends the files or folders @names. @sort first puts numbered ones in order, in place. */
void file_list_add(struct file_list *list, int count, char **names, bool sort);

/**
 * struct run - patterns that follow each other, upward or downward
 * @first: the pattern that it begins with
 * @last: and ends with
 * @start: exposures before it
 */
struct run {
	u32 first;
	u32 last;
	u32 start;
};

/* Which patterns play. Ranges are kept as such, so their length costs no memory. */
struct order {
	struct run *runs;
	size_t num_runs;
	u32 exposures;
};

/* @text is a list or "@FILE", of patterns up to @most. */
void order_parse(struct order *order, const char *text, u32 most);
void order_add(struct order *order, u32 first, u32 last);

/* The run that @exposure belongs to, and the pattern that it shows */
size_t order_run(const struct order *order, u32 exposure);
u32 order_pattern(const struct order *order, u32 exposure);

#define PLAYLIST_MAX_ROWS	1000000

enum column {
	COLUMN_FILE, COLUMN_EXPOSURE, COLUMN_DARK, COLUMN_CHANNEL, COLUMN_LEVEL, COLUMN_INVERT,
	COLUMNS
};

const char *column_name(enum column column);

/**
 * struct playlist_row - how one file is lit
 * @exposure_ns: these five count only if they are in @given
 * @dark_ns: 0 is the shortest possible
 * @level: of the light, up to DMD_FULL
 * @channels: DMD_LIGHT_*
 * @invert: show the complement
 * @given: a bit for each column whose cell is not empty
 * @file: an index of the list's files
 * @line: in the list, from 1
 */
struct playlist_row {
	u64 exposure_ns;
	u64 dark_ns;
	u32 level;
	u8 channels;
	bool invert;
	u8 given;
	u32 file;
	u32 line;
};

/**
 * struct playlist - a table of files and how each is lit
 * @rows: in order; there is at least one
 * @num_rows: how many
 * @files: each file or folder once, as seen from the working folder
 * @hints_at_times: some column is left out, or is headed as the exposure
 * @unused_times: the first column with times that is left out, from 1; or 0
 */
struct playlist {
	struct playlist_row *rows;
	size_t num_rows;
	struct file_list files;
	bool hints_at_times;
	u32 unused_times;
};

void playlist_read(struct playlist *list, const char *path);

#endif
