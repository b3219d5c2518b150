// SPDX-License-Identifier: GPL-2.0-only
/* A constant source's enable and its shutter, on the model's lines. */

#include "rig.h"

static struct rig *of_light(struct dmd_light *light)
{
	return container_of(light, struct rig, power.light);
}

static struct rig *of_beam(struct dmd_beam *beam)
{
	return container_of(beam, struct rig, power.beam);
}

static void source_set_level(struct dmd_light *light, u16 level)
{
	vb_board_gpio(of_light(light)->board, 0, VB_LINE_SOURCE, level && !light->halted);
}

static u32 source_get_least_ppm(struct dmd_light *light)
{
	return 0;
}

static void source_halt(struct dmd_light *light)
{
	source_set_level(light, 0);
}

static int source_off(struct dmd_light *light)
{
	source_halt(light);
	return 0;
}

const struct dmd_light_kind rig_constant_light = {
	.control = DMD_LIGHT_BY_SWITCH, .set_level = source_set_level,
	.get_least_ppm = source_get_least_ppm, .off = source_off, .crash_off = source_off,
	.halt = source_halt,
};

static int shutter_set(struct dmd_beam *beam, bool open)
{
	if (of_beam(beam)->shutter_fails)
		return -EIO;
	vb_board_gpio(of_beam(beam)->board, 0, VB_LINE_SHUTTER, open);
	return 0;
}

static void shutter_halt(struct dmd_beam *beam)
{
	shutter_set(beam, false);
}

static int shutter_is_closed(struct dmd_beam *beam)
{
	struct rig *rig = of_beam(beam);

	if (!rig->shutter_sensed)
		return -ENODEV;
	return vb_board_inputs(rig->board, 0) >> VB_LINE_SHUTTER_CLOSED & 1;
}

const struct dmd_shutter_ops rig_shutter_ops = { shutter_set, shutter_halt, shutter_is_closed };

static void set_us(struct rig *rig, const char *name, u32 us)
{
	char text[16];

	snprintf(text, sizeof(text), "%u", us);
	vb_world_set(rig->board, 0, name, text, stderr);
}

/* The tree's times are the model's with next to no margin. */
void rig_fit_switches(struct rig *rig, bool enable, bool shutter, u32 open_us, u32 close_us)
{
	struct dmd_light_traits *light = &rig->config.light;

	light->ungated = true;
	light->has_enable = enable;
	light->has_shutter = shutter;
	light->open_us = enable || shutter ? open_us + 1 : 0;
	light->close_us = enable || shutter ? close_us + 1 : 0;

	vb_world_set(rig->board, 0, "source-enable", enable ? "1" : "0", stderr);
	vb_world_set(rig->board, 0, "shutter", shutter ? "ok" : "none", stderr);
	set_us(rig, shutter ? "shutter-open-us" : "source-on-us", open_us);
	set_us(rig, shutter ? "shutter-close-us" : "source-off-us", close_us);
}

void rig_fit_constant(struct rig *rig, bool enable, bool shutter, u32 open_us, u32 close_us)
{
	rig->config.light_kind = &rig_constant_light;
	vb_world_set(rig->board, 0, "source", "constant", stderr);
	rig_fit_switches(rig, enable, shutter, open_us, close_us);
}

void rig_excuse_parking(struct rig *rig, u64 until)
{
	if (rig->config.light.ungated)
		rig->excused_until = vb_max(rig->excused_until, until);
}

/* The DMD is off, and faulted, unsensed or too cold to start. The supervisor can do no more. */
static bool heat_is_excused(struct rig *rig)
{
	const struct vb_optics *optics = &vb_board_dmd(rig->board, 0)->optics;
	const struct dmd_machine *m = &rig->machine;

	return vb_optics_ungated(optics) && !optics->has_enable && !rig->power.unparked &&
	       (m->fault || !dmd_can_sense(m) || m->heat.verdict == DMD_FAULT_TOO_COLD) &&
	       (optics->shutter == VB_SHUTTER_NONE || optics->shutter == VB_SHUTTER_STUCK_OPEN);
}

/* The last arc came and went between two looks, and so passed for a strike that failed. */
static bool lamp_has_flashed(struct rig *rig)
{
	const struct vb_lamp *lamp = &vb_board_dmd(rig->board, 0)->lamp;
	u64 out = lamp->seen + lamp->hot_ticks - lamp->cool_down_ticks;

	return !lamp->burning && lamp->hot_ticks && rig->machine.lamp.failures &&
	       out - lamp->lit_at <= 50 * VB_MS + rig->latency;
}

void rig_advance(struct rig *rig, u64 until)
{
	struct vb_violation *broken = vb_board_dmd(rig->board, 0)->rules.broken;
	bool parking = rig_now(rig) < rig->excused_until, heat = heat_is_excused(rig);
	u64 parked = broken[VB_RULE_LIGHT_PARKED].count;
	u64 unpowered = broken[VB_RULE_LIGHT_UNPOWERED].count;
	u64 hot = broken[VB_RULE_TEMPERATURE].count, wet = broken[VB_RULE_CONDENSATION].count;

	vb_board_advance(rig->board, parking ? vb_min(until, rig->excused_until) : until);
	if (parking) {
		broken[VB_RULE_LIGHT_PARKED].count = parked;
		broken[VB_RULE_LIGHT_UNPOWERED].count = unpowered;
	}
	if (lamp_has_flashed(rig))
		broken[VB_RULE_LAMP_HOT].count = 0;
	if (heat) {
		broken[VB_RULE_TEMPERATURE].count = hot;
		broken[VB_RULE_CONDENSATION].count = wet;
	}
}
