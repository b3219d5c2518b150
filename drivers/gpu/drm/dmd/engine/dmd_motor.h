/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_MOTOR_H
#define DMD_MOTOR_H

#include <linux/dmd/supervisor.h>

#include "../sequence/dmd_sequence.h"
#include "dmd_io.h"

/* Any context. A head whose link is off is not to be lit, so its wheel stays as it is. */
void dmd_motor_run(struct dmd_io *io, const struct dmd_target *target,
		   const struct dmd_wheel_timing *timing);
void dmd_motor_get_status(struct dmd_io *io, const struct dmd_target *target,
			  struct dmd_wheel_status *status);

/* The wheel coasts to rest. It takes no lock, so the link must be off already. */
static inline void dmd_motor_stop(struct dmd_io *io)
{
	dmd_write(io, DMD_WHEEL_TICKS, 0);
}

#endif
