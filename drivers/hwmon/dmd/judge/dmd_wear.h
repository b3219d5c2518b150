/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_WEAR_H
#define DMD_WEAR_H

#include <linux/dmd/supervisor.h>

#include "dmd_staging.h"

#define DMD_WEAR_EVEN	0x8000
#define DMD_WEAR_ON	0xffff

/**
 * struct dmd_wear_row - what is kept for a row of mirrors
 * @sampled_ms: &dmd_wear.clock_ms when it was last sampled
 * @worst: its duty that is furthest from even
 */
struct dmd_wear_row {
	u32 sampled_ms;
	u16 worst;
};

/**
 * struct dmd_wear - each mirror's long-term landed duty cycle
 * @columns: of the array
 * @rows: of the array
 * @averaging_ms: the average's time constant
 * @sweep_ms: least time in which all rows are sampled
 * @map: the duties, row by row, DMD_WEAR_ON being always on
 * @row_state: for each row
 * @idles_off: mirrors that are given nothing to show are all off, and not at 50/50
 * @sample: room for one row's sample
 * @worst: the duty that is furthest from even
 * @unknown: the share of the average in which the picture was not known, of 2^32
 * @overdue: the part of that for which @map has yet to be moved towards even
 * @unknown_lean: how far from even a mirror may have been then
 * @clock_ms: how long the mirrors have run; wraps
 * @credit_ns: running time that has not been spent on samples yet
 * @next_row: the row to sample next
 * @staged: a map that is being restored, little endian
 */
struct dmd_wear {
	u32 columns;
	u32 rows;
	u64 averaging_ms;
	u32 sweep_ms;
	u16 *map;
	struct dmd_wear_row *row_state;
	bool idles_off;
	u8 *sample;
	u16 worst;
	u64 unknown;
	u64 overdue;
	u16 unknown_lean;
	u32 clock_ms;
	s64 credit_ns;
	u32 next_row;
	struct dmd_staging staged;
};

static inline size_t dmd_wear_mirrors(const struct dmd_wear *wear)
{
	return (size_t)wear->columns * wear->rows;
}

/* Starts at 50/50. Release it after an error too. */
int dmd_wear_init(struct dmd_wear *wear, const struct dmd_array *array, u32 averaging_s);
void dmd_wear_release(struct dmd_wear *wear);

/* Averages in that @row has shown @duty (255 is always on; NULL is 50/50) for @ms. */
void dmd_wear_add(struct dmd_wear *wear, unsigned int row, const u8 *duty, u32 ms);

/* Likewise for all rows at once, and for time in which the picture was not known. */
void dmd_wear_add_picture(struct dmd_wear *wear, const u8 *duty, u32 ms);
void dmd_wear_add_unknown(struct dmd_wear *wear, u32 ms);

/* Makes all the past unknown. Of unknown time, a mirror has @landed_ppm on its lesser side. */
void dmd_wear_forget(struct dmd_wear *wear, u32 landed_ppm);
u32 dmd_wear_unknown_ppm(const struct dmd_wear *wear);

/* The mirrors have run for @ms more: samples what is due. True if a sweep has ended. */
bool dmd_wear_run(struct dmd_wear *wear, struct dmd_port *port, u32 ms);

u32 dmd_wear_worst_ppm(const struct dmd_wear *wear);

/* The picture that undoes the wear, a byte for each mirror, from kvmalloc(); or NULL. */
u8 *dmd_wear_inverse(const struct dmd_wear *wear);

/*
 * The map as a file of little-endian words, with unknown time at its worst. It is
 * written by one @writer, in order from the start, and takes effect with the last byte.
 */
ssize_t dmd_wear_read(const struct dmd_wear *wear, u8 *buf, loff_t offset, size_t count);
ssize_t dmd_wear_write(struct dmd_wear *wear, const void *writer, const u8 *buf, loff_t offset,
		       size_t count);

#endif
