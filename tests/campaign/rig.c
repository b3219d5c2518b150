// SPDX-License-Identifier: GPL-2.0-only
/* The supervisor's threads and a display driver's calls, taking turns. */

#include <stdlib.h>

#include "rig.h"

#define rig_of(m)	container_of(m, struct rig, machine)
#define reader_rig(r)	container_of(r, struct rig, reader)

/* Until the machine has taken a receiver's signal for steady */
#define SIGNAL_MS	420

static u64 now_ms(const struct dmd_machine *m)
{
	return rig_now(rig_of(m)) / VB_MS;
}

static void report(struct dmd_machine *m, const struct dmd_fault_event *event)
{
	struct rig *rig = rig_of(m);

	rig->gave_up += event->kind == DMD_REPORT_GAVE_UP;
	rig->retries += event->kind == DMD_REPORT_RETRY;
	rig->retry_due |= event->kind == DMD_REPORT_RETRY && rig->config.self_recovery;
	rig->retry_due |= event->kind == DMD_REPORT_SIGNAL;
}

static const struct dmd_machine_ops machine_ops = { now_ms, report };

int i2c_smbus_read_byte_data(const struct i2c_client *client, u8 index)
{
	struct rig *rig = client->rig;
	u8 value;

	if (rig->glitches) {
		rig->glitches--;
		return -EIO;
	}
	return vb_board_i2c(rig->board, 0, 0x4c, &index, 1, &value, 1) ? value : -ENXIO;
}

int i2c_smbus_write_byte_data(const struct i2c_client *client, u8 index, u8 value)
{
	const u8 bytes[] = { index, value };

	return vb_board_i2c(client->rig->board, 0, 0x4c, bytes, 2, NULL, 0) ? 0 : -ENXIO;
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

static int sensor_attempt(struct dmd_reader *reader, s32 *mc, s64 *wait_ms)
{
	struct rig *rig = reader_rig(reader);
	int ret = dmd_tmp411_read(&rig->chip, now_ms(&rig->machine), mc);

	*wait_ms = rig->chip.fresh_ms - now_ms(&rig->machine);
	return ret;
}

static void sensor_forget(struct dmd_reader *reader)
{
	reader_rig(reader)->chip.woken = true;
}

static void sensor_sleep(struct dmd_reader *reader, u32 ms)
{
	guard_until(reader_rig(reader), rig_now(reader_rig(reader)) + ms * VB_MS);
}

static u64 sensor_now_ms(struct dmd_reader *reader)
{
	return now_ms(&reader_rig(reader)->machine);
}

static const struct dmd_reader_ops reader_ops = {
	sensor_attempt, sensor_forget, sensor_sleep, sensor_now_ms
};

static int read_sensor(struct rig *rig, bool woken, s32 *mc)
{
	if (!dmd_can_sense(&rig->machine))
		return -ENODATA;
	return dmd_reader_read(&rig->reader, dmd_sense_mode(&rig->machine, woken), mc);
}

static void sense(struct rig *rig)
{
	struct dmd_machine *m = &rig->machine;
	u64 began_ms = now_ms(m);
	s32 mc = 0;
	int error = read_sensor(rig, false, &mc);

	dmd_machine_sense(m, error, mc);
	rig->sense_due = dmd_machine_sense_due_ms(m, began_ms) * VB_MS;

	if (dmd_is_running(m) && rig->config.tracks_wear) {
		rig->wear.idles_off = rig->power.beam.dark;
		dmd_wear_run(&rig->wear, rig->power.port, m->ran_ms);
		m->ran_ms = 0;
		dmd_derate(m, dmd_wear_worst_ppm(&rig->wear));
	}
}

static void sense_air(struct rig *rig)
{
	const struct vb_dmd *dmd = vb_board_dmd(rig->board, 0);
	const struct dmd_air_reading reading = {
		1000 * dmd->climate.window_celsius, 1000 * dmd->heat.ambient_celsius,
		1000 * dmd->climate.humidity_percent,
		.no_window = rig->board->unit[0].window_sensor.chip.state != VB_CHIP_OK,
		.no_air = rig->board->unit[0].humidity_sensor.chip.state != VB_CHIP_OK,
	};
	const struct dmd_cooling_reading cooling = {
		1000 * dmd->emitter.celsius, dmd->heat.fan_failed ? 0 : 3000,
		.no_source = rig->board->unit[0].source_sensor.chip.state != VB_CHIP_OK,
		.fan_alarm = dmd->heat.fan_failed && !rig->config.cooling.min_rpm,
	};

	dmd_cooling_take(&rig->machine.cooling, &cooling, now_ms(&rig->machine));
	dmd_machine_sense_air(&rig->machine, &reading);
	rig->air_due = rig_now(rig) + dmd_air_next_ms(&reading) * VB_MS;
}

/* By dmd_machine_prepare(), dmd_machine_retry() or dmd_machine_boot() */
static int start(struct rig *rig, int (*step)(struct dmd_machine *, int, s32, bool))
{
	int ret = -EAGAIN;

	for (int again = 0; again < 2 && ret == -EAGAIN; again++) {
		s32 mc = 0;
		int error = read_sensor(rig, again, &mc);

		ret = step(&rig->machine, error, mc, again);
	}
	rig->sense_due = rig_now(rig);
	return ret;
}

static int announce(struct rig *rig, u16 exact_level)
{
	u16 level = exact_level ?: DMD_LEVEL_FULL;
	const struct dmd_light_demand demand = {
		DIV_ROUND_UP(980000ULL * level, DMD_LEVEL_FULL), level, exact_level
	};
	int ret;

	if (rig->config.light.has_wheel)
		rig_turn_wheel(rig);
	ret = dmd_machine_set_demand(&rig->machine, &demand);
	for (ret = ret ?: dmd_machine_await_beam(&rig->machine); ret > 0;
	     ret = dmd_machine_await_beam(&rig->machine))
		guard_until(rig, rig_now(rig) + ret * VB_MS);
	return ret;
}

static void retry(struct rig *rig)
{
	rig->retry_due = false;
	start(rig, dmd_machine_retry);
	if (rig->redraw_due && !announce(rig, 0))
		rig_arm(rig, DMD_LEVEL_FULL);
	rig->redraw_due = false;
}

void rig_run(struct rig *rig, u64 until)
{
	while (rig_now(rig) < until) {
		u64 next = vb_min(until, vb_min(rig->sense_due, rig->air_due));

		/* All that the guard does for a DMD that is off is to begin a retry. */
		if (rig->machine.state == DMD_STATE_OFF || rig->machine.no_signal ||
		    rig->machine.held)
			next = vb_min(next, guard_due(rig));
		guard_until(rig, next);
		if (rig->retry_due)
			retry(rig);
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
	if (rig->config.has_signal)
		guard_until(rig, rig_now(rig));
}

void rig_prepare(struct rig *rig)
{
	start(rig, dmd_machine_prepare);
}

bool rig_announce(struct rig *rig, u16 exact_level)
{
	const struct dmd_array *array = &rig->config.part.array;
	struct dmd_machine *m = &rig->machine;

	rig_blank(rig);
	m->patterns = exact_level && !rig_is_controller(rig);
	rig_prepare(rig);

	if (rig_is_controller(rig))
		vb_board_video(rig->board, 0, array->columns, array->rows);
	if (rig->config.has_signal) {
		vb_world_set(rig->board, 0, "video-unplugged", "0", stderr);
		dmd_machine_enable(m);
		rig_run(rig, rig_now(rig) + SIGNAL_MS * VB_MS);
	}
	return !dmd_machine_enable(m) && !rig_is_controller(rig) && !announce(rig, exact_level);
}

void rig_show(struct rig *rig, u16 exact_level)
{
	if (rig_announce(rig, exact_level))
		rig_arm(rig, exact_level ?: DMD_LEVEL_FULL);
}

void rig_start(struct rig *rig)
{
	/* All mirrors show the same, so a corner serves. A whole map takes longer than a case. */
	static const struct dmd_array corner = { .columns = 8, .rows = 4 };

	rig->power = (struct dmd_power) {
		.ops = &rig_power_ops, .wiring = rig->config.wiring, .part = &rig->config.part,
		.times = &rig->config.times, .light.kind = rig->config.light_kind,
		.beam.shutter = rig->config.light.has_shutter ? &rig_shutter_ops : NULL,
	};
	if (!rig_is_controller(rig))
		rig_attach(rig);
	if (dmd_wear_init(&rig->wear, &corner, rig->config.wear_averaging_s))
		abort();
	rig->reader.ops = &reader_ops;
	rig->client.rig = rig;
	rig->chip.client = &rig->client;
	dmd_machine_init(&rig->machine, &machine_ops, &rig->config, &rig->power);
	rig->machine.requested = DMD_LEVEL_FULL;
	if (rig->board->unit[0].controller.enable) {
		rig->power.live = DMD_ALL_RAILS;
		rig->power.started = true;
		rig->chip.woken = rig->config.sensor_needs_logic;
	}
	if (rig->config.hold_ms)
		dmd_machine_inherit(&rig->machine);
	sense_air(rig);
	sense(rig);
	if (rig->config.hold_ms) {
		rig->machine.requested = rig->machine.boot_level ?: DMD_LEVEL_FULL;
		start(rig, dmd_machine_boot);
	}
}
