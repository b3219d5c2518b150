// SPDX-License-Identifier: GPL-2.0-only
/* The interlock, the curves from level to drive, and the source's sensor and fan. */

#include "bench.h"

/* A power-up, with the controller's start and its first frames */
#define BACK_MS		(BENCH_START_MS + 400)

static const struct board {
	const char *name;
	const struct dmd_wiring *wiring;
	u32 minor;
	bool line;
} boards[] = {
	{ "serializer", &dmd_switched, 2 },
	{ "chipset", &dmd_chipset, 2 },
	{ "both", &dmd_switched, 2, true },
	{ "old serializer", &dmd_switched, 0, true },
	{ "controller", &dmd_controller, 2, true },
};

static const struct board *const serializer = &boards[0], *const controller = &boards[4];

KUNIT_ARRAY_PARAM_DESC(board, boards, name);

static struct rig *fit(struct kunit *test, const struct board *board)
{
	struct rig *rig = bench_new(test, "dlp651le", board->wiring);

	bench_set(rig, "interface-minor", "%u", board->minor);
	rig->config.interlock_line = board->line;
	rig->config.self_recovery = true;
	return rig;
}

static void glitch(struct rig *rig)
{
	bench_set(rig, "interlock", "glitch");
	bench_run(rig, 1200);
}

static void nothing_but_rearming_ends_a_glitch(struct kunit *test)
{
	struct rig *rig = bench_light(fit(test, test->param_value));
	u64 opened = rig_now(rig);

	glitch(rig);
	bench_run(rig, 60000);
	rig_show(rig, 0);
	bench_run(rig, BACK_MS);
	KUNIT_EXPECT_LE(test, bench_dmd(rig)->last_lit, opened);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig) && !rig->retries);
	KUNIT_EXPECT_STREQ(test, dmd_causes[rig->machine.fault].fault, "interlock");
	KUNIT_EXPECT_EQ(test, dmd_machine_retry_class(&rig->machine), DMD_RETRY_NEVER);

	KUNIT_EXPECT_EQ(test, dmd_machine_rearm(&rig->machine), 0);
	KUNIT_EXPECT_EQ(test, dmd_machine_retry_class(&rig->machine), DMD_RETRY_BY_MODESET);
	bench_run(rig, BACK_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig) && !rig->machine.fault);
}

static void a_broken_wire_at_the_probe_keeps_every_rail_off(struct kunit *test)
{
	struct rig *rig = fit(test, test->param_value);

	bench_set(rig, "interlock", "broken");
	rig_start(rig);
	rig_show(rig, 0);
	KUNIT_EXPECT_EQ(test, rig->machine.interlock, DMD_INTERLOCK_OPEN);
	KUNIT_EXPECT_EQ(test, dmd_machine_rearm(&rig->machine), -EBUSY);
	bench_set(rig, "interlock", "closed");
	bench_run(rig, 5000);
	KUNIT_EXPECT_EQ(test, rig->machine.interlock, DMD_INTERLOCK_TRIPPED);
	KUNIT_EXPECT_EQ(test, rig->board->unit[0].edges[VB_PIN_LOGIC][1], VB_NEVER);
}

static void an_opening_in_the_dark_counts(struct kunit *test)
{
	struct rig *rig = fit(test, test->param_value);

	rig_start(rig);
	bench_set(rig, "interlock", "glitch");
	rig_pass(rig, rig_now(rig) + VB_MS, false);
	rig_show(rig, 0);
	bench_run(rig, BACK_MS);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, 0);
}

/* No thread runs between the power-up and the light. */
static void a_glitch_during_the_ramps_counts(struct kunit *test)
{
	struct rig *rig = fit(test, test->param_value);

	rig_start(rig);
	rig->board->planned[rig->board->planned_count++] = (struct vb_planned) {
		.name = "interlock", .value = "glitch", .due = VB_NEVER, .edges = 1,
		.rises = BIT(VB_PIN_LOGIC), .delay = 100 * VB_US,
	};
	rig_show(rig, 0);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_INTERLOCK);
	rig_pass(rig, rig_now(rig) + BACK_MS * VB_MS, false);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, 0);
}

/* Its bus may be off, and its core may be reset and forget an opening. */
static void a_serializer_is_asked_before_it_sleeps_and_not_meanwhile(struct kunit *test)
{
	struct rig *rig = fit(test, serializer);
	struct dmd_machine *m = &rig->machine;

	rig_start(rig);
	bench_set(rig, "interlock", "glitch");
	rig_pass(rig, rig_now(rig) + VB_MS, false);
	dmd_machine_let_port_sleep(m, true);
	KUNIT_EXPECT_EQ(test, m->interlock, DMD_INTERLOCK_TRIPPED);

	bench_set(rig, "interlock", "open");
	bench_run(rig, 3000);
	KUNIT_EXPECT_EQ(test, m->interlock, DMD_INTERLOCK_TRIPPED);

	dmd_machine_let_port_sleep(m, false);
	bench_run(rig, 3000);
	KUNIT_EXPECT_EQ(test, m->interlock, DMD_INTERLOCK_OPEN);
}

static void rearming_starts_no_patterns(struct kunit *test)
{
	struct rig *rig = bench_light(fit(test, serializer));

	rig_show(rig, 1000);
	glitch(rig);
	KUNIT_EXPECT_EQ(test, dmd_machine_rearm(&rig->machine), 0);
	bench_run(rig, 5000);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	bench_show(rig);
}

static void rearming_undoes_no_stop(struct kunit *test)
{
	struct rig *rig = bench_light(fit(test, serializer));

	dmd_machine_interrupt(&rig->machine, DMD_FAULT_STOPPED, "");
	KUNIT_EXPECT_EQ(test, dmd_machine_rearm(&rig->machine), 0);
	glitch(rig);
	KUNIT_EXPECT_EQ(test, dmd_machine_rearm(&rig->machine), 0);
	bench_run(rig, 5000);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static void a_beam_that_cannot_be_blocked_is_held_off(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp7000", &dmd_switched);
	u64 parked;

	rig_fit_constant(rig, false, false, 0, 0);
	rig->config.interlock_line = true;
	rig->config.self_recovery = true;
	parked = bench_dmd(bench_light(rig))->ungated.parked_ticks;
	bench_set(rig, "interlock", "open");
	bench_run(rig, 3000);
	bench_set(rig, "interlock", "closed");
	rig_show(rig, 0);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, dmd_machine_rearm(&rig->machine), 0);
	bench_run(rig, BACK_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->ungated.parked_ticks, parked);
}

static void every_level_of_every_colour_is_linear(struct kunit *test)
{
	struct rig *rig = fit(test, serializer);
	struct vb_dmd *dmd = bench_dmd(rig);

	rig_fit_curves(rig, 0.15, 0.25);
	bench_light(rig);
	for (u32 level = 0; level <= DMD_LEVEL_FULL; level += 15) {
		struct vb_beam beam = { .colours = VB_WHITE, .level = level };

		vb_emitter_shine(dmd, &beam);
		for (int i = 0; i < VB_CHANNELS; i++)
			EXPECT_NEAR(test, beam.level + beam.tint[i], level,
				    fmin(0.012 * level + 3, 35));
	}
	KUNIT_EXPECT_EQ(test, vb_curve_drive(&dmd->curve, 0, DMD_LEVEL_FULL), DMD_LEVEL_FULL);
}

static void heat_is_reckoned_in_light(struct kunit *test)
{
	struct rig *rig = fit(test, test->param_value);

	if (rig->board->build.minor >= 2)
		rig_fit_curves(rig, 0.15, 0.25);
	bench_light(rig)->machine.requested = DMD_LEVEL_FULL / 5;
	bench_run(rig, 500);
	EXPECT_NEAR(test, bench_dmd(rig)->heat.mean_watts, dmd_applied_uw(&rig->machine) / 1e6,
		    0.02);
	KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL / 5);
}

static void the_boot_loaders_picture_keeps_its_light(struct kunit *test)
{
	struct rig *rig = fit(test, controller);
	u16 light;

	rig_fit_curves(rig, 0.3, 0.25);
	rig->config.hold_ms = 5000;
	bench_set(rig, "boot-picture", "30000");
	light = bench_dmd(rig)->steady_level;
	rig_start(rig);
	bench_run(rig, 1000);
	EXPECT_NEAR(test, rig->machine.level, light, 35);
	EXPECT_NEAR(test, bench_dmd(rig)->steady_level, light, 3);
}

static void a_curve_must_rise_from_no_light_to_full(struct kunit *test)
{
	static const struct dmd_drive_curve wrong[] = {
		{ 1, { { 0, 0 } } },
		{ 2, { { 1, 0 }, { DMD_PPM, DMD_PPM } } },
		{ 2, { { 0, 0 }, { 100, 100 } } },
		{ 2, { { 0, DMD_PPM }, { DMD_PPM, 0 } } },
		{ 3, { { 0, 0 }, { 0, 5 }, { DMD_PPM, DMD_PPM } } },
		{ 3, { { 0, 5 }, { 9, 5 }, { DMD_PPM, DMD_PPM } } },
	};
	static const struct dmd_drive_curve weak = { 2, { { 0, 0 }, { DMD_PPM, 200000 } } };
	char why[DMD_WHY_BYTES];

	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		KUNIT_EXPECT_FALSE(test, dmd_drive_check(&wrong[i], why, sizeof(why)));
	KUNIT_EXPECT_NOT_NULL(test, strstr(why, "has <9 5> after <0 5>"));
	KUNIT_EXPECT_TRUE(test, dmd_drive_check(&weak, why, sizeof(why)));
	KUNIT_EXPECT_EQ(test, dmd_drive_for(&weak, 1), 1);
	KUNIT_EXPECT_EQ(test, dmd_drive_for(&weak, DMD_LEVEL_FULL), DMD_LEVEL_FULL / 5);
	KUNIT_EXPECT_EQ(test, dmd_drive_gives(&weak, DMD_LEVEL_FULL), DMD_LEVEL_FULL);
}

static struct rig *cooled(struct kunit *test, const struct board *board, u16 stalled_level)
{
	struct rig *rig = fit(test, board);

	rig->config.cooling = (struct dmd_cooling_spec) {
		.has_sensor = true, .dim_mc = 60000, .stop_mc = 70000,
		.has_fan = true, .stalled_level = stalled_level,
	};
	bench_set(rig, "source-max-celsius", "71");
	bench_set(rig, "source-stalled-share", "%f", stalled_level / 65535.0 + 0.001);
	return rig;
}

static void a_warm_source_dims_video_and_settles(struct kunit *test)
{
	struct rig *rig = cooled(test, test->param_value, 0);

	/* Undimmed it would reach 105 C. The level is 0.5 at 66.7 C, and 0.51 gives that. */
	bench_set(rig, "source-rise-celsius", "80");
	bench_run(bench_light(rig), 60000);
	KUNIT_EXPECT_EQ(test, rig->machine.dimming, DMD_DIMMING_SOURCE);
	EXPECT_NEAR(test, bench_dmd(rig)->emitter.celsius, 66.4, 0.3);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig) && !rig->retries);
}

static void a_hot_source_stops_patterns_undimmed(struct kunit *test)
{
	struct rig *rig = bench_light(cooled(test, serializer, 0));

	rig_show(rig, 30000);
	bench_set(rig, "source-celsius", "69.9");
	bench_run(rig, 2000);
	KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL);
	bench_set(rig, "source-celsius", "160");
	bench_run(rig, 1100);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SOURCE_HOT);

	bench_run(rig, 1100);
	bench_set(rig, "source-celsius", "60.1");
	rig_show(rig, 0);
	bench_run(rig, 10000);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	bench_set(rig, "source-celsius", "60");
	bench_run(rig, 3000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void a_silent_sensor_stops_the_light(struct kunit *test)
{
	struct rig *rig = bench_light(cooled(test, serializer, 0));

	bench_set(rig, "source-sensor", "silent");
	bench_run(rig, 3900);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	bench_run(rig, 1400);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SOURCE_SENSOR);
}

static void a_stalled_fan_stops_the_light_for_good(struct kunit *test)
{
	struct rig *rig = cooled(test, test->param_value, 0);

	rig->config.cooling.min_rpm = rig_is_controller(rig) ? 500 : 0;
	bench_set(bench_light(rig), "fan-fail", "1");
	bench_run(rig, 2900);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	bench_run(rig, 1400);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_FAN_STALL);
	bench_run(rig, 120000);
	KUNIT_EXPECT_EQ(test, rig->machine.retry.state, DMD_RETRY_GAVE_UP);
}

static void a_stalled_fan_may_leave_some_light(struct kunit *test)
{
	struct rig *rig = bench_light(cooled(test, serializer, 20000));

	bench_set(rig, "fan-fail", "1");
	bench_run(rig, 10000);
	KUNIT_EXPECT_TRUE(test, rig->machine.level == 20000 && !rig->machine.fault);
	KUNIT_EXPECT_EQ(test, rig->machine.dimming, DMD_DIMMING_FAN);
	rig_show(rig, 20000);
	bench_run(rig, 10000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	rig_show(rig, 21000);
	bench_run(rig, 4300);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_FAN_STALL);

	bench_set(rig, "fan-fail", "0");
	bench_run(bench_show(rig), 10000);
	KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL);
}

static void a_light_that_cannot_be_dimmed_stops_for_the_fan(struct kunit *test)
{
	struct rig *rig = cooled(test, serializer, 60000);

	rig_fit_constant(rig, true, false, 0, 0);
	bench_set(bench_light(rig), "fan-fail", "1");
	bench_run(rig, 4300);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_FAN_STALL);
}

/* Parking would neither cool the source nor help the DMD. */
static void a_source_that_cannot_be_blocked_parks_no_mirrors(struct kunit *test)
{
	static const struct {
		const char *name, *bad, *good;
		enum dmd_fault fault;
	} troubles[] = {
		{ "source-celsius", "70.5", "30", DMD_FAULT_SOURCE_HOT },
		{ "source-sensor", "silent", "ok", DMD_FAULT_SOURCE_SENSOR },
	};
	struct rig *rig = cooled(test, serializer, 0);
	u64 parked;

	rig_fit_constant(rig, false, false, 0, 0);
	parked = bench_dmd(bench_light(rig))->ungated.parked_ticks;
	for (size_t i = 0; i < ARRAY_SIZE(troubles); i++) {
		bench_set(rig, troubles[i].name, "%s", troubles[i].bad);
		bench_run(rig, 6000);
		rig_show(rig, 0);
		bench_run(rig, 100000);
		KUNIT_EXPECT_EQ(test, rig->machine.fault, troubles[i].fault);
		KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
		KUNIT_EXPECT_EQ(test, rig->retries, i);

		bench_set(rig, troubles[i].name, "%s", troubles[i].good);
		bench_run(rig, 3000);
		KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
		KUNIT_EXPECT_EQ(test, bench_dmd(rig)->ungated.parked_ticks, parked);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(nothing_but_rearming_ends_a_glitch, board_gen_params),
	KUNIT_CASE_PARAM(a_broken_wire_at_the_probe_keeps_every_rail_off, board_gen_params),
	KUNIT_CASE_PARAM(an_opening_in_the_dark_counts, board_gen_params),
	KUNIT_CASE_PARAM(a_glitch_during_the_ramps_counts, board_gen_params),
	KUNIT_CASE(a_serializer_is_asked_before_it_sleeps_and_not_meanwhile),
	KUNIT_CASE(rearming_starts_no_patterns),
	KUNIT_CASE(rearming_undoes_no_stop),
	KUNIT_CASE(a_beam_that_cannot_be_blocked_is_held_off),
	KUNIT_CASE(every_level_of_every_colour_is_linear),
	KUNIT_CASE_PARAM(heat_is_reckoned_in_light, board_gen_params),
	KUNIT_CASE(the_boot_loaders_picture_keeps_its_light),
	KUNIT_CASE(a_curve_must_rise_from_no_light_to_full),
	KUNIT_CASE_PARAM(a_warm_source_dims_video_and_settles, board_gen_params),
	KUNIT_CASE(a_hot_source_stops_patterns_undimmed),
	KUNIT_CASE(a_silent_sensor_stops_the_light),
	KUNIT_CASE_PARAM(a_stalled_fan_stops_the_light_for_good, board_gen_params),
	KUNIT_CASE(a_stalled_fan_may_leave_some_light),
	KUNIT_CASE(a_light_that_cannot_be_dimmed_stops_for_the_fan),
	KUNIT_CASE(a_source_that_cannot_be_blocked_parks_no_mirrors),
	{}
};

static struct kunit_suite suite = { "source", cases };

kunit_test_suite(suite);
