/* SPDX-License-Identifier: GPL-2.0-only */
/* Wear, in the driver and in a file whose format (see the manual) must stay readable. */
#ifndef DMDCTL_WEAR_H
#define DMDCTL_WEAR_H

#include "logbook.h"

#define WEAR_PART_SIZE	32
#define DUTY_EVEN	0x8000

/**
 * struct wear - what a DMD has been through
 * @part: its name
 * @columns: mirrors in a row
 * @rows: rows of mirrors
 * @cold_seconds: time in operation below the long-term minimum temperature
 * @dew_seconds: time at an elevated dew point
 * @counts_dew: it comes from a driver that counts that, as release 1.0.0's does not
 * @map: each mirror's landed duty cycle, row by row and little-endian; 65535 is always on.
 *	It is NULL if the driver has never seen the pixels.
 * @logbook: the light source's use and the last faults
 * @crc: what the file that this was read from, or sealed for, ends with
 */
struct wear {
	char part[WEAR_PART_SIZE];
	u32 columns;
	u32 rows;
	u64 cold_seconds;
	u64 dew_seconds;
	bool counts_dew;
	u16 *map;
	struct logbook logbook;
	u32 crc;
};

/**
 * struct wear_head - a DMD of this machine
 * @name: its device's
 * @monitor: stays with one binding of the driver
 * @file_system: where wear_has_moved() last saw its default file
 * @faults_crc: of the faults that wear_has_new_fault() last saw
 * @restored: "wear keep" has given it its default file
 */
struct wear_head {
	const char *name;
	struct dmd_monitor *monitor;
	u64 file_system;
	u32 faults_crc;
	bool restored;
};

static inline size_t wear_mirrors(const struct wear *wear)
{
	return (size_t)wear->columns * wear->rows;
}

static inline size_t wear_map_bytes(const struct wear *wear)
{
	return wear->map ? wear_mirrors(wear) * sizeof(*wear->map) : 0;
}

/* These return false after printing the reason. The caller frees the map. */
bool wear_file_read(const char *path, struct wear *wear);
/* Writes the newest version. After a power cut, @path is either the old file or the new one. */
bool wear_file_write(const char *path, const struct wear *wear);
/* Sets the CRC, which wear_file_write() needs. */
void wear_file_seal(struct wear *wear);
/* The name of the file that @path leads to, with @suffix. The caller frees it. */
char *wear_file_beside(const char *path, const char *suffix);

/* What the driver counts; these fail likewise. Only wear_read() gives the map, if there is one. */
bool wear_describe(const struct wear_head *head, struct wear *wear);
bool wear_read(const struct wear_head *head, struct wear *wear);
/* The driver keeps its own times if they are longer. */
bool wear_write(const struct wear_head *head, const struct wear *wear);
/* The logbook goes apart from the rest. With a driver that keeps none, these do nothing. */
bool wear_read_logbook(const struct wear_head *head, struct logbook *book);
bool wear_write_logbook(const struct wear_head *head, const struct logbook *book);
/* Whether the list of faults has changed since the last call */
bool wear_has_new_fault(struct wear_head *head);

/* Tells a driver that assumes the worst of the past that the DMD has none. */
bool wear_write_new(const struct wear_head *head);

/* Neither loses what the driver or the file has. A NULL @given is the default file. */
bool wear_save(const struct wear_head *head, const char *given);
bool wear_restore(const struct wear_head *head, const char *given);
/* Whether the default file has appeared, or is on another file system, since the last call */
bool wear_has_moved(struct wear_head *head);

#endif
