/* SPDX-License-Identifier: GPL-2.0-only */
/* The wear file. Documentation/dmdctl.rst has the format, which must stay readable. */
#ifndef DMDCTL_WEAR_FILE_H
#define DMDCTL_WEAR_FILE_H

#include "util.h"

#define WEAR_PART_SIZE	32

/**
 * struct wear - what a DMD has been through
 * @part: its name
 * @columns: mirrors in a row
 * @rows: rows of mirrors
 * @cold_seconds: time in operation below the long-term minimum temperature
 * @map: each mirror's landed duty cycle, row by row; 65535 is always on
 */
struct wear {
	char part[WEAR_PART_SIZE];
	u32 columns;
	u32 rows;
	u64 cold_seconds;
	__le16 *map;
};

static inline size_t wear_map_bytes(const struct wear *wear)
{
	return (size_t)wear->columns * wear->rows * sizeof(*wear->map);
}

/* The CRC that a file of @wear ends with. */
u32 wear_file_checksum(const struct wear *wear);

/* These return false after printing the reason. The caller frees the map. */
bool wear_file_read(const char *path, struct wear *wear);
/* After a crash or a power cut, @path is either the old file or the new one. */
bool wear_file_write(const char *path, const struct wear *wear);

#endif
