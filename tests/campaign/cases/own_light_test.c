// SPDX-License-Identifier: GPL-2.0-only
/* A light that the controller drives, which cannot be dimmed. */

#include "bench.h"

static const struct own_case {
	const char *name, *part;
	bool alone, on_die;
	u32 sensed_ppm;
} own_cases[] = {
	{ "enable", "dlp670re" },
	{ "alone", "dlp670re", true },
	{ "enable, die", "dlp470te", false, true, DMD_PPM },
	{ "alone, die", "dlp800re", true, true, DMD_PPM },
};

KUNIT_ARRAY_PARAM_DESC(own, own_cases, name);

static struct rig *own_board(struct kunit *test, const struct own_case *board)
{
	struct rig *rig = bench_new(test, board->part, &dmd_controller);

	rig->config.light_kind = board->alone ? &rig_controllers_light : &rig_enabled_light;
	rig->config.sensor_on_die = board->on_die;
	rig->config.sensed_ppm = board->sensed_ppm;
	rig->config.self_recovery = true;
	rig->config.rest_ms = 1000;
	bench_set(rig, "light", board->alone ? "controller-alone" : "controller");
	bench_set(rig, "sensor-on-die", "%d", board->on_die);
	return rig;
}

static double rise_celsius(struct rig *rig)
{
	return bench_dmd(rig)->heat.array_celsius - bench_dmd(rig)->heat.ceramic_celsius;
}

/* Returns how often the light came back within @seconds, and checks each dark time. */
static u32 count_returns(struct kunit *test, struct rig *rig, u32 seconds)
{
	u32 returns = 0, dark_ms = 0;

	for (u32 ms = 0; ms < seconds * 1000; ms += 100) {
		bench_run(rig, 98);
		if (!bench_is_lit(rig)) {
			dark_ms += 100;
		} else if (dark_ms) {
			KUNIT_EXPECT_GE(test, dark_ms, 9900);
			dark_ms = 0;
			returns++;
		}
	}
	return returns;
}

static void a_failed_fan_makes_it_go_dark_in_time(struct kunit *test)
{
	const struct own_case *board = test->param_value;
	struct rig *rig = bench_light(own_board(test, board));
	u32 returns;

	bench_set(rig, "ceramic-celsius", "auto");
	bench_set(rig, "fan-fail", "1");
	returns = count_returns(test, rig, 400);
	printf("%s: at most %.2f C, back %u times\n", board->name,
	       bench_dmd(rig)->heat.hottest_lit_celsius, returns);
	KUNIT_EXPECT_LE(test, bench_dmd(rig)->heat.hottest_lit_celsius, 70);

	/* A controller is not restarted for ever. */
	if (board->alone) {
		KUNIT_EXPECT_EQ(test, returns, 6);
		KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_OVERLOAD);
		KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	} else {
		KUNIT_EXPECT_GE(test, returns, 10);
		KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
	}
}

static void it_stays_on_up_to_the_setpoint_and_returns_2_c_lower(struct kunit *test)
{
	struct rig *rig = bench_light(own_board(test, test->param_value));
	double most, celsius;

	bench_run(rig, 2000);
	most = 69.5 - rise_celsius(rig);
	bench_run_at(rig, most - 3, 3000);
	for (celsius = most - 3; celsius < most + 0.5 && bench_is_lit(rig); celsius += 0.05)
		bench_run_at(rig, celsius, 1500);
	EXPECT_NEAR(test, celsius, most + 0.1, 0.2);

	for (; celsius > most - 3 && !bench_is_lit(rig); celsius -= 0.05)
		bench_run_at(rig, celsius, 2000);
	EXPECT_NEAR(test, celsius, most - 2.1, 0.25);
}

static void it_never_comes_on_too_warm(struct kunit *test)
{
	struct rig *rig = own_board(test, test->param_value);

	bench_set(rig, "ceramic-celsius", "64");
	rig_start(rig);
	rig_show(rig, 0);
	bench_run(rig, 30000);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, 0);
	KUNIT_EXPECT_EQ(test, rig->retries, 0);

	bench_run_at(rig, 50, 3000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void it_is_counted_as_it_really_shines(struct kunit *test)
{
	const struct own_case *board = test->param_value;
	struct rig *rig = bench_light(own_board(test, board));

	/* A low brightness, none, and a rest */
	for (int step = 0; step < 3; step++) {
		rig->machine.requested = step != 1;
		dmd_apply_level(&rig->machine);
		if (step == 2)
			rig_blank(rig);
		bench_run(rig, 900);
		KUNIT_EXPECT_EQ(test, bench_is_lit(rig), board->alone || !step);
		EXPECT_NEAR(test, dmd_applied_uw(&rig->machine) / 1e6,
			    bench_dmd(rig)->heat.mean_watts, 0.01);
	}
}

/* Then the supervisor looks within 10 ms, and the controller parks. */
static void bad_power_lets_it_shine_only_as_the_controller_starts(struct kunit *test)
{
	const struct own_case *board = test->param_value;
	struct rig *rig = own_board(test, board);

	rig->config.self_recovery = false;
	bench_set(rig, "power-good", "0");
	rig_start(rig);
	rig_show(rig, 0);
	bench_run(rig, 2000);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_POWER_GOOD);
	KUNIT_EXPECT_LE(test, bench_dmd(rig)->lit_ticks,
			board->alone * (10 * VB_MS + BENCH_DISCHARGE_US * VB_US));
}

static void a_diode_that_is_taken_for_the_ceramic_makes_no_flashes(struct kunit *test)
{
	struct rig *rig = own_board(test, &(struct own_case){ "", "dlp470te", false, true });

	bench_set(rig, "ceramic-celsius", "50");
	bench_light(rig);
	KUNIT_EXPECT_EQ(test, count_returns(test, rig, 35), 3);
}

static int cannot_turn_off(struct dmd_light *light)
{
	return -EIO;
}

static void an_enable_that_was_out_of_reach_gives_no_light_unasked(struct kunit *test)
{
	struct rig *rig = bench_light(own_board(test, &own_cases[0]));
	struct dmd_light_kind unreachable = rig_enabled_light;
	u64 lit_ticks;

	unreachable.off = cannot_turn_off;
	unreachable.halt = NULL;
	rig->power.light.kind = &unreachable;
	dmd_machine_power_off(&rig->machine);
	KUNIT_EXPECT_FALSE(test, rig->board->unit[0].controller.enable);
	KUNIT_EXPECT_EQ(test, rig->machine.state, DMD_STATE_OFF);
	lit_ticks = bench_dmd(rig)->lit_ticks;

	rig->machine.requested = 0;
	rig_show(rig, 0);
	bench_run(rig, 2000);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, lit_ticks);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LIGHT);

	rig->power.light.kind = &rig_enabled_light;
	bench_run(rig, 5000);
	KUNIT_EXPECT_EQ(test, rig->machine.state, DMD_STATE_ENABLED);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, lit_ticks);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(a_failed_fan_makes_it_go_dark_in_time, own_gen_params),
	KUNIT_CASE_PARAM(it_stays_on_up_to_the_setpoint_and_returns_2_c_lower, own_gen_params),
	KUNIT_CASE_PARAM(it_never_comes_on_too_warm, own_gen_params),
	KUNIT_CASE_PARAM(it_is_counted_as_it_really_shines, own_gen_params),
	KUNIT_CASE_PARAM(bad_power_lets_it_shine_only_as_the_controller_starts, own_gen_params),
	KUNIT_CASE(a_diode_that_is_taken_for_the_ceramic_makes_no_flashes),
	KUNIT_CASE(an_enable_that_was_out_of_reach_gives_no_light_unasked),
	{}
};

static struct kunit_suite suite = { "own light", cases };

kunit_test_suite(suite);
