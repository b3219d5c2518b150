// SPDX-License-Identifier: GPL-2.0-only
/* The wear map: the datasheets' landed duty cycles, sampling, and restoring. */

#include <kunit/test.h>

#include "../../drivers/hwmon/dmd/judge/dmd_wear.c"

static void release(void *wear)
{
	dmd_wear_release(wear);
}

static struct dmd_wear *new_wear(struct kunit *test, u32 columns, u32 rows, u32 averaging_s)
{
	struct dmd_wear *wear = kunit_kzalloc(test, sizeof(*wear), GFP_KERNEL);
	const struct dmd_array array = { .columns = columns, .rows = rows };

	KUNIT_ASSERT_NOT_NULL(test, wear);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, release, wear), 0);
	KUNIT_ASSERT_EQ(test, dmd_wear_init(wear, &array, averaging_s), 0);

	return wear;
}

static int percent(u16 duty)
{
	return DIV_ROUND_CLOSEST(duty * 100, DMD_WEAR_ON);
}

/* In percent */
struct duty_example {
	u8 rgb[3];
	u8 duty;
};

static const struct duty_table {
	const char *name;
	u8 cycle[3];
	unsigned int count;
	struct duty_example examples[14];
} duty_tables[] = {
	{ "grey, in all five datasheets", { 100, 0, 0 }, 11, {
		{ { 0 }, 0 }, { { 10 }, 10 }, { { 20 }, 20 }, { { 30 }, 30 }, { { 40 }, 40 },
		{ { 50 }, 50 }, { { 60 }, 60 }, { { 70 }, 70 }, { { 80 }, 80 }, { { 90 }, 90 },
		{ { 100 }, 100 },
	} },
	{ "colour, in four of them", { 50, 20, 30 }, 14, {
		{ { 0, 0, 0 }, 0 }, { { 100, 0, 0 }, 50 }, { { 0, 100, 0 }, 20 },
		{ { 0, 0, 100 }, 30 }, { { 12, 0, 0 }, 6 }, { { 0, 35, 0 }, 7 },
		{ { 0, 0, 60 }, 18 }, { { 100, 100, 0 }, 70 }, { { 0, 100, 100 }, 50 },
		{ { 100, 0, 100 }, 80 }, { { 12, 35, 0 }, 13 }, { { 0, 35, 60 }, 25 },
		{ { 12, 0, 60 }, 24 }, { { 100, 100, 100 }, 100 },
	} },
	{ "colour, in the DLP800RE's", { 30, 50, 20 }, 14, {
		{ { 0, 0, 0 }, 0 }, { { 100, 0, 0 }, 30 }, { { 0, 100, 0 }, 50 },
		{ { 0, 0, 100 }, 20 }, { { 0, 12, 0 }, 6 }, { { 0, 0, 35 }, 7 },
		{ { 60, 0, 0 }, 18 }, { { 0, 100, 100 }, 70 }, { { 100, 0, 100 }, 50 },
		{ { 100, 100, 0 }, 80 }, { { 0, 12, 35 }, 13 }, { { 60, 0, 35 }, 25 },
		{ { 60, 12, 0 }, 24 }, { { 100, 100, 100 }, 100 },
	} },
};

KUNIT_ARRAY_PARAM_DESC(duty, duty_tables, name);

/* Each example is a mirror that shows its three colours in turn, each for its share of the time. */
static void worked_landed_duty(struct kunit *test)
{
	const struct duty_table *table = test->param_value;
	struct dmd_wear *wear = new_wear(test, table->count, 1, 20);
	u8 shown[3][ARRAY_SIZE(table->examples)];
	unsigned int frame, colour, i;

	for (colour = 0; colour < 3; colour++)
		for (i = 0; i < table->count; i++)
			shown[colour][i] = DIV_ROUND_CLOSEST(table->examples[i].rgb[colour] * 255,
							     100);

	for (frame = 0; frame < 1500; frame++)
		for (colour = 0; colour < 3; colour++)
			dmd_wear_add(wear, 0, shown[colour], table->cycle[colour]);

	for (i = 0; i < table->count; i++)
		KUNIT_EXPECT_EQ(test, percent(wear->map[i]), table->examples[i].duty);
}

/* Over any area it is 50/50, which is just why an area's mean would not do. */
static void a_checkerboard_wears_every_mirror(struct kunit *test)
{
	struct dmd_wear *wear = new_wear(test, 4, 2, 10);
	static const u8 squares[] = { 255, 0, 255, 0, 255 };

	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), 500000);
	dmd_wear_add(wear, 0, squares, 100000);
	dmd_wear_add(wear, 1, squares + 1, 100000);
	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), 0);
}

static void one_mirror_sets_the_worst_until_it_recovers(struct kunit *test)
{
	struct dmd_wear *wear = new_wear(test, 4, 3, 10);
	static const u8 spot[] = { 128, 128, 255, 128 };

	dmd_wear_add(wear, 1, spot, 100000);
	dmd_wear_add(wear, 2, NULL, 100000);
	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), DMD_PPM);

	dmd_wear_add(wear, 1, NULL, 100000);
	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), 500000);
}

static void steps_below_the_last_bit_add_up(struct kunit *test)
{
	struct dmd_wear *wear = new_wear(test, 1, 1, 100);
	static const u8 on = 255;
	unsigned int i;

	/* Each is a third of a bit. After 0.1 T the duty is 1 - exp(-0.1) / 2, or 54.8%. */
	for (i = 0; i < 10000; i++)
		dmd_wear_add(wear, 0, &on, 1);
	KUNIT_EXPECT_LT(test, abs((int)dmd_wear_worst_ppm(wear) - 547580), 5000);
}

static void the_inverse_undoes_the_wear(struct kunit *test)
{
	struct dmd_wear *wear = new_wear(test, 3, 1, 1000);
	static const u8 logo[] = { 255, 0, 64 };
	unsigned int i;
	u8 *inverse;

	dmd_wear_add(wear, 0, logo, 10000000);
	for (i = 0; i < 30; i++) {
		inverse = dmd_wear_inverse(wear);
		KUNIT_ASSERT_NOT_NULL(test, inverse);
		dmd_wear_add(wear, 0, inverse, 100000);
		kvfree(inverse);
	}

	for (i = 0; i < ARRAY_SIZE(logo); i++)
		KUNIT_EXPECT_EQ(test, percent(wear->map[i]), 50);
}

struct screen {
	struct dmd_port port;
	int result;
	unsigned int samples[8];
};

static int screen_sample(struct dmd_port *port, unsigned int row, u8 *duty)
{
	struct screen *screen = container_of(port, struct screen, port);

	screen->samples[row]++;
	*duty = 255;

	return screen->result;
}

static const struct dmd_port_ops screen_ops = { .sample = screen_sample };

/* Long enough that the pace is set by the sweep's 10 minutes and not by a sample's cost */
#define LONG_AVERAGING_S	360000

static unsigned int run_minutes(struct dmd_wear *wear, struct screen *screen, unsigned int minutes)
{
	unsigned int poll, sweeps = 0;

	for (poll = 0; poll < minutes * 240; poll++)
		sweeps += dmd_wear_run(wear, &screen->port, 250);

	return sweeps;
}

static void rows_are_sampled_evenly(struct kunit *test)
{
	struct screen screen = { .port.ops = &screen_ops };
	struct dmd_wear *wear = new_wear(test, 1, ARRAY_SIZE(screen.samples), LONG_AVERAGING_S);
	unsigned int row;

	KUNIT_EXPECT_EQ(test, run_minutes(wear, &screen, 60), 6);
	for (row = 0; row < wear->rows; row++) {
		KUNIT_EXPECT_EQ(test, screen.samples[row], 6);
		/* An hour is 0.01 T, which gains 326 of the 32,767 steps to always on. */
		KUNIT_EXPECT_LE(test, abs(wear->map[row] - DMD_WEAR_EVEN - 326), 6);
	}
}

static void a_sample_that_fails_counts_for_nothing(struct kunit *test)
{
	struct screen screen = { .port.ops = &screen_ops, .result = -EAGAIN };
	struct dmd_wear *wear = new_wear(test, 1, ARRAY_SIZE(screen.samples), LONG_AVERAGING_S);

	KUNIT_EXPECT_EQ(test, run_minutes(wear, &screen, 20), 0);
	screen.result = -ENODATA;
	KUNIT_EXPECT_EQ(test, run_minutes(wear, &screen, 20), 2);
	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), 500000);
}

static void a_map_is_restored_whole_or_not_at_all(struct kunit *test)
{
	static const u8 file[] = { 0x00, 0x80, 0x00, 0x40, 0x34, 0x92, 0x00, 0x70 };
	struct dmd_wear *wear = new_wear(test, 2, 2, 10);
	u8 back[sizeof(file) + 1];
	int us, them;

	KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, &us, file + 5, 5, 3), -EINVAL);
	KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, &us, file, 0, 5), 5);
	KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, &them, file + 5, 5, 3), -EINVAL);
	KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, &us, file + 6, 6, 2), -EINVAL);
	KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, &us, file, 5, 4), -EFBIG);
	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), 500000);

	KUNIT_EXPECT_EQ(test, dmd_wear_write(wear, &us, file + 5, 5, 3), 3);
	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(wear), 250000);

	KUNIT_EXPECT_EQ(test, dmd_wear_read(wear, back, 0, 3), 3);
	KUNIT_EXPECT_EQ(test, dmd_wear_read(wear, back + 3, 3, 6), 5);
	KUNIT_EXPECT_EQ(test, dmd_wear_read(wear, back, 8, 1), 0);
	KUNIT_EXPECT_MEMEQ(test, back, file, sizeof(file));
}

static struct kunit_case dmd_wear_cases[] = {
	KUNIT_CASE_PARAM(worked_landed_duty, duty_gen_params),
	KUNIT_CASE(a_checkerboard_wears_every_mirror),
	KUNIT_CASE(one_mirror_sets_the_worst_until_it_recovers),
	KUNIT_CASE(steps_below_the_last_bit_add_up),
	KUNIT_CASE(the_inverse_undoes_the_wear),
	KUNIT_CASE(rows_are_sampled_evenly),
	KUNIT_CASE(a_sample_that_fails_counts_for_nothing),
	KUNIT_CASE(a_map_is_restored_whole_or_not_at_all),
	{}
};

static struct kunit_suite dmd_wear_suite = {
	.name = "dmd_wear",
	.test_cases = dmd_wear_cases,
};

kunit_test_suite(dmd_wear_suite);

MODULE_DESCRIPTION("Tests of the DMD supervisor's wear map");
MODULE_LICENSE("GPL");
