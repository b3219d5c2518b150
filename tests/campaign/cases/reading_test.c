// SPDX-License-Identifier: GPL-2.0-only
/* How readings are got, and what is made of ones that a case hands over exactly */

#include "spy.h"

static struct script {
	int result;
	s64 wait_ms;
	unsigned int attempts;
	u64 now_ms, ready_ms;
	bool forgotten;
} script;

static int attempt(struct dmd_reader *reader, s32 *mc, s64 *wait_ms)
{
	script.attempts++;
	*wait_ms = script.wait_ms;
	return script.now_ms <= script.ready_ms ? script.result : 0;
}

static void forget(struct dmd_reader *reader)
{
	script.forgotten = true;
}

static void sleep_for(struct dmd_reader *reader, u32 ms)
{
	script.now_ms += ms;
}

static u64 now_ms(struct dmd_reader *reader)
{
	return script.now_ms;
}

/* The sensor gives @result up to and including the millisecond @ready_ms. */
static int read_script(enum dmd_read_mode mode, int result, u64 ready_ms)
{
	static const struct dmd_reader_ops ops = { attempt, forget, sleep_for, now_ms };
	s32 mc = -1;
	int ret;

	script = (struct script) { result, .wait_ms = ready_ms, .ready_ms = ready_ms };
	ret = dmd_reader_read(&(struct dmd_reader) { &ops }, mode, &mc);
	KUNIT_EXPECT_EQ_MSG(NULL, mc, 0, "so the caller passes on a temperature that is not set");
	return ret;
}

static void the_reader_waits_only_as_its_mode_allows(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, read_script(DMD_READ_NOW, -EIO, 100), -EIO);
	KUNIT_EXPECT_EQ(test, script.attempts, 3);
	KUNIT_EXPECT_EQ(test, read_script(DMD_READ_NOW, -EAGAIN, 100), -EAGAIN);
	KUNIT_EXPECT_FALSE(test, script.now_ms || script.forgotten);

	KUNIT_EXPECT_EQ(test, read_script(DMD_READ_SETTLED, -EAGAIN, 740), 0);
	KUNIT_EXPECT_EQ(test, read_script(DMD_READ_SETTLED, -EAGAIN, 60000), -EAGAIN);
	KUNIT_EXPECT_LT(test, script.now_ms, 1100);

	KUNIT_EXPECT_EQ(test, read_script(DMD_READ_WOKEN, -EIO, 900), 0);
	KUNIT_EXPECT_TRUE(test, script.forgotten);
	KUNIT_EXPECT_EQ(test, read_script(DMD_READ_WOKEN, -EIO, 1100), -EIO);
}

/* From here on the sensor's thread does not run, and the case gives the readings. */
static struct dmd_machine *take_over(struct rig *rig, s32 sensor_mc)
{
	rig->sense_due = VB_NEVER;
	dmd_machine_sense(&rig->machine, 0, sensor_mc);
	return &rig->machine;
}

/* The bench's watchdog is 1 s. */
static void a_gap_is_tried_every_50_ms_until_100_ms_before_the_watchdog(struct kunit *test)
{
	struct rig *rig = spy_light(bench_new(test, "dlp670re", &dmd_switched));
	struct dmd_machine *m = take_over(rig, 30000);

	bench_run(rig, 890);
	dmd_machine_sense(m, -EIO, 0);
	KUNIT_EXPECT_EQ(test, m->fault, DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, dmd_machine_sense_due_ms(m, 0) - dmd_now_ms(m), 50);
	bench_run(rig, 20);
	dmd_machine_sense(m, -EIO, 0);
	spy_expect_trip(test, "sensor", "error -5");
}

static void the_air_is_read_once_a_second_and_four_times_while_it_fails(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, dmd_air_next_ms(&(struct dmd_air_reading) {}), 1000);
	KUNIT_EXPECT_EQ(test, dmd_air_next_ms(&(struct dmd_air_reading) { .no_air = true }), 250);
}

/* 55 + (3 + 0.42 x 22.5) x 0.5 */
static void the_manuals_example_gives_its_array(struct kunit *test)
{
	const struct dmd_light_demand video = { .mean_ppm = 900000, .peak_level = DMD_LEVEL_FULL };
	struct rig *rig = bench_light(bench_new(test, "dlp670re", &dmd_switched));
	struct dmd_machine *m = take_over(rig, 55000);

	dmd_machine_set_demand(m, &video);
	KUNIT_EXPECT_EQ(test, dmd_present_array_mc(m), 61225);
	dmd_machine_power_off(m);
	KUNIT_EXPECT_EQ(test, dmd_present_array_mc(m), 55000);
}

static void a_dlp7000s_patterns_are_stopped_3_c_below_its_maximum(struct kunit *test)
{
	struct rig *rig = spy_start(bench_new(test, "dlp7000", &dmd_switched));

	rig_show(rig, DMD_LEVEL_FULL);
	take_over(rig, 55000);
	spy_expect_trip(test, "overload", "the limit is 62000 mC");
}

/* Its own 4.4 W warm a running array by 3.96 C, all of which a diode on the die would see. */
static void the_cold_limit_is_on_the_array(struct kunit *test)
{
	static const struct {
		bool unpowered;
		u32 sensed_ppm;
		s32 least_mc;
	} cases[] = { { true, 0, 20000 }, { false, 0, 16040 }, { false, DMD_PPM, 20000 } };
	struct rig *rig = bench_new(test, "dlp7000", &dmd_switched);

	rig->config.source.band_ppm[DMD_BAND_VIOLET] = DMD_PPM;
	bench_limit_light(rig);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct dmd_heat heat = {
			&rig->config.part.heat, .unpowered = cases[i].unpowered,
			.sensed_ppm = cases[i].sensed_ppm,
		};

		dmd_heat_judge(&heat, 0, cases[i].least_mc, 0);
		KUNIT_EXPECT_EQ(test, heat.verdict, DMD_FAULT_NONE);
		dmd_heat_judge(&heat, 0, cases[i].least_mc - 1, 0);
		KUNIT_EXPECT_EQ(test, heat.verdict, DMD_FAULT_TOO_COLD);
	}
}

/* The array that dimming leaves, after the ceramic has climbed to 66 C in @polls steps */
static s32 array_after_climb(struct kunit *test, int polls, s32 step_mc)
{
	struct dmd_heat heat = { &bench_new(test, "dlp670re", &dmd_switched)->config.part.heat };

	heat.max_mc = 70000;
	for (int poll = -polls; poll <= 0; poll++) {
		dmd_heat_judge(&heat, 0, 66000 + poll * step_mc, 0);
		if (poll)
			dmd_heat_glide(&heat, 25000000, heat.ceiling);
	}
	dmd_heat_jump(&heat, 25000000);
	return dmd_array_mc(heat.spec, 66000, 25e6 * heat.ceiling / DMD_LEVEL_FULL);
}

static void a_climb_of_over_0_1_c_a_second_is_followed_2_s_ahead(struct kunit *test)
{
	EXPECT_NEAR(test, array_after_climb(test, 40, 23), 69500, 2);
	EXPECT_NEAR(test, array_after_climb(test, 40, 200), 69500 - 2 * (800 - 100), 20);

	/* No ceramic gains more than 3 C between two readings. */
	KUNIT_EXPECT_LT(test, array_after_climb(test, 1, 2900), 68000);
	EXPECT_NEAR(test, array_after_climb(test, 1, 3100), 69500, 2);
}

/* Light that lifts the array by 12 C, but for one note in which it was from 2 to 20 C */
static void a_reading_may_be_from_any_instant_of_the_last_second(struct kunit *test)
{
	for (u64 odd_ms = 2000; odd_ms < 3250; odd_ms += 50) {
		struct dmd_heat heat = { .sensed_ppm = DMD_PPM };
		struct dmd_die die = {};

		for (u64 ms = 0; ms < odd_ms + 1400; ms += 50) {
			bool odd = ms == odd_ms;
			s32 rise_mc;

			dmd_die_note(&die, ms, odd ? 2000 : 12000, odd ? 20000 : 12000);
			rise_mc = dmd_die_rise_mc(&die, &heat, 52000);
			if (ms >= odd_ms && ms <= odd_ms + 1000)
				KUNIT_EXPECT_TRUE(test, rise_mc == 2000 && die.coolest_mc == 32000);
			if (ms >= odd_ms + 1250)
				KUNIT_EXPECT_EQ(test, rise_mc, 12000);
		}
	}
}

static void a_ceramic_that_cools_under_changing_light_is_followed_for_dew(struct kunit *test)
{
	struct dmd_heat heat = { .sensed_ppm = DMD_PPM, .known = true };
	struct dmd_die die = { .coolest_mc = 40000 };

	dmd_die_note(&die, 2000, 8000, 12000);
	dmd_die_note(&die, 4000, 8000, 12000);
	dmd_die_rise_mc(&die, &heat, 35000 + 8000);
	KUNIT_EXPECT_EQ(test, die.coolest_mc, 35000);
}

static u64 asked;

static u32 get_least_ppm(struct dmd_light *light)
{
	KUNIT_EXPECT_GE(NULL, rig_now(spy.rig) / VB_MS - asked, 50);
	asked = rig_now(spy.rig) / VB_MS;
	return DMD_PPM;
}

/* A DLP470TE's array is 12.249 C above its ceramic at 31 W, and 0.81 C in the dark. */
static void a_diode_may_have_been_read_in_a_dip_of_the_backlight(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp470te", &dmd_controller);
	struct dmd_machine *m = &rig->machine;

	rig->config.sensed_ppm = DMD_PPM;
	bench_set(rig, "sensor-on-die", "1");
	spy_start(rig);
	spy.ops.light.get_least_ppm = get_least_ppm;
	bench_run(rig, 1500);
	KUNIT_EXPECT_EQ(test, m->heat.ceramic_mc, 30000);

	bench_run(bench_show(rig), 2000);
	KUNIT_EXPECT_EQ(test, take_over(rig, 42249)->heat.ceramic_mc, 30000);
	m->requested = 0;
	dmd_apply_level(m);
	m->requested = DMD_LEVEL_FULL;
	dmd_apply_level(m);
	bench_run(rig, 200);
	KUNIT_EXPECT_EQ(test, take_over(rig, 30810)->heat.ceramic_mc, 30000);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(the_reader_waits_only_as_its_mode_allows),
	KUNIT_CASE(a_gap_is_tried_every_50_ms_until_100_ms_before_the_watchdog),
	KUNIT_CASE(the_air_is_read_once_a_second_and_four_times_while_it_fails),
	KUNIT_CASE(the_manuals_example_gives_its_array),
	KUNIT_CASE(a_dlp7000s_patterns_are_stopped_3_c_below_its_maximum),
	KUNIT_CASE(the_cold_limit_is_on_the_array),
	KUNIT_CASE(a_climb_of_over_0_1_c_a_second_is_followed_2_s_ahead),
	KUNIT_CASE(a_reading_may_be_from_any_instant_of_the_last_second),
	KUNIT_CASE(a_ceramic_that_cools_under_changing_light_is_followed_for_dew),
	KUNIT_CASE(a_diode_may_have_been_read_in_a_dip_of_the_backlight),
	{}
};

static struct kunit_suite suite = { "reading", cases };

kunit_test_suite(suite);
