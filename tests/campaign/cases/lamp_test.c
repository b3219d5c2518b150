// SPDX-License-Identifier: GPL-2.0-only
/* A lamp. The model's is as slow as the tree allows, and is hot when the driver probes. */

#include <string.h>

#include "bench.h"

#define STRIKE_MS	400
#define RETRY_MS	1000
#define WARM_MS		1500
#define COOL_MS		3000
#define LINGER_MS	2000
#define REST_MS		500
/* The tick's own delays, and a controller's start */
#define SLACK_MS	600

static const struct lamp_case {
	const char *name;
	const struct dmd_wiring *wiring;
} lamp_cases[] = {
	{ "switched", &dmd_switched }, { "chipset", &dmd_chipset },
	{ "controller", &dmd_controller },
};

KUNIT_ARRAY_PARAM_DESC(wired, lamp_cases, name);

static struct rig *wired_lamp(struct kunit *test, const struct dmd_wiring *wiring)
{
	struct rig *rig = bench_new(test, "dlp670re", wiring);

	rig_fit_lamp(rig, &(struct dmd_lamp_times) {
		STRIKE_MS, 3, RETRY_MS, WARM_MS, COOL_MS, rig_is_controller(rig) ? 0 : LINGER_MS
	});
	rig->config.rest_ms = REST_MS;
	rig->config.self_recovery = true;
	return rig;
}

static struct rig *lamp_board(struct kunit *test)
{
	const struct lamp_case *board = test->param_value;

	return wired_lamp(test, board ? board->wiring : &dmd_switched);
}

static struct vb_lamp *lamp(struct rig *rig)
{
	return &bench_dmd(rig)->lamp;
}

#define EXPECT_LAMP(test, rig, name) \
	KUNIT_EXPECT_EQ(test, strcmp(dmd_lamp_state_name(&(rig)->machine.lamp), name), 0)

static struct rig *burning(struct kunit *test, struct rig *rig)
{
	rig_start(rig);
	rig_show(rig, 0);
	bench_run(rig, COOL_MS + STRIKE_MS + WARM_MS + SLACK_MS);
	EXPECT_LAMP(test, rig, "lit");
	KUNIT_ASSERT_TRUE(test, bench_is_lit(rig));
	return rig;
}

static void it_goes_through_its_states(struct kunit *test)
{
	struct rig *rig = lamp_board(test);
	char states[100] = "";
	const char *last = "";

	rig_start(rig);
	for (u32 ms = 0; ms < 15000; ms += 20) {
		const char *state = dmd_lamp_state_name(&rig->machine.lamp);

		if (strcmp(state, last))
			sprintf(states + strlen(states), "%s ", last = state);
		if (!strcmp(state, "lit"))
			KUNIT_EXPECT_EQ(test, vb_lamp_level(bench_dmd(rig)), VB_FULL_LEVEL);
		KUNIT_EXPECT_EQ(test, lamp(rig)->fan, !!strcmp(state, "cold"));
		if (ms == 4000)
			rig_show(rig, 0);
		if (ms == 8000)
			rig_blank(rig);
		bench_run(rig, 20);
	}
	KUNIT_EXPECT_EQ_MSG(test, strcmp(states, "cooling cold striking warming lit cooling cold "),
			    0, "%s", states);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.lamp.strikes, 1);
}

static void no_request_waits_for_it(struct kunit *test)
{
	struct rig *rig = lamp_board(test);
	u64 began;

	rig_start(rig);
	began = rig_now(rig);
	rig_show(rig, 0);
	KUNIT_EXPECT_LT(test, rig_now(rig) - began, 200 * VB_MS);
	KUNIT_EXPECT_EQ(test, rig->machine.state, DMD_STATE_ENABLED);
	EXPECT_NEAR(test, dmd_lamp_wait_ms(&rig->machine.lamp, rig_now(rig) / VB_MS),
		    COOL_MS + WARM_MS - rig_now(rig) / VB_MS, 100);
}

static void failed_strikes_are_repeated_and_then_a_fault(struct kunit *test)
{
	struct rig *rig = lamp_board(test);

	bench_set(rig, "lamp-failures", "5");
	rig_start(rig);
	rig_show(rig, 0);
	bench_run(rig, COOL_MS + 3 * STRIKE_MS + 2 * RETRY_MS + SLACK_MS);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LAMP_STRIKE);
	bench_run(rig, 20000);
	KUNIT_EXPECT_EQ(test, lamp(rig)->strikes, 3);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));

	rig_show(rig, 0);
	bench_run(rig, 3 * STRIKE_MS + 2 * RETRY_MS + 2 * SLACK_MS);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.lamp.strikes, 6);
}

static void a_broken_signal_leads_to_no_hot_strike(struct kunit *test)
{
	struct rig *rig = lamp_board(test);

	/* The default */
	rig->config.lamp.retry_ms = COOL_MS;
	bench_set(rig, "lamp-signal", "stuck-low");
	rig_start(rig);
	rig_show(rig, 0);
	bench_run(rig, 3 * (COOL_MS + STRIKE_MS) + 2 * SLACK_MS);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LAMP_STRIKE);
	KUNIT_EXPECT_EQ(test, lamp(rig)->ignitions, 3);
}

static void one_that_goes_out_is_struck_again_but_not_for_ever(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	for (int i = 0; i <= DMD_MAX_RETRIES; i++) {
		KUNIT_ASSERT_TRUE(test, bench_is_lit(rig));
		bench_set(rig, "lamp-out", "1");
		bench_run(rig, 60);
		KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LAMP_OUT);
		KUNIT_EXPECT_FALSE(test, bench_dmd(rig)->optics.enable);
		bench_run(rig, (1000 << min(i, 5)) + COOL_MS + STRIKE_MS + SLACK_MS);
	}
	KUNIT_EXPECT_EQ(test, rig->machine.retry.state, DMD_RETRY_GAVE_UP);
	KUNIT_EXPECT_EQ(test, lamp(rig)->strikes, 1 + DMD_MAX_RETRIES);
}

static void a_modeset_or_a_short_blank_costs_no_strike(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	for (int i = 0; i < 3; i++) {
		rig_blank(rig);
		/* The mirrors need one load to go off. */
		bench_run(rig, 1 + i * (LINGER_MS / 2 - 50));
		KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
		/* The light still falls on the array, and is counted. */
		KUNIT_EXPECT_EQ(test, dmd_applied_uw(&rig->machine), 25000000);
		bench_show(rig);
	}
	KUNIT_EXPECT_EQ(test, lamp(rig)->strikes, 1);
}

static void the_mirrors_rest_once_it_has_gone_out(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	rig_blank(rig);
	bench_run(rig, LINGER_MS - 10);
	KUNIT_EXPECT_TRUE(test, lamp(rig)->burning);
	bench_run(rig, REST_MS);
	KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);
	KUNIT_EXPECT_FALSE(test, rig->board->unit[0].head.control & VB_DARK);
	KUNIT_EXPECT_EQ(test, rig->machine.state, DMD_STATE_RESTING);
	bench_run(rig, 200);
	KUNIT_EXPECT_EQ(test, rig->machine.state, DMD_STATE_OFF);
	KUNIT_EXPECT_TRUE(test, lamp(rig)->fan);
	KUNIT_EXPECT_GE(test, dmd_excess_mc(&rig->machine), 0);
	bench_run(rig, COOL_MS);
	KUNIT_EXPECT_LT(test, dmd_excess_mc(&rig->machine), -5000);
}

static void heat_puts_it_out_until_both_have_cooled(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	/* The datasheet's sum puts the lit array 6.75 C above the ceramic, and its limit at 70. */
	bench_run_at(rig, 62, 1500);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	bench_run_at(rig, 63.5, 1000);
	KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);
	KUNIT_EXPECT_EQ(test, rig->machine.dimming, DMD_DIMMING_HEAT);
	bench_run_at(rig, 62, 15000);
	KUNIT_EXPECT_EQ(test, lamp(rig)->strikes, 1);
	bench_run_at(rig, 50, 2000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void heat_ends_its_lingering(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	rig_blank(rig);
	bench_run_at(rig, 66, 1000);
	KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);
}

static void a_fault_puts_it_out_at_once(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	bench_set(rig, "power-good", "0");
	bench_run(rig, 1);
	KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);
	bench_run(rig, 100);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_POWER_GOOD);
	bench_set(rig, "power-good", "1");
	bench_run(rig, COOL_MS + STRIKE_MS + SLACK_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void a_stop_ends_its_lingering(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	rig_blank(rig);
	bench_run(rig, 100);
	dmd_machine_interrupt(&rig->machine, DMD_FAULT_STOPPED, "");
	KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);

	rig_show(rig, 0);
	bench_run(rig, COOL_MS + STRIKE_MS + SLACK_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static int fail_to_switch(struct dmd_light *light)
{
	return -EIO;
}

/* As behind a bus that has failed, or that a crash cannot use */
static void a_controller_runs_on_under_an_enable_that_cannot_be_reached(struct kunit *test)
{
	struct rig *rig = burning(test, wired_lamp(test, &dmd_controller));
	struct dmd_light_kind unreachable = *rig->config.light_kind;

	unreachable.off = fail_to_switch;
	rig->power.light.kind = &unreachable;
	KUNIT_EXPECT_EQ(test, dmd_power_down(&rig->power), DMD_FAULT_LIGHT);
	KUNIT_EXPECT_TRUE(test, lamp(rig)->burning && rig->board->unit[0].controller.enable);
}

static void a_wheel_that_stalls_puts_it_out(struct kunit *test)
{
	for (int shutter = 0; shutter < 2; shutter++) {
		struct rig *rig = lamp_board(test);

		rig_fit_wheel(rig, 7200, 6000);
		bench_set(rig, "source", "lamp");
		bench_set(rig, "wheel-phosphor", "0");
		/* The rig's one plane stays on the mirrors for the whole turn. */
		bench_dmd(rig)->wheel.spoke_degrees = 0;
		if (shutter)
			rig_fit_switches(rig, true, true, 10000, 10000);
		rig->shutter_sensed = shutter;

		bench_set(burning(test, rig), "wheel-stall", "1");
		bench_run(rig, 100);
		KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);
		KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_WHEEL_STALLED);

		/* It is struck before the wheel's time is up, and still no light may leave. */
		bench_run(rig, 10000);
		bench_set(rig, "wheel-stall", "0");
		bench_run(rig, 20000);
		KUNIT_EXPECT_TRUE(test, bench_is_lit(rig) && !rig->machine.fault);
	}
}

static void the_watchdog_puts_it_out_with_the_cpu_stopped(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	vb_board_advance(rig->board, rig_now(rig) + 1001 * VB_MS);
	KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);
	bench_run(rig, 100);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_WATCHDOG);
	bench_run(rig, COOL_MS + STRIKE_MS + SLACK_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void one_that_will_not_go_out_keeps_the_mirrors_off(struct kunit *test)
{
	struct rig *rig = burning(test, lamp_board(test));

	bench_set(rig, "lamp-stuck", "1");
	rig_blank(rig);
	bench_run(rig, LINGER_MS + 2 * COOL_MS);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LAMP_STUCK);
	KUNIT_EXPECT_TRUE(test, dmd_is_running(&rig->machine));
	KUNIT_EXPECT_EQ(test, dmd_applied_uw(&rig->machine), 25000000);
	rig_show(rig, 0);
	bench_run(rig, 500);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LAMP_STUCK);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));

	bench_set(rig, "lamp-stuck", "0");
	bench_run(rig, COOL_MS + SLACK_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static void a_signal_that_is_always_active_permits_no_strike(struct kunit *test)
{
	struct rig *rig = lamp_board(test);

	rig_start(rig);
	bench_run(rig, COOL_MS + SLACK_MS);
	bench_set(rig, "lamp-signal", "stuck-high");
	rig_show(rig, 0);
	bench_run(rig, 2 * COOL_MS);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LAMP_STUCK);
	KUNIT_EXPECT_EQ(test, lamp(rig)->strikes, 0);
	KUNIT_EXPECT_TRUE(test, lamp(rig)->fan);
}

static void patterns_need_it_warm(struct kunit *test)
{
	const struct dmd_light_demand exact = { DMD_PPM, DMD_LEVEL_FULL, true };
	const struct dmd_light_demand dark = { .exact = true };
	struct rig *rig = lamp_board(test);
	char why[DMD_WHY_BYTES];

	rig_start(rig);
	rig_show(rig, 0);
	bench_run(rig, COOL_MS + STRIKE_MS + 700);
	KUNIT_EXPECT_TRUE(test, dmd_demand_may_start(&rig->machine, &dark, why, sizeof(why)));
	KUNIT_EXPECT_FALSE(test, dmd_demand_may_start(&rig->machine, &exact, why, sizeof(why)));
	KUNIT_EXPECT_TRUE(test, strstr(why, "is warming") && strstr(why, " 1 s "));
	bench_run(rig, WARM_MS);
	KUNIT_EXPECT_TRUE(test, dmd_demand_may_start(&rig->machine, &exact, why, sizeof(why)));

	/* One that was checked in time, and comes too late */
	rig_blank(rig);
	bench_run(rig, LINGER_MS + 100);
	KUNIT_EXPECT_FALSE(test, rig_announce(rig, DMD_LEVEL_FULL));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_LAMP_OUT);
}

static void the_boot_loaders_is_taken_over_behind_a_controller(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp670re", &dmd_controller);

	rig_fit_lamp(rig, &(struct dmd_lamp_times) { 0, 3, RETRY_MS, WARM_MS, COOL_MS });
	rig->config.hold_ms = 5000;
	bench_set(rig, "lamp-hot", "0");
	bench_set(rig, "boot-picture", "65535");
	vb_board_gpio(rig->board, 0, VB_LINE_SOURCE, true);
	rig_start(rig);
	bench_run(rig, 4000);
	EXPECT_LAMP(test, rig, "lit");
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.lamp.strikes, 0);
	bench_run(rig, 1100);
	KUNIT_EXPECT_FALSE(test, lamp(rig)->burning);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
}

/* By the datasheets, in W/cm2. The DLP7000's are those for any source. */
static const struct limit_case {
	const char *name;
	double area_cm2, visible, uv, ir;
} limit_cases[] = {
	{ "dlp670re", 1.31682, 29.3, 0.002, 0.01 },
	{ "dlp470te", 0.60466, 36.8, 0.002, 0.01 },
	{ "dlp651le", 1.19439, 23.5, 0.002, 0.01 },
	{ "dlp7000", 1.47175, 100, 0.01, 0.01 },
	{ "dlp800re" },
};

KUNIT_ARRAY_PARAM_DESC(limit, limit_cases, name);

static void its_light_has_limits_of_its_own(struct kunit *test)
{
	const struct limit_case *it = test->param_value;
	struct dmd_part *part = &bench_new(test, it->name, &dmd_switched)->config.part;
	const double limits[] = { it->visible, it->uv, it->ir, 100, 100 };
	struct dmd_light_limit limit;

	KUNIT_EXPECT_EQ(test, dmd_light_take_lamp(part), it->area_cm2 > 0);
	for (int band = 0; it->area_cm2 && band < DMD_BAND_VIOLET; band++) {
		struct dmd_light_source source = { .power_uw = 100e6 * it->area_cm2 };
		double share = limits[band] < 1 ? 0.001 : 1;

		source.band_ppm[band] = share * DMD_PPM;
		EXPECT_NEAR(test, dmd_light_max_level(part, &source, &limit),
			    limits[band] / (100 * share) * DMD_LEVEL_FULL, 3);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(it_goes_through_its_states, wired_gen_params),
	KUNIT_CASE_PARAM(no_request_waits_for_it, wired_gen_params),
	KUNIT_CASE_PARAM(failed_strikes_are_repeated_and_then_a_fault, wired_gen_params),
	KUNIT_CASE(a_broken_signal_leads_to_no_hot_strike),
	KUNIT_CASE_PARAM(one_that_goes_out_is_struck_again_but_not_for_ever, wired_gen_params),
	KUNIT_CASE(a_modeset_or_a_short_blank_costs_no_strike),
	KUNIT_CASE(the_mirrors_rest_once_it_has_gone_out),
	KUNIT_CASE_PARAM(heat_puts_it_out_until_both_have_cooled, wired_gen_params),
	KUNIT_CASE(heat_ends_its_lingering),
	KUNIT_CASE_PARAM(a_fault_puts_it_out_at_once, wired_gen_params),
	KUNIT_CASE(a_stop_ends_its_lingering),
	KUNIT_CASE(a_controller_runs_on_under_an_enable_that_cannot_be_reached),
	KUNIT_CASE(a_wheel_that_stalls_puts_it_out),
	KUNIT_CASE(the_watchdog_puts_it_out_with_the_cpu_stopped),
	KUNIT_CASE(one_that_will_not_go_out_keeps_the_mirrors_off),
	KUNIT_CASE_PARAM(a_signal_that_is_always_active_permits_no_strike, wired_gen_params),
	KUNIT_CASE(patterns_need_it_warm),
	KUNIT_CASE(the_boot_loaders_is_taken_over_behind_a_controller),
	KUNIT_CASE_PARAM(its_light_has_limits_of_its_own, limit_gen_params),
	{}
};

static struct kunit_suite suite = { "lamp", cases };

kunit_test_suite(suite);
