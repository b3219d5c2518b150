// SPDX-License-Identifier: GPL-2.0-only
/* A controller that the boot loader has started, with its picture lit. */

#include "bench.h"

#define HOLD_MS	60000

static struct rig *with_picture(struct kunit *test, const char *part)
{
	struct rig *rig = bench_new(test, part, &dmd_controller);

	bench_set(rig, "boot-picture", "%d", DMD_LEVEL_FULL);
	return rig;
}

static void a_diode_on_the_die_is_allowed_the_boot_loaders_light(struct kunit *test)
{
	struct rig *rig = with_picture(test, "dlp800re");

	rig->config.sensor_on_die = true;
	rig->config.sensed_ppm = DMD_PPM;
	rig->config.hold_ms = HOLD_MS;
	bench_set(rig, "sensor-on-die", "1");
	rig_pass(rig, rig_now(rig) + 2000 * VB_MS, false);
	rig_start(rig);

	KUNIT_ASSERT_GE(test, bench_dmd(rig)->heat.array_celsius, 35);
	EXPECT_NEAR(test, rig->machine.heat.ceramic_mc / 1000.0, 30, 0.5);
	KUNIT_EXPECT_TRUE(test, bench_is_lit(rig));
}

static void the_picture_can_be_ended_before_the_first_reading(struct kunit *test)
{
	struct rig *rig = with_picture(test, "dlp670re");

	/* With a time to hold, rig_start() would go on to read the sensor. */
	rig_start(rig);
	rig->config.hold_ms = HOLD_MS;
	KUNIT_ASSERT_EQ(test, dmd_machine_inherit(&rig->machine), 0);
	KUNIT_ASSERT_TRUE(test, bench_is_lit(rig));

	dmd_machine_disable(&rig->machine);
	KUNIT_EXPECT_FALSE(test, bench_is_lit(rig));
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_diode_on_the_die_is_allowed_the_boot_loaders_light),
	KUNIT_CASE(the_picture_can_be_ended_before_the_first_reading),
	{}
};

static struct kunit_suite suite = { "boot", cases };

kunit_test_suite(suite);
