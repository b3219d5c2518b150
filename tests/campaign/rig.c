// SPDX-License-Identifier: GPL-2.0-only
/* The supervisor's threads and a display driver's calls, taking turns. */

#include "rig.h"

#define rig_of(m)	((struct rig *)((char *)(m) - offsetof(struct rig, machine)))

static u64 now_ms(const struct dmd_machine *m)
{
	return rig_now(rig_of(m)) / VB_MS;
}

static void report(struct dmd_machine *m, const struct dmd_fault_event *event)
{
}

static const struct dmd_machine_ops machine_ops = { now_ms, report };

int i2c_smbus_read_byte_data(const struct i2c_client *client, u8 index)
{
	u8 value;

	return vb_board_i2c(client->board, 0, 0x4c, &index, 1, &value, 1) ? value : -ENXIO;
}

static u64 guard_due(const struct rig *rig)
{
	u64 ms = dmd_machine_due_ms(&rig->machine);

	return ms == U64_MAX ? VB_NEVER : ms * VB_MS;
}

/* The guard runs while a sensor's thread sleeps. */
static void guard_until(struct rig *rig, u64 until)
{
	for (;;) {
		rig_pass(rig, vb_min(until, guard_due(rig)), true);
		if (!rig->alarm && rig_now(rig) < guard_due(rig))
			return;
		rig_pass(rig, rig_now(rig) + rig->latency, false);
		rig->alarm = false;
		dmd_machine_tick(&rig->machine);
	}
}

static int read_sensor(struct rig *rig, s32 *mc)
{
	int ret = dmd_tmp411_read(&rig->chip, now_ms(&rig->machine), mc);

	if (ret == -EAGAIN && !dmd_is_running(&rig->machine)) {
		guard_until(rig, rig->chip.fresh_ms * VB_MS);
		ret = dmd_tmp411_read(&rig->chip, now_ms(&rig->machine), mc);
	}
	if (ret == -ENXIO)
		rig->chip.sound = false;
	return ret == -EAGAIN ? -ESTALE : ret;
}

static void sense(struct rig *rig)
{
	struct dmd_machine *m = &rig->machine;
	s32 mc = 0;
	int error = dmd_can_sense(m) ? read_sensor(rig, &mc) : -ENODATA;

	dmd_machine_sense(m, error, mc);
	rig->sense_due = rig_now(rig) + (dmd_is_running(m) ? DMD_POLL_MS : 1000) * VB_MS;
}

static void sense_air(struct rig *rig)
{
	const struct vb_dmd *dmd = vb_board_dmd(rig->board, 0);
	const struct dmd_air_reading reading = {
		1000 * dmd->climate.window_celsius, 1000 * dmd->heat.ambient_celsius,
		1000 * dmd->climate.humidity_percent,
	};

	dmd_machine_sense_air(&rig->machine, &reading);
	rig->air_due = rig_now(rig) + DMD_AIR_POLL_MS * VB_MS;
}

void rig_run(struct rig *rig, u64 until)
{
	while (rig_now(rig) < until) {
		guard_until(rig, vb_min(until, vb_min(rig->sense_due, rig->air_due)));
		if (rig_now(rig) >= rig->sense_due)
			sense(rig);
		if (rig_now(rig) >= rig->air_due)
			sense_air(rig);
	}
}

void rig_blank(struct rig *rig)
{
	if (!rig_is_controller(rig))
		rig_stop(rig);
	dmd_machine_disable(&rig->machine);
	if (rig_is_controller(rig))
		vb_board_video(rig->board, 0, 0, 0);
	dmd_machine_unprepare(&rig->machine);
}

static int prepare(struct rig *rig, bool again)
{
	s32 mc = 0;
	int error = dmd_can_sense(&rig->machine) ? read_sensor(rig, &mc) : -ENODATA;

	return dmd_machine_prepare(&rig->machine, error, mc, again);
}

void rig_show(struct rig *rig, u16 exact_level)
{
	const struct dmd_array *array = &rig->config.part.array;
	u16 level = exact_level ?: DMD_LEVEL_FULL;
	const struct dmd_light_demand demand = {
		DIV_ROUND_UP(980000ULL * level, DMD_LEVEL_FULL), level, exact_level
	};
	struct dmd_machine *m = &rig->machine;
	int ret;

	rig_blank(rig);
	ret = prepare(rig, false);
	if (ret == -EAGAIN) {
		rig->chip.sound = false;
		ret = prepare(rig, true);
	}
	rig->sense_due = rig_now(rig);

	if (rig_is_controller(rig))
		vb_board_video(rig->board, 0, array->columns, array->rows);
	if (!ret && !dmd_machine_enable(m) && !rig_is_controller(rig) &&
	    !dmd_machine_set_demand(m, &demand))
		rig_arm(rig, level);
}

void rig_start(struct rig *rig)
{
	rig->link.ops = rig_is_controller(rig) ? &rig_lamp_ops : &rig_serializer_ops;
	rig->power = (struct dmd_power) {
		.ops = &rig_power_ops, .wiring = rig->config.wiring, .part = &rig->config.part,
		.times = &rig->config.times, .link = &rig->link,
	};
	rig->client.board = rig->board;
	rig->chip.client = &rig->client;
	dmd_machine_init(&rig->machine, &machine_ops, &rig->config, &rig->power);
	rig->machine.requested = DMD_LEVEL_FULL;
	sense_air(rig);
	sense(rig);
}
