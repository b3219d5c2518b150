// SPDX-License-Identifier: GPL-2.0-only
/* Recovery, by the times and the table of Documentation/supervisor.rst */

#include <string.h>

#include "bench.h"

static const struct dmd_wiring *const wirings[] = { &dmd_switched, &dmd_chipset, &dmd_controller };

/* From a retry until light, with a second look at the inputs before it */
#define UP_MS	(250 + BENCH_START_MS + 100)

static struct rig *recovering(struct kunit *test, const struct dmd_wiring *wiring, bool on_logic)
{
	struct rig *rig = bench_new(test, wiring->has_serializer ? "dlp7000" : "dlp651le", wiring);

	rig->config.self_recovery = true;
	rig->config.sensor_needs_logic = on_logic;
	bench_set(rig, "sensor-on-logic", "%d", on_logic);
	return bench_light(rig);
}

static void dip(struct rig *rig)
{
	bench_set(rig, "power-fail", "1");
	bench_run(rig, 10);
	bench_set(rig, "power-fail", "0");
}

/* How long the next retry takes to come, or @most_ms */
static u32 await_retry(struct rig *rig, u32 most_ms)
{
	u32 retries = rig->retries, ms;

	for (ms = 0; ms < most_ms && rig->retries == retries; ms += 50)
		bench_run(rig, 50);
	return ms;
}

static void dip_and_return(struct kunit *test, struct rig *rig, u32 pause_s)
{
	dip(rig);
	EXPECT_NEAR(test, await_retry(rig, 40000), 1000 * pause_s + 250, 100);
	bench_run(rig, UP_MS);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
}

static void expect_latched(struct kunit *test, struct rig *rig, enum dmd_fault fault)
{
	KUNIT_EXPECT_EQ(test, await_retry(rig, 40000), 40000);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, fault);
}

static void pauses_double_and_the_seventh_fault_latches(struct kunit *test)
{
	for (size_t i = 0; i < ARRAY_SIZE(wirings); i++) {
		struct rig *rig = recovering(test, wirings[i], false);

		for (u32 pause_s = 1; pause_s <= 32; pause_s *= 2)
			dip_and_return(test, rig, pause_s);
		KUNIT_EXPECT_EQ(test, rig->gave_up, 0);
		dip(rig);
		expect_latched(test, rig, DMD_FAULT_POWER_FAIL);
		KUNIT_EXPECT_EQ(test, rig->gave_up, 1);

		rig_show(rig, 0);
		dip_and_return(test, rig, 1);
	}
}

static void ten_good_minutes_end_a_run(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_controller, false);

	dip_and_return(test, rig, 1);
	bench_run(rig, 595000);
	dip_and_return(test, rig, 2);
	bench_run(rig, 300000);
	rig_show(rig, 0);
	bench_run(rig, 301000);
	dip_and_return(test, rig, 1);
}

static void a_cause_that_can_be_seen_is_waited_out(struct kunit *test)
{
	static const char *const causes[][3] = {
		{ "power-fail", "1", "0" }, { "ceramic-celsius", "95", "30" },
		{ "ceramic-celsius", "-5", "30" }, { "sensor", "silent", "ok" },
		{ "sensor", "open", "ok" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(causes); i++) {
		struct rig *rig = recovering(test, &dmd_switched, false);

		bench_set(rig, causes[i][0], "%s", causes[i][1]);
		KUNIT_EXPECT_EQ(test, await_retry(rig, 100000), 100000);
		bench_set(rig, causes[i][0], "%s", causes[i][2]);
		bench_run(rig, 3000);
		KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	}
}

static void damp_air_is_waited_out(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp7000", &dmd_switched);

	rig->config.self_recovery = true;
	rig->config.has_humidity = true;
	bench_set(rig, "ambient-celsius", "30");
	bench_set(rig, "humidity-percent", "30");
	bench_light(rig);
	bench_set(rig, "humidity-percent", "100");
	KUNIT_EXPECT_EQ(test, await_retry(rig, 100000), 100000);
	bench_set(rig, "humidity-percent", "30");
	bench_run(rig, 3000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

/* The second board's tree does not say that the sensor runs from logic. */
static void a_sensor_on_logic_is_woken_for_as_long_as_it_takes(struct kunit *test)
{
	for (int declared = 1; declared >= 0; declared--) {
		struct rig *rig = bench_new(test, "dlp7000", &dmd_switched);
		u64 resets;

		rig->config.self_recovery = true;
		rig->config.sensor_needs_logic = declared;
		bench_set(rig, "sensor-on-logic", "1");
		bench_light(rig);
		bench_run_at(rig, 95, 2000);
		resets = bench_dmd(rig)->resets;
		while (rig->retries < 10)
			KUNIT_ASSERT_LE(test, await_retry(rig, 40000), 33000);
		EXPECT_NEAR(test, await_retry(rig, 40000), 32000, 500);
		KUNIT_EXPECT_EQ(test, bench_dmd(rig)->resets, resets);

		bench_run_at(rig, 30, 34000);
		KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	}
}

static void a_cause_that_cannot_be_seen_is_tried_six_times(struct kunit *test)
{
	static const struct {
		const struct dmd_wiring *wiring;
		const char *name, *bad;
		enum dmd_fault fault;
	} causes[] = {
		{ &dmd_switched, "power-good", "0", DMD_FAULT_POWER_GOOD },
		{ &dmd_switched, "logic-warn", "1", DMD_FAULT_REGULATOR },
		{ &dmd_switched, "link-dead", "1", DMD_FAULT_LINK },
		{ &dmd_controller, "controller-dead", "1", DMD_FAULT_NOT_READY },
	};

	for (size_t i = 0; i < ARRAY_SIZE(causes); i++) {
		struct rig *rig = recovering(test, causes[i].wiring, false);

		rig_blank(rig);
		bench_run(rig, 100);
		bench_set(rig, causes[i].name, "%s", causes[i].bad);
		rig_show(rig, 0);
		bench_run(rig, 80000);
		KUNIT_EXPECT_EQ(test, rig->retries, 6);
		expect_latched(test, rig, causes[i].fault);
	}
}

static void the_wrong_dmd_is_never_retried(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_switched, false);

	dip(rig);
	bench_set(rig, "dmd-type", "3");
	await_retry(rig, 2000);
	bench_set(rig, "dmd-type", "1");
	expect_latched(test, rig, DMD_FAULT_WRONG_DMD);
	KUNIT_EXPECT_STREQ(test, dmd_causes[rig->machine.fault].fault, "link");
}

static enum dmd_fault wrong_voltage(struct dmd_power *power)
{
	return DMD_FAULT_VOLTAGE;
}

static void a_wrong_voltage_that_is_found_while_waiting_latches(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_switched, false);
	struct dmd_power_ops ops = rig_power_ops;

	dip(rig);
	ops.check = wrong_voltage;
	rig->power.ops = &ops;
	bench_run(rig, 1500);
	rig->power.ops = &rig_power_ops;
	expect_latched(test, rig, DMD_FAULT_VOLTAGE);
}

static int refuse_to_switch_off(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	return on ? rig_power_ops.set_rail(power, rail, on) : -EIO;
}

static void a_rail_that_sticks_on_the_way_down_latches(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_switched, false);
	struct dmd_power_ops ops = rig_power_ops;

	ops.set_rail = refuse_to_switch_off;
	rig->power.ops = &ops;
	dip(rig);
	rig->power.ops = &rig_power_ops;
	expect_latched(test, rig, DMD_FAULT_POWER_FAIL);
}

static void only_video_is_retried(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_switched, false);

	rig_show(rig, 1000);
	dip(rig);
	expect_latched(test, rig, DMD_FAULT_POWER_FAIL);

	rig_show(rig, 0);
	dip(rig);
	rig_blank(rig);
	expect_latched(test, rig, DMD_FAULT_POWER_FAIL);

	rig_show(rig, 0);
	dip(rig);
	dmd_machine_power_off(&rig->machine);
	expect_latched(test, rig, DMD_FAULT_POWER_FAIL);
}

/* The kernel reads the sensor without the machine's lock, so a request can come in between. */
static void a_retry_that_is_overtaken_takes_logic_down(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_switched, true);
	struct dmd_machine *m = &rig->machine;

	rig->config.self_recovery = false;
	dip(rig);
	KUNIT_EXPECT_EQ(test, dmd_machine_retry(m, -ENODATA, 0, false), -ECANCELED);
	await_retry(rig, 2000);
	KUNIT_EXPECT_EQ(test, dmd_machine_retry(m, -ENODATA, 0, false), -EAGAIN);
	m->patterns = true;
	KUNIT_EXPECT_EQ(test, dmd_machine_retry(m, 0, 30000, true), -ECANCELED);
	expect_latched(test, rig, DMD_FAULT_POWER_FAIL);

	rig->config.self_recovery = true;
	m->patterns = false;
	bench_run(rig, 2000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void offers_back_off_too(struct kunit *test)
{
	struct rig *rig = bench_light(bench_new(test, "dlp7000", &dmd_switched));

	for (u32 pause_s = 1; pause_s <= 32; pause_s *= 2) {
		dip(rig);
		EXPECT_NEAR(test, await_retry(rig, 40000), 1000 * pause_s + 250, 100);
		expect_latched(test, rig, DMD_FAULT_POWER_FAIL);
		rig_show(rig, 0);
	}
	dip(rig);
	expect_latched(test, rig, DMD_FAULT_POWER_FAIL);
}

static void every_cause_is_in_the_manuals_class(struct kunit *test)
{
	static const char *const classes[DMD_RETRY_NEVER + 1] = {
		" none ",
		" power-fail too-hot too-cold sensor window condensation overload cannot-remove-heat source-hot source-sensor ",
		" power-good regulator link reset-lost not-ready light pin watchdog underrun program fan-stall lamp-out wheel-stalled wheel-unlocked ",
		" voltage stuck-rail wrong-dmd park stopped dead-man shutter lamp-strike lamp-stuck ",
		" interlock ",
	};
	char word[32];

	for (int fault = 0; fault < DMD_FAULTS; fault++) {
		sprintf(word, " %s ", dmd_causes[fault].name);
		KUNIT_EXPECT_NOT_NULL(test, strstr(classes[dmd_causes[fault].retry], word));
	}
}

static void pauses_double_after_a_long_time_without_a_fault(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_controller, false);

	bench_run(rig, 700000);
	dip_and_return(test, rig, 1);
	dip_and_return(test, rig, 2);
}

/* The input power is too weak for the high rails, and is back as soon as they are off. */
static int overload_the_input(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	if (rail == DMD_RAIL_VBIAS)
		bench_set(container_of(power, struct rig, power), "power-fail", "%d", on);
	return rig_power_ops.set_rail(power, rail, on);
}

static void a_fault_that_each_power_up_brings_on_is_tried_six_times(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_switched, false);
	struct dmd_power_ops ops = rig_power_ops;

	dip(rig);
	ops.set_rail = overload_the_input;
	rig->power.ops = &ops;
	bench_run(rig, 80000);
	KUNIT_EXPECT_EQ(test, rig->retries, 6);
	expect_latched(test, rig, DMD_FAULT_POWER_FAIL);
}

/* Its tree does not say so, and a modeset during the rest finds it already awake. */
static void a_sensor_is_still_known_to_run_from_logic_after_a_rest(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp7000", &dmd_switched);

	rig->config.self_recovery = true;
	rig->config.rest_ms = 1000;
	bench_set(rig, "sensor-on-logic", "1");
	dip(bench_show(bench_light(rig)));
	bench_run(rig, 3000);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void a_new_serializer_plays_none_of_the_old_ones_patterns(struct kunit *test)
{
	struct rig *rig = recovering(test, &dmd_switched, false);

	rig_show(rig, 1000);
	dmd_machine_power_off(&rig->machine);
	KUNIT_EXPECT_EQ(test, dmd_machine_adopt(&rig->machine), 0);
	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(&rig->machine, 0, 30000, false), 0);
	dip(rig);
	KUNIT_EXPECT_LT(test, await_retry(rig, 2000), 2000);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(pauses_double_and_the_seventh_fault_latches),
	KUNIT_CASE(ten_good_minutes_end_a_run),
	KUNIT_CASE(a_cause_that_can_be_seen_is_waited_out),
	KUNIT_CASE(damp_air_is_waited_out),
	KUNIT_CASE(a_sensor_on_logic_is_woken_for_as_long_as_it_takes),
	KUNIT_CASE(a_cause_that_cannot_be_seen_is_tried_six_times),
	KUNIT_CASE(the_wrong_dmd_is_never_retried),
	KUNIT_CASE(a_wrong_voltage_that_is_found_while_waiting_latches),
	KUNIT_CASE(a_rail_that_sticks_on_the_way_down_latches),
	KUNIT_CASE(only_video_is_retried),
	KUNIT_CASE(a_retry_that_is_overtaken_takes_logic_down),
	KUNIT_CASE(offers_back_off_too),
	KUNIT_CASE(every_cause_is_in_the_manuals_class),
	KUNIT_CASE(pauses_double_after_a_long_time_without_a_fault),
	KUNIT_CASE(a_fault_that_each_power_up_brings_on_is_tried_six_times),
	KUNIT_CASE(a_sensor_is_still_known_to_run_from_logic_after_a_rest),
	KUNIT_CASE(a_new_serializer_plays_none_of_the_old_ones_patterns),
	{}
};

static struct kunit_suite suite = { "retry", cases };

kunit_test_suite(suite);
