/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CONFIG_H
#define DMD_CONFIG_H

#include "../judge/dmd_cooling.h"
#include "../judge/dmd_light_source.h"
#include "../power/dmd_drive.h"
#include "../power/dmd_lamp.h"

/* A controller's light waits this long after both video and ready: a frame at 24 Hz. */
#define DMD_VIDEO_SETTLE_MS	50

enum dmd_rest_mode {
	DMD_REST_EVEN,
	DMD_REST_INVERSE,
};

/**
 * struct dmd_config - what the device tree says; constant after the probe
 * @part: the table's row, with the board's overrides
 * @wiring: how its power is switched
 * @times: of the power sequence
 * @light: what the light is like
 * @light_kind: how the light is switched
 * @lamp: its times, if it has a ballast
 * @source: its power and its spectrum
 * @interlock_input: an interlock is wired to the serializer
 * @interlock_line: one is wired to a GPIO
 * @has_curves: any of @curves has points
 * @curves: for the serializer's red, green and blue drives
 * @pwm_curve: for a light beside a controller
 * @cooling: the source's sensor and the fan
 * @max_level: the highest level at the pins that the light's own limits allow
 * @max_level_limit: which of them sets it, if it is below full
 * @sensor_on_die: the sensor reads the die's diode, not the ceramic
 * @sensed_ppm: how much of the array's rise over the ceramic it sees
 * @sensor_needs_logic: it runs from the logic rail
 * @has_window: the window has a sensor
 * @has_humidity: the air has one
 * @tracks_wear: what the mirrors show can be sampled, so there is a map of their wear
 * @estimates_wear: those samples come from user space, which works them out from the next two
 * @colour_percent: red, green and blue's shares of a controller's frame
 * @gamma_hundredths: the power to which it raises a pixel's value
 * @landed_duty_ppm: the duty cycle to derate by, for time in which the picture is not known
 * @wear_averaging_s: time constant of the landed duty cycle
 * @rest_ms: how long the mirrors run dark before they park
 * @rest_mode: what they show meanwhile, as &enum dmd_rest_mode
 * @hold_ms: how long after the probe a controller runs although no picture is asked for
 * @portless: the controller's video comes through a receiver, from no port
 * @has_signal: that receiver reports whether it has video
 * @park_in_light: the mirrors may park as usual under a light that cannot be blocked
 * @self_recovery: after a fault, video returns without a modeset
 * @head: the serializer's port
 */
struct dmd_config {
	struct dmd_part part;
	const struct dmd_wiring *wiring;
	struct dmd_power_times times;
	struct dmd_light_traits light;
	const struct dmd_light_kind *light_kind;
	struct dmd_lamp_times lamp;
	struct dmd_light_source source;
	bool interlock_input;
	bool interlock_line;
	bool has_curves;
	struct dmd_drive_curve curves[3];
	struct dmd_drive_curve pwm_curve;
	struct dmd_cooling_spec cooling;
	u16 max_level;
	struct dmd_light_limit max_level_limit;
	bool sensor_on_die;
	u32 sensed_ppm;
	bool sensor_needs_logic;
	bool has_window;
	bool has_humidity;
	bool tracks_wear;
	bool estimates_wear;
	u32 colour_percent[3];
	u32 gamma_hundredths;
	u32 landed_duty_ppm;
	u32 wear_averaging_s;
	u32 rest_ms;
	unsigned int rest_mode;
	u32 hold_ms;
	bool portless;
	bool has_signal;
	bool park_in_light;
	bool self_recovery;
	u32 head;
};

#endif
