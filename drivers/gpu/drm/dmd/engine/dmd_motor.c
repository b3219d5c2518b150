// SPDX-License-Identifier: GPL-2.0-only
/* The registers of the loop that locks a colour wheel. Builds on the host too. */

#include <linux/math64.h>

#include "dmd_motor.h"

#define DMD_MAX_GAIN		15
/* The interface's bound on the loop's gain, for a turn in microseconds and a motor's in ms */
#define DMD_LOOP_BOUND		3400000000000000ULL

static u32 dmd_motor_gain(const struct dmd_target *target, u32 turn)
{
	const struct dmd_wheel *wheel = &target->light.wheel;
	u64 turn_us = div_u64(turn * 1000000ULL, target->tick_hz);
	u64 loop = div_u64(wheel->top_rpm * turn_us * turn_us, 60 * wheel->time_constant_ms) * turn;
	u32 gain = DMD_MAX_GAIN;

	while (gain && loop > DMD_LOOP_BOUND >> gain)
		gain--;

	return gain;
}

void dmd_motor_run(struct dmd_io *io, const struct dmd_target *target,
		   const struct dmd_wheel_timing *timing)
{
	u32 gain = dmd_motor_gain(target, timing->turn);
	unsigned long flags;

	raw_spin_lock_irqsave(&io->lock, flags);
	if (dmd_read(io, DMD_CONTROL) & DMD_CONTROL_LINK) {
		dmd_write(io, DMD_WHEEL_OFFSET, timing->offset);
		dmd_write(io, DMD_WHEEL_WINDOW, timing->window);
		dmd_write(io, DMD_WHEEL_GAIN, gain);
		dmd_write(io, DMD_WHEEL_TICKS, timing->turn);
	}
	raw_spin_unlock_irqrestore(&io->lock, flags);
}

static u32 dmd_motor_rpm(const struct dmd_target *target, u32 turn)
{
	return turn ? DIV_ROUND_CLOSEST_ULL(60ULL * target->tick_hz, turn) : 0;
}

void dmd_motor_get_status(struct dmd_io *io, const struct dmd_target *target,
			  struct dmd_wheel_status *status)
{
	status->goal_rpm = dmd_motor_rpm(target, dmd_read(io, DMD_WHEEL_TICKS));
	status->rpm = dmd_motor_rpm(target, dmd_read(io, DMD_WHEEL_PERIOD));
	status->locked = dmd_read(io, DMD_STATUS) & DMD_STATUS_LOCKED;
}
