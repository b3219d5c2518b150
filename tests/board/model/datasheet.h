/* SPDX-License-Identifier: GPL-2.0-only */
/* The model's own reading of the five datasheets. */
#ifndef VB_DATASHEET_H
#define VB_DATASHEET_H

#include "base.h"

/* LVDS has no enable of its own: it shares the logic rail's. */
enum vb_rail_id { VB_LOGIC, VB_VOFFSET, VB_VBIAS, VB_VRESET, VB_LVDS, VB_RAILS };

enum vb_band { VB_UV, VB_VISIBLE, VB_IR, VB_BLUE, VB_DEEP_BLUE, VB_BANDS };

struct vb_volts {
	double min, nominal, max;
};

/* A limit of zero is one that the part does not have. VRESET is a magnitude. */
struct vb_datasheet {
	const char *name;

	u32 columns, rows;
	double pitch_um;
	u32 lanes, dclk_min_khz, dclk_max_khz;
	u32 switching_ticks;
	u32 group_rows, group_reset_ticks;
	bool actuator, die_diode;

	struct vb_volts volts[VB_LVDS];
	double bias_offset_volts, bias_reset_volts;
	bool offset_first;		/* VOFFSET rises before VBIAS, and falls after it */
	u32 offset_delay_ticks;		/* from VOFFSET settled to VBIAS and VRESET */
	bool reset_oez;
	u32 pg_offset_hold_ticks;
	u32 receiver_ticks;		/* from PWRDNZ high to the link */

	/* Its DLPC410, if it has one */
	u32 controller_start_ticks, float_ticks, reset_watchdog_ticks, type;

	double celsius_per_watt, absorptivity, electrical_watts, example_watts;
	double min_celsius, max_celsius;
	double watts_per_cm2[VB_BANDS];
	double lamp_watts_per_cm2[VB_BANDS];	/* with UV below 395 nm; none: as above */
	bool no_lamp;
	double example_uv_share;
	double aperture_cm2, aperture_watts_per_cm2;

	double window_min_celsius, window_max_celsius, window_delta_celsius;
	double max_humidity_percent;

	/* Under light below 400 or above 700 nm */
	double uv_ir_min_celsius, uv_ir_max_celsius;

	/* Under 400 to 420 nm light */
	double violet_watts_per_cm2, violet_watts, violet_min_celsius, violet_max_celsius;
	double violet_window_celsius;
};

/* NULL if there is no such part. */
const struct vb_datasheet *vb_datasheet_find(const char *name);

#endif
