// SPDX-License-Identifier: GPL-2.0-only
/* The power sequence, on a board of stand-ins whose time is a number. */

#include <kunit/test.h>

#include "../../drivers/hwmon/dmd/dmd_parts.c"
#include "../../drivers/hwmon/dmd/power/dmd_gated_light.c"
#include "../../drivers/hwmon/dmd/power/dmd_beam.c"
#include "../../drivers/hwmon/dmd/power/dmd_power.c"
#include "../../drivers/hwmon/dmd/power/dmd_switched.c"

static const struct dmd_power_times times = {
	.ramp_up_us = { 100, 200, 300, 400 },
	.discharge_us = { 1000, 2000, 9000, 4000 },
	.watchdog_ms = 2000,
};

/* Calls that can fail are counted from 1. Call @fail_at does, and if @for_good all later ones. */
struct board {
	struct dmd_power power;
	struct dmd_port port;
	struct kunit *test;
	unsigned int calls;
	unsigned int fail_at;
	bool for_good;
	int type;

	u32 now_us;
	bool on[DMD_RAILS];
	u32 steady_at_us[DMD_RAILS];
	bool high[DMD_PINS];
	bool pin_failed;
	bool linked;
	bool running;
	bool lit;
	char log[400];
};

__printf(2, 3) static void note(struct board *b, const char *fmt, ...)
{
	size_t len = strlen(b->log);
	va_list args;

	va_start(args, fmt);
	vsnprintf(b->log + len, sizeof(b->log) - len, fmt, args);
	va_end(args);
}

static bool fails(struct board *b)
{
	b->calls++;

	return b->fail_at && (b->calls == b->fail_at || (b->for_good && b->calls > b->fail_at));
}

static bool is_up(struct board *b, enum dmd_rail rail)
{
	return b->on[rail] && b->now_us >= b->steady_at_us[rail];
}

static bool is_down(struct board *b, enum dmd_rail rail)
{
	return !b->on[rail] && b->now_us >= b->steady_at_us[rail];
}

static void check_rail_may_fall(struct board *b, enum dmd_rail rail)
{
	KUNIT_EXPECT_FALSE(b->test, b->running || b->linked);
	KUNIT_EXPECT_TRUE(b->test, !b->high[DMD_PIN_PWRDNZ] || b->pin_failed);

	if (rail <= DMD_RAIL_VOFFSET)
		KUNIT_EXPECT_TRUE(b->test,
				  is_down(b, DMD_RAIL_VBIAS) && is_down(b, DMD_RAIL_VRESET));
	if (rail == DMD_RAIL_LOGIC) {
		KUNIT_EXPECT_TRUE(b->test, is_down(b, DMD_RAIL_VOFFSET));
		KUNIT_EXPECT_FALSE(b->test, b->high[DMD_PIN_PWRDNZ] || b->high[DMD_PIN_RESET_OEZ]);
	}
}

static int set_rail(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	struct board *b = container_of(power, struct board, power);
	bool failed = fails(b);

	note(b, "%c%s ", on ? '+' : '-', dmd_rail_names[rail]);
	if (!on)
		check_rail_may_fall(b, rail);
	else if (rail != DMD_RAIL_LOGIC)
		KUNIT_EXPECT_TRUE(b->test, is_up(b, rail - 1) && b->high[DMD_PIN_RESET_OEZ]);

	/* The worst that a failure can do is to leave the rail on. */
	b->on[rail] = on || failed;
	b->steady_at_us[rail] = b->now_us + (on ? times.ramp_up_us : times.discharge_us)[rail];

	return failed ? -EIO : 0;
}

static int set_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	struct board *b = container_of(power, struct board, power);

	note(b, "%s=%d ", dmd_pin_names[pin], high);
	if (high)
		KUNIT_EXPECT_TRUE(b->test, is_up(b, DMD_RAIL_LOGIC));
	KUNIT_EXPECT_FALSE(b->test, b->running);

	if (fails(b)) {
		b->pin_failed = true;
		return -EIO;
	}
	b->high[pin] = high;

	return 0;
}

static void wait(struct dmd_power *power, u32 us)
{
	struct board *b = container_of(power, struct board, power);

	if (us)
		note(b, "%u ", us);
	b->now_us += us;
}

static void forget(struct dmd_power *power)
{
}

static enum dmd_fault check(struct dmd_power *power)
{
	if (fails(container_of(power, struct board, power)))
		return dmd_power_fault(power, DMD_FAULT_POWER_GOOD, "injected");

	return DMD_FAULT_NONE;
}

static int link_start(struct dmd_port *port, unsigned int timeout_ms)
{
	struct board *b = container_of(port, struct board, port);

	note(b, "start ");
	KUNIT_EXPECT_TRUE(b->test, is_up(b, DMD_RAIL_VRESET) && b->high[DMD_PIN_PWRDNZ]);
	b->linked = true;

	return fails(b) ? -ETIMEDOUT : b->type;
}

static void link_stop(struct dmd_port *port)
{
	struct board *b = container_of(port, struct board, port);

	note(b, "stop ");
	KUNIT_EXPECT_FALSE(b->test, b->running);
	b->linked = false;
}

static int port_unpark(struct dmd_port *port, unsigned int watchdog_ms)
{
	struct board *b = container_of(port, struct board, port);

	note(b, "unpark ");
	KUNIT_EXPECT_EQ(b->test, watchdog_ms, times.watchdog_ms);
	b->running = true;
	b->lit = true;

	return fails(b) ? -EIO : 0;
}

static int port_park(struct dmd_port *port)
{
	struct board *b = container_of(port, struct board, port);

	note(b, "park ");
	KUNIT_EXPECT_FALSE(b->test, b->lit);
	b->running = false;

	return fails(b) ? -ETIMEDOUT : 0;
}

static void set_level(struct dmd_port *port, u16 level)
{
	struct board *b = container_of(port, struct board, port);

	note(b, "light=%u ", level);
	b->lit = level;
}

static const struct dmd_power_ops power_ops = {
	.set_rail = set_rail,
	.set_pin = set_pin,
	.wait = wait,
	.settle = wait,
	.forget = forget,
	.check = check,
};

static const struct dmd_port_ops port_ops = {
	.start = link_start,
	.stop = link_stop,
	.unpark = port_unpark,
	.park = port_park,
};

static const struct dmd_gate_ops gate_ops = { .set_level = set_level };

static void board_init(struct board *b, struct kunit *test, const struct dmd_part *part)
{
	*b = (struct board) {
		.power = {
			.ops = &power_ops, .wiring = &dmd_switched, .part = part, .times = &times,
			.light.kind = &dmd_gated_light,
		},
		.port = { .ops = &port_ops, .gate_ops = &gate_ops },
		.test = test,
		.type = part->power.type,
	};
	dmd_power_set_port(&b->power, &b->port);
}

static void expect_off(struct board *b)
{
	enum dmd_rail rail;

	KUNIT_EXPECT_EQ_MSG(b->test, b->power.live, 0, "%s", b->log);
	for (rail = 0; rail < DMD_RAILS; rail++)
		KUNIT_EXPECT_TRUE_MSG(b->test, is_down(b, rail), "%s", b->log);
}

#define UP(offset_us, wake)								\
	"+logic 100 RESET_OEZ=1 +voffset " offset_us " +vbias 300 +vreset 400 PWRDNZ=1 "	\
	wake "start RESET_OEZ=0 unpark "
#define DOWN(delay)									\
	"light=0 park " delay "RESET_OEZ=1 stop PWRDNZ=0 -vbias -vreset 9000 -voffset 2000 "	\
	"RESET_OEZ=0 -logic 1000 "

static const struct part_case {
	const char *name;
	const struct dmd_part *part;
	const char *log;
} part_cases[] = {
	{ "DLP670RE", &dmd_dlp670re, UP("200", "1 ") DOWN("") },
	{ "DLP800RE", &dmd_dlp800re, UP("200", "2 ") DOWN("") },
	{ "DLP470TE", &dmd_dlp470te, UP("2200", "2 ") DOWN("") },
	{ "DLP7000", &dmd_dlp7000, UP("200", "") DOWN("300 ") },
	{ "DLP651LE", &dmd_dlp651le, UP("2200", "2 ") DOWN("") },
};

KUNIT_ARRAY_PARAM_DESC(part, part_cases, name);

static void order_and_delays(struct kunit *test)
{
	const struct part_case *c = test->param_value;
	struct board b;

	board_init(&b, test, c->part);
	KUNIT_EXPECT_EQ(test, dmd_power_up(&b.power), DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, dmd_power_down(&b.power), DMD_FAULT_NONE);
	KUNIT_EXPECT_STREQ(test, b.log, c->log);
	expect_off(&b);
}

static void fail_each_step(struct kunit *test, bool for_good)
{
	const struct part_case *c = test->param_value;
	enum dmd_fault up, down;
	unsigned int step;
	struct board b;

	for (step = 1; ; step++) {
		board_init(&b, test, c->part);
		b.fail_at = step;
		b.for_good = for_good;
		up = dmd_power_up(&b.power);
		down = dmd_power_down(&b.power);
		if (b.calls < step)
			break;

		KUNIT_EXPECT_TRUE_MSG(test, up || down, "step %u went unnoticed: %s", step, b.log);
		KUNIT_EXPECT_STRNEQ(test, b.power.why, "");
		KUNIT_EXPECT_FALSE(test, b.lit || b.running || b.linked);
		if (!down)
			expect_off(&b);

		/* Once the board works again, one more try finishes the job. */
		b.fail_at = 0;
		KUNIT_EXPECT_EQ(test, dmd_power_down(&b.power), DMD_FAULT_NONE);
		expect_off(&b);
	}

	/* 15 calls can fail on the way up, and 8 on the way down. */
	KUNIT_EXPECT_EQ(test, step - 1, 23);
}

static void a_failure_at_each_step(struct kunit *test)
{
	fail_each_step(test, false);
}

static void a_lasting_failure_from_each_step(struct kunit *test)
{
	fail_each_step(test, true);
}

static void another_dmd_is_never_unparked(struct kunit *test)
{
	struct board b;

	board_init(&b, test, &dmd_dlp7000);
	b.type = 15;
	KUNIT_EXPECT_EQ(test, dmd_power_up(&b.power), DMD_FAULT_WRONG_DMD);
	KUNIT_EXPECT_STREQ(test, b.power.why,
			   "the controller reports DMD type 15, a DLP7000 is type 1");
	KUNIT_EXPECT_FALSE(test, b.running);
}

static void rails_left_on_go_down_in_order(struct kunit *test)
{
	unsigned long live;
	enum dmd_rail rail;
	struct board b;

	/* Logic, with each choice of the high rails */
	for (live = 1; live <= DMD_ALL_RAILS; live += 2) {
		board_init(&b, test, &dmd_dlp470te);
		dmd_power_set_port(&b.power, NULL);
		b.power.live = live;
		b.high[DMD_PIN_PWRDNZ] = true;
		for (rail = 0; rail < DMD_RAILS; rail++)
			b.on[rail] = live & BIT(rail);

		KUNIT_EXPECT_EQ(test, dmd_power_down(&b.power), DMD_FAULT_NONE);
		expect_off(&b);
	}
}

static struct kunit_case dmd_power_cases[] = {
	KUNIT_CASE_PARAM(order_and_delays, part_gen_params),
	KUNIT_CASE_PARAM(a_failure_at_each_step, part_gen_params),
	KUNIT_CASE_PARAM(a_lasting_failure_from_each_step, part_gen_params),
	KUNIT_CASE(another_dmd_is_never_unparked),
	KUNIT_CASE(rails_left_on_go_down_in_order),
	{}
};

static struct kunit_suite dmd_power_suite = {
	.name = "dmd_power",
	.test_cases = dmd_power_cases,
};

kunit_test_suite(dmd_power_suite);

MODULE_DESCRIPTION("Tests of the DMD supervisor's power sequence");
MODULE_LICENSE("GPL");
