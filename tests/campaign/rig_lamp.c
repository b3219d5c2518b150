// SPDX-License-Identifier: GPL-2.0-only
/* A lamp's ballast and fan, on the model's lines. */

#include "rig.h"

static struct vb_board *board_of(struct dmd_light *light)
{
	return container_of(light, struct rig, power.light)->board;
}

static void set_enable(struct dmd_light *light, bool on)
{
	vb_board_gpio(board_of(light), 0, VB_LINE_SOURCE, on && !light->halted);
}

static void set_fan(struct dmd_light *light, bool on)
{
	vb_board_gpio(board_of(light), 0, VB_LINE_LAMP_FAN, on);
}

static bool is_lit(struct dmd_light *light)
{
	return vb_board_inputs(board_of(light), 0) & BIT(VB_LINE_LAMP_LIT);
}

static const struct dmd_ballast_ops ballast = { set_enable, set_fan, is_lit };

static void set_level(struct dmd_light *light, u16 level)
{
}

static u16 found_level(struct dmd_light *light)
{
	return is_lit(light) * DMD_LEVEL_FULL;
}

static u32 get_least_ppm(struct dmd_light *light)
{
	return 0;
}

static void halt(struct dmd_light *light)
{
	set_enable(light, false);
}

static int off(struct dmd_light *light)
{
	halt(light);
	return 0;
}

#define LAMP	.control = DMD_LIGHT_BY_SWITCH, .ballast = &ballast, .set_level = set_level, \
		.get_least_ppm = get_least_ppm, .off = off, .halt = halt

static const struct dmd_light_kind lamps[] = {
	{ LAMP },
	{ LAMP, .steady = true, .found_level = found_level },
};

static void set(struct rig *rig, const char *name, u32 value)
{
	char text[16];

	sprintf(text, "%u", value);
	vb_world_set(rig->board, 0, name, text, stderr);
}

void rig_fit_lamp(struct rig *rig, const struct dmd_lamp_times *times)
{
	struct dmd_config *config = &rig->config;

	config->lamp = *times;
	config->light_kind = &lamps[rig_is_controller(rig)];
	config->light.ungated = !rig_is_controller(rig);
	config->light.has_enable = true;

	set(rig, "source-enable", 1);
	vb_world_set(rig->board, 0, "source", "lamp", stderr);
	set(rig, "lamp-strike-us", times->strike_ms * 1000);
	set(rig, "lamp-igniter-us", (times->strike_ms + 150) * 1000);
	set(rig, "lamp-rest-us", times->retry_ms * 1000);
	set(rig, "lamp-warm-up-us", times->warm_up_ms * 1000);
	set(rig, "lamp-cool-down-us", times->cool_down_ms * 1000);
	set(rig, "lamp-hot", 1);
	/* As the probe does */
	vb_board_gpio(rig->board, 0, VB_LINE_LAMP_FAN, true);
}
