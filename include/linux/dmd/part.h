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
 * @max_static_ms: longest time that mirrors may stay without a reset; 0 if there is no limit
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
	u32 max_static_ms;
	bool pixel_shift;
};

#define DMD_MIN_SHARE_PPM	10000
#define DMD_MAX_SHARE_PPM	(DMD_PPM - 2 * DMD_MIN_SHARE_PPM)

/* Whether video's lit time may be shared so among red, green and blue */
static inline bool dmd_shares_are_valid(const u32 *ppm)
{
	return ppm[0] >= DMD_MIN_SHARE_PPM && ppm[1] >= DMD_MIN_SHARE_PPM &&
	       ppm[2] >= DMD_MIN_SHARE_PPM && (u64)ppm[0] + ppm[1] + ppm[2] == DMD_PPM;
}

/* Whether a head has only one of the three, as in an engine with a DMD for each */
static inline bool dmd_is_one_colour(const u32 *ppm)
{
	return !ppm[0] + !ppm[1] + !ppm[2] == 2 && (ppm[0] | ppm[1] | ppm[2]) == DMD_PPM;
}

/* Whether a head whose own shares are @own may be given @ppm */
static inline bool dmd_shares_suit(const u32 *ppm, const u32 *own)
{
	if (dmd_is_one_colour(own))
		return ppm[0] == own[0] && ppm[1] == own[1] && ppm[2] == own[2];

	return dmd_shares_are_valid(ppm);
}

/* For a board that does not say how fast its glasses are (assumed) */
#define DMD_STEREO_BLANK_NS	500000

/**
 * enum dmd_picture_mode - what video's schedule is made for
 * @DMD_PICTURE_SMOOTH: the least flicker, and the least false contour in motion
 * @DMD_PICTURE_FULL: the most light from one source at a time
 * @DMD_PICTURE_BRIGHT: more still, from a white segment with the sources on together
 * @DMD_PICTURE_MODES: how many there are
 */
enum dmd_picture_mode {
	DMD_PICTURE_SMOOTH,
	DMD_PICTURE_FULL,
	DMD_PICTURE_BRIGHT,
	DMD_PICTURE_MODES
};

#define DMD_PICTURE_NAMES	{ "smooth", "full", "bright" }

/**
 * struct dmd_optics - the board's light and optical engine
 * @colour_share_ppm: red, green and blue's shares of the lit time
 * @min_pulse_ns: shortest pulse that the light makes
 * @source_power: red, green and blue's power alone, DMD_LEVEL_FULL being the board's optical
 *	power; 0 is not known, and counts as all of it
 * @sources_together: its supply lets video have red, green and blue on at once
 * @picture_mode: the one that video has by default
 * @has_actuator: a pixel-shift actuator is fitted
 * @shift_order: where each actuator step puts the image: bit 0 is half a mirror
 *	towards the last column, bit 1 half a mirror towards the last row
 * @shift_lead_ns: from a change of step until the image begins to move
 * @shift_blank_ns: from then until it is at rest
 * @shift_lit_ns: how much of the start of that move, and of its end, video may light
 * @frame_signal: what video sends on the trigger output by default, as DRM_DMD_SIGNAL_*
 * @stereo_blank_ns: from a change of eye until the glasses have followed
 * @reflect_x: the mounting mirrors the picture left to right
 * @reflect_y: the mounting mirrors the picture top to bottom
 * @pipelined: a flip's event may come a frame before its light
 */
struct dmd_optics {
	u32 colour_share_ppm[3];
	u32 min_pulse_ns;
	u16 source_power[3];
	bool sources_together;
	enum dmd_picture_mode picture_mode;
	bool has_actuator;
	u8 shift_order[4];
	u32 shift_lead_ns;
	u32 shift_blank_ns;
	u32 shift_lit_ns[2];
	u32 frame_signal;
	u32 stereo_blank_ns;
	bool reflect_x;
	bool reflect_y;
	bool pipelined;
};

/* In the order in which they come up */
enum dmd_rail {
	DMD_RAIL_LOGIC,
	DMD_RAIL_VOFFSET,
	DMD_RAIL_VBIAS,
	DMD_RAIL_VRESET,
	DMD_RAILS
};

/**
 * struct dmd_power_spec - a part's supplies and start-up
 * @min_uv: lowest voltage of each rail; VRESET is a magnitude
 * @max_uv: highest voltage of each rail
 * @offset_delay_us: from VOFFSET settled until VBIAS and VRESET start
 * @offset_delay_min_us: the least that a board may put in its place
 * @wake_us: from PWRDNZ high until the link may run
 * @start_timeout_ms: longest wait for the link to be ready
 * @park_delay_us: from the mirrors parked until anything is taken away
 * @type: what the link's back end must report; 0 if it reports nothing
 * @needs_reset_oe: RESET_OEZ is part of the sequence
 */
struct dmd_power_spec {
	u32 min_uv[DMD_RAILS];
	u32 max_uv[DMD_RAILS];
	u32 offset_delay_us;
	u32 offset_delay_min_us;
	u32 wake_us;
	u32 start_timeout_ms;
	u32 park_delay_us;
	u8 type;
	bool needs_reset_oe;
};

/* Landed duty cycles of 0, 10, 20, 25, 30, 35, 40, 45 and 50% */
#define DMD_DERATING_POINTS	9

/**
 * struct dmd_heat_spec - a part's temperatures
 * @resistance_mc_per_w: from the array to the ceramic
 * @absorptivity_ppm: share of the incident light that becomes heat
 * @electrical_mw: heat of the powered part in the dark
 * @absolute_min_mc: it never operates below this
 * @absolute_max_mc: nor above this
 * @lit_max_mc: a lower temperature above which it is never lit; 0 if there is none
 * @long_term_min_mc: time below this counts against @cold_hours
 * @cold_hours: how much of its life it may spend below @long_term_min_mc
 * @derating_mc: long-term maximum by landed duty cycle
 * @has_diode: there is a thermal diode on the die
 */
struct dmd_heat_spec {
	u32 resistance_mc_per_w;
	u32 absorptivity_ppm;
	u32 electrical_mw;
	s32 absolute_min_mc;
	s32 absolute_max_mc;
	s32 lit_max_mc;
	s32 long_term_min_mc;
	u32 cold_hours;
	s32 derating_mc[DMD_DERATING_POINTS];
	bool has_diode;
};

/* Time at or above this dew point counts against &dmd_air_spec.dew_hours. */
#define DMD_DEW_ELEVATED_MC	28000

/**
 * struct dmd_air_spec - a part's limits on its window and on moisture; 0 is none
 * @window_min_mc: lowest temperature of the window
 * @window_max_mc: highest
 * @window_delta_mc: greatest difference between the window and the ceramic
 * @dew_max_mc: highest dew point
 * @dew_hours: how much of its life it may spend at an elevated dew point
 * @humidity_max_mpct: highest relative humidity, in thousandths of a percent
 */
struct dmd_air_spec {
	s32 window_min_mc;
	s32 window_max_mc;
	s32 window_delta_mc;
	s32 dew_max_mc;
	u32 dew_hours;
	s32 humidity_max_mpct;
};

enum dmd_band {
	DMD_BAND_VISIBLE,
	DMD_BAND_UV,
	DMD_BAND_IR,
	DMD_BAND_BLUE,		/* 410 to 475 nm */
	DMD_BAND_DEEP_BLUE,	/* 410 to 440 nm */
	DMD_BAND_VIOLET,	/* 400 to 420 nm */
	DMD_BANDS
};

/**
 * struct dmd_light_spec - a part's limits on its light; 0 is none
 * @max_uw_per_cm2: power density on the array in each band, from a solid-state source
 * @lamp_uw_per_cm2: the same from a lamp, whose UV ends at 395 nm
 * @any_source: @max_uw_per_cm2 holds for a lamp too
 * @lamp_rows: the board has a lamp, and @max_uw_per_cm2 has been replaced by its limits
 * @aperture_max_uw_per_cm2: power density on the window aperture's critical area
 * @aperture_um2: size of that area
 * @violet_max_mw: total power in the violet band
 * @violet_min_mc: lowest array temperature under violet light
 * @violet_max_mc: highest array and window temperature under violet light
 * @invisible_min_mc: lowest array temperature under UV or IR
 * @invisible_max_mc: highest
 */
struct dmd_light_spec {
	u32 max_uw_per_cm2[DMD_BANDS];
	u32 lamp_uw_per_cm2[DMD_BANDS];
	bool any_source;
	bool lamp_rows;
	u32 aperture_max_uw_per_cm2;
	u32 aperture_um2;
	u32 violet_max_mw;
	s32 violet_min_mc;
	s32 violet_max_mc;
	s32 invisible_min_mc;
	s32 invisible_max_mc;
};

/**
 * struct dmd_part - one row of the parts table
 * @name: as TI writes it
 * @compatible: as the device tree writes it
 * @array: the mirrors and their link
 * @switching_assumed: the datasheet gives no switching time, so a board may
 *	shorten it as well as lengthen it
 * @power: its supplies
 * @heat: its temperatures
 * @air: its window and its surroundings
 * @light: its illumination
 */
struct dmd_part {
	const char *name;
	const char *compatible;
	struct dmd_array array;
	bool switching_assumed;
	struct dmd_power_spec power;
	struct dmd_heat_spec heat;
	struct dmd_air_spec air;
	struct dmd_light_spec light;
};

/* The table's row @index, or NULL past its end. */
const struct dmd_part *dmd_part_get(unsigned int index);

#endif
