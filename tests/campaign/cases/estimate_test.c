// SPDX-License-Identifier: GPL-2.0-only
/* What the manual says of samples behind a controller, and of the time that has none. */

#include <linux/random.h>
#include <linux/slab.h>

#include "../../../drivers/hwmon/dmd/judge/dmd_estimate.h"
#include "bench.h"

#define AVERAGING_S	1000

struct sampled {
	struct dmd_wear wear;
	struct dmd_estimate estimate;
};

static const u8 even_map[8] = { 0, 0x80, 0, 0x80, 0, 0x80, 0, 0x80 };

static void release(void *data)
{
	struct sampled *it = data;

	dmd_estimate_release(&it->estimate);
	dmd_wear_release(&it->wear);
}

static struct sampled *new_sampled(struct kunit *test, u32 landed_ppm, u32 averaging_s)
{
	struct sampled *it = kunit_kzalloc(test, sizeof(*it), GFP_KERNEL);
	const struct dmd_array array = { .columns = 2, .rows = 2 };

	kunit_add_action_or_reset(test, release, it);
	KUNIT_ASSERT_EQ(test, dmd_wear_init(&it->wear, &array, averaging_s), 0);
	dmd_estimate_init(&it->estimate, &it->wear, landed_ppm);
	return it;
}

static void run(struct sampled *it, u32 seconds)
{
	for (u32 poll = 0; poll < 4 * seconds; poll++)
		dmd_estimate_run(&it->estimate, &it->wear, 250);
}

static ssize_t put(struct sampled *it, const void *writer, loff_t offset, size_t count)
{
	return dmd_estimate_write(&it->estimate, &it->wear, writer, even_map, offset, count);
}

/* The last mirror has @duty, and the others are nearly even. */
static void show(struct sampled *it, u8 duty, u32 seconds)
{
	const u8 sample[] = { 128, 128, 128, duty };

	run(it, seconds);
	dmd_estimate_write(&it->estimate, &it->wear, it, sample, 0, sizeof(sample));
}

static struct sampled *new_dmd(struct kunit *test, u32 landed_ppm, u32 averaging_s)
{
	struct sampled *it = new_sampled(test, landed_ppm, averaging_s);

	dmd_wear_write(&it->wear, it, even_map, 0, sizeof(even_map));
	show(it, 128, 0);
	return it;
}

static double worst(struct sampled *it)
{
	return dmd_wear_worst_ppm(&it->wear) / 1e6;
}

static double saved(struct sampled *it, unsigned int mirror)
{
	u8 bytes[2];

	dmd_wear_read(&it->wear, bytes, 2 * mirror, 2);
	return (bytes[0] | bytes[1] << 8) / 65536.0;
}

static void the_past_is_as_the_tree_says_until_samples_outweigh_it(struct kunit *test)
{
	struct sampled *it = new_sampled(test, 250000, AVERAGING_S);

	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(&new_sampled(test, 0, AVERAGING_S)->wear), 0);
	run(it, 100);
	KUNIT_EXPECT_EQ(test, dmd_wear_worst_ppm(&it->wear), 250000);
	KUNIT_EXPECT_EQ(test, dmd_wear_unknown_ppm(&it->wear), 1000000);

	for (int i = 0; i <= 100; i++)
		show(it, 128, 10);
	EXPECT_NEAR(test, fabs(worst(it) - 0.5), 0.25 * exp(-1), 0.002);
	EXPECT_NEAR(test, dmd_wear_unknown_ppm(&it->wear) / 1e6, exp(-1), 0.001);
}

static void each_mirror_of_a_sample_counts(struct kunit *test)
{
	for (unsigned int mirror = 0; mirror < 4; mirror++) {
		struct sampled *it = new_dmd(test, 0, 100 * AVERAGING_S);
		u8 sample[] = { 128, 128, 128, 128 };

		sample[mirror] = 255;
		run(it, 300);
		dmd_estimate_write(&it->estimate, &it->wear, it, sample, 0, sizeof(sample));
		EXPECT_NEAR(test, saved(it, mirror), 0.5015, 0.00005);
		EXPECT_NEAR(test, worst(it), 0.5015, 0.00005);
	}
}

static void a_sample_stands_for_at_most_five_minutes(struct kunit *test)
{
	struct sampled *it = new_dmd(test, 0, 100 * AVERAGING_S);

	show(it, 255, 300);
	EXPECT_NEAR(test, worst(it), 0.5015, 0.00005);
	KUNIT_EXPECT_EQ(test, dmd_wear_unknown_ppm(&it->wear), 0);
	KUNIT_EXPECT_EQ(test, it->estimate.obstacle, DMD_OBSTACLE_NONE);

	run(it, 301);
	KUNIT_EXPECT_EQ(test, it->estimate.obstacle, DMD_OBSTACLE_NO_SAMPLES);
	show(it, 0, 99);
	EXPECT_NEAR(test, dmd_wear_unknown_ppm(&it->wear), 3992, 5);
	EXPECT_NEAR(test, worst(it), 0.5035, 0.0001);
}

/* At the default time constant, where a poll weighs 7 parts in 10^8 */
static void an_hour_with_no_service_counts(struct kunit *test)
{
	struct sampled *it = new_dmd(test, 0, 3600000);

	run(it, 3600);
	EXPECT_NEAR(test, dmd_wear_unknown_ppm(&it->wear), 1000, 5);
	EXPECT_NEAR(test, worst(it), 0.4995, 0.00002);
}

/* One mirror was on whenever nobody saw it, and one off. The rating is the worse of those. */
static void no_hidden_picture_is_worse_than_the_rating(struct kunit *test)
{
	struct sampled *it = new_dmd(test, 0, AVERAGING_S);
	double high = 0.5, low = 0.5;

	for (int i = 0; i < 300; i++) {
		u32 seconds = 1 + get_random_u32() % 60;
		u8 duty = i / 50 % 2 ? 255 - get_random_u32() % 80 : get_random_u32() % 80;
		bool hidden = get_random_u32() % 3 == 0;
		double weight = 1 - exp(-(double)seconds / AVERAGING_S), lean;

		if (hidden) {
			run(it, seconds);
			dmd_estimate_fail(&it->estimate, &it->wear, DMD_OBSTACLE_TILED);
		} else {
			show(it, duty, seconds);
		}
		high += weight * ((hidden ? 1 : duty / 255.0) - high);
		low += weight * ((hidden ? 0 : duty / 255.0) - low);
		lean = fmax(high - 0.5, 0.5 - low);
		EXPECT_NEAR(test, fabs(worst(it) - 0.5), lean, 0.003);
		EXPECT_NEAR(test, fabs(saved(it, 3) - 0.5), lean, 0.001);
	}
}

static void a_sample_comes_whole_in_order_and_from_one_writer(struct kunit *test)
{
	struct sampled *it = new_sampled(test, 0, AVERAGING_S);

	KUNIT_EXPECT_EQ(test, put(it, it, 1, 1), -EINVAL);
	host_memory.fail_in = 1;
	KUNIT_EXPECT_EQ(test, put(it, it, 0, 2), -ENOMEM);
	KUNIT_EXPECT_EQ(test, put(it, it, 0, 2), 2);
	KUNIT_EXPECT_EQ(test, put(it, test, 2, 2), -EINVAL);
	KUNIT_EXPECT_EQ(test, put(it, it, 3, 1), -EINVAL);
	KUNIT_EXPECT_EQ(test, put(it, it, 2, 3), -EFBIG);
	KUNIT_EXPECT_EQ(test, it->estimate.obstacle, DMD_OBSTACLE_NO_SAMPLES);
	KUNIT_EXPECT_EQ(test, put(it, it, 2, 2), 2);
	KUNIT_EXPECT_EQ(test, it->estimate.obstacle, DMD_OBSTACLE_NONE);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(the_past_is_as_the_tree_says_until_samples_outweigh_it),
	KUNIT_CASE(each_mirror_of_a_sample_counts),
	KUNIT_CASE(a_sample_stands_for_at_most_five_minutes),
	KUNIT_CASE(an_hour_with_no_service_counts),
	KUNIT_CASE(no_hidden_picture_is_worse_than_the_rating),
	KUNIT_CASE(a_sample_comes_whole_in_order_and_from_one_writer),
	{}
};

static struct kunit_suite suite = { "estimate", cases };

kunit_test_suite(suite);
