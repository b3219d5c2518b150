/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The supervisor's machine, judges, wirings and TMP411 reader, and the serializer driver's
 * dmd_control.c, on the model. The rig stands in for the rest of the kernel: regulators,
 * GPIOs, the PWM, interrupts, threads and the engine that uploads programs.
 */
#ifndef CAMPAIGN_RIG_H
#define CAMPAIGN_RIG_H

#include <linux/i2c.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_control.h"
#include "../../drivers/hwmon/dmd/hw/dmd_tmp411.h"
#include "../../drivers/hwmon/dmd/judge/dmd_wear.h"
#include "../../drivers/hwmon/dmd/machine/dmd_machine.h"
#include "../board/model/board.h"

struct rig {
	struct vb_board *board;
	struct dmd_config config;
	u64 latency;		/* of the guard, in ticks */
	u32 glitches;		/* how many of the next transfers to the sensor fail */
	bool shutter_sensed;	/* it has a position input */
	bool shutter_fails;	/* its output cannot be set */

	struct dmd_power power;
	struct dmd_machine machine;
	struct dmd_wear wear;
	struct dmd_reader reader;
	struct i2c_client client;
	struct dmd_tmp411 chip;

	struct dmd_io io;
	struct dmd_target target;
	struct dmd_control control;
	u64 looked, lit_ticks;	/* the last look at the model's light, and what it saw */

	u32 wheel_rpm;		/* that the next modeset asks for */

	u32 inputs;		/* as last seen */
	u32 events;		/* the inputs that have gone bad */
	bool masked, alarm, signal_lost;
	bool lid_open, lid_opened;	/* the interlock's GPIO as last seen, and its edge */
	u64 sense_due, air_due;
	bool idle, paused;	/* video is to pause, and has done so */
	u64 excused_until;
	bool retry_due, redraw_due;
	u32 retries, gave_up;	/* how often the machine has reported each */
};

static inline u64 rig_now(const struct rig *rig)
{
	return rig->board->now;
}

static inline bool rig_is_controller(const struct rig *rig)
{
	return !rig->config.wiring->has_serializer;
}

/* rig_board.c */
extern const struct dmd_power_ops rig_power_ops;
extern const struct dmd_light_kind rig_pwm_light, rig_enabled_light, rig_controllers_light;

/* Lets time pass with only the interrupts running; less of it if one comes and @wake. */
void rig_pass(struct rig *rig, u64 until, bool wake);
/* The share of the time since the last call for which the model's DMD was lit */
u32 rig_lit_ppm(struct rig *rig);

/* rig_beam.c */
extern const struct dmd_light_kind rig_constant_light;
extern const struct dmd_shutter_ops rig_shutter_ops;

/* Before rig_start(). The times are the shutter's, or else the source's. */
void rig_fit_switches(struct rig *rig, bool enable, bool shutter, u32 open_us, u32 close_us);
/* The same, and a constant source */
void rig_fit_constant(struct rig *rig, bool enable, bool shutter, u32 open_us, u32 close_us);
/* @until then the mirrors may be parked under an ungated light, as the manual says they are. */
void rig_excuse_parking(struct rig *rig, u64 until);
/* vb_board_advance() with that excuse, and one for heat that Linux cannot remove */
void rig_advance(struct rig *rig, u64 until);

/* rig_source.c: before rig_start(). Beside a serializer, each colour gets others than the next. */
void rig_fit_curves(struct rig *rig, double threshold, double droop);

/* rig_lamp.c. The model's lamp is as slow as @times allow, and is hot. */
void rig_fit_lamp(struct rig *rig, const struct dmd_lamp_times *times);

/* rig_port.c, where there is a serializer */
void rig_attach(struct rig *rig);
/* Whether it has stopped by itself */
bool rig_take_irq(struct rig *rig);
void rig_arm(struct rig *rig, u16 level);
void rig_stop(struct rig *rig);

/* rig_wheel.c. The first comes before rig_start(), and the rest stand in for the engine. */
void rig_fit_wheel(struct rig *rig, u32 rpm, u32 timeout_ms);
void rig_turn_wheel(struct rig *rig);
void rig_fit_slot(struct rig *rig, struct vb_slot *slot);
void rig_get_wheel(struct dmd_port *port, struct dmd_wheel_status *status);

/* rig.c. The board, the configuration and the latency have been set. */
void rig_start(struct rig *rig);
void rig_run(struct rig *rig, u64 until);
void rig_prepare(struct rig *rig);
/* A modeset to video, or to a pattern at @exact_level if that is not 0 */
void rig_show(struct rig *rig, u16 exact_level);
/* The same but for arming, as if the pattern waited for a trigger. True if it may be armed. */
bool rig_announce(struct rig *rig, u16 exact_level);
void rig_blank(struct rig *rig);

#endif
