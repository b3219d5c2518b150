// SPDX-License-Identifier: GPL-2.0-only
/*
 * Red, green and blue sources that the serializer gates, slot by slot. Halting the
 * head shuts the gates and so does its watchdog, so this needs neither of its own.
 */

#include "dmd_light.h"

static void dmd_gated_set_level(struct dmd_light *light, u16 level)
{
	light->gates->gate_ops->set_level(light->gates, level);
}

static u32 dmd_gated_get_least_ppm(struct dmd_light *light)
{
	return light->gates->gate_ops->get_least_ppm(light->gates);
}

static int dmd_gated_off(struct dmd_light *light)
{
	dmd_gated_set_level(light, 0);

	return 0;
}

static int dmd_gated_crash_off(struct dmd_light *light)
{
	light->gates->gate_ops->crash_shut(light->gates);

	return 0;
}

const struct dmd_light_kind dmd_gated_light = {
	.set_level = dmd_gated_set_level,
	.get_least_ppm = dmd_gated_get_least_ppm,
	.off = dmd_gated_off,
	.crash_off = dmd_gated_crash_off,
};
