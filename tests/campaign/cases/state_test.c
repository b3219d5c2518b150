// SPDX-License-Identifier: GPL-2.0-only
/* What each request does, when the supervisor acts by itself, and how it explains a fault. */

#include "spy.h"

static const struct dmd_light_demand video = { .mean_ppm = 980000, .peak_level = DMD_LEVEL_FULL };

static struct rig *board(struct kunit *test)
{
	return bench_new(test, "dlp670re", &dmd_switched);
}

static void light_needs_both_a_demand_and_permission(struct kunit *test)
{
	struct rig *rig = spy_start(board(test));
	struct dmd_machine *m = &rig->machine;

	KUNIT_EXPECT_EQ(test, dmd_machine_enable(m), -EIO);
	KUNIT_EXPECT_EQ(test, dmd_machine_set_demand(m, &video), -EIO);
	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, 0, 30000, false), 0);
	KUNIT_EXPECT_EQ(test, dmd_machine_set_demand(m, &video), 0);
	rig_arm(rig, DMD_LEVEL_FULL);
	bench_run(rig, 10);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));

	KUNIT_EXPECT_EQ(test, dmd_machine_enable(m), 0);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	dmd_machine_disable(m);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, dmd_machine_enable(m), 0);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));

	KUNIT_EXPECT_EQ(test, dmd_machine_set_demand(m, &video), 0);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	dmd_machine_unprepare(m);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
	KUNIT_EXPECT_EQ(test, dmd_machine_enable(m), -EIO);
}

static void the_mirrors_rest_for_their_time_unless_a_mode_is_set(struct kunit *test)
{
	struct rig *rig = board(test);
	const struct vb_rails *rails = &bench_dmd(rig)->rails;
	u64 powered;

	rig->config.rest_ms = 1100;
	bench_light(rig);
	powered = rails->changed[VB_PIN_RUNNING];
	rig_blank(rig);
	bench_run(rig, 1000);
	bench_show(rig);

	rig_blank(rig);
	bench_run(rig, 500);
	rig_blank(rig);
	bench_run(rig, 597);
	KUNIT_EXPECT_EQ(test, rails->changed[VB_PIN_RUNNING], powered);
	bench_run(rig, 5);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));

	dmd_machine_power_off(&bench_show(rig)->machine);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static u64 idle_since;

static void set_idle(struct dmd_port *port, bool idle)
{
	KUNIT_EXPECT_NE(NULL, idle, !!idle_since);
	idle_since = idle ? rig_now(spy.rig) : 0;
}

static void set_backlight(struct rig *rig, u16 level, u32 ms)
{
	rig->machine.requested = level;
	dmd_apply_level(&rig->machine);
	bench_run(rig, ms);
}

static void video_that_is_dark_for_100_ms_gives_way_to_even_wear(struct kunit *test)
{
	struct rig *rig = spy_start(board(test));
	u64 dark;

	spy.ops.port.set_idle = set_idle;
	bench_show(rig);
	for (u32 ms = 0; ms < 200; ms += 70) {
		set_backlight(rig, 0, 90);
		set_backlight(rig, 1, ms);
		KUNIT_EXPECT_FALSE(test, idle_since);

		dark = rig_now(rig);
		set_backlight(rig, 0, 600);
		EXPECT_NEAR(test, idle_since, dark + 100 * VB_MS, VB_MS);
		set_backlight(rig, 1, 0);
		KUNIT_EXPECT_FALSE(test, idle_since);
	}

	/* With no video, the mirrors may be resting on the inverse of their wear. */
	dmd_machine_disable(&rig->machine);
	bench_run(rig, 600);
	KUNIT_EXPECT_FALSE(test, idle_since);
}

static unsigned int calls;

static int count_reading(struct dmd_reader *reader, s32 *mc, s64 *wait_ms)
{
	calls++;
	return spy.real.reader.attempt(reader, mc, wait_ms);
}

static void the_sensor_is_read_every_250_ms_and_every_second_while_off(struct kunit *test)
{
	struct rig *rig = spy_light(board(test));

	spy.ops.reader.attempt = count_reading;
	calls = 0;
	bench_run(rig, 10000);
	KUNIT_EXPECT_EQ(test, calls, 40);
	KUNIT_EXPECT_EQ(test, rig->machine.ran_ms / 1000, 10);

	rig_blank(rig);
	bench_run(rig, 300);
	calls = 0;
	bench_run(rig, 10000);
	KUNIT_EXPECT_EQ(test, calls, 10);
	KUNIT_EXPECT_EQ(test, dmd_machine_due_ms(&rig->machine), U64_MAX);
}

/* Every operation is taken away, so that a call to one ends the program. */
static void a_suspended_supervisor_touches_nothing(struct kunit *test)
{
	struct rig *rig = spy_start(board(test));
	struct dmd_machine *m = &rig->machine;

	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, -EIO, 0, false), -EAGAIN);
	m->suspended = true;
	spy.ops.power = (struct dmd_power_ops) {};
	spy.ops.reader = (struct dmd_reader_ops) {};
	dmd_machine_tick(m);
	bench_run(rig, 2000);
	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, 0, 30000, false), -ESHUTDOWN);
	KUNIT_EXPECT_EQ(test, dmd_machine_due_ms(m), U64_MAX);
}

static const struct stop {
	const char *name, *says;
	enum dmd_port_fault fault;
} stops[] = {
	{ "power-fail", "the serializer stopped: input power failed", DMD_PORT_POWER_FAIL },
	{ "watchdog", "its watchdog was not fed", DMD_PORT_WATCHDOG },
	{ "underrun", "its store fell behind", DMD_PORT_UNDERRUN },
	{ "program", "it refused a program", DMD_PORT_PROGRAM },
	{ "reset-lost", "a reset was not answered", DMD_PORT_RESET_LOST },
	{ "link", "the data link is no longer ready", DMD_PORT_LINK_LOST },
};

KUNIT_ARRAY_PARAM_DESC(stop, stops, name);

static enum dmd_port_fault port_fault;

static enum dmd_port_fault get_fault(struct dmd_port *port)
{
	return port_fault;
}

/* Whichever of the guard, the sensor's thread and a modeset comes first must find it. */
static void a_serializer_that_stops_is_a_fault(struct kunit *test)
{
	const struct stop *stop = test->param_value;

	for (int finder = 0; finder < 3; finder++) {
		struct rig *rig = spy_light(board(test));
		struct dmd_machine *m = &rig->machine;

		spy.ops.port.get_fault = get_fault;
		port_fault = stop->fault;
		if (finder == 0)
			dmd_machine_tick(m);
		else if (finder == 1)
			dmd_machine_sense(m, 0, 30000);
		else
			KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, 0, 30000, false), 0);
		EXPECT_SAID(test, DMD_REPORT_TRIP, stop->says);
		if (finder < 2)
			spy_expect_trip(test, stop->name, "");

		port_fault = DMD_PORT_OK;
		bench_show(rig);
		KUNIT_EXPECT_EQ(test, spy.reports[DMD_REPORT_LATCH], 2);
		KUNIT_EXPECT_EQ(test, spy.last[DMD_REPORT_LATCH].fault, DMD_FAULT_NONE);
	}
}

static const struct verdict {
	const char *name, *setting, *value, *says;
} verdicts[] = {
	{ "too-hot", "ceramic-celsius", "88",
	  "the dark array is at 89500 mC, and has to cool to 85000 mC" },
	{ "too-cold", "ceramic-celsius", "-1",
	  "at -1000 mC, the DLP670RE needs over 0 mC, and 10000 mC after 500 cold hours" },
	{ "sensor", "sensor-celsius", "151", "a temperature of 151000 mC is not credible" },
	{ "sensor", "sensor-celsius", "-56", "a temperature of -56000 mC is not credible" },
	{ "sensor", "sensor", "silent", "cannot read the temperature: error -6" },
	{ "sensor", "sensor-rate", "1", "the sensor is stopped or slowed" },
	{ "window", "window-celsius", "45", "the window is at 45000 mC and the ceramic at 30000" },
	{ "condensation", "ambient-celsius", "70", "the DMD is at 30000 mC, too near the dew" },
};

KUNIT_ARRAY_PARAM_DESC(verdict, verdicts, says);

/* It is announced once, however many modesets then find it still there. */
static void a_fault_is_explained_with_its_values(struct kunit *test)
{
	const struct verdict *verdict = test->param_value;
	struct rig *rig = board(test);

	rig->config.has_window = strcmp(verdict->name, "too-hot");
	rig->config.has_humidity = !strcmp(verdict->name, "condensation");
	bench_set(rig, "humidity-percent", "30");
	spy_light(rig);
	bench_set(rig, verdict->setting, "%s", verdict->value);
	bench_run(rig, 1400);
	spy_expect_trip(test, verdict->name, verdict->says);

	rig_show(rig, 0);
	spy_expect_trip(test, verdict->name, "");
	KUNIT_EXPECT_EQ(test, spy.reports[DMD_REPORT_TRIP], 2);
	KUNIT_EXPECT_EQ(test, spy.reports[DMD_REPORT_LATCH], 1);
}

static void the_air_is_judged_as_it_is_read_and_missed_after_5_s(struct kunit *test)
{
	struct rig *rig = board(test);

	rig->config.has_window = true;
	spy_light(rig);
	dmd_machine_sense_air(&rig->machine, &(struct dmd_air_reading) { 45000 });
	spy_expect_trip(test, "window", "");

	for (int i = 0; i < 3; i++) {
		bench_run(rig, 1000 + 300 * i);
		bench_show(rig);
		bench_set(rig, "window-celsius", "45");
		bench_run(rig, 1010);
		spy_expect_trip(test, "window", "");
		bench_set(rig, "window-celsius", "30");
	}

	bench_run(rig, 1000);
	bench_show(rig)->air_due = VB_NEVER;
	bench_run(rig, 5300);
	spy_expect_trip(test, "sensor", "no reading of the window or the air");
}

static void a_hung_bus_switches_a_controller_off_within_1500_ms(struct kunit *test)
{
	struct rig *rig = spy_light(bench_new(test, "dlp651le", &dmd_controller));

	dmd_machine_sense(&rig->machine, 0, 30000);
	rig->sense_due = VB_NEVER;
	bench_run(rig, 1250);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
	bench_run(rig, 250);
	spy_expect_trip(test, "watchdog", "no temperature for 1");
}

static void count_sleep(struct dmd_reader *reader, u32 ms)
{
	calls += ms;
	spy.real.reader.sleep(reader, ms);
}

static int steady_reading(struct dmd_reader *reader, s32 *mc, s64 *wait_ms)
{
	*mc = 30000;
	return 0;
}

/* It may take 20 ms to answer. One that cannot say when it has converted gets that time too. */
static void a_sensor_on_logic_is_given_time_to_wake(struct kunit *test)
{
	struct rig *rig = board(test);

	rig->config.sensor_needs_logic = true;
	rig->reader.first_result_ms = 500;
	spy_start(rig);
	spy.ops.reader.sleep = count_sleep;
	spy.ops.reader.attempt = steady_reading;
	calls = 0;
	bench_show(rig);
	KUNIT_EXPECT_EQ(test, calls, 520);

	rig_blank(rig);
	bench_run(rig, 2000);
	KUNIT_EXPECT_FALSE(test, rig->machine.heat.known || rig->machine.heat.verdict);
}

/* The chip has no result for a while after its range has changed. */
static void nothing_waits_for_the_sensor_while_the_mirrors_run(struct kunit *test)
{
	struct rig *rig = spy_light(board(test));

	spy.ops.reader.sleep = count_sleep;
	calls = 0;
	bench_set(rig, "sensor-config", "0");
	bench_run(rig, 1000);
	KUNIT_EXPECT_EQ(test, calls, 0);
}

/* While logic alone is on, the sensor is read without the lock, so anything can come between. */
static void a_fault_while_the_sensor_wakes_ends_the_power_up(struct kunit *test)
{
	struct rig *rig = spy_start(board(test));
	struct dmd_machine *m = &rig->machine;

	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, -EIO, 0, false), -EAGAIN);
	bench_set(rig, "power-fail", "1");
	bench_run(rig, 1);
	spy_expect_trip(test, "power-fail", "");
	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, -EIO, 0, false), -EIO);
	bench_set(rig, "power-fail", "0");
	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, 0, 30000, true), -EIO);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static struct kunit_case cases[] = {
	KUNIT_CASE(light_needs_both_a_demand_and_permission),
	KUNIT_CASE(the_mirrors_rest_for_their_time_unless_a_mode_is_set),
	KUNIT_CASE(video_that_is_dark_for_100_ms_gives_way_to_even_wear),
	KUNIT_CASE(the_sensor_is_read_every_250_ms_and_every_second_while_off),
	KUNIT_CASE(a_suspended_supervisor_touches_nothing),
	KUNIT_CASE_PARAM(a_serializer_that_stops_is_a_fault, stop_gen_params),
	KUNIT_CASE_PARAM(a_fault_is_explained_with_its_values, verdict_gen_params),
	KUNIT_CASE(the_air_is_judged_as_it_is_read_and_missed_after_5_s),
	KUNIT_CASE(a_hung_bus_switches_a_controller_off_within_1500_ms),
	KUNIT_CASE(a_sensor_on_logic_is_given_time_to_wake),
	KUNIT_CASE(nothing_waits_for_the_sensor_while_the_mirrors_run),
	KUNIT_CASE(a_fault_while_the_sensor_wakes_ends_the_power_up),
	{}
};

static struct kunit_suite suite = { "state", cases };

kunit_test_suite(suite);
