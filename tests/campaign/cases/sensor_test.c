// SPDX-License-Identifier: GPL-2.0-only
/* Sensors that fall silent, lose their power, or have an open diode. */

#include "bench.h"

static const struct wiring_case {
	const char *name;
	const struct dmd_wiring *wiring;
} wiring_cases[] = {
	{ "switched", &dmd_switched }, { "chipset", &dmd_chipset },
	{ "controller", &dmd_controller },
};

KUNIT_ARRAY_PARAM_DESC(wiring, wiring_cases, name);

/* With the watchdog's default, and the rate that the sensor's own driver sets */
static struct rig *board(struct kunit *test, const char *part)
{
	const struct wiring_case *it = test->param_value;
	struct rig *rig = bench_new(test, part, it ? it->wiring : &dmd_switched);

	if (!rig_is_controller(rig))
		rig->config.times.watchdog_ms = 2000;
	bench_set(rig, "sensor-rate", "5");
	return rig;
}

static void fail_for(struct rig *rig, const char *sensor, const char *how, u32 ms)
{
	bench_set(rig, sensor, "%s", how);
	bench_run(rig, ms);
	bench_set(rig, sensor, "ok");
}

/* The model makes the setting, so it can come while the supervisor waits. */
static void mend_after(struct rig *rig, u32 ms)
{
	rig->board->planned[rig->board->planned_count++] = (struct vb_planned) {
		.due = rig_now(rig) + ms * VB_MS, .name = "sensor", .value = "ok",
	};
}

static void expect_stays_lit(struct kunit *test, struct rig *rig, u32 ms)
{
	for (u32 i = 0; i < ms; i += 10) {
		bench_run(rig, 10);
		KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL);
	}
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig) || bench_is_lit(rig));
}

static void expect_fault(struct kunit *test, struct rig *rig, enum dmd_fault fault)
{
	KUNIT_EXPECT_EQ(test, rig->machine.fault, fault);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
}

static void a_gap_of_under_a_second_is_ridden_through(struct kunit *test)
{
	struct rig *rig = bench_light(board(test, "dlp670re"));

	for (int i = 0; i < 40; i++) {
		bench_set(rig, "sensor", "silent");
		expect_stays_lit(test, rig, 990);
		bench_set(rig, "sensor", "ok");
		expect_stays_lit(test, rig, 60 + lrand48() % 300);
	}
}

static void a_longer_gap_is_a_fault(struct kunit *test)
{
	for (u32 phase_ms = 0; phase_ms < DMD_POLL_MS; phase_ms += 40) {
		struct rig *rig = bench_light(board(test, "dlp670re"));

		bench_run(rig, phase_ms);
		fail_for(rig, "sensor", "silent", 1310);
		expect_fault(test, rig, DMD_FAULT_SENSOR);
	}
}

static void a_short_watchdog_shortens_the_gap(struct kunit *test)
{
	struct rig *rig = bench_light(bench_new(test, "dlp670re", &dmd_switched));

	fail_for(rig, "sensor", "silent", 600);
	expect_stays_lit(test, rig, 500);
	fail_for(rig, "sensor", "silent", 1000);
	expect_fault(test, rig, DMD_FAULT_SENSOR);
}

static unsigned int feeds;

static void count_feed(struct dmd_light *light)
{
	feeds++;
}

static void a_gap_feeds_no_watchdog(struct kunit *test)
{
	static struct dmd_light_kind kind;
	struct rig *rig = board(test, "dlp670re");

	kind = *rig->config.light_kind;
	kind.feed = count_feed;
	rig->config.light_kind = &kind;
	bench_light(rig);

	feeds = 0;
	fail_for(rig, "sensor", "silent", 900);
	KUNIT_EXPECT_EQ(test, feeds, 0);
	bench_run(rig, 60);
	KUNIT_EXPECT_EQ(test, feeds, 1);
}

static void a_modeset_rides_through_too(struct kunit *test)
{
	struct rig *rig = board(test, "dlp670re");

	rig->config.rest_ms = 100;
	bench_light(rig);
	for (u32 dark_ms = 0; dark_ms <= 500; dark_ms += 500) {
		rig_blank(rig);
		bench_run(rig, dark_ms);
		bench_set(rig, "sensor", "silent");
		mend_after(rig, 900);
		rig_show(rig, 0);
		bench_run(rig, 1000);
		expect_stays_lit(test, rig, 1000);
	}
}

static void two_failed_transfers_raise_no_alarm(struct kunit *test)
{
	struct rig *rig = board(test, "dlp670re");

	rig_start(rig);
	rig->glitches = 2;
	while (rig->glitches)
		bench_run(rig, 10);
	KUNIT_EXPECT_TRUE(test, rig->machine.heat.known);
}

/* The chip's result is 64 C off until it has converted again, so the reader says -EAGAIN. */
static void a_change_of_range_is_ridden_through(struct kunit *test)
{
	struct rig *rig = bench_light(board(test, "dlp670re"));

	for (int i = 0; i < 20; i++) {
		bench_set(rig, "sensor-config", "%d", i % 2 * 4);
		expect_stays_lit(test, rig, 1100 + lrand48() % 500);
		EXPECT_NEAR(test, rig->machine.heat.sensor_mc, 30000, 100);
	}
}

/* The ceramic gains 3 C a second from the start of the gap. The model's rules are the judge. */
static void heat_up_unseen(struct rig *rig, double celsius)
{
	bench_set(rig, "sensor", "silent");
	bench_set(rig, "ceramic-celsius", "auto");
	bench_set(rig, "cooling-time-us", "30000000");
	bench_set(rig, "ambient-celsius", "%f", celsius + 80);
	bench_run(rig, 1300);
}

static void a_gap_never_hides_the_absolute_limit(struct kunit *test)
{
	for (u32 ms = 0; ms < 500; ms += 20) {
		for (u16 exact = 0; exact <= 1; exact++) {
			struct rig *rig = board(test, "dlp7000");

			bench_set(rig, "ceramic-celsius", "50.2");
			bench_light(rig);
			rig_show(rig, exact * DMD_LEVEL_FULL);
			bench_run(rig, 1000 + ms);
			KUNIT_EXPECT_TRUE(test, rig->machine.level > DMD_LEVEL_FULL * 0.9);
			heat_up_unseen(rig, 50.2);
			KUNIT_EXPECT_LE(test, bench_dmd(rig)->heat.hottest_lit_celsius, 63);
		}
	}
}

static void a_dark_array_near_its_limit_cannot_wait(struct kunit *test)
{
	struct rig *rig = bench_light(board(test, "dlp670re"));

	/* It is 1.5 C above its ceramic, and too hot at 89 C. */
	bench_run_at(rig, 86.4, 1000);
	fail_for(rig, "sensor", "silent", 990);
	bench_run_at(rig, 87.25, 1000);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
	fail_for(rig, "sensor", "silent", 650);
	expect_fault(test, rig, DMD_FAULT_SENSOR);
}

/* Converting eight times a second, the chip can find the diode open and whole between polls. */
static void a_diode_that_was_open_is_a_fault(struct kunit *test)
{
	for (u32 phase_ms = 0; phase_ms < DMD_POLL_MS; phase_ms += 10) {
		struct rig *rig = board(test, "dlp670re");

		bench_set(rig, "sensor-rate", "7");
		bench_run(bench_light(rig), phase_ms);
		fail_for(rig, "sensor", "open", 130);
		bench_run(rig, 400);
		expect_fault(test, rig, DMD_FAULT_SENSOR);
	}
}

static void it_is_one_at_power_up_too(struct kunit *test)
{
	struct rig *rig = board(test, "dlp670re");

	bench_set(rig, "sensor-rate", "7");
	rig_start(rig);
	fail_for(rig, "sensor", "open", 130);
	bench_run(rig, 300);
	rig_show(rig, 0);
	expect_fault(test, rig, DMD_FAULT_SENSOR);
}

static const struct chip_case {
	const char *name, *setting, *value;
	struct dmd_tmp411_settings settings;
} chip_cases[] = {
	{ "tmp411", "diode-n-factor", "-9", { true, .n_factor = -9 } },
	{ "tmp411", "diode-n-factor", "12", { true, .n_factor = 12 } },
	{ "tmp451", "diode-error-celsius", "7.25", { true, .offset = -116 } },
	{ "tmp451", "diode-error-celsius", "-6.5", { true, .offset = 104 } },
};

KUNIT_ARRAY_PARAM_DESC(chip, chip_cases, name);

static void a_chip_on_logic_gets_its_settings_back(struct kunit *test)
{
	const struct chip_case *chip = test->param_value;
	struct rig *rig = bench_new(test, "dlp670re", &dmd_switched);

	rig->chip.settings = chip->settings;
	rig->config.sensor_needs_logic = true;
	bench_set(rig, "sensor-on-logic", "1");
	bench_set(rig, "sensor-chip", "%s", chip->name);
	bench_set(rig, chip->setting, "%s", chip->value);
	rig_start(rig);

	for (int celsius = 30; celsius < 50; celsius += 7) {
		bench_run_at(rig, celsius, 100);
		rig_show(rig, 0);
		EXPECT_NEAR(test, rig->machine.heat.sensor_mc, 1000 * celsius, 70);
		bench_run(rig, 100);

		/* A brown-out of the chip alone */
		bench_set(rig, "sensor-reset", "1");
		for (int i = 0; i < 20; i++) {
			expect_stays_lit(test, rig, 50);
			EXPECT_NEAR(test, rig->machine.heat.sensor_mc, 1000 * celsius, 70);
		}
		rig_blank(rig);
		bench_run(rig, 100);
		KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	}

	bench_run_at(rig, -20, 100);
	rig_show(rig, 0);
	EXPECT_NEAR(test, rig->machine.heat.sensor_mc, -20000, 70);
}

static struct rig *light_with_air(struct kunit *test)
{
	struct rig *rig = board(test, "dlp670re");

	rig->config.has_window = true;
	rig->config.has_humidity = true;
	bench_set(rig, "window-celsius", "30");
	return bench_light(rig);
}

static void the_window_and_the_air_have_gaps_of_their_own(struct kunit *test)
{
	struct rig *rig = light_with_air(test);

	for (int i = 0; i < 20; i++) {
		fail_for(rig, i % 2 ? "window-sensor" : "humidity-sensor", "silent", 3700);
		expect_stays_lit(test, rig, lrand48() % 2 * (lrand48() % 1300));
	}
}

static void a_gap_in_the_air_hides_no_hot_window(struct kunit *test)
{
	struct rig *rig = light_with_air(test);

	bench_set(rig, "window-celsius", "50");
	fail_for(rig, "humidity-sensor", "silent", 1100);
	expect_fault(test, rig, DMD_FAULT_WINDOW);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(a_gap_of_under_a_second_is_ridden_through, wiring_gen_params),
	KUNIT_CASE_PARAM(a_longer_gap_is_a_fault, wiring_gen_params),
	KUNIT_CASE(a_short_watchdog_shortens_the_gap),
	KUNIT_CASE_PARAM(a_gap_feeds_no_watchdog, wiring_gen_params),
	KUNIT_CASE_PARAM(a_modeset_rides_through_too, wiring_gen_params),
	KUNIT_CASE(two_failed_transfers_raise_no_alarm),
	KUNIT_CASE_PARAM(a_change_of_range_is_ridden_through, wiring_gen_params),
	KUNIT_CASE(a_gap_never_hides_the_absolute_limit),
	KUNIT_CASE(a_dark_array_near_its_limit_cannot_wait),
	KUNIT_CASE(a_diode_that_was_open_is_a_fault),
	KUNIT_CASE(it_is_one_at_power_up_too),
	KUNIT_CASE_PARAM(a_chip_on_logic_gets_its_settings_back, chip_gen_params),
	KUNIT_CASE(the_window_and_the_air_have_gaps_of_their_own),
	KUNIT_CASE(a_gap_in_the_air_hides_no_hot_window),
	{}
};

static struct kunit_suite suite = { "sensor", cases };

kunit_test_suite(suite);
