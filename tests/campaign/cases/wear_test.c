// SPDX-License-Identifier: GPL-2.0-only
/* What the manual says of the pace and the cost of sampling, and a lack of memory. */

#include <linux/timekeeping.h>

#include "bench.h"

struct screen {
	struct dmd_port port;
	struct dmd_wear wear;
	u64 sample_ns;
	unsigned int samples, first_row;
};

/* Every mirror is always on. */
static int sample(struct dmd_port *port, unsigned int row, u8 *duty)
{
	struct screen *screen = container_of(port, struct screen, port);

	if (!screen->samples++)
		screen->first_row = row;
	host_clock_ns += screen->sample_ns;
	memset(duty, 255, screen->wear.columns);
	return 0;
}

static void release(void *screen)
{
	dmd_wear_release(&((struct screen *)screen)->wear);
}

static struct screen *new_screen(struct kunit *test, u32 rows, u32 averaging_s)
{
	static const struct dmd_port_ops ops = { .sample = sample };
	struct screen *screen = kunit_kzalloc(test, sizeof(*screen), GFP_KERNEL);
	const struct dmd_array array = { .columns = 2, .rows = rows };

	screen->port.ops = &ops;
	kunit_add_action_or_reset(test, release, screen);
	KUNIT_ASSERT_EQ(test, dmd_wear_init(&screen->wear, &array, averaging_s), 0);
	return screen;
}

static unsigned int sweeps_in(struct screen *screen, u32 seconds)
{
	unsigned int sweeps = 0;

	for (u32 poll = 0; poll < 4 * seconds; poll++)
		sweeps += dmd_wear_run(&screen->wear, &screen->port, 250);
	return sweeps;
}

static void a_sweep_takes_a_256th_of_the_time_constant_within_bounds(struct kunit *test)
{
	EXPECT_NEAR(test, sweeps_in(new_screen(test, 8, 2560), 200), 20, 1);
	EXPECT_NEAR(test, sweeps_in(new_screen(test, 8, 10), 20), 20, 1);
	EXPECT_NEAR(test, sweeps_in(new_screen(test, 8, 3600000), 6000), 10, 1);
}

/* The last is a single sample that stands for a fifth of the time constant. */
static void the_average_is_exponential(struct kunit *test)
{
	struct screen *screen = new_screen(test, 8, 100);
	static const u8 on[] = { 255, 255 };

	/* Samples that are so slow that a sweep takes 4 s, and not 1 s */
	screen->sample_ns = 2500000;
	sweeps_in(screen, 100);
	EXPECT_NEAR(test, dmd_wear_worst_ppm(&screen->wear) / 1e6, 1 - exp(-1) / 2, 0.01);

	screen = new_screen(test, 1, 100);
	dmd_wear_add(&screen->wear, 0, on, 20000);
	EXPECT_NEAR(test, dmd_wear_worst_ppm(&screen->wear) / 1e6, 1 - exp(-0.2) / 2, 0.001);
}

static void sampling_takes_half_a_percent_of_a_core_in_bursts_of_2_ms(struct kunit *test)
{
	struct screen *screen = new_screen(test, 1200, 10);

	screen->sample_ns = 100000;
	sweeps_in(screen, 10);
	EXPECT_NEAR(test, screen->samples * screen->sample_ns / 10e9, 0.005, 0.0001);

	screen->samples = 0;
	dmd_wear_run(&screen->wear, &screen->port, 60000);
	EXPECT_NEAR(test, screen->samples * screen->sample_ns, 2e6, 0.1e6);
}

static void short_runs_do_not_all_begin_at_one_row(struct kunit *test)
{
	u32 rows = 0;

	for (int boot = 0; boot < 40; boot++) {
		struct screen *screen = new_screen(test, 4, 3600000);

		dmd_wear_run(&screen->wear, &screen->port, 1);
		KUNIT_EXPECT_EQ(test, screen->samples, 1);
		rows |= BIT(screen->first_row);
	}
	KUNIT_EXPECT_EQ(test, rows, 0xf);
}

/* The worst mirror is the first, and then the last. */
static void a_restored_map_gives_its_worst_mirror_and_its_inverse(struct kunit *test)
{
	static const u8 maps[2][8] = {
		{ 0, 0x10, 0, 0x80, 0, 0x70, 0, 0xc0 }, { 0, 0x40, 0, 0x80, 0, 0x70, 0, 0xf0 },
	};
	struct dmd_wear *wear = &new_screen(test, 2, 10)->wear;

	for (int i = 0; i < 2; i++) {
		u8 *inverse, byte;

		KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, test, maps[i], 0, 8), 8);
		KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), i ? 937500 : 62500);
		KUNIT_EXPECT_EQ(test, dmd_wear_read(wear, &byte, 9, 1), 0);

		inverse = dmd_wear_inverse(wear);
		for (int mirror = 0; mirror < 4; mirror++)
			KUNIT_EXPECT_EQ(test, inverse[mirror] + maps[i][2 * mirror + 1], 255);
		kvfree(inverse);
	}
	/* One that is never finished must not leak either. */
	KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, test, maps[0], 0, 3), 3);
}

static void each_allocation_may_fail(struct kunit *test)
{
	struct dmd_wear wear;
	int ret, step = 0;

	do {
		host_memory.fail_in = ++step;
		ret = dmd_wear_init(&wear, &(struct dmd_array) { .columns = 2, .rows = 2 }, 10);
		KUNIT_EXPECT_EQ(test, ret, host_memory.fail_in ? 0 : -ENOMEM);
		if (ret)
			dmd_wear_release(&wear);
	} while (ret);

	host_memory.fail_in = 1;
	KUNIT_EXPECT_NULL(test, dmd_wear_inverse(&wear));
	host_memory.fail_in = 1;
	KUNIT_EXPECT_EQ(test, dmd_wear_write(&wear, test, (const u8 *)"", 0, 1), -ENOMEM);
	dmd_wear_release(&wear);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_sweep_takes_a_256th_of_the_time_constant_within_bounds),
	KUNIT_CASE(the_average_is_exponential),
	KUNIT_CASE(sampling_takes_half_a_percent_of_a_core_in_bursts_of_2_ms),
	KUNIT_CASE(short_runs_do_not_all_begin_at_one_row),
	KUNIT_CASE(a_restored_map_gives_its_worst_mirror_and_its_inverse),
	KUNIT_CASE(each_allocation_may_fail),
	{}
};

static struct kunit_suite suite = { "wear", cases };

kunit_test_suite(suite);
