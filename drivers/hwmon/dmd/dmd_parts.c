// SPDX-License-Identifier: GPL-2.0-only
/*
 * The parts table, from TI's datasheets. "Assumed" marks what none of them
 * gives; the device tree can override those values. Builds on the host too.
 *
 * Three parts take VBIAS and VRESET through a reset driver, and their
 * datasheets bound only the magnitude from above. Nothing says that mirrors are
 * safe on much less, so a range begins 1 V below that bound, or 2 V below 27 V
 * (assumed). No property widens a range.
 */

#include <linux/dmd/part.h>
#include <linux/kernel.h>

/*
 * The four display parts share their temperature ranges. Only the ends of their
 * derating curves are known; the shape is the DLP7000's, stretched (assumed).
 */
#define DMD_DISPLAY_TEMPERATURES						\
	.absolute_min_mc = 0,							\
	.absolute_max_mc = 90000,						\
	.long_term_min_mc = 10000,						\
	.cold_hours = 500,							\
	.derating_mc = { 40000, 43240, 46840, 49120, 51640, 54880, 60400, 70000, 70000 }

#define DMD_DISPLAY_DEW		.dew_max_mc = 36000, .dew_hours = 2 * 365 * 24

/* The three parts that have limits for a lamp differ only in its visible light. */
#define DMD_LAMP_LIMITS(visible) \
	{ [DMD_BAND_VISIBLE] = visible, [DMD_BAND_UV] = 2000, [DMD_BAND_IR] = 10000 }

static const struct dmd_part dmd_dlp670re = {
	.name = "DLP670RE",
	.compatible = "ti,dlp670re",
	.array = {
		.columns = 1920,
		.rows = 1200,
		.pitch_nm = 7560,
		.lanes = 32,
		/* Section 6.4 allows 430 MHz, but 6.7 wants a cycle of 2.5 ns. */
		.dclk_max_khz = 400000,
		.switching_ns = 10000,
	},
	.power = {
		.min_uv = { 3150000, 8250000, 15500000, 9500000 },
		.max_uv = { 3450000, 8750000, 16500000, 10500000 },
		.wake_us = 1,
		.start_timeout_ms = 100,
	},
	.heat = {
		.resistance_mc_per_w = 500,
		.absorptivity_ppm = 420000,
		.electrical_mw = 3000,
		DMD_DISPLAY_TEMPERATURES,
	},
	.air = { .window_max_mc = 85000, .window_delta_mc = 15000, DMD_DISPLAY_DEW },
	.light.max_uw_per_cm2 = {
		[DMD_BAND_VISIBLE] = 34700000,
		[DMD_BAND_UV] = 450,
		[DMD_BAND_IR] = 10000,
	},
	.light.lamp_uw_per_cm2 = DMD_LAMP_LIMITS(29300000),
};

static const struct dmd_part dmd_dlp800re = {
	.name = "DLP800RE",
	.compatible = "ti,dlp800re",
	.array = {
		.columns = 1920,
		.rows = 1200,
		.pitch_nm = 9000,
		.lanes = 32,
		.dclk_max_khz = 400000,
		.max_refresh_hz = 120,
		.switching_ns = 10000,
	},
	.power = {
		.min_uv = { 1650000, 9500000, 20500000, 16000000 },
		.max_uv = { 1950000, 10500000, 21500000, 17000000 },
		.wake_us = 2,
		.start_timeout_ms = 100,
	},
	.heat = {
		.resistance_mc_per_w = 500,
		.absorptivity_ppm = 550000,
		.electrical_mw = 1200,
		.has_diode = true,
		DMD_DISPLAY_TEMPERATURES,
	},
	.air = { DMD_DISPLAY_DEW },
	.light = {
		.max_uw_per_cm2 = {
			[DMD_BAND_VISIBLE] = 22000000,
			[DMD_BAND_UV] = 10000,
			[DMD_BAND_IR] = 10000,
			[DMD_BAND_BLUE] = 7500000,
			[DMD_BAND_DEEP_BLUE] = 1100000,
		},
		.aperture_max_uw_per_cm2 = 17000000,
		.aperture_um2 = 18763 * 500,
	},
};

static const struct dmd_part dmd_dlp470te = {
	.name = "DLP470TE",
	.compatible = "ti,dlp470te",
	.array = {
		.columns = 1920,
		.rows = 1080,
		.pitch_nm = 5400,
		/* Four buses in the pin table, whatever the front page says */
		.lanes = 64,
		.dclk_max_khz = 400000,
		.max_refresh_hz = 240,
		.switching_ns = 12500,
		.pixel_shift = true,
	},
	.switching_assumed = true,
	.power = {
		.min_uv = { 1650000, 9500000, 17500000, 13500000 },
		.max_uv = { 1950000, 10500000, 18500000, 14500000 },
		.offset_delay_us = 2000,
		.offset_delay_min_us = 1000,
		.wake_us = 2,
		.start_timeout_ms = 100,
		.needs_reset_oe = true,
	},
	.heat = {
		.resistance_mc_per_w = 900,
		.absorptivity_ppm = 410000,
		.electrical_mw = 900,
		.has_diode = true,
		DMD_DISPLAY_TEMPERATURES,
	},
	.air = { .window_max_mc = 85000, .window_delta_mc = 14000, DMD_DISPLAY_DEW },
	.light.max_uw_per_cm2 = {
		[DMD_BAND_VISIBLE] = 44900000,
		[DMD_BAND_UV] = 10000,
		[DMD_BAND_IR] = 10000,
		[DMD_BAND_BLUE] = 14300000,
		[DMD_BAND_DEEP_BLUE] = 2300000,
	},
	.light.lamp_uw_per_cm2 = DMD_LAMP_LIMITS(36800000),
};

static const struct dmd_part dmd_dlp7000 = {
	.name = "DLP7000",
	.compatible = "ti,dlp7000",
	.array = {
		.columns = 1024,
		.rows = 768,
		.pitch_nm = 13680,
		.lanes = 32,
		.dclk_min_khz = 200000,
		.dclk_max_khz = 400000,
		.switching_ns = 12500,
		.group_rows = 192,
		.group_reset_ns = 4500,
		/* The DLPC410 forces a reset after about 10 s without one. */
		.max_static_ms = 9000,
	},
	.power = {
		.min_uv = { 3000000, 7250000, 25500000, 25000000 },
		.max_uv = { 3600000, 7750000, 26500000, 27000000 },
		/* The DLPC410 takes about 220 ms to start, and 300 us to float. */
		.start_timeout_ms = 600,
		.park_delay_us = 300,
		.type = 1,
	},
	.heat = {
		.resistance_mc_per_w = 900,
		.absorptivity_ppm = 420000,
		/* As in the text of section 8.6; its two examples use 2.0 W. */
		.electrical_mw = 4400,
		.absolute_min_mc = 10000,
		.absolute_max_mc = 65000,
		.long_term_min_mc = 10000,
		/* Figure 7-1; that it applies to 420 to 700 nm is assumed. */
		.derating_mc = { 40000, 42700, 45700, 47600, 49700, 52400, 57000, 65000, 65000 },
	},
	.air = {
		.window_min_mc = 10000,
		.window_max_mc = 65000,
		.window_delta_mc = 10000,
		.humidity_max_mpct = 95000,
	},
	.light = {
		.max_uw_per_cm2 = {
			[DMD_BAND_UV] = 10000,
			[DMD_BAND_IR] = 10000,
			[DMD_BAND_VIOLET] = 11000000,
		},
		.any_source = true,
		.violet_max_mw = 16200,
		.violet_min_mc = 20000,
		.violet_max_mc = 30000,
		.invisible_min_mc = 20000,
		.invisible_max_mc = 40000,
	},
};

static const struct dmd_part dmd_dlp651le = {
	.name = "DLP651LE",
	.compatible = "ti,dlp651le",
	.array = {
		.columns = 1280,
		.rows = 800,
		.pitch_nm = 10800,
		/* Only the odd lanes of its two buses */
		.lanes = 16,
		.dclk_min_khz = 320000,
		.dclk_max_khz = 330000,
		.switching_ns = 10000,
	},
	.power = {
		.min_uv = { 3000000, 8250000, 25500000, 25000000 },
		.max_uv = { 3600000, 8750000, 26500000, 27000000 },
		/* Section 10.1 names this delay without a value (assumed). */
		.offset_delay_us = 2000,
		.wake_us = 2,
		.start_timeout_ms = 100,
	},
	.heat = {
		.resistance_mc_per_w = 500,
		.absorptivity_ppm = 420000,
		.electrical_mw = 1500,
		DMD_DISPLAY_TEMPERATURES,
	},
	.air = { DMD_DISPLAY_DEW },
	.light = {
		.max_uw_per_cm2 = {
			[DMD_BAND_VISIBLE] = 33500000,
			[DMD_BAND_UV] = 10000,
			[DMD_BAND_IR] = 10000,
			[DMD_BAND_BLUE] = 10600000,
			[DMD_BAND_DEEP_BLUE] = 1700000,
		},
		.lamp_uw_per_cm2 = DMD_LAMP_LIMITS(23500000),
		.aperture_max_uw_per_cm2 = 17000000,
		.aperture_um2 = 9997 * 500,
	},
};

static const struct dmd_part *const dmd_parts[] = {
	&dmd_dlp670re, &dmd_dlp800re, &dmd_dlp470te, &dmd_dlp7000, &dmd_dlp651le,
};

const struct dmd_part *dmd_part_get(unsigned int index)
{
	return index < ARRAY_SIZE(dmd_parts) ? dmd_parts[index] : NULL;
}
