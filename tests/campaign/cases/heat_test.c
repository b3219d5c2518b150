// SPDX-License-Identifier: GPL-2.0-only
/* The manual's temperatures and rates for dimming and for patterns, against the model's array. */

#include "spy.h"

static double array_celsius(struct rig *rig)
{
	return bench_dmd(rig)->heat.array_celsius;
}

static double level(struct rig *rig)
{
	return (double)rig->machine.level / DMD_LEVEL_FULL;
}

/* How far the example's light, lit for the rig's 98% of the time, lifts the model's array */
static double rise_celsius(struct rig *rig, double share)
{
	const struct vb_datasheet *part = bench_dmd(rig)->part;

	return (part->electrical_watts + part->absorptivity * part->example_watts * 0.98 * share) *
	       part->celsius_per_watt;
}

static const struct range {
	const char *name, *part;
	double setpoint;
	u32 duty_ppm;
	u32 band_ppm[DMD_BANDS];
} ranges[] = {
	{ "even wear", "dlp670re", 69.5, 500000 },
	{ "always on", "dlp800re", 39.5, DMD_PPM },
	{ "75/25", "dlp7000", 47.1, 750000 },
	{ "0.9% invisible", "dlp7000", 61.5, 500000, { 0, 4500, 4500 } },
	{ "1.1% invisible", "dlp7000", 36.5, 500000, { 0, 5500, 5500 } },
	{ "violet", "dlp7000", 26.5, 500000, { [DMD_BAND_VIOLET] = 1 } },
};

KUNIT_ARRAY_PARAM_DESC(range, ranges, name);

/* Its ceramic is such that @share of the full light takes the array to @celsius. */
static struct rig *board_in(struct kunit *test, const struct range *range, double celsius,
			    double share)
{
	struct rig *rig = bench_new(test, range->part, &dmd_switched);

	rig->config.landed_duty_ppm = range->duty_ppm;
	memcpy(rig->config.source.band_ppm, range->band_ppm, sizeof(range->band_ppm));
	dmd_light_narrow_heat(&rig->config.part, &rig->config.source);
	bench_set(rig, "ceramic-celsius", "%f", celsius - rise_celsius(rig, share));
	return rig;
}

static void video_starts_at_the_setpoint_and_stays(struct kunit *test)
{
	const struct range *range = test->param_value;
	struct rig *rig = bench_light(board_in(test, range, range->setpoint, 0.25));

	for (int i = 0; i < 3; i++, bench_run(rig, 2000)) {
		EXPECT_NEAR(test, array_celsius(rig), range->setpoint, 0.06);
		EXPECT_NEAR(test, dmd_present_array_mc(&rig->machine), 1000 * array_celsius(rig),
			    60);
		EXPECT_NEAR(test, dmd_applied_uw(&rig->machine),
			    1e6 * bench_dmd(rig)->heat.mean_watts, 1e4);
		KUNIT_EXPECT_EQ(test, rig->machine.dimming, DMD_DIMMING_HEAT);
	}

	rig_blank(rig);
	bench_run(rig, 200);
	EXPECT_NEAR(test, dmd_present_array_mc(&rig->machine), 1000 * array_celsius(rig), 60);
}

static char why[DMD_WHY_BYTES];

static bool may_start(struct rig *rig, u16 peak_level, bool exact)
{
	const struct dmd_light_demand demand = {
		.mean_ppm = 980000ULL * peak_level / DMD_LEVEL_FULL, .peak_level = peak_level,
		.exact = exact,
	};

	return dmd_demand_may_start(&rig->machine, &demand, why, sizeof(why));
}

/* The ceramic creeps up under a pattern at a quarter of full level. */
static void patterns_start_below_the_setpoint_and_stop_half_a_degree_above(struct kunit *test)
{
	const struct range *range = test->param_value;
	struct rig *rig = spy_start(board_in(test, range, range->setpoint - 0.1, 0.25));
	struct dmd_light_demand most = { .peak_level = 0x4000, .exact = true };
	double ceramic = bench_dmd(rig)->heat.ceramic_celsius;

	KUNIT_EXPECT_TRUE(test, may_start(rig, 0x4000, true));
	rig->machine.requested = 0;
	rig_show(rig, 0x4000);
	bench_run_at(rig, ceramic + 0.2, 1000);
	KUNIT_EXPECT_FALSE(test, may_start(rig, 0x4000, true));
	KUNIT_EXPECT_TRUE_MSG(test, strstr(why, "undimmed light takes the array to"), "%s", why);
	KUNIT_EXPECT_TRUE(test, may_start(rig, 0x4000, false));

	most.mean_ppm = dmd_max_mean_ppm(&rig->machine);
	KUNIT_EXPECT_TRUE(test, dmd_demand_may_start(&rig->machine, &most, why, sizeof(why)));
	most.mean_ppm++;
	KUNIT_EXPECT_FALSE(test, dmd_demand_may_start(&rig->machine, &most, why, sizeof(why)));

	bench_run_at(rig, ceramic + 0.5, 1000);
	EXPECT_NEAR(test, array_celsius(rig), range->setpoint + 0.4, 0.02);
	bench_run_at(rig, ceramic + 0.7, 600);
	spy_expect_trip(test, "overload", "undimmed light takes the array to");

	/* One that is announced unchecked is never armed, but one that gives no light may run. */
	KUNIT_EXPECT_FALSE(test, rig_announce(rig, 0x4000));
	bench_run_at(rig, ceramic + 3, 1500);
	KUNIT_EXPECT_TRUE(test, may_start(rig, 0, true));
}

static void with_no_temperature_a_pattern_is_accepted_and_then_stopped(struct kunit *test)
{
	struct rig *rig = board_in(test, ranges, 72, 1);

	rig->config.sensor_needs_logic = true;
	spy_light(rig);
	KUNIT_EXPECT_FALSE(test, may_start(rig, DMD_LEVEL_FULL, true));
	dmd_machine_power_off(&rig->machine);
	KUNIT_EXPECT_TRUE(test, may_start(rig, DMD_LEVEL_FULL, true));
	rig_show(rig, DMD_LEVEL_FULL);
	spy_expect_trip(test, "overload", "the limit is 70000 mC");
}

static void video_gets_the_lower_of_backlight_and_density(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp670re", &dmd_switched);
	struct dmd_machine *m = &rig->machine;

	/* The DLP670RE allows 0.45 mW/cm2 of UV, which is 4.165 W of this source. */
	rig->config.source.band_ppm[DMD_BAND_UV] = 170;
	rig->config.source.overfill_ppm = 163000;
	bench_set(rig, "uv-share", "0.00017");
	bench_limit_light(rig);
	bench_light(rig);
	EXPECT_NEAR(test, bench_dmd(rig)->heat.mean_watts, 4.165 * 0.98, 0.005);
	KUNIT_EXPECT_EQ(test, m->dimming, DMD_DIMMING_DENSITY);

	m->requested = DMD_LEVEL_FULL / 10;
	bench_run(rig, 400);
	EXPECT_NEAR(test, bench_dmd(rig)->heat.mean_watts, 2.5 * 0.98, 0.005);
	KUNIT_EXPECT_EQ(test, m->dimming, DMD_DIMMING_NONE);

	KUNIT_EXPECT_TRUE(test, may_start(rig, 10900, true));
	KUNIT_EXPECT_FALSE(test, may_start(rig, 10930, true));
	KUNIT_EXPECT_TRUE_MSG(test, strstr(why, "is 10930, UV power density allows"), "%s", why);
}

/* The most that the level changes in any poll of the next @polls, as a share a second */
static double fastest_change(struct rig *rig, int polls)
{
	double most = 0;

	while (polls--) {
		double before = level(rig);

		bench_run(rig, 250);
		/* As each frame of a video does */
		dmd_machine_set_demand(&rig->machine, &rig->machine.demand);
		most = fmax(most, 4 * fabs(level(rig) - before));
	}
	return most;
}

static void the_level_falls_by_20_and_rises_by_4_percent_a_second(struct kunit *test)
{
	struct rig *rig = bench_light(board_in(test, ranges, 69, 1));

	bench_set(rig, "ceramic-celsius", "69");
	EXPECT_NEAR(test, fastest_change(rig, 24), 0.2, 0.001);
	KUNIT_EXPECT_EQ(test, rig->machine.level, 0);

	bench_set(rig, "ceramic-celsius", "50");
	EXPECT_NEAR(test, fastest_change(rig, 104), 0.04, 0.001);
	KUNIT_EXPECT_EQ(test, rig->machine.level, DMD_LEVEL_FULL);
}

static void dimming_starts_from_the_backlights_level(struct kunit *test)
{
	struct rig *rig = bench_light(board_in(test, ranges, 69, 1));

	rig->machine.requested = DMD_LEVEL_FULL / 5;
	bench_run_at(rig, 69, 1600);
	KUNIT_EXPECT_EQ(test, rig->machine.level, 0);
}

static void the_level_rises_only_from_0_4_c_below_the_setpoint(struct kunit *test)
{
	struct rig *rig = bench_light(board_in(test, ranges, 69.5, 0.5));
	double ceramic = bench_dmd(rig)->heat.ceramic_celsius;

	bench_set(rig, "ceramic-celsius", "%f", ceramic - 0.3);
	KUNIT_EXPECT_EQ(test, fastest_change(rig, 20), 0);
	/* It takes about ten seconds to get there. */
	bench_run_at(rig, ceramic - 1, 11000);
	EXPECT_NEAR(test, array_celsius(rig), 69.05, 0.05);
	bench_run(rig, 20000);
	EXPECT_NEAR(test, array_celsius(rig), 69.1, 0.06);
}

static void light_within_3_c_of_the_absolute_maximum_is_cut_at_once(struct kunit *test)
{
	struct rig *rig = bench_light(board_in(test, ranges, 69, 1));

	dmd_machine_sense(&rig->machine, 0, 85000);
	KUNIT_EXPECT_LE(test, 85 + rise_celsius(rig, level(rig)), 87.01);
}

/* A DLP670RE's dark array is 1.5 C above its ceramic, and its lit one 6.6 C. */
static void only_time_below_10_c_counts_as_cold(struct kunit *test)
{
	struct rig *rig = bench_light(board_in(test, ranges, 10.2, 1));
	struct dmd_machine *m = &rig->machine;

	bench_run(rig, 2000);
	KUNIT_EXPECT_LE(test, m->heat.cold_ms, 10);
	m->requested = 0;
	bench_run(rig, 5000);
	EXPECT_NEAR(test, m->heat.cold_ms, 5000, 260);
}

/* Once it runs, its own 4 C count. */
static void under_invisible_light_the_sensor_itself_must_read_20_c(struct kunit *test)
{
	struct rig *rig = board_in(test, &ranges[4], 0, 0);

	bench_set(rig, "ceramic-celsius", "19.9");
	rig_show(spy_start(rig), 0);
	spy_expect_trip(test, "too-cold", "");
	bench_run_at(rig, 22.1, 1500);
	bench_show(rig);
	bench_run_at(rig, 16.2, 1000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	bench_run_at(rig, 15.9, 600);
	spy_expect_trip(test, "too-cold", "");
}

static struct rig *with_diode(struct kunit *test, const struct dmd_wiring *wiring, double ceramic)
{
	struct rig *rig = bench_new(test, "dlp470te", wiring);

	rig->config.sensor_on_die = true;
	rig->config.sensed_ppm = DMD_PPM;
	bench_set(rig, "sensor-on-die", "1");
	bench_set(rig, "sensor-rate", "5");
	bench_set(rig, "ceramic-celsius", "%f", ceramic);
	return rig;
}

/* The light lifts the diode by 11 C, or by 1 C at the last level. */
static void a_diode_on_the_die_is_not_misled_by_light(struct kunit *test)
{
	static const u16 levels[] = { DMD_LEVEL_FULL, 0, 0x8000, 0, 0x1000 };

	for (u32 phase_ms = 0; phase_ms < 1000; phase_ms += 130) {
		const struct dmd_wiring *wiring = phase_ms % 260 ? &dmd_controller : &dmd_switched;
		struct rig *rig = with_diode(test, wiring, 40);
		struct dmd_machine *m = &rig->machine;

		rig_start(rig);
		bench_run(rig, phase_ms);
		rig_show(rig, 0);
		for (size_t i = 0; i < 40 * ARRAY_SIZE(levels); i++) {
			m->requested = levels[i / 40];
			dmd_apply_level(m);
			bench_run(rig, 53);
			/* Powering up adds 0.8 C that a reading may or may not contain. */
			if (i > 30)
				EXPECT_NEAR(test, m->heat.ceramic_mc, 40000, 300);
			KUNIT_EXPECT_LE(test, m->heat.ceramic_mc, 41000);
			KUNIT_EXPECT_LE(test, m->die.coolest_mc, 40100);
		}
		EXPECT_NEAR(test, m->die.coolest_mc, 40000, 100);

		/* Nothing is taken off the reading of a DMD that has been powered down. */
		rig_blank(rig);
		bench_run(rig, 3000);
		EXPECT_NEAR(test, m->heat.ceramic_mc, 40000, 100);
	}
}

/* The demand says 11 C, and no light comes. So a reading may be that much above the ceramic. */
static void while_in_doubt_the_ceramic_may_gain_3_c_a_second(struct kunit *test)
{
	struct rig *rig = with_diode(test, &dmd_switched, 30);
	const struct dmd_heat *heat = &rig->machine.heat;
	s32 before_mc;

	rig_start(rig);
	rig_announce(rig, DMD_LEVEL_FULL);
	bench_run(rig, 2000);
	bench_run_at(rig, 40, 1000);
	before_mc = heat->ceramic_mc;
	bench_run(rig, 1000);
	EXPECT_NEAR(test, heat->ceramic_mc - before_mc, 3000, 10);
	bench_run(rig, 2500);
	EXPECT_NEAR(test, heat->ceramic_mc, 40000, 100);
	KUNIT_EXPECT_LE(test, rig->machine.die.coolest_mc, 30100);
}

static void a_diode_that_sees_half_the_rise_gives_the_ceramic(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp470te", &dmd_switched);

	rig->config.sensor_on_die = true;
	rig->config.sensed_ppm = DMD_PPM / 2;
	bench_light(rig);
	bench_set(rig, "sensor-celsius", "%f", 30 + rise_celsius(rig, 1) / 2);
	bench_run(rig, 4000);
	EXPECT_NEAR(test, rig->machine.heat.ceramic_mc, 30000, 200);
}

/* Wherever a limit falls between two levels, the model's sum must stay within it. */
static void no_power_rounds_past_a_limit(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp670re", &dmd_switched);
	struct dmd_config *config = &rig->config;
	double cm2 = 1920 * 1200 * pow(0.000756, 2);

	config->source.band_ppm[DMD_BAND_UV] = 20;
	for (u32 uw = 29000000; uw < 200000000; uw += 99991) {
		double most = 450 / (uw * 0.00002 / cm2) * DMD_LEVEL_FULL;

		config->source.power_uw = uw;
		bench_limit_light(rig);
		/* A slot's level is scaled by one step more than the master level. */
		if (config->max_level < DMD_LEVEL_FULL || most < DMD_LEVEL_FULL)
			EXPECT_NEAR(test, (config->max_level + 1) / most, 0.997, 0.003);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(video_starts_at_the_setpoint_and_stays, range_gen_params),
	KUNIT_CASE_PARAM(patterns_start_below_the_setpoint_and_stop_half_a_degree_above,
			 range_gen_params),
	KUNIT_CASE(with_no_temperature_a_pattern_is_accepted_and_then_stopped),
	KUNIT_CASE(video_gets_the_lower_of_backlight_and_density),
	KUNIT_CASE(the_level_falls_by_20_and_rises_by_4_percent_a_second),
	KUNIT_CASE(dimming_starts_from_the_backlights_level),
	KUNIT_CASE(the_level_rises_only_from_0_4_c_below_the_setpoint),
	KUNIT_CASE(light_within_3_c_of_the_absolute_maximum_is_cut_at_once),
	KUNIT_CASE(only_time_below_10_c_counts_as_cold),
	KUNIT_CASE(under_invisible_light_the_sensor_itself_must_read_20_c),
	KUNIT_CASE(a_diode_on_the_die_is_not_misled_by_light),
	KUNIT_CASE(while_in_doubt_the_ceramic_may_gain_3_c_a_second),
	KUNIT_CASE(a_diode_that_sees_half_the_rise_gives_the_ceramic),
	KUNIT_CASE(no_power_rounds_past_a_limit),
	{}
};

static struct kunit_suite suite = { "heat", cases };

kunit_test_suite(suite);
