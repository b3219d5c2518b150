/* SPDX-License-Identifier: GPL-2.0-only */
/* What is known about each DMD and the optics around it. Builds on the host too. */
#ifndef LINUX_DMD_PART_H
#define LINUX_DMD_PART_H

#include <linux/types.h>

#define DMD_PPM		1000000
#define DMD_LEVEL_FULL	0xffff

/**
 * struct dmd_array - a part's mirrors and the link to them
 * @columns: mirrors in a row
 * @rows: rows of mirrors
 * @pitch_nm: from one mirror to the next
 * @lanes: DDR data lanes, over all buses
 * @dclk_min_khz: slowest link clock
 * @dclk_max_khz: fastest link clock
 * @max_refresh_hz: highest frame rate; 0 if only the link limits it
 * @switching_ns: from a reset until its rows may be written, reset or lit
 * @group_rows: rows in each of the four reset groups; 0 if they are not public
 * @group_reset_ns: from one group's reset until another's may begin
 * @max_hold_ms: longest time between resets; 0 if there is no limit
 * @pixel_shift: an actuator may double the picture's width and height
 */
struct dmd_array {
	u32 columns;
	u32 rows;
	u32 pitch_nm;
	u32 lanes;
	u32 dclk_min_khz;
	u32 dclk_max_khz;
	u32 max_refresh_hz;
	u32 switching_ns;
	u32 group_rows;
	u32 group_reset_ns;
	u32 max_hold_ms;
	bool pixel_shift;
};

/**
 * struct dmd_optics - the board's light and optical engine
 * @colour_share_ppm: red, green and blue's shares of the lit time
 * @min_pulse_ns: shortest pulse that the light makes
 * @has_actuator: a pixel-shift actuator is fitted
 * @shift_order: where each actuator step puts the image: bit 0 is half a mirror
 *	towards the last column, bit 1 half a mirror towards the last row
 * @shift_lead_ns: from a change of step until the image begins to move
 * @shift_blank_ns: from then until it is at rest
 * @reflect_x: the mounting mirrors the picture left to right
 * @reflect_y: the mounting mirrors the picture top to bottom
 */
struct dmd_optics {
	u32 colour_share_ppm[3];
	u32 min_pulse_ns;
	bool has_actuator;
	u8 shift_order[4];
	u32 shift_lead_ns;
	u32 shift_blank_ns;
	bool reflect_x;
	bool reflect_y;
};

/**
 * struct dmd_part - one row of the parts table
 * @name: as TI writes it
 * @array: the mirrors and their link
 */
struct dmd_part {
	const char *name;
	struct dmd_array array;
};

/* The table's row @index, or NULL past its end. */
const struct dmd_part *dmd_part_get(unsigned int index);

#endif
