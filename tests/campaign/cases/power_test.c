// SPDX-License-Identifier: GPL-2.0-only
/* Power sequences that fail, are interrupted, follow a crash or find the rails on. */

#include "spy.h"

static const struct board {
	const char *name, *part;
	const struct dmd_wiring *wiring;
} boards[] = {
	{ "switched", "dlp7000", &dmd_switched },
	{ "chipset", "dlp7000", &dmd_chipset },
	{ "controller", "dlp651le", &dmd_controller },
};

/* TI's chips switch the high rails of these. tests/kunit has the switched wiring's failures. */
static const struct board chip_boards[] = {
	{ "chipset with a DLPC410", "dlp7000", &dmd_chipset },
	{ "chipset", "dlp470te", &dmd_chipset },
	{ "controller", "dlp470te", &dmd_controller },
};

KUNIT_ARRAY_PARAM_DESC(chip_board, chip_boards, name);
KUNIT_ARRAY_PARAM_DESC(board, boards, name);

static struct rig *start(struct kunit *test)
{
	const struct board *board = test->param_value;

	return spy_start(bench_new(test, board->part, board->wiring));
}

static void blank(struct rig *rig)
{
	rig_blank(rig);
	bench_run(rig, 2);
}

/* The step that brings this down to 0 fails, and leaves its name. */
static int fail_in;
static const char *failed;

static bool fails(const char *step)
{
	if (!fail_in || --fail_in)
		return false;
	failed = step;
	return true;
}

static int set_rail(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	if (power->wiring->supplies[rail] && fails(on ? "-supply on" : "-supply off"))
		return -EIO;
	return spy.real.power.set_rail(power, rail, on);
}

static int set_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	return fails("cannot drive enable-gpios") ? -EIO : spy.real.power.set_pin(power, pin, high);
}

static int start_link(struct dmd_port *port, unsigned int timeout_ms)
{
	return fails("the link did not start") ? -EIO : spy.real.port.start(port, timeout_ms);
}

static int port_unpark(struct dmd_port *port, unsigned int watchdog_ms)
{
	return fails("cannot unpark") ? -EIO : spy.real.port.unpark(port, watchdog_ms);
}

static int port_park(struct dmd_port *port)
{
	spy.real.port.park(port);
	return fails("cannot park") ? -EIO : 0;
}

static int light_off(struct dmd_light *light)
{
	return fails("cannot turn the light off") ? -EIO : spy.real.light.off(light);
}

static void a_failure_at_each_step_is_named_and_survived(struct kunit *test)
{
	for (int step = 1; ; step++) {
		struct rig *rig = start(test);

		spy.ops.power.set_rail = set_rail;
		spy.ops.power.set_pin = set_pin;
		spy.ops.port.start = start_link;
		spy.ops.port.unpark = port_unpark;
		spy.ops.port.park = port_park;
		spy.ops.light.off = light_off;
		fail_in = step;
		rig_show(rig, 0);
		bench_run(rig, 400);
		blank(rig);
		if (fail_in) {
			KUNIT_EXPECT_GT(test, step, 5);
			return;
		}

		EXPECT_SAID(test, spy.reports[DMD_REPORT_TRIP] ? DMD_REPORT_TRIP : DMD_REPORT_DOWN,
			    failed);
		bench_run(rig, 300);
		KUNIT_EXPECT_TRUE(test, rig->machine.fault && bench_is_off(rig));
		bench_show(rig);
	}
}

/* The board is told of this so that it can ignore power-good while the rails move. */
static bool high_rails_wanted;

static int note_rail(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	if (rail == DMD_RAIL_VOFFSET)
		high_rails_wanted = on;
	return spy.real.power.set_rail(power, rail, on);
}

static int start_if_told(struct dmd_port *port, unsigned int timeout_ms)
{
	KUNIT_EXPECT_TRUE(NULL, high_rails_wanted);
	return spy.real.port.start(port, timeout_ms);
}

static void stop_if_told(struct dmd_port *port)
{
	KUNIT_EXPECT_FALSE(NULL, high_rails_wanted);
	spy.real.port.stop(port);
}

static int disable_if_told(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	KUNIT_EXPECT_TRUE(NULL, high || !high_rails_wanted);
	high_rails_wanted = high;
	return spy.real.power.set_pin(power, pin, high);
}

static void the_board_is_told_before_chips_move_the_rails(struct kunit *test)
{
	struct rig *rig = start(test);

	spy.ops.power.set_rail = note_rail;
	spy.ops.power.set_pin = disable_if_told;
	spy.ops.port.start = start_if_told;
	spy.ops.port.stop = stop_if_told;
	blank(bench_show(rig));
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_FALSE(test, spy.reports[DMD_REPORT_LATCH] || spy.reports[DMD_REPORT_DOWN]);
}

/* The board checks every voltage at each step, except while it is told that the mirrors run. */
static enum dmd_fault check(struct dmd_power *power)
{
	const struct vb_dmd *dmd = bench_dmd(spy.rig);

	if (!power->live)
		KUNIT_EXPECT_FALSE(NULL, power->unparked || power->starting);
	if (dmd->rails.pin[VB_PIN_RUNNING] || dmd->controller_on)
		KUNIT_EXPECT_TRUE(NULL, power->unparked);
	return spy.real.power.check(power);
}

static void a_dip_that_is_over_does_not_stop_a_modeset(struct kunit *test)
{
	struct rig *rig = start(test);

	spy.ops.power.check = check;
	bench_set(bench_show(rig), "power-fail", "1");
	bench_run(rig, 10);
	bench_set(rig, "power-fail", "0");
	spy_expect_trip(test, "power-fail", "");
	bench_show(rig);
}

static unsigned int tries;

static int stick_vbias(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	if (on || rail != DMD_RAIL_VBIAS)
		return spy.real.power.set_rail(power, rail, on);
	tries++;
	return -EBUSY;
}

static void a_stuck_rail_is_reported_once_and_tried_four_times_a_second(struct kunit *test)
{
	struct rig *rig = spy_light(bench_new(test, "dlp670re", &dmd_switched));

	spy.ops.power.set_rail = stick_vbias;
	blank(rig);
	tries = 0;
	rig->sense_due = VB_NEVER;
	bench_run(rig, 2100);
	KUNIT_EXPECT_EQ(test, tries, 8);
	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(&rig->machine, 0, 30000, false), -EIO);
	KUNIT_EXPECT_EQ(test, rig->machine.state, DMD_STATE_STUCK);
	KUNIT_EXPECT_EQ(test, spy.reports[DMD_REPORT_DOWN], 1);
	EXPECT_SAID(test, DMD_REPORT_DOWN, "cannot switch vbias-supply off: error -16");

	spy.ops = spy.real;
	bench_run(rig, 260);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_STUCK_RAIL);
}

static void lose_power_good_in(struct rig *rig, u32 us)
{
	rig->board->planned[rig->board->planned_count++] = (struct vb_planned) {
		.due = rig_now(rig) + us * VB_US, .name = "power-good", .value = "0",
	};
}

static int lose_power_good_and_unpark(struct dmd_port *port, unsigned int watchdog_ms)
{
	lose_power_good_in(spy.rig, 1);
	rig_pass(spy.rig, rig_now(spy.rig) + 2 * VB_US, false);
	return spy.real.port.unpark(port, watchdog_ms);
}

/* A DLPC410 takes 220 ms to start, and power-down takes 16 ms here. */
static void a_supply_that_fails_ends_the_power_up_and_is_blamed(struct kunit *test)
{
	for (int at_unpark = 0; at_unpark <= 1; at_unpark++) {
		struct rig *rig = spy_start(bench_new(test, "dlp7000", &dmd_switched));
		u64 began;

		bench_run(rig, 1000);
		began = rig_now(rig);
		if (at_unpark)
			spy.ops.port.unpark = lose_power_good_and_unpark;
		else
			lose_power_good_in(rig, 20000);
		rig_show(rig, 0);
		spy_expect_trip(test, "power-good", "");
		KUNIT_EXPECT_EQ(test, bench_dmd(rig)->resets, 0);
		KUNIT_EXPECT_TRUE(test, at_unpark || rig_now(rig) - began < 50 * VB_MS);
	}
}

static int count_rail(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	tries += on;
	return spy.real.power.set_rail(power, rail, on);
}

static void nothing_is_switched_on_while_input_power_fails(struct kunit *test)
{
	struct rig *rig = start(test);

	spy.ops.power.set_rail = count_rail;
	tries = 0;
	bench_set(rig, "power-fail", "1");
	rig_show(rig, 0);
	spy_expect_trip(test, "power-fail", "");
	KUNIT_EXPECT_EQ(test, tries, 0);
}

/* The guard has yet to run, and the backlight is set meanwhile. */
static void no_level_undoes_a_halt(struct kunit *test)
{
	struct rig *rig = bench_show(start(test));

	dmd_power_halt(&rig->power, false);
	rig->machine.requested = 1000;
	dmd_apply_level(&rig->machine);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
}

static bool relit;

/* Another CPU still runs, and lights it again while the controller parks. */
static void wait_and_relight(struct dmd_power *power, u32 us)
{
	spy.real.power.wait(power, us);
	relit |= power->started;
}

static void halt_light(struct dmd_light *light)
{
	relit = false;
	spy.real.light.halt(light);
}

static void stop_light(struct dmd_light *light)
{
	KUNIT_EXPECT_FALSE(NULL, spy.rig->power.crashing || bench_dmd(spy.rig)->controller_on);
	tries++;
}

/* Whatever may sleep or lock is taken away, so that a call to it ends the program. */
static void a_crash_powers_down_in_order(struct kunit *test)
{
	struct rig *rig = bench_show(start(test));

	rig->control.port.crash_ops = &dmd_control_crash_ops;
	spy.ops.port = (struct dmd_port_ops) {};
	spy.ops.gates = (struct dmd_gate_ops) { .crash_shut = dmd_control_crash_shut };
	spy.ops.light.off = NULL;
	spy.ops.light.stop = stop_light;
	if (rig_is_controller(rig)) {
		spy.ops.light.crash_off = spy.real.light.off;
		spy.ops.power.wait = wait_and_relight;
		spy.ops.light.halt = halt_light;
	}
	rig->power.crashing = true;

	/* The halt stops this and every other DMD first; the light must also go off without it. */
	KUNIT_EXPECT_EQ(test, dmd_power_light_off(&rig->power), DMD_FAULT_NONE);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
	dmd_power_halt(&rig->power, true);
	KUNIT_EXPECT_EQ(test, dmd_power_down(&rig->power), DMD_FAULT_NONE);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig) && !relit);
}

static const char *light_fault(struct dmd_light *light)
{
	return tries ? NULL : "its lamp is out";
}

static void a_light_that_fails_is_a_fault_until_it_is_stopped(struct kunit *test)
{
	struct rig *rig = spy_light(bench_new(test, "dlp651le", &dmd_controller));

	spy.ops.light.get_fault = light_fault;
	spy.ops.light.stop = stop_light;
	tries = 0;
	bench_run(rig, 260);
	spy_expect_trip(test, "light", "the light stopped: its lamp is out");
	bench_show(rig);
}

static int no_ready_line(struct dmd_power *power)
{
	return -ENODEV;
}

static void expect_light_after(struct kunit *test, struct rig *rig, u32 ms, u32 late_ms)
{
	u64 before = bench_dmd(rig)->lit_ticks;

	rig_show(rig, 0);
	bench_run(rig, ms - 1);
	KUNIT_EXPECT_EQ(test, bench_dmd(rig)->lit_ticks, before);
	bench_run(rig, late_ms + 2);
	KUNIT_EXPECT_GT(test, bench_dmd(rig)->lit_ticks, before);
}

/* The ready line is polled every 10 ms. */
static void a_controllers_light_waits_50_ms_for_ready_and_for_video(struct kunit *test)
{
	struct rig *rig = spy_start(bench_new(test, "dlp651le", &dmd_controller));

	for (u32 ms = 100; ms < 120; ms += 3) {
		bench_set(rig, "controller-start-us", "%u000", ms);
		expect_light_after(test, rig, ms + 50, 10);
		blank(rig);
	}

	spy.ops.power.is_ready = no_ready_line;
	expect_light_after(test, rig, rig->config.times.start_up_ms + 50, 10);
	rig->config.rest_ms = 1000;
	expect_light_after(test, rig, 50, 0);
}

static void a_controller_has_its_start_up_time_and_no_more(struct kunit *test)
{
	struct rig *rig = spy_start(bench_new(test, "dlp651le", &dmd_controller));

	bench_set(rig, "controller-dead", "1");
	bench_run(rig, 1000);
	rig_show(rig, 0);
	bench_run(rig, 395);
	KUNIT_EXPECT_EQ(test, rig->machine.fault, DMD_FAULT_NONE);
	bench_run(rig, 20);
	spy_expect_trip(test, "not-ready", "the controller is not ready after 400 ms");

	/* Its power-good line counts from the moment at which it is ready. */
	bench_set(rig, "controller-dead", "0");
	rig_show(rig, 0);
	lose_power_good_in(rig, 1000);
	bench_run(rig, BENCH_START_MS + 12);
	spy_expect_trip(test, "power-good", "");
}

/* The model's chips take the longest time that the tree allows, with a DLPC410's start on top. */
static void a_chipset_may_take_its_whole_ramp(struct kunit *test)
{
	struct rig *rig = bench_new(test, "dlp651le", &dmd_chipset);

	bench_set(rig, "chipset-seed", "0");
	bench_set(rig, "vbias-ramp-us", "200000");
	rig->config.times.ramp_up_us[DMD_RAIL_VOFFSET] += 200000;
	bench_light(rig);
}

static struct rig *left_on(struct kunit *test, const struct dmd_wiring *wiring, u32 lines, u32 live)
{
	struct rig *rig = bench_new(test, wiring->has_serializer ? "dlp7000" : "dlp651le", wiring);

	bench_set(rig, "boot-gpios", "%u", lines);
	spy_start(rig);
	dmd_power_set_port(&rig->power, NULL);
	rig->power.live = live;
	return rig;
}

static void running_mirrors_are_left_for_the_serializer_to_park(struct kunit *test)
{
	struct rig *rig = left_on(test, &dmd_switched, 0x1f, DMD_ALL_RAILS);
	struct dmd_machine *m = &rig->machine;

	KUNIT_EXPECT_EQ(test, dmd_machine_inherit(m), 0);
	bench_run(rig, 2000);
	KUNIT_EXPECT_EQ(test, dmd_machine_prepare(m, 0, 30000, false), -ESHUTDOWN);
	KUNIT_EXPECT_EQ(test, rig->board->unit[0].lines, 0x1f);

	vb_rails_float(&bench_dmd(rig)->rails, rig_now(rig));
	KUNIT_EXPECT_EQ(test, dmd_machine_adopt(m), 0);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));

	m = &left_on(test, &dmd_switched, 0x1f, DMD_ALL_RAILS)->machine;
	spy.ops.power.set_rail = stick_vbias;
	dmd_machine_inherit(m);
	KUNIT_EXPECT_EQ(test, dmd_machine_adopt(m), -EIO);
}

static void anything_else_that_is_found_on_goes_down_at_once(struct kunit *test)
{
	struct rig *rig = left_on(test, &dmd_switched, 1, BIT(DMD_RAIL_LOGIC));

	KUNIT_EXPECT_EQ(test, dmd_machine_inherit(&rig->machine), 0);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));

	rig = left_on(test, &dmd_controller, 3, DMD_ALL_RAILS);
	spy.ops.power.set_pin = set_pin;
	fail_in = 1;
	KUNIT_EXPECT_EQ(test, dmd_machine_inherit(&rig->machine), -EIO);
	KUNIT_EXPECT_EQ(test, dmd_machine_inherit(&rig->machine), 0);
	KUNIT_EXPECT_TRUE(test, bench_is_off(rig));
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(a_failure_at_each_step_is_named_and_survived, chip_board_gen_params),
	KUNIT_CASE_PARAM(the_board_is_told_before_chips_move_the_rails, chip_board_gen_params),
	KUNIT_CASE_PARAM(a_dip_that_is_over_does_not_stop_a_modeset, board_gen_params),
	KUNIT_CASE(a_stuck_rail_is_reported_once_and_tried_four_times_a_second),
	KUNIT_CASE(a_supply_that_fails_ends_the_power_up_and_is_blamed),
	KUNIT_CASE_PARAM(nothing_is_switched_on_while_input_power_fails, board_gen_params),
	KUNIT_CASE_PARAM(no_level_undoes_a_halt, board_gen_params),
	KUNIT_CASE_PARAM(a_crash_powers_down_in_order, board_gen_params),
	KUNIT_CASE(a_light_that_fails_is_a_fault_until_it_is_stopped),
	KUNIT_CASE(a_controllers_light_waits_50_ms_for_ready_and_for_video),
	KUNIT_CASE(a_controller_has_its_start_up_time_and_no_more),
	KUNIT_CASE(a_chipset_may_take_its_whole_ramp),
	KUNIT_CASE(running_mirrors_are_left_for_the_serializer_to_park),
	KUNIT_CASE(anything_else_that_is_found_on_goes_down_at_once),
	{}
};

static struct kunit_suite suite = { "power", cases };

kunit_test_suite(suite);
