// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Heat
 *
 * The array's temperature is the ceramic's plus a rise that follows the light at
 * once, so the level that gives a temperature can be solved for. Dimming glides
 * towards that level. There is no integrator to wind up, and the ceramic's own
 * slow response is all that closes the loop. A diode on the die sees some of the
 * rise too, which is taken off its reading first.
 *
 * A reading is late, and a glide takes seconds. So while the ceramic climbs, the
 * level is solved for where its slope will have taken it by then.
 */

#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "dmd_heat.h"

/*
 * Room below a maximum that may never be passed, for what the ceramic gains, lit
 * and dark, in the second by which a reading may be late when the cooling has failed
 */
#define DMD_LIT_MARGIN_MC	3000
#define DMD_TRIP_MARGIN_MC	1000

/* Room below the long-term maximum for the same, when the cooling is merely weak */
#define DMD_SETPOINT_MARGIN_MC	500

/* Several of the sensor's steps, so that its last bit does not make the light flicker */
#define DMD_DEADBAND_MC		400

#define DMD_HOT_HYSTERESIS_MC	5000
#define DMD_COLD_HYSTERESIS_MC	2000

/*
 * A light that cannot be dimmed returns only with this much room, and after this long. A
 * diode on the die cools the moment that the light goes, and must not make it flash.
 */
#define DMD_RELIGHT_ROOM_MC	2000
#define DMD_RELIGHT_PAUSE_MS	10000

/* A poll's change of level: full scale in 5 s going down, and in 25 s going up */
#define DMD_FALL_STEP		(DMD_LEVEL_FULL * DMD_POLL_MS / 5000)
#define DMD_RISE_STEP		(DMD_LEVEL_FULL * DMD_POLL_MS / 25000)

/*
 * A late reading of the die shows the effect of an earlier level. Going all the
 * way on it would ring, so each poll goes this fraction of the way.
 */
#define DMD_DIE_DAMPING		4

/*
 * With poor cooling, the level for one step of the sensor is enough to carry the
 * ceramic right across the deadband. So a level below full is crept up on.
 */
#define DMD_RISE_DAMPING	16

/* The time over which the ceramic's slope is taken, and how far ahead it is followed */
#define DMD_TREND_MS		1000
#define DMD_AHEAD_MS		2000

/* A slope below this, in mC a second, is the sensor's last bit or fits the setpoint's margin. */
#define DMD_GENTLE_SLOPE	100

/* More than a ceramic gains in this long is a step, and says nothing of what will follow. */
#define DMD_STEP_MS		1000

static const u32 dmd_derating_ppm[DMD_DERATING_POINTS] = {
	0, 100000, 200000, 250000, 300000, 350000, 400000, 450000, 500000,
};

s32 dmd_array_mc(const struct dmd_heat_spec *spec, s32 ceramic_mc, u32 light_uw)
{
	u64 heat_uw = spec->electrical_mw * 1000 +
		      div_u64((u64)light_uw * spec->absorptivity_ppm, DMD_PPM);

	return ceramic_mc + DIV_ROUND_UP_ULL(heat_uw * spec->resistance_mc_per_w, 1000 * 1000);
}

s32 dmd_derated_mc(const struct dmd_heat_spec *spec, u32 duty_ppm)
{
	const u32 *x = dmd_derating_ppm;
	const s32 *y = spec->derating_mc;

	duty_ppm = min(duty_ppm, DMD_PPM - duty_ppm);
	while (duty_ppm > x[1]) {
		x++;
		y++;
	}

	return y[0] + div_s64((s64)(y[1] - y[0]) * (duty_ppm - x[0]), x[1] - x[0]);
}

static s32 dmd_heat_lit_max_mc(const struct dmd_heat *heat)
{
	return (heat->spec->lit_max_mc ?: heat->spec->absolute_max_mc) - DMD_LIT_MARGIN_MC -
	       DMD_LIT_SLEW_MC * heat->late_ms;
}

s32 dmd_heat_recover_mc(const struct dmd_heat_spec *spec)
{
	return spec->absolute_max_mc - DMD_HOT_HYSTERESIS_MC;
}

s32 dmd_heat_stop_mc(const struct dmd_heat *heat)
{
	return min(heat->max_mc, dmd_heat_lit_max_mc(heat));
}

s32 dmd_heat_setpoint_mc(const struct dmd_heat *heat)
{
	return dmd_heat_stop_mc(heat) - DMD_SETPOINT_MARGIN_MC;
}

s32 dmd_heat_sensed_mc(const struct dmd_heat *heat, s32 rise_mc)
{
	return div_u64((u64)rise_mc * heat->sensed_ppm, DMD_PPM);
}

static bool dmd_heat_too_hot(const struct dmd_heat *heat)
{
	const struct dmd_heat_spec *spec = heat->spec;
	s32 dark_mc = dmd_array_mc(spec, heat->ceramic_mc, 0);

	if (heat->verdict == DMD_FAULT_TOO_HOT || heat->verdict == DMD_FAULT_SENSOR)
		return dark_mc > dmd_heat_recover_mc(spec);

	return dark_mc >= spec->absolute_max_mc - DMD_TRIP_MARGIN_MC;
}

static bool dmd_heat_too_cold(const struct dmd_heat *heat)
{
	const struct dmd_heat_spec *spec = heat->spec;
	s32 sensor_mc = heat->sensor_mc, dark_rise_mc = dmd_array_mc(spec, 0, 0);

	if (heat->verdict == DMD_FAULT_TOO_COLD)
		sensor_mc -= DMD_COLD_HYSTERESIS_MC;

	/*
	 * At power-up the array is as cold as the sensor. The limit itself is
	 * refused too, since a sensor whose range ends at 0 C reads that in a frost.
	 */
	if (sensor_mc <= spec->absolute_min_mc)
		return true;

	/* Light that narrows the range may come at once, before power has warmed anything. */
	if (heat->unpowered && spec->lit_max_mc)
		dark_rise_mc = 0;

	return heat->cold_ms >= (u64)spec->cold_hours * 3600 * MSEC_PER_SEC &&
	       sensor_mc + dark_rise_mc - dmd_heat_sensed_mc(heat, dark_rise_mc) <
	       spec->long_term_min_mc;
}

void dmd_heat_judge(struct dmd_heat *heat, int error, s32 sensor_mc, s32 rise_mc)
{
	s32 step_mc = heat->ceramic_mc + DMD_LIT_SLEW_MC * (DMD_STEP_MS + heat->late_ms);
	bool continues = heat->known && !heat->unpowered;

	heat->late_ms = 0;
	heat->known = !error && dmd_is_credible(sensor_mc);
	if (!heat->known) {
		heat->verdict = DMD_FAULT_SENSOR;
		return;
	}

	heat->sensor_mc = sensor_mc;
	heat->ceramic_mc = sensor_mc - dmd_heat_sensed_mc(heat, rise_mc);
	if (!continues || heat->ceramic_mc < heat->trend_mc || heat->ceramic_mc > step_mc)
		heat->trend_mc = heat->ceramic_mc;

	if (dmd_heat_too_hot(heat))
		heat->verdict = DMD_FAULT_TOO_HOT;
	else if (dmd_heat_too_cold(heat))
		heat->verdict = DMD_FAULT_TOO_COLD;
	else
		heat->verdict = DMD_FAULT_NONE;
}

/* The level that puts the array at @target_mc */
static int dmd_heat_level_for(const struct dmd_heat *heat, u32 full_uw, s32 target_mc)
{
	s32 dark_mc = dmd_array_mc(heat->spec, heat->ceramic_mc, 0);
	s32 full_mc = dmd_array_mc(heat->spec, heat->ceramic_mc, full_uw);

	if (target_mc <= dark_mc)
		return 0;
	if (target_mc >= full_mc)
		return DMD_LEVEL_FULL;

	return div_u64((u64)(target_mc - dark_mc) * DMD_LEVEL_FULL, full_mc - dark_mc);
}

/* The setpoint, less what the ceramic is about to gain */
static s32 dmd_heat_aim_mc(const struct dmd_heat *heat)
{
	s32 slope = (heat->ceramic_mc - heat->trend_mc) * MSEC_PER_SEC / DMD_TREND_MS;

	return dmd_heat_setpoint_mc(heat) -
	       max(slope - DMD_GENTLE_SLOPE, 0) * (DMD_AHEAD_MS + heat->late_ms) / MSEC_PER_SEC;
}

bool dmd_heat_coast(struct dmd_heat *heat, u32 full_uw, u32 late_ms)
{
	s32 dark_mc = dmd_array_mc(heat->spec, heat->ceramic_mc + DMD_DARK_SLEW_MC * late_ms, 0);

	heat->late_ms = late_ms;
	heat->ceiling = min_t(int, heat->ceiling,
			      dmd_heat_level_for(heat, full_uw, dmd_heat_aim_mc(heat)));

	return dark_mc < heat->spec->absolute_max_mc - DMD_TRIP_MARGIN_MC;
}

bool dmd_heat_admits(struct dmd_heat *heat, u32 full_uw, u64 now_ms)
{
	s32 room_mc = dmd_heat_aim_mc(heat) - dmd_array_mc(heat->spec, heat->ceramic_mc, full_uw);

	if (heat->cooling) {
		heat->cooling = room_mc < DMD_RELIGHT_ROOM_MC || now_ms < heat->relight_ms;
	} else if (room_mc < 0) {
		heat->cooling = true;
		heat->relight_ms = now_ms + DMD_RELIGHT_PAUSE_MS;
	}

	return !heat->cooling;
}

void dmd_heat_jump(struct dmd_heat *heat, u32 full_uw)
{
	heat->ceiling = dmd_heat_level_for(heat, full_uw, dmd_heat_aim_mc(heat));
}

void dmd_heat_glide(struct dmd_heat *heat, u32 full_uw, u16 level)
{
	s32 aim_mc = dmd_heat_aim_mc(heat);
	int down_to = dmd_heat_level_for(heat, full_uw, aim_mc);
	int up_to = dmd_heat_level_for(heat, full_uw, aim_mc - DMD_DEADBAND_MC);
	int safe = dmd_heat_level_for(heat, full_uw, dmd_heat_lit_max_mc(heat));
	int damping = heat->on_die ? DMD_DIE_DAMPING : 1;
	int ceiling = heat->ceiling;

	if (ceiling > down_to) {
		/* The part of the way that is above the present level changes nothing. */
		ceiling = clamp_t(int, level, down_to, ceiling);
		ceiling -= min(DIV_ROUND_UP(ceiling - down_to, damping), DMD_FALL_STEP);
	} else if (up_to == DMD_LEVEL_FULL) {
		ceiling += min(up_to - ceiling, DMD_RISE_STEP);
	} else if (ceiling < up_to && aim_mc == dmd_heat_setpoint_mc(heat)) {
		/* Light that was given back to a ceramic that climbs would soon be taken again. */
		ceiling += min(DIV_ROUND_UP(up_to - ceiling, DMD_RISE_DAMPING), DMD_RISE_STEP);
	}

	/* Only the long-term limit leaves time to be smooth. */
	heat->ceiling = min(ceiling, safe);
	heat->trend_mc += (heat->ceramic_mc - heat->trend_mc) * DMD_POLL_MS / DMD_TREND_MS;
}
