// SPDX-License-Identifier: GPL-2.0-only
/* A laser on a phosphor wheel. Its one segment is lit for 98% of each turn. */

#include "../../drivers/gpu/drm/dmd/engine/dmd_motor.h"
#include "rig.h"

void rig_fit_wheel(struct rig *rig, u32 rpm, u32 timeout_ms)
{
	static const char *const world[][2] = {
		{ "source", "wheel" }, { "wheel-segments", "W360" }, { "wheel-spoke-degrees", "1" },
		{ "wheel-phosphor", "1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(world); i++)
		vb_world_set(rig->board, 0, world[i][0], world[i][1], stderr);
	rig->config.light.has_wheel = true;
	rig->config.light.wheel = (struct dmd_wheel) {
		.top_rpm = 16000, .time_constant_ms = 500, .lock_timeout_ms = timeout_ms,
	};
	rig->wheel_rpm = rpm;
}

static u32 turn_ticks(const struct rig *rig)
{
	return 30ULL * VB_TICK_HZ / rig->wheel_rpm * 2;
}

void rig_turn_wheel(struct rig *rig)
{
	struct dmd_wheel_timing timing = { turn_ticks(rig), 0, turn_ticks(rig) / 180 };

	if (dmd_read(&rig->io, DMD_WHEEL_TICKS) != timing.turn)
		dmd_motor_run(&rig->io, &rig->target, &timing);
}

void rig_fit_slot(struct rig *rig, struct vb_slot *slot)
{
	slot->length = turn_ticks(rig);
	slot->light_start = slot->length / 100;
	slot->light_ticks = slot->length - 2 * slot->light_start;
	dmd_write(&rig->io, DMD_NEXT_TRIGGER, DMD_NEXT_WHEEL);
}

void rig_get_wheel(struct dmd_port *port, struct dmd_wheel_status *status)
{
	struct dmd_control *control = container_of(port, struct dmd_control, port);

	dmd_motor_get_status(control->io, control->target, status);
}
