// SPDX-License-Identifier: GPL-2.0-only
/*
 * Assumed, since no datasheet gives them: the DLP470TE's switching time, the
 * DLP651LE's delay after VOFFSET, and the lower ends of VBIAS and VRESET on the
 * parts with an external reset driver.
 */
#include <string.h>

#include "datasheet.h"

static const struct vb_datasheet datasheets[] = {
	{
		.name = "dlp670re",
		.columns = 1920, .rows = 1200, .pitch_um = 7.56,
		.lanes = 32, .dclk_max_khz = 400000,
		.switching_ticks = 10 * VB_US,
		.volts = { { 3.15, 3.3, 3.45 }, { 8.25, 8.5, 8.75 },
			   { 15.5, 16, 16.5 }, { 9.5, 10, 10.5 } },
		.bias_offset_volts = 8.75, .offset_first = true,
		.celsius_per_watt = 0.5, .absorptivity = 0.42,
		.electrical_watts = 3.0, .example_watts = 25,
		.min_celsius = 0, .max_celsius = 90,
		.window_max_celsius = 85, .window_delta_celsius = 15,
		.watts_per_cm2 = { 0.00045, 34.7, 0.01 },
		.lamp_watts_per_cm2 = { 0.002, 29.3, 0.01 },
		/* The other parts' example spectrum has too much UV for this one. */
		.example_uv_share = 0.00002,
	}, {
		.name = "dlp800re",
		.columns = 1920, .rows = 1200, .pitch_um = 9.0,
		.lanes = 32, .dclk_max_khz = 400000,
		.switching_ticks = 10 * VB_US, .die_diode = true,
		.volts = { { 1.65, 1.8, 1.95 }, { 9.5, 10, 10.5 },
			   { 20.5, 21, 21.5 }, { 16, 16.5, 17 } },
		.receiver_ticks = 2 * VB_US,
		.celsius_per_watt = 0.5, .absorptivity = 0.55,
		.electrical_watts = 1.2, .example_watts = 40,
		.min_celsius = 0, .max_celsius = 90,
		.watts_per_cm2 = { 0.01, 22, 0.01, 7.5, 1.1 },
		.no_lamp = true,
		.example_uv_share = 0.00017,
		.aperture_cm2 = 0.093815, .aperture_watts_per_cm2 = 17,
	}, {
		.name = "dlp470te",
		.columns = 1920, .rows = 1080, .pitch_um = 5.4,
		.lanes = 64, .dclk_max_khz = 400000,
		.switching_ticks = 1250, .actuator = true, .die_diode = true,
		.volts = { { 1.65, 1.8, 1.95 }, { 9.5, 10, 10.5 },
			   { 17.5, 18, 18.5 }, { 13.5, 14, 14.5 } },
		.bias_offset_volts = 10.5, .bias_reset_volts = 33,
		.offset_first = true, .offset_delay_ticks = VB_MS,
		.reset_oez = true, .pg_offset_hold_ticks = 10,
		.celsius_per_watt = 0.9, .absorptivity = 0.41,
		.electrical_watts = 0.9, .example_watts = 31,
		.min_celsius = 0, .max_celsius = 90,
		.window_max_celsius = 85, .window_delta_celsius = 14,
		.watts_per_cm2 = { 0.01, 44.9, 0.01, 14.3, 2.3 },
		.lamp_watts_per_cm2 = { 0.002, 36.8, 0.01 },
		.example_uv_share = 0.00017,
	}, {
		.name = "dlp7000",
		.columns = 1024, .rows = 768, .pitch_um = 13.68,
		.lanes = 32, .dclk_min_khz = 200000, .dclk_max_khz = 400000,
		.switching_ticks = 1250, .group_rows = 192, .group_reset_ticks = 450,
		.volts = { { 3.0, 3.3, 3.6 }, { 7.25, 7.5, 7.75 },
			   { 25.5, 26, 26.5 }, { 25, 26, 27 } },
		.controller_start_ticks = 220 * VB_MS, .float_ticks = 300 * VB_US,
		.reset_watchdog_ticks = 10 * VB_TICK_HZ, .type = 1,
		.celsius_per_watt = 0.9, .absorptivity = 0.42,
		.electrical_watts = 4.4, .example_watts = 19.34,
		.min_celsius = 10, .max_celsius = 65,
		.window_min_celsius = 10, .window_max_celsius = 65, .window_delta_celsius = 10,
		.max_humidity_percent = 95,
		.uv_ir_min_celsius = 20, .uv_ir_max_celsius = 40,
		.watts_per_cm2 = { 0.01, 0, 0.01 },
		.example_uv_share = 0.00017,
		.violet_watts_per_cm2 = 11, .violet_watts = 16.2,
		.violet_min_celsius = 20, .violet_max_celsius = 30, .violet_window_celsius = 30,
	}, {
		.name = "dlp651le",
		.columns = 1280, .rows = 800, .pitch_um = 10.8,
		.lanes = 16, .dclk_min_khz = 320000, .dclk_max_khz = 330000,
		.switching_ticks = 10 * VB_US,
		.volts = { { 3.0, 3.3, 3.6 }, { 8.25, 8.5, 8.75 },
			   { 25.5, 26, 26.5 }, { 25, 26, 27 } },
		.offset_delay_ticks = 2 * VB_MS, .receiver_ticks = 2 * VB_US,
		.celsius_per_watt = 0.5, .absorptivity = 0.42,
		.electrical_watts = 1.5, .example_watts = 45,
		.min_celsius = 0, .max_celsius = 90,
		.watts_per_cm2 = { 0.01, 33.5, 0.01, 10.6, 1.7 },
		.lamp_watts_per_cm2 = { 0.002, 23.5, 0.01 },
		.example_uv_share = 0.00017,
		.aperture_cm2 = 0.049989, .aperture_watts_per_cm2 = 17,
	},
};

const struct vb_datasheet *vb_datasheet_find(const char *name)
{
	for (size_t i = 0; i < VB_COUNT(datasheets); i++) {
		if (!strcmp(datasheets[i].name, name))
			return &datasheets[i];
	}
	return NULL;
}
