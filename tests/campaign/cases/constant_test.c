// SPDX-License-Identifier: GPL-2.0-only
/* A constant light, with a shutter, an enable, both or neither. */

#include "spy.h"

#define OPEN_US		12000
#define CLOSE_US	20000
#define REST_MS		500

static const struct fitting {
	const char *name;
	bool enable, shutter;
} fittings[] = {
	{ "both", true, true },
	{ "shutter", false, true },
	{ "enable", true, false },
};

static const struct fitting *const shutter_alone = &fittings[1], neither;

KUNIT_ARRAY_PARAM_DESC(fitting, fittings, name);

static struct rig *table(struct kunit *test, const struct fitting *fitting)
{
	struct rig *rig = bench_new(test, "dlp7000", &dmd_switched);

	rig_fit_constant(rig, fitting->enable, fitting->shutter, OPEN_US, CLOSE_US);
	rig->shutter_sensed = fitting->shutter;
	rig->config.rest_ms = REST_MS;
	rig->config.self_recovery = true;
	return rig;
}

static bool falls(struct rig *rig)
{
	return vb_optics_passes(&bench_dmd(rig)->optics);
}

static bool runs(struct rig *rig)
{
	return bench_dmd(rig)->rails.pin[VB_PIN_RUNNING];
}

/* Over five idle cycles, by the model's mirrors */
static int percent_on(struct rig *rig)
{
	int percent = 0;

	for (int ms = 0; ms < 100; ms++) {
		bench_run(rig, 1);
		percent += bench_dmd(rig)->mirrors.spans[0].invert;
	}
	return percent;
}

/* No light leaves for @ms, and the mirrors do not park. */
static void expect_held_off(struct kunit *test, struct rig *rig, u32 ms)
{
	u64 lit, parked = bench_dmd(rig)->ungated.parked_ticks;

	bench_run(rig, 1);
	lit = bench_dmd(rig)->lit_ticks;
	bench_run(rig, ms);
	KUNIT_EXPECT_TRUE(test, falls(rig));
	KUNIT_EXPECT_TRUE(test, runs(rig));
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, lit);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->ungated.parked_ticks, parked);
}

static void a_demand_returns_once_all_the_light_is_there(struct kunit *test)
{
	struct rig *rig = table(test, test->param_value);
	u64 began;

	rig_start(rig);
	rig_prepare(rig);
	KUNIT_EXPECT_FALSE(test, falls(rig));
	began = rig_now(rig);
	KUNIT_ASSERT_TRUE(test, rig_announce(rig, DMD_LEVEL_FULL));
	KUNIT_EXPECT_EQ(test, vb_beam_now(bench_dmd(rig)).level, VB_FULL_LEVEL);
	KUNIT_EXPECT_FALSE(test, vb_optics_travelling(&bench_dmd(rig)->optics));
	KUNIT_EXPECT_LE(test, rig_now(rig) - began, (OPEN_US + 4000) * VB_US);

	/* It waits for its trigger. */
	expect_held_off(test, rig, 1000);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, 0);
}

static void mirrors_rest_and_park_only_without_light(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, test->param_value));

	rig_blank(rig);
	bench_run(rig, CLOSE_US / 1000 + 5);
	KUNIT_EXPECT_FALSE(test, falls(rig));
	EXPECT_NEAR(test, percent_on(rig), 50, 10);
	bench_run(rig, REST_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->ungated.parked_ticks, 0);
}

static void a_suspend_waits_for_the_light_to_go(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, test->param_value));

	dmd_machine_power_off(&rig->machine);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->ungated.parked_ticks, 0);
}

static void a_crash_waits_for_the_light_to_go(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, test->param_value));

	rig->control.port.crash_ops = &dmd_control_crash_ops;
	dmd_power_halt(&rig->power, true);
	rig->power.crashing = true;
	KUNIT_EXPECT_EQ(test, dmd_power_down(&rig->power), DMD_FAULT_NONE);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->ungated.parked_ticks, 0);
}

static void a_power_failure_does_not_wait(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, test->param_value));
	u64 began = rig_now(rig);

	/* It comes while an ordinary power-down is waiting for the shutter. */
	rig->board->planned[rig->board->planned_count++] = (struct vb_planned) {
		.due = began + 2 * VB_MS, .name = "power-fail", .value = "1",
	};
	dmd_machine_power_off(&rig->machine);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_LE(test, rig_now(rig) - began, (4000 + 3 * BENCH_DISCHARGE_US) * VB_US);
	/* Only a source that goes out at once is gone by then. */
	KUNIT_EXPECT_EQ(test, !bench_dmd(rig)->ungated.parked_ticks, test->param_value == fittings);

	/* A shutter that was still on its way has not stuck. */
	bench_set(rig, "power-fail", "0");
	bench_show(rig);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
}

static void the_backlight_is_a_switch(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, test->param_value));

	rig->machine.requested = 1;
	dmd_apply_level(&rig->machine);
	KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL);

	rig->machine.requested = 0;
	dmd_apply_level(&rig->machine);
	bench_run(rig, CLOSE_US / 1000 + 5);
	KUNIT_EXPECT_FALSE(test, falls(rig));
	EXPECT_NEAR(test, percent_on(rig), 50, 10);

	rig->machine.requested = 1;
	dmd_apply_level(&rig->machine);
	bench_run(rig, OPEN_US / 1000 - 2);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
	bench_run(rig, 10);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void expect_the_models_temperature(struct kunit *test, struct rig *rig)
{
	bench_run(rig, 1500);
	EXPECT_NEAR(test, dmd_present_array_mc(&rig->machine) / 1e3,
		    bench_dmd(rig)->heat.array_celsius, 0.2);
}

static void the_whole_beam_heats_whatever_is_shown(struct kunit *test)
{
	static const struct dmd_light_demand sparse = { 1, DMD_LEVEL_FULL, true };
	struct rig *rig = table(test, test->param_value);

	rig_start(rig);
	KUNIT_ASSERT_TRUE(test, rig_announce(rig, DMD_LEVEL_FULL));
	dmd_machine_set_demand(&rig->machine, &sparse);
	expect_the_models_temperature(test, rig);
	KUNIT_EXPECT_EQ(test, dmd_applied_uw(&rig->machine), rig->config.source.power_uw);

	dmd_machine_set_demand(&rig->machine, &(struct dmd_light_demand) {});
	expect_the_models_temperature(test, rig);
	KUNIT_EXPECT_EQ(test, dmd_applied_uw(&rig->machine), 0);

	bench_run_at(rig, 58, 1500);
	KUNIT_EXPECT_FALSE(test, dmd_demand_may_start(&rig->machine, &sparse, NULL, 0));
	KUNIT_EXPECT_EQ(test, dmd_max_mean_ppm(&rig->machine), 0);
}

static void a_failed_fan_takes_the_light_off_the_array(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, test->param_value));
	u32 ms;

	bench_set(rig, "ceramic-celsius", "auto");
	bench_set(rig, "fan-fail", "1");
	for (ms = 0; falls(rig) && ms < 600000; ms += 250)
		bench_run(rig, 250);
	KUNIT_EXPECT_FALSE(test, falls(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.dimming, DMD_DIMMING_HEAT);
	KUNIT_EXPECT_LE(test, bench_dmd(rig)->heat.hottest_lit_celsius, 65);

	bench_run_at(rig, 30, 12000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void with_neither_the_mirrors_stay_off(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, &neither));

	rig->machine.requested = 0;
	dmd_apply_level(&rig->machine);
	expect_held_off(test, rig, 500);
	rig->machine.requested = DMD_LEVEL_FULL;

	rig_blank(bench_show(rig));
	expect_held_off(test, rig, 10 * REST_MS);

	dmd_machine_interrupt(&bench_show(rig)->machine, DMD_FAULT_DEAD_MAN, "");
	expect_held_off(test, rig, 10 * REST_MS);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_DEAD_MAN);

	bench_show(rig);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
}

static void with_neither_a_retry_needs_no_parking(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, &neither));
	u64 parked = bench_dmd(rig)->ungated.parked_ticks;

	bench_set(rig, "underrun", "1");
	bench_run(rig, 100);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_UNDERRUN);
	bench_set(rig, "underrun", "0");
	expect_held_off(test, rig, 500);
	bench_run(rig, 1000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->ungated.parked_ticks, parked);
}

static void held_mirrors_are_still_watched(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, &neither));

	dmd_machine_interrupt(&rig->machine, DMD_FAULT_STOPPED, "");
	bench_set(rig, "sensor", "open");
	bench_run(rig, 1500);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));

	/* The later fault must not turn the stop into something that is retried. */
	bench_set(rig, "sensor", "ok");
	bench_run(rig, 40000);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static void a_dump_for_parked_light_lets_them_park(struct kunit *test)
{
	struct rig *rig = table(test, &neither);

	rig->config.park_in_light = true;
	rig_blank(bench_light(rig));
	expect_held_off(test, rig, REST_MS - 10);
	bench_run(rig, 100);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static u32 duty_after_a_rest(struct rig *rig)
{
	rig->config.tracks_wear = true;
	rig->config.wear_averaging_s = 20;
	rig->config.rest_ms = 60000;
	rig_start(rig);
	rig_prepare(rig);
	rig_blank(rig);
	bench_run(rig, 20000);
	return rig->machine.worst_ppm;
}

static void mirrors_that_stay_off_wear(struct kunit *test)
{
	/* One time constant from 50% towards 0 */
	EXPECT_NEAR(test, duty_after_a_rest(table(test, &neither)), 500000 / M_E, 30000);
	EXPECT_NEAR(test, duty_after_a_rest(table(test, shutter_alone)), 500000, 30000);
}

static void with_neither_the_beam_heats_a_dmd_that_is_off(struct kunit *test)
{
	struct rig *rig = table(test, &neither);

	rig_start(rig);
	expect_the_models_temperature(test, rig);
	KUNIT_EXPECT_GT(test, bench_dmd(rig)->heat.array_celsius, 35);
	KUNIT_EXPECT_FALSE(test, rig->machine.uncooled);

	bench_run_at(rig, 57, 2500);
	KUNIT_EXPECT_TRUE(test, rig->machine.uncooled);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_UNCOOLED);
	rig_show(rig, 0);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));

	bench_run_at(rig, 30, 15000);
	KUNIT_EXPECT_FALSE(test, rig->machine.uncooled);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void with_neither_overheating_is_an_alarm(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, &neither));

	bench_run_at(rig, 54, 1500);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_UNCOOLED);
	KUNIT_EXPECT_NOT_NULL(test, strstr(rig->power.why, "Linux cannot remove the heat"));
}

static void a_shutter_that_sticks_open_holds_the_mirrors_off(struct kunit *test)
{
	struct rig *rig = table(test, shutter_alone);

	rig->config.rest_ms = 0;
	bench_set(bench_light(rig), "shutter", "stuck-open");
	rig_blank(rig);
	expect_held_off(test, rig, 5000);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SHUTTER);
	expect_the_models_temperature(test, rig);

	rig_show(rig, 0);
	expect_held_off(test, rig, 500);

	bench_set(rig, "shutter", "ok");
	bench_run(rig, 500);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SHUTTER);
	bench_show(rig);
}

static void nothing_powers_up_behind_an_open_shutter(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, &fittings[0]));

	bench_set(rig, "shutter", "stuck-open");
	rig_blank(rig);
	bench_run(rig, 100);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SHUTTER);
	rig_prepare(rig);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static void no_exposure_begins_behind_a_shutter_that_sticks_closed(struct kunit *test)
{
	struct rig *rig = table(test, shutter_alone);

	bench_set(rig, "shutter", "stuck-closed");
	rig_start(rig);
	KUNIT_EXPECT_FALSE(test, rig_announce(rig, DMD_LEVEL_FULL));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SHUTTER);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static void a_line_that_fails_counts_as_an_open_shutter(struct kunit *test)
{
	struct rig *rig = table(test, shutter_alone);

	rig->shutter_sensed = false;
	bench_light(rig)->shutter_fails = true;
	rig_blank(rig);
	expect_held_off(test, rig, 3000);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SHUTTER);

	rig->shutter_fails = false;
	bench_run(rig, 500);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static struct rig *slow_shutter(struct kunit *test)
{
	struct rig *rig = table(test, shutter_alone);

	rig_fit_constant(rig, false, true, OPEN_US, 900000);
	return rig;
}

static void a_modeset_waits_for_a_shutter_that_a_power_failure_left_closing(struct kunit *test)
{
	struct rig *rig = bench_light(slow_shutter(test));

	rig_excuse_parking(rig, rig_now(rig) + 1000 * VB_MS);
	bench_set(rig, "power-fail", "1");
	bench_run(rig, 30);
	bench_set(rig, "power-fail", "0");
	KUNIT_ASSERT_TRUE(test, falls(rig) && bench_is_off(rig));
	rig_blank(rig);
	rig_prepare(rig);
	KUNIT_EXPECT_TRUE(test, runs(rig));
	KUNIT_EXPECT_FALSE(test, falls(rig));
}

static void a_lost_link_does_not_wait_for_the_shutter(struct kunit *test)
{
	struct rig *rig = bench_light(slow_shutter(test));
	u64 began = rig_now(rig);

	rig_excuse_parking(rig, began + 1000 * VB_MS);
	bench_set(rig, "link-dead", "1");
	dmd_machine_power_off(&rig->machine);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_LE(test, rig_now(rig) - began, 100 * VB_MS);
}

/* An interrupt halts the light just before the line is written, and so closes nothing. */
static int set_after_a_halt(struct dmd_beam *beam, bool open)
{
	spy.rig->power.light.halted = true;
	return rig_shutter_ops.set(beam, open);
}

static void a_halt_beats_a_shutter_that_is_being_opened(struct kunit *test)
{
	struct rig *rig = spy_start(table(test, shutter_alone));
	struct dmd_shutter_ops ops = rig_shutter_ops;

	rig_prepare(rig);
	ops.set = set_after_a_halt;
	rig->power.beam.shutter = &ops;
	dmd_power_set_shutter(&rig->power, true);
	rig->power.beam.shutter = &rig_shutter_ops;
	rig_pass(rig, rig_now(rig) + 2 * OPEN_US * VB_US, false);
	KUNIT_EXPECT_FALSE(test, falls(rig));
}

static void a_shutter_that_sticks_at_a_stop_is_reported(struct kunit *test)
{
	struct rig *rig = spy_light(table(test, shutter_alone));

	bench_set(rig, "shutter", "stuck-open");
	dmd_machine_interrupt(&rig->machine, DMD_FAULT_STOPPED, "");
	EXPECT_SAID(test, DMD_REPORT_DOWN, "the shutter is not closed");

	/* It is looked at four times a second, although no retry is due. */
	expect_held_off(test, rig, 1000);
	KUNIT_EXPECT_LE(test, dmd_machine_due_ms(&rig->machine), rig_now(rig) / VB_MS + 250);
}

static void a_stuck_shutter_hides_no_earlier_fault(struct kunit *test)
{
	struct rig *rig = bench_light(table(test, &fittings[0]));

	bench_set(rig, "shutter", "stuck-open");
	bench_set(rig, "sensor", "open");
	bench_run(rig, 3000);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_SENSOR);
}

static void stopping_a_dmd_that_is_off_is_no_fault(struct kunit *test)
{
	struct rig *rig = table(test, shutter_alone);

	rig_start(rig);
	dmd_machine_interrupt(&rig->machine, DMD_FAULT_STOPPED, "");
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
}

/* At 54 C the lit array is over its setpoint, and at 66 C even a dark one would be too hot. */
static void the_alarm_gives_the_lit_arrays_temperature(struct kunit *test)
{
	for (int celsius = 54; celsius <= 66; celsius += 12) {
		struct rig *rig = spy_light(table(test, &neither));
		double rise = bench_dmd(rig)->heat.array_celsius - 30;
		int mc;

		bench_set(rig, "ceramic-celsius", "%d", celsius);
		for (int ms = 0; !spy.reports[DMD_REPORT_TRIP] && ms < 1500; ms++)
			bench_run(rig, 1);
		if (sscanf(spy.last[DMD_REPORT_TRIP].why, "the lit array is at %d", &mc) != 1)
			mc = 0;
		EXPECT_NEAR(test, mc / 1e3, celsius + rise, 1);
	}
}

static void the_alarm_ends_2_degrees_below_its_limit(struct kunit *test)
{
	struct rig *rig = table(test, &neither);
	double limit;

	rig_start(rig);
	bench_run(rig, 1500);
	limit = 62 - (bench_dmd(rig)->heat.array_celsius - 30);
	bench_run_at(rig, limit + 0.5, 2500);
	bench_run_at(rig, limit - 1.5, 2500);
	KUNIT_EXPECT_TRUE(test, rig->machine.uncooled);
	bench_run_at(rig, limit - 2.5, 2500);
	KUNIT_EXPECT_FALSE(test, rig->machine.uncooled);
}

#define FITTED_CASE(name) KUNIT_CASE_PARAM(name, fitting_gen_params)

static struct kunit_case cases[] = {
	FITTED_CASE(a_demand_returns_once_all_the_light_is_there),
	FITTED_CASE(mirrors_rest_and_park_only_without_light),
	FITTED_CASE(a_suspend_waits_for_the_light_to_go),
	FITTED_CASE(a_crash_waits_for_the_light_to_go),
	FITTED_CASE(a_power_failure_does_not_wait),
	FITTED_CASE(the_backlight_is_a_switch),
	FITTED_CASE(the_whole_beam_heats_whatever_is_shown),
	FITTED_CASE(a_failed_fan_takes_the_light_off_the_array),
	KUNIT_CASE(with_neither_the_mirrors_stay_off),
	KUNIT_CASE(with_neither_a_retry_needs_no_parking),
	KUNIT_CASE(held_mirrors_are_still_watched),
	KUNIT_CASE(a_dump_for_parked_light_lets_them_park),
	KUNIT_CASE(mirrors_that_stay_off_wear),
	KUNIT_CASE(with_neither_the_beam_heats_a_dmd_that_is_off),
	KUNIT_CASE(with_neither_overheating_is_an_alarm),
	KUNIT_CASE(a_shutter_that_sticks_open_holds_the_mirrors_off),
	KUNIT_CASE(nothing_powers_up_behind_an_open_shutter),
	KUNIT_CASE(no_exposure_begins_behind_a_shutter_that_sticks_closed),
	KUNIT_CASE(a_line_that_fails_counts_as_an_open_shutter),
	KUNIT_CASE(a_modeset_waits_for_a_shutter_that_a_power_failure_left_closing),
	KUNIT_CASE(a_lost_link_does_not_wait_for_the_shutter),
	KUNIT_CASE(a_halt_beats_a_shutter_that_is_being_opened),
	KUNIT_CASE(a_shutter_that_sticks_at_a_stop_is_reported),
	KUNIT_CASE(a_stuck_shutter_hides_no_earlier_fault),
	KUNIT_CASE(stopping_a_dmd_that_is_off_is_no_fault),
	KUNIT_CASE(the_alarm_gives_the_lit_arrays_temperature),
	KUNIT_CASE(the_alarm_ends_2_degrees_below_its_limit),
	{}
};

static struct kunit_suite suite = { "constant light", cases };

kunit_test_suite(suite);
