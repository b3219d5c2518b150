// SPDX-License-Identifier: GPL-2.0-only

#include <strings.h>

#include "bench.h"

void bench_set(struct rig *rig, const char *name, const char *format, ...)
{
	char value[32];
	va_list args;

	va_start(args, format);
	vsnprintf(value, sizeof(value), format, args);
	va_end(args);
	KUNIT_EXPECT_TRUE(NULL, vb_world_set(rig->board, 0, name, value, stderr));
}

void bench_run(struct rig *rig, u32 ms)
{
	rig_run(rig, rig_now(rig) + ms * VB_MS);
}

void bench_run_at(struct rig *rig, double ceramic_celsius, u32 ms)
{
	bench_set(rig, "ceramic-celsius", "%f", ceramic_celsius);
	bench_run(rig, ms);
}

bool bench_is_lit(struct rig *rig)
{
	u64 before = bench_dmd(rig)->lit_ticks;

	rig_pass(rig, rig_now(rig) + 2 * VB_MS, false);
	return bench_dmd(rig)->lit_ticks != before;
}

bool bench_is_off(struct rig *rig)
{
	return !rig->board->unit[0].lines && !bench_dmd(rig)->rails.rail[VB_LOGIC].good;
}

void bench_limit_light(struct rig *rig)
{
	struct dmd_config *config = &rig->config;

	dmd_light_narrow_heat(&config->part, &config->source);
	config->max_level = dmd_light_max_level(&config->part, &config->source,
						&config->max_level_limit);
}

static void set_times(struct rig *rig)
{
	struct dmd_power_times *times = &rig->config.times;
	char name[32];

	for (int rail = 0; rail < DMD_RAILS; rail++) {
		sprintf(name, "%s-ramp-us", vb_rail_names[rail]);
		bench_set(rig, name, "%d", BENCH_RAMP_US - 1);
		sprintf(name, "%s-discharge-us", vb_rail_names[rail]);
		bench_set(rig, name, "%d", BENCH_DISCHARGE_US - 1);
		if (rig->config.wiring->supplies[rail]) {
			times->ramp_up_us[rail] = BENCH_RAMP_US;
			times->discharge_us[rail] = BENCH_DISCHARGE_US;
		}
	}
	times->watchdog_ms = 1000;

	if (rig->config.wiring == &dmd_chipset) {
		times->ramp_up_us[DMD_RAIL_VOFFSET] = 2 * BENCH_RAMP_US + 2010;
		times->discharge_us[DMD_RAIL_VOFFSET] = 2 * BENCH_DISCHARGE_US;
	} else if (rig_is_controller(rig)) {
		bench_set(rig, "controller-start-us", "%d", BENCH_START_MS * 1000);
		bench_set(rig, "controller-park-us", "%d", BENCH_DISCHARGE_US - 1);
		times->start_up_ms = BENCH_START_MS + 100;
		times->discharge_us[DMD_RAIL_VOFFSET] = BENCH_DISCHARGE_US;
	}
}

static void finish(void *data)
{
	struct rig *rig = data;

	KUNIT_EXPECT_FALSE(NULL, vb_rules_print(&bench_dmd(rig)->rules, stderr));
	dmd_wear_release(&rig->wear);
	vb_board_free(rig->board);
}

struct rig *bench_new(struct kunit *test, const char *part, const struct dmd_wiring *wiring)
{
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);
	struct dmd_config *config = &rig->config;

	rig->board = vb_board_new();
	KUNIT_ASSERT_TRUE(test, vb_board_add(rig->board, part));
	kunit_add_action_or_reset(test, finish, rig);
	for (int i = 0; !config->part.name || strcasecmp(config->part.name, part); i++)
		config->part = *dmd_part_get(i);

	config->wiring = wiring;
	bench_set(rig, "wiring", "%s", wiring->name);
	bench_set(rig, "ceramic-celsius", "30");
	bench_set(rig, "sensor-on-die", "0");
	bench_set(rig, "sensor-config", "4");
	set_times(rig);

	config->light_kind = rig_is_controller(rig) ? &rig_pwm_light : &dmd_gated_light;
	config->source.power_uw = 1e6 * bench_dmd(rig)->heat.light_watts;
	config->max_level = DMD_LEVEL_FULL;
	config->landed_duty_ppm = DMD_PPM / 2;
	config->wear_averaging_s = 3600000;
	return rig;
}

struct rig *bench_show(struct rig *rig)
{
	rig_show(rig, 0);
	bench_run(rig, BENCH_START_MS + 100);
	KUNIT_ASSERT_TRUE(NULL, bench_is_lit(rig));
	return rig;
}

struct rig *bench_light(struct rig *rig)
{
	rig_start(rig);
	return bench_show(rig);
}
