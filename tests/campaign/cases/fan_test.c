// SPDX-License-Identifier: GPL-2.0-only
/* A fan fails under video: every part in every wiring, on coolers and sensors of many kinds. */

#include <linux/minmax.h>

#include "bench.h"

static const struct fan_case {
	const char *name;
	double max_celsius, setpoint_celsius;
	bool has_controller, has_diode;
} fan_cases[] = {
	{ "dlp670re", 70, 69.5, true },
	{ "dlp800re", 70, 69.5, true, true },
	{ "dlp470te", 70, 69.5, true, true },
	{ "dlp651le", 70, 69.5, true },
	{ "dlp7000", 65, 61.5 },
};

KUNIT_ARRAY_PARAM_DESC(fan, fan_cases, name);

/* The first is the board's. As the fan fails, the ceramic gains from 0.5 to 3.7 C a second. */
static const struct cooler {
	u32 time_constant_s, failed_factor, ambient_celsius, sensor_rate;
} coolers[] = {
	{ 20, 8, 25, 5 }, { 20, 8, 25, 7 }, { 15, 8, 25, 5 }, { 10, 5, 30, 5 }, { 30, 12, 20, 6 },
	{ 20, 8, 40, 5 }, { 20, 5, 25, 5 }, { 60, 8, 35, 5 }, { 120, 10, 15, 7 },
};

static double level_of(struct rig *rig)
{
	return (double)rig->machine.level / DMD_LEVEL_FULL;
}

static struct rig *light(struct kunit *test, const struct dmd_wiring *wiring,
			 const struct cooler *cooler, bool on_die)
{
	const struct fan_case *part = test->param_value;
	struct rig *rig = bench_new(test, part->name, wiring);

	rig->config.times.watchdog_ms += 1000 * wiring->has_serializer;
	rig->config.sensor_on_die = on_die;
	rig->config.sensed_ppm = on_die * DMD_PPM;
	bench_set(rig, "sensor-on-die", "%d", on_die);
	bench_set(rig, "sensor-rate", "%u", cooler->sensor_rate);
	bench_set(rig, "cooling-time-us", "%u000000", cooler->time_constant_s);
	bench_set(rig, "fan-fail-factor", "%u", cooler->failed_factor);
	bench_set(rig, "ambient-celsius", "%u", cooler->ambient_celsius);
	bench_set(rig, "ceramic-celsius", "%f", part->setpoint_celsius - 19.5);
	bench_run(bench_light(rig), 2000 + lrand48() % 500);
	KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL);

	bench_set(rig, "ceramic-celsius", "auto");
	bench_set(rig, "fan-fail", "1");
	return rig;
}

static void fail_fan(struct kunit *test, const struct dmd_wiring *wiring,
		     const struct cooler *cooler, bool on_die)
{
	const struct fan_case *part = test->param_value;
	struct rig *rig = light(test, wiring, cooler, on_die);
	const struct vb_heat *heat = &bench_dmd(rig)->heat;
	double risen = 0;

	for (u32 s = 0; s < 70 + cooler->time_constant_s / 2; s++) {
		double before = level_of(rig);

		bench_run(rig, 1000);
		risen += fmax(level_of(rig) - before, 0);
		/* A DLP7000 is so near its absolute limit that it must keep up with its ceramic. */
		KUNIT_EXPECT_LE(test, before - level_of(rig), part->has_controller ? 0.201 : 0.35);
	}

	printf("%s, %s, cooler %td, on the %s: at most %.2f C, at last %.2f C, %.1f%% back\n",
	       part->name, wiring->name, cooler - coolers, on_die ? "die" : "ceramic",
	       heat->hottest_lit_celsius, heat->array_celsius, 100 * risen);
	KUNIT_EXPECT_LE(test, heat->hottest_lit_celsius, part->max_celsius);
	/* All that the level ever rises bounds any hunting. */
	KUNIT_EXPECT_LE(test, risen, cooler == coolers ? 0.02 : 0.08);

	/* Two of the coolers cannot even carry off a DLP7000's own heat. */
	if (!part->has_controller && cooler->ambient_celsius + 3.5 * cooler->failed_factor > 60)
		KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_TOO_HOT);
	else
		EXPECT_NEAR(test, heat->array_celsius, part->setpoint_celsius - 0.2, 0.3);
}

static void a_failed_fan_never_overheats_the_array(struct kunit *test)
{
	const struct dmd_wiring *wirings[] = { &dmd_switched, &dmd_chipset, &dmd_controller };
	const struct fan_case *part = test->param_value;

	for (int i = 0; i < 2 + part->has_controller; i++) {
		for (size_t j = 0; j < ARRAY_SIZE(coolers); j++) {
			fail_fan(test, wirings[i], &coolers[j], false);
			if (part->has_diode)
				fail_fan(test, wirings[i], &coolers[j], true);
		}
	}
}

/* The second of silence comes at each point of the way down in turn. */
static void nor_does_it_with_a_gap_in_the_readings(struct kunit *test)
{
	const struct fan_case *part = test->param_value;

	for (u32 ms = 0; ms < 8000; ms += 470) {
		struct rig *rig = light(test, &dmd_switched, coolers, part->has_diode);

		bench_run(rig, ms);
		bench_set(rig, "sensor", "silent");
		bench_run(rig, 990);
		bench_set(rig, "sensor", "ok");
		bench_run(rig, 8000);
		KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
		KUNIT_EXPECT_LE(test, bench_dmd(rig)->heat.hottest_lit_celsius,
				part->max_celsius + 0.5);
	}
}

/* Nothing can be done before a reading shows the climb, and there is no margin left. */
static void an_array_at_its_setpoint_passes_it_briefly(struct kunit *test)
{
	const struct fan_case *part = test->param_value;
	double hottest = 0;
	u32 longest_ms = 0;

	for (int i = 0; i < 10; i++) {
		struct rig *rig = light(test, &dmd_switched, coolers, part->has_diode);
		const struct vb_heat *heat = &bench_dmd(rig)->heat;
		double rise = heat->array_celsius - heat->ceramic_celsius;
		u32 over_ms = 0;

		bench_run_at(rig, part->setpoint_celsius - 0.5 - rise, 40000);
		bench_set(rig, "ceramic-celsius", "auto");
		for (int step = 0; step < 100; step++) {
			bench_run(rig, 100);
			over_ms += 100 * (heat->array_celsius > part->max_celsius);
		}
		hottest = fmax(hottest, heat->hottest_lit_celsius);
		longest_ms = max(longest_ms, over_ms);
	}
	printf("%s: at most %.2f C, and over its maximum for %u ms\n", part->name, hottest,
	       longest_ms);
	KUNIT_EXPECT_LE(test, hottest, part->max_celsius + 2.5);
	KUNIT_EXPECT_LE(test, longest_ms, 4000);
}

static void a_step_in_the_reading_is_no_slope(struct kunit *test)
{
	struct rig *rig = bench_light(bench_new(test, "dlp670re", &dmd_switched));

	/* The array is 6.7 C above its ceramic. */
	bench_run_at(rig, 58.5, 3000);
	bench_set(rig, "ceramic-celsius", "62");
	for (int poll = 0; poll < 8; poll++) {
		bench_run(rig, DMD_POLL_MS);
		KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL);
	}
}

static void nor_is_the_first_light_on_the_die(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp470te", &dmd_controller);

	rig->config.sensor_on_die = true;
	rig->config.sensed_ppm = DMD_PPM;
	rig->config.times.start_up_ms = 3100;
	bench_set(rig, "controller-start-us", "3000000");
	bench_set(rig, "sensor-on-die", "1");
	bench_set(rig, "ceramic-celsius", "63");
	rig_start(rig);
	rig_show(rig, 0);
	bench_run(rig, 5000);
	EXPECT_NEAR(test, bench_dmd(rig)->heat.array_celsius, 69.5, 0.1);
}

static void a_noisy_sensor_is_no_slope(struct kunit *test)
{
	const struct fan_case *part = test->param_value;
	struct rig *rig = light(test, &dmd_switched, coolers, part->has_diode);
	double least = 1, most = 0;

	bench_run(rig, 70000);
	for (int poll = 0; poll < 400; poll++) {
		bench_set(rig, "diode-error-celsius", "%f", (drand48() - 0.5) / 8);
		bench_run(rig, DMD_POLL_MS);
		least = fmin(least, level_of(rig));
		most = fmax(most, level_of(rig));
		EXPECT_NEAR(test, bench_dmd(rig)->heat.array_celsius, part->setpoint_celsius - 0.2,
			    0.35);
	}
	KUNIT_EXPECT_LE(test, most - least, 0.03);
}

/* By the datasheet, a DLP670RE's array is 0.5 C/W times 3 W and 42% of the light above it. */
static void the_excess_follows_the_limit_in_every_wiring(struct kunit *test)
{
	const struct dmd_wiring *wirings[] = { &dmd_switched, &dmd_chipset, &dmd_controller };

	for (int i = 0; i < 3; i++) {
		struct rig *rig = bench_light(bench_new(test, "dlp670re", wirings[i]));
		struct dmd_machine *m = &rig->machine;
		double lit;

		bench_run_at(rig, 35, 2000);
		lit = 35 + (3 + 0.42 * bench_dmd(rig)->heat.mean_watts) / 2;
		EXPECT_NEAR(test, dmd_excess_mc(m) / 1e3, lit - 69.5, 0.15);
		dmd_derate(m, 0);
		bench_run(rig, 6000);
		KUNIT_EXPECT_EQ(test, m->dimming, DMD_DIMMING_HEAT);
		EXPECT_NEAR(test, dmd_excess_mc(m) / 1e3, lit - 39.5, 0.15);

		/* Before any light is announced, during the rest, and once parked */
		dmd_machine_disable(m);
		EXPECT_NEAR(test, dmd_excess_mc(m) / 1e3, 41.75 - 39.5, 0.1);
		rig_blank(rig);
		EXPECT_NEAR(test, dmd_excess_mc(m) / 1e3, 36.5 - 39.5, 0.1);
		bench_run(rig, 100);
		EXPECT_NEAR(test, dmd_excess_mc(m) / 1e3, 35 - 69.5, 0.1);

		/* A backlight that is on asks for nothing while a receiver has no video. */
		m->wanted = DMD_WANT_LIGHT;
		m->no_signal = true;
		EXPECT_NEAR(test, dmd_excess_mc(m) / 1e3, 35 - 69.5, 0.1);

		bench_set(rig, "sensor", "open");
		bench_run(rig, 2500);
		KUNIT_EXPECT_EQ(test, dmd_excess_mc(m), 90000 - 69500);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(the_excess_follows_the_limit_in_every_wiring),
	KUNIT_CASE_PARAM(a_failed_fan_never_overheats_the_array, fan_gen_params),
	KUNIT_CASE_PARAM(nor_does_it_with_a_gap_in_the_readings, fan_gen_params),
	KUNIT_CASE_PARAM(an_array_at_its_setpoint_passes_it_briefly, fan_gen_params),
	KUNIT_CASE(a_step_in_the_reading_is_no_slope),
	KUNIT_CASE(nor_is_the_first_light_on_the_die),
	KUNIT_CASE_PARAM(a_noisy_sensor_is_no_slope, fan_gen_params),
	{}
};

static struct kunit_suite suite = { "fan", cases };

kunit_test_suite(suite);
