/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_HEAT_H
#define DMD_HEAT_H

#include <linux/dmd/part.h>

#include "dmd_fault.h"

/* How often the sensor is read while the DMD is powered */
#define DMD_POLL_MS		250

/* The most that the ceramic gains in a millisecond with no cooling, lit and dark (assumed) */
#define DMD_LIT_SLEW_MC		3
#define DMD_DARK_SLEW_MC	1

/**
 * struct dmd_heat - what is known of the array's temperature
 * @spec: the part's figures
 * @on_die: the sensor is the die's diode, which follows the light at once
 * @sensed_ppm: how much of the array's rise over the ceramic is in a reading
 * @unpowered: the array makes no heat of its own
 * @known: the last reading was good, and the sensor is still powered
 * @sensor_mc: the last good reading
 * @ceramic_mc: the ceramic's temperature by that reading
 * @trend_mc: @ceramic_mc through a low-pass filter, so that it trails by the slope
 * @late_ms: for how long the next reading has been overdue
 * @verdict: why the DMD may not be powered, with hysteresis
 * @max_mc: the long-term maximum at the present wear
 * @cold_ms: how long the array has run below its long-term minimum
 * @ceiling: the highest master level that the heat permits just now
 * @cooling: a light that cannot be dimmed has been too much
 * @relight_ms: it stays dark at least until then
 */
struct dmd_heat {
	const struct dmd_heat_spec *spec;
	bool on_die;
	u32 sensed_ppm;
	bool unpowered;
	bool known;
	s32 sensor_mc;
	s32 ceramic_mc;
	s32 trend_mc;
	u32 late_ms;
	enum dmd_fault verdict;
	s32 max_mc;
	u64 cold_ms;
	u16 ceiling;
	bool cooling;
	u64 relight_ms;
};

/* Beyond what any silicon sensor measures lies a broken wire, not a temperature. */
static inline bool dmd_is_credible(s32 mc)
{
	return mc >= -55000 && mc <= 150000;
}

/* The datasheets' formula, for a powered array under @light_uw. */
s32 dmd_array_mc(const struct dmd_heat_spec *spec, s32 ceramic_mc, u32 light_uw);

/* The long-term maximum for a mirror that is on for @duty_ppm of its life. */
s32 dmd_derated_mc(const struct dmd_heat_spec *spec, u32 duty_ppm);

/* How much of @rise_mc is in a reading */
s32 dmd_heat_sensed_mc(const struct dmd_heat *heat, s32 rise_mc);

/*
 * Takes a reading, or the lack of one if @error, and updates the verdict. The
 * array was then @rise_mc above the ceramic.
 */
void dmd_heat_judge(struct dmd_heat *heat, int error, s32 sensor_mc, s32 rise_mc);

/* The array temperature that dimming aims for, and the one that no demand may pass */
s32 dmd_heat_setpoint_mc(const struct dmd_heat *heat);
s32 dmd_heat_stop_mc(const struct dmd_heat *heat);

/* The array temperature to which it must cool after it was too hot */
s32 dmd_heat_recover_mc(const struct dmd_heat_spec *spec);

/*
 * Both set the ceiling for a demand that gives @full_uw at full level: the first
 * at once, the second by one poll's worth from the present @level.
 */
void dmd_heat_jump(struct dmd_heat *heat, u32 full_uw);
void dmd_heat_glide(struct dmd_heat *heat, u32 full_uw, u16 level);

/* In their place, for a light that cannot be dimmed: whether it may be on */
bool dmd_heat_admits(struct dmd_heat *heat, u32 full_uw, u64 now_ms);

/*
 * Lowers the ceiling and the limits by what the ceramic may have gained unseen, now that a
 * reading is @late_ms overdue. False if even a dark array might be too hot by now.
 */
bool dmd_heat_coast(struct dmd_heat *heat, u32 full_uw, u32 late_ms);

#endif
