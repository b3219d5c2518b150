// SPDX-License-Identifier: GPL-2.0-only
/* The datasheets' worked temperatures and power densities, and the limits built on them. */

#include <kunit/test.h>

#include "../../drivers/hwmon/dmd/judge/dmd_heat.c"
#include "../../drivers/hwmon/dmd/judge/dmd_light_source.c"
#include "../../drivers/hwmon/dmd/dmd_parts.c"

static void expect_near(struct kunit *test, s64 actual, s64 expected, s64 tolerance)
{
	KUNIT_EXPECT_LE_MSG(test, abs(actual - expected), tolerance, "%lld is not %lld",
			    actual, expected);
}

static const struct temperature_case {
	const char *name;
	const struct dmd_part *part;
	u32 electrical_mw;	/* where the example departs from its datasheet's text */
	s32 ceramic_mc;
	u32 light_uw;
	s32 array_mc;
} temperature_cases[] = {
	{ "DLP670RE 7.6", &dmd_dlp670re, 0, 55000, 25000000, 61750 },
	{ "DLP800RE 6.6", &dmd_dlp800re, 0, 55000, 40000000, 66600 },
	{ "DLP470TE 6.6", &dmd_dlp470te, 0, 55000, 31000000, 67249 },
	{ "DLP651LE 7.5", &dmd_dlp651le, 0, 55000, 45000000, 65200 },
	{ "DLP7000 8.6.5", &dmd_dlp7000, 2000, 20000, 19340000, 29111 },
	/* 2000 lm at 0.00274 W/lm is 5.48 W absorbed, which is 13.048 W incident. */
	{ "DLP7000 8.6.3", &dmd_dlp7000, 2000, 55000, 13047619, 61732 },
	{ "DLP7000 at 4.4 W", &dmd_dlp7000, 0, 20000, 19340000, 31271 },
};

KUNIT_ARRAY_PARAM_DESC(temperature, temperature_cases, name);

static void worked_temperature(struct kunit *test)
{
	const struct temperature_case *c = test->param_value;
	struct dmd_heat_spec spec = c->part->heat;

	spec.electrical_mw = c->electrical_mw ?: spec.electrical_mw;
	KUNIT_EXPECT_EQ(test, dmd_array_mc(&spec, c->ceramic_mc, c->light_uw), c->array_mc);
}

/* The spectrum and optics that three datasheets share */
static struct dmd_light_source example_source(u32 power_uw)
{
	return (struct dmd_light_source) {
		.power_uw = power_uw,
		.band_ppm = { 999770, 170, 60, 281000, 32000 },
		.overfill_ppm = 163000,
		.aperture_ppm = 3120,
		.aperture_lit_ppm = 250000,
	};
}

static const struct density_case {
	const char *name;
	const struct dmd_part *part;
	u32 power_uw;
	u32 uw_per_cm2[DMD_BANDS];
	u32 aperture_uw_per_cm2;
} density_cases[] = {
	{ "DLP470TE 6.7", &dmd_dlp470te, 31000000, { 42900000, 7295, 2575, 12060000, 1370000 } },
	{ "DLP800RE 6.7 and 6.8", &dmd_dlp800re, 40000000,
	  { 17940000, 3050, 1080, 5040000, 570000 }, 5300000 },
	{ "DLP651LE 7.6 and 7.7", &dmd_dlp651le, 45000000,
	  { 31530000, 5361, 1892, 8860000, 1010000 }, 11200000 },
};

KUNIT_ARRAY_PARAM_DESC(density, density_cases, name);

static void worked_density(struct kunit *test)
{
	const struct density_case *c = test->param_value;
	struct dmd_light_source source = example_source(c->power_uw);
	struct dmd_light_limit limit = {};
	enum dmd_band band;

	/* The tolerances are half the last digit that the datasheets print. */
	for (band = 0; band < DMD_BANDS; band++)
		expect_near(test, dmd_band_density(c->part, &source, band), c->uw_per_cm2[band],
			    band == DMD_BAND_UV || band == DMD_BAND_IR ? 5 : 5000);
	expect_near(test, dmd_aperture_density(c->part, &source), c->aperture_uw_per_cm2, 50000);

	KUNIT_EXPECT_EQ(test, dmd_light_max_level(c->part, &source, &limit), DMD_LEVEL_FULL);
	KUNIT_EXPECT_NULL(test, limit.name);
}

static void worked_density_dlp7000(struct kunit *test)
{
	struct dmd_light_source source = {
		.power_uw = 19340000,
		.band_ppm[DMD_BAND_VIOLET] = DMD_PPM,
		.overfill_ppm = 163000,
	};

	expect_near(test, dmd_band_density(&dmd_dlp7000, &source, DMD_BAND_VIOLET), 11000000, 5000);
}

/* 100 W, with one limit at a time made the tightest */
static const struct cap_case {
	const char *limit;
	const struct dmd_part *part;
	struct dmd_light_source source;
	u32 allowed_mw;
} cap_cases[] = {
	{ "visible power density", &dmd_dlp670re, { 0, { 1000000 }, 163000 }, 54592 },
	{ "UV power density", &dmd_dlp670re, { 0, { 999830, 170 }, 163000 }, 4165 },
	{ "IR power density", &dmd_dlp7000, { 0, { 990000, 0, 10000 }, 163000 }, 1758 },
	{ "410-475 nm power density", &dmd_dlp470te,
	  { 0, { 1000000, 0, 0, 500000 }, 163000 }, 20661 },
	{ "410-440 nm power density", &dmd_dlp800re,
	  { 0, { 1000000, 0, 0, 200000, 200000 }, 163000 }, 12263 },
	{ "window aperture overfill", &dmd_dlp651le,
	  { 0, { 1000000 }, 163000, 10000, 250000 }, 21243 },
	{ "400-420 nm total power", &dmd_dlp7000,
	  { 0, { [DMD_BAND_VIOLET] = 1000000 }, 163000 }, 16200 },
	{ "400-420 nm power density", &dmd_dlp7000,
	  { 0, { [DMD_BAND_VIOLET] = 1000000 }, 0 }, 16189 },
};

KUNIT_ARRAY_PARAM_DESC(cap, cap_cases, limit);

static void each_limit_caps_the_level(struct kunit *test)
{
	const struct cap_case *c = test->param_value;
	struct dmd_light_source source = c->source;
	struct dmd_light_limit limit = { "" };
	u64 level;

	source.power_uw = 100000000;
	level = dmd_light_max_level(c->part, &source, &limit);

	KUNIT_EXPECT_STREQ(test, limit.name, c->limit);
	expect_near(test, div_u64(level * 100000, DMD_LEVEL_FULL), c->allowed_mw - 3, 3);
}

static void violet_narrows_the_dlp7000_alone(struct kunit *test)
{
	struct dmd_light_source white = {}, violet = { .band_ppm[DMD_BAND_VIOLET] = 1 };
	struct dmd_part part = dmd_dlp670re;

	dmd_light_narrow_heat(&part, &violet);
	KUNIT_EXPECT_EQ(test, dmd_derated_mc(&part.heat, 500000), 70000);

	part = dmd_dlp7000;
	dmd_light_narrow_heat(&part, &white);
	KUNIT_EXPECT_EQ(test, dmd_derated_mc(&part.heat, 500000), 65000);

	dmd_light_narrow_heat(&part, &violet);
	KUNIT_EXPECT_EQ(test, dmd_derated_mc(&part.heat, 500000), 30000);
	KUNIT_EXPECT_EQ(test, dmd_derated_mc(&part.heat, 0), 30000);
	KUNIT_EXPECT_EQ(test, part.heat.long_term_min_mc, 20000);
}

static void derating_follows_the_curve_both_ways(struct kunit *test)
{
	static const struct {
		u32 duty_ppm;
		s32 dlp7000_mc;
		s32 display_mc;
	} points[] = {
		{ 0, 40000, 40000 }, { 50000, 41350, 41620 }, { 100000, 42700, 43240 },
		{ 200000, 45700, 46840 }, { 250000, 47600, 49120 }, { 300000, 49700, 51640 },
		{ 350000, 52400, 54880 }, { 400000, 57000, 60400 }, { 425000, 61000, 65200 },
		{ 450000, 65000, 70000 }, { 500000, 65000, 70000 },
	};
	const struct dmd_part *part;
	unsigned int i, n;

	for (n = 0; (part = dmd_part_get(n)); n++) {
		for (i = 0; i < ARRAY_SIZE(points); i++) {
			s32 mc = part == &dmd_dlp7000 ? points[i].dlp7000_mc : points[i].display_mc;
			u32 ppm = points[i].duty_ppm;

			KUNIT_EXPECT_EQ(test, dmd_derated_mc(&part->heat, ppm), mc);
			KUNIT_EXPECT_EQ(test, dmd_derated_mc(&part->heat, DMD_PPM - ppm), mc);
		}
	}
	KUNIT_EXPECT_EQ(test, n, 5);
}

/* This is why the driver needs no check of its own for the differences. */
static void rail_ranges_imply_their_differences(struct kunit *test)
{
	const struct dmd_power_spec *a = &dmd_dlp670re.power, *b = &dmd_dlp470te.power;

	KUNIT_EXPECT_LE(test, a->max_uv[DMD_RAIL_VOFFSET], 8750000);
	KUNIT_EXPECT_LE(test, a->max_uv[DMD_RAIL_VBIAS] - a->min_uv[DMD_RAIL_VOFFSET], 8750000);
	KUNIT_EXPECT_LE(test, b->max_uv[DMD_RAIL_VOFFSET], 10500000);
	KUNIT_EXPECT_LE(test, b->max_uv[DMD_RAIL_VBIAS] - b->min_uv[DMD_RAIL_VOFFSET], 10500000);
	KUNIT_EXPECT_LE(test, b->max_uv[DMD_RAIL_VBIAS] + b->max_uv[DMD_RAIL_VRESET], 33000000);
}

static enum dmd_fault judge(struct dmd_heat *heat, s32 sensor_mc)
{
	dmd_heat_judge(heat, 0, sensor_mc, 0);

	return heat->verdict;
}

/* A dark DLP670RE is 1.5 C above its ceramic. */
static void too_hot_has_hysteresis(struct kunit *test)
{
	struct dmd_heat heat = { .spec = &dmd_dlp670re.heat };

	KUNIT_EXPECT_EQ(test, judge(&heat, 87400), DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, judge(&heat, 87500), DMD_FAULT_TOO_HOT);
	KUNIT_EXPECT_EQ(test, judge(&heat, 83600), DMD_FAULT_TOO_HOT);
	KUNIT_EXPECT_EQ(test, judge(&heat, 83500), DMD_FAULT_NONE);
}

static void a_bad_sensor_counts_as_too_hot(struct kunit *test)
{
	struct dmd_heat heat = { .spec = &dmd_dlp670re.heat };

	KUNIT_EXPECT_EQ(test, judge(&heat, -64000), DMD_FAULT_SENSOR);
	KUNIT_EXPECT_EQ(test, judge(&heat, 191000), DMD_FAULT_SENSOR);
	KUNIT_EXPECT_EQ(test, judge(&heat, 30000), DMD_FAULT_NONE);
	dmd_heat_judge(&heat, -EIO, 30000, 0);
	KUNIT_EXPECT_EQ(test, heat.verdict, DMD_FAULT_SENSOR);
	KUNIT_EXPECT_EQ(test, judge(&heat, 85000), DMD_FAULT_TOO_HOT);
}

static void cold_is_allowed_for_500_hours(struct kunit *test)
{
	struct dmd_heat heat = { .spec = &dmd_dlp670re.heat, .cold_ms = 500 * 3600000ULL - 1 };

	KUNIT_EXPECT_EQ(test, judge(&heat, 500), DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, judge(&heat, 0), DMD_FAULT_TOO_COLD);
	KUNIT_EXPECT_EQ(test, judge(&heat, 2000), DMD_FAULT_TOO_COLD);
	KUNIT_EXPECT_EQ(test, judge(&heat, 2100), DMD_FAULT_NONE);

	heat.cold_ms++;
	KUNIT_EXPECT_EQ(test, judge(&heat, 8500), DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, judge(&heat, 8400), DMD_FAULT_TOO_COLD);

	heat = (struct dmd_heat) { .spec = &dmd_dlp7000.heat };
	KUNIT_EXPECT_EQ(test, judge(&heat, 10100), DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, judge(&heat, 10000), DMD_FAULT_TOO_COLD);
}

static u32 light_at(u32 full_uw, u16 level)
{
	return div_u64((u64)full_uw * level, DMD_LEVEL_FULL);
}

static void a_step_in_heat_never_passes_the_absolute_limit(struct kunit *test)
{
	struct dmd_heat heat = { .spec = &dmd_dlp470te.heat, .max_mc = 70000 };

	judge(&heat, 30000);
	dmd_heat_jump(&heat, 31000000);
	KUNIT_EXPECT_EQ(test, heat.ceiling, DMD_LEVEL_FULL);

	judge(&heat, 85000);
	dmd_heat_glide(&heat, 31000000, heat.ceiling);
	KUNIT_EXPECT_LE(test, dmd_array_mc(heat.spec, 85000, light_at(31000000, heat.ceiling)),
			87000);
}

static const struct sink_case {
	const char *name;
	u32 mc_per_w;
	u32 time_constant_ms;
	bool on_die;
} sink_cases[] = {
	{ "weak fan", 2000, 30000 },
	{ "no fan", 6000, 120000 },
	{ "small heat sink", 4000, 20000 },
	{ "weak fan, die diode", 2000, 30000, true },
	{ "small heat sink, die diode", 4000, 20000, true },
};

KUNIT_ARRAY_PARAM_DESC(sink, sink_cases, name);

/* A DLP651LE at 45 W, read 750 ms late in steps of 1/16 C, for ten minutes */
static void dimming_settles_without_oscillating(struct kunit *test)
{
	const struct sink_case *sink = test->param_value;
	struct dmd_heat heat = {
		.spec = &dmd_dlp651le.heat, .max_mc = 70000, .ceiling = DMD_LEVEL_FULL,
		.on_die = sink->on_die, .sensed_ppm = sink->on_die ? DMD_PPM : 0,
	};
	s32 readings[] = { 25000, 25000, 25000 }, array_mc = 0;
	unsigned int poll, swing = 0;
	s64 ceramic_uc = 25000000;

	for (poll = 0; poll < 2400; poll++) {
		s32 *reading = &readings[poll % ARRAY_SIZE(readings)];
		int before = heat.ceiling, step;
		u32 heat_mw;

		dmd_heat_judge(&heat, 0, *reading,
			       dmd_array_mc(heat.spec, 0, light_at(45000000, before)));
		dmd_heat_glide(&heat, 45000000, before);
		step = heat.ceiling - before;
		KUNIT_ASSERT_LE(test, abs(step), DMD_LEVEL_FULL / 20);
		/* Five minutes are enough to settle. */
		if (poll >= 1200)
			swing += abs(step);

		heat_mw = 1500 + light_at(45000, heat.ceiling) * 42 / 100;
		ceramic_uc += div_s64((25000000 + heat_mw * sink->mc_per_w - ceramic_uc) *
				      DMD_POLL_MS, sink->time_constant_ms);
		array_mc = div_s64(ceramic_uc, 1000) + heat_mw / 2;
		*reading = (array_mc - (sink->on_die ? 0 : heat_mw / 2)) * 2 / 125 * 125 / 2;
	}

	KUNIT_EXPECT_LT(test, heat.ceiling, DMD_LEVEL_FULL);
	KUNIT_EXPECT_LE(test, swing, DMD_LEVEL_FULL / 100);
	expect_near(test, array_mc, 69300, 350);
}

static struct kunit_case dmd_limits_cases[] = {
	KUNIT_CASE_PARAM(worked_temperature, temperature_gen_params),
	KUNIT_CASE_PARAM(worked_density, density_gen_params),
	KUNIT_CASE(worked_density_dlp7000),
	KUNIT_CASE_PARAM(each_limit_caps_the_level, cap_gen_params),
	KUNIT_CASE(violet_narrows_the_dlp7000_alone),
	KUNIT_CASE(derating_follows_the_curve_both_ways),
	KUNIT_CASE(rail_ranges_imply_their_differences),
	KUNIT_CASE(too_hot_has_hysteresis),
	KUNIT_CASE(a_bad_sensor_counts_as_too_hot),
	KUNIT_CASE(cold_is_allowed_for_500_hours),
	KUNIT_CASE(a_step_in_heat_never_passes_the_absolute_limit),
	KUNIT_CASE_PARAM(dimming_settles_without_oscillating, sink_gen_params),
	{}
};

static struct kunit_suite dmd_limits_suite = {
	.name = "dmd_limits",
	.test_cases = dmd_limits_cases,
};

kunit_test_suite(dmd_limits_suite);

MODULE_DESCRIPTION("Tests of the DMD supervisor's limits on heat and light");
MODULE_LICENSE("GPL");
