/* SPDX-License-Identifier: GPL-2.0-only */
/* The header of a list: where it is, and what its cells mean. */
#ifndef DMDCTL_HEADING_H
#define DMDCTL_HEADING_H

#include "list.h"
#include "text.h"

#define CELL_SIZE	64

/*
 * Takes "Exposure time (ms)" and "exposure_ms", and fills @unit, which has CELL_SIZE bytes.
 * Returns COLUMNS for any other heading.
 */
enum column read_heading(const char *heading, char *unit);
/* As in "duration (ms)" */
bool has_time_unit(const char *heading);
/* How many columns @row names, if "file" is among them; or 0 */
unsigned int count_headings(const struct csv_row *row);
/* Moves @csv down to the header, and sets its separator. Returns false if there is none. */
bool find_header(struct csv *csv);

#endif
