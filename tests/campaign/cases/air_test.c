// SPDX-License-Identifier: GPL-2.0-only
/* The manual's table of limits on the window and the air, from both sides of each. */

#include "bench.h"

/* A reading, and the ceramic's temperature */
struct climate {
	double ceramic, window, air, humidity;
};

static const struct limit {
	const char *name, *part;
	enum dmd_fault fault;
	/* At the limit, and the change that is 1 C or 1% for the worse */
	struct climate at, worse;
	const char *says;
	bool violet;
} limits[] = {
	{ "hot", "dlp670re", DMD_FAULT_WINDOW, { 80, 83, 20, 10 }, { 0, 1 },
	  "the window is at 83100 mC, over 83000 mC" },
	{ "hot", "dlp470te", DMD_FAULT_WINDOW, { 80, 83, 20, 10 }, { 0, 1 }, "over 83000" },
	{ "hot", "dlp7000", DMD_FAULT_WINDOW, { 60, 63, 20, 10 }, { 0, 1 }, "over 63000" },
	{ "hot under violet", "dlp7000", DMD_FAULT_WINDOW, { 25, 28, 20, 10 }, { 0, 1 },
	  "over 28000", true },
	{ "cold", "dlp7000", DMD_FAULT_WINDOW, { 15, 11, 20, 10 }, { 0, -1 },
	  "the window is at 10900 mC, under 11000 mC" },
	{ "above the ceramic", "dlp670re", DMD_FAULT_WINDOW, { 40, 54, 20, 10 }, { 0, 1 },
	  "the window is at 54100 mC and the ceramic at 40000 mC, over 14000 mC apart" },
	{ "below the ceramic", "dlp470te", DMD_FAULT_WINDOW, { 14, 1, 20, 5 }, { 0, -1 },
	  "over 13000 mC apart" },
	{ "above the ceramic", "dlp7000", DMD_FAULT_WINDOW, { 40, 49, 20, 10 }, { -1 },
	  "over 9000 mC apart" },
	{ "dew on the ceramic", "dlp800re", DMD_FAULT_CONDENSATION, { 22, 30, 20, 100 }, { -1 },
	  "the DMD is at 21900 mC, too near the dew point" },
	{ "dew on the window", "dlp651le", DMD_FAULT_CONDENSATION, { 30, 22, 20, 100 }, { 0, -1 },
	  "the DMD is at 21900 mC, too near the dew point" },
	{ "dew point", "dlp670re", DMD_FAULT_CONDENSATION, { 50, 50, 36, 100 }, { 0, 0, 1 },
	  "the limit is 36000 mC" },
	{ "humidity", "dlp7000", DMD_FAULT_CONDENSATION, { 50, 50, 40, 95 }, { 0, 0, 0, 1 },
	  "the humidity is 95%, the limit is 95%" },
};

KUNIT_ARRAY_PARAM_DESC(limit, limits, name);

static char why[DMD_WHY_BYTES];

static enum dmd_fault judge_at(struct dmd_air *air, const struct limit *limit, double worse)
{
	const struct climate *at = &limit->at, *step = &limit->worse;
	s32 ceramic_mc = lround(1000 * (at->ceramic + worse * step->ceramic));
	const struct dmd_air_reading reading = {
		lround(1000 * (at->window + worse * step->window)),
		lround(1000 * (at->air + worse * step->air)),
		lround(1000 * (at->humidity + worse * step->humidity)),
	};

	dmd_air_take(air, &reading, 0);
	return dmd_air_judge(air, ceramic_mc, ceramic_mc, 0, why, sizeof(why));
}

static void each_limit_trips_and_recovers(struct kunit *test)
{
	const struct limit *limit = test->param_value;
	struct rig *rig = bench_new(test, limit->part, &dmd_switched);
	struct dmd_air air = { &rig->config.part.air, .has_window = true, .has_humidity = true };
	double back = limit->worse.humidity ? -1 : -2;

	rig->config.source.band_ppm[DMD_BAND_VIOLET] = limit->violet;
	bench_limit_light(rig);

	KUNIT_EXPECT_EQ(test, judge_at(&air, limit, -0.1), DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, judge_at(&air, limit, 0.1), limit->fault);
	KUNIT_EXPECT_TRUE_MSG(test, strstr(why, limit->says), "%s", why);
	KUNIT_EXPECT_EQ(test, judge_at(&air, limit, back + 0.1), limit->fault);
	KUNIT_EXPECT_EQ(test, judge_at(&air, limit, back - 0.1), DMD_FAULT_NONE);

	air = (struct dmd_air) { air.spec };
	KUNIT_EXPECT_EQ_MSG(test, judge_at(&air, limit, 5), DMD_FAULT_NONE, "with no sensors");
}

static void the_dew_point_is_the_models(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp670re", &dmd_switched);

	for (int celsius = -20; celsius < 90; celsius += 13) {
		for (int mpct = 1; mpct <= 100000; mpct += mpct / 2 + 1) {
			bench_set(rig, "ambient-celsius", "%d", celsius);
			bench_set(rig, "humidity-percent", "%f", mpct / 1000.0);
			EXPECT_NEAR(test, dmd_dew_point_mc(1000 * celsius, mpct),
				    1000 * bench_dmd(rig)->climate.dew_point_celsius, 5);
		}
	}
	/* A humidity sensor may read a little beyond its range. */
	KUNIT_EXPECT_EQ(test, dmd_dew_point_mc(20000, 104000), dmd_dew_point_mc(20000, 100000));
	KUNIT_EXPECT_EQ(test, dmd_dew_point_mc(20000, -500), dmd_dew_point_mc(20000, 1));
}

/* Readings that are not credible count as none. */
static void five_seconds_without_a_reading_are_a_fault(struct kunit *test)
{
	static const struct dmd_air_reading good = { 30000, 150000 }, bad[] = {
		{ 150100, 30000 }, { 30000, -55100 }, { 30000, 30000, .no_window = true },
		{ 30000, 30000, .no_air = true },
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		struct dmd_air air = { &dmd_part_get(0)->air, true, true };

		dmd_air_take(&air, &(struct dmd_air_reading) { 30000, -55000 }, 0);
		KUNIT_EXPECT_FALSE(test, dmd_air_is_stale(&air, 1000));
		dmd_air_take(&air, &good, 1000);
		dmd_air_take(&air, &bad[i], 2000);
		KUNIT_EXPECT_FALSE(test, dmd_air_judge(&air, 30000, 30000, 5990, why, sizeof(why)));
		KUNIT_EXPECT_EQ(test, dmd_air_judge(&air, 30000, 30000, 6010, why, sizeof(why)),
				DMD_FAULT_SENSOR);
		KUNIT_EXPECT_STREQ(test, why, "no reading of the window or the air in 5000 ms");
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(each_limit_trips_and_recovers, limit_gen_params),
	KUNIT_CASE(the_dew_point_is_the_models),
	KUNIT_CASE(five_seconds_without_a_reading_are_a_fault),
	{}
};

static struct kunit_suite suite = { "air", cases };

kunit_test_suite(suite);
