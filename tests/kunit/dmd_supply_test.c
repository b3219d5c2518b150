// SPDX-License-Identifier: GPL-2.0-only
/* The supplies, through the regulator core, on regulators that do what a fixed one cannot. */

#include <kunit/device.h>
#include <kunit/test.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>

#include "../../drivers/hwmon/dmd/dmd_parts.c"
#include "../../drivers/hwmon/dmd/hw/dmd_alarm.c"
#include "../../drivers/hwmon/dmd/hw/dmd_claim.c"
#include "../../drivers/hwmon/dmd/hw/dmd_enable.c"
#include "../../drivers/hwmon/dmd/hw/dmd_gpio.c"
#include "../../drivers/hwmon/dmd/hw/dmd_line.c"
#include "../../drivers/hwmon/dmd/hw/dmd_supply.c"
#include "../../drivers/hwmon/dmd/power/dmd_beam.c"
#include "../../drivers/hwmon/dmd/power/dmd_power.c"
#include "../../drivers/hwmon/dmd/power/dmd_switched.c"

struct source {
	struct regulator_desc desc;
	struct regulator_dev *rdev;
	int uv;
	bool on;
	bool stuck;
};

/* A DLP670RE whose boot loader has left every rail on */
struct board {
	struct source sources[DMD_RAILS];
	struct dmd_power_times times;
	struct dmd_supply supply;
	unsigned int alarms;
};

static int source_enable(struct regulator_dev *rdev)
{
	struct source *source = rdev_get_drvdata(rdev);

	source->on = true;

	return 0;
}

static int source_disable(struct regulator_dev *rdev)
{
	struct source *source = rdev_get_drvdata(rdev);

	source->on = source->stuck;

	return 0;
}

static int source_is_enabled(struct regulator_dev *rdev)
{
	struct source *source = rdev_get_drvdata(rdev);

	return source->on;
}

static int source_get_voltage(struct regulator_dev *rdev)
{
	struct source *source = rdev_get_drvdata(rdev);

	return source->uv;
}

static int source_set_voltage(struct regulator_dev *rdev, int min_uv, int max_uv,
			      unsigned int *selector)
{
	struct source *source = rdev_get_drvdata(rdev);

	source->uv = max_uv;

	return 0;
}

static const struct regulator_ops source_ops = {
	.enable = source_enable,
	.disable = source_disable,
	.is_enabled = source_is_enabled,
	.get_voltage = source_get_voltage,
	.set_voltage = source_set_voltage,
};

static void count_alarm(struct dmd_supply *supply)
{
	container_of(supply, struct board, supply)->alarms++;
}

static void add_source(struct kunit *test, struct board *b, struct device *pmic, enum dmd_rail rail)
{
	struct source *source = &b->sources[rail];
	struct regulator_consumer_supply consumer = {
		.dev_name = dev_name(b->supply.dev),
		.supply = dmd_rail_names[rail],
	};
	const struct regulator_init_data init = {
		.constraints = {
			.valid_ops_mask = REGULATOR_CHANGE_STATUS | REGULATOR_CHANGE_VOLTAGE,
			.min_uV = 1000000,
			.max_uV = 30000000,
		},
		.consumer_supplies = &consumer,
		.num_consumer_supplies = 1,
	};
	const struct regulator_config config = {
		.dev = pmic, .init_data = &init, .driver_data = source,
	};

	source->desc.name = dmd_rail_names[rail];
	source->desc.continuous_voltage_range = true;
	source->desc.ops = &source_ops;
	source->uv = dmd_dlp670re.power.min_uv[rail];
	source->on = true;
	source->rdev = devm_regulator_register(pmic, &source->desc, &config);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, source->rdev);
}

static int board_init(struct kunit *test)
{
	struct board *b = kunit_kzalloc(test, sizeof(*b), GFP_KERNEL);
	struct device *pmic = kunit_device_register(test, "pmic");
	struct device *dev = kunit_device_register(test, "dmd");
	enum dmd_rail rail;

	if (!b || IS_ERR(pmic) || IS_ERR(dev))
		return -ENOMEM;

	b->supply = (struct dmd_supply) {
		.power = {
			.ops = &dmd_supply_ops, .wiring = &dmd_switched, .part = &dmd_dlp670re,
			.times = &b->times,
		},
		.dev = dev,
		.alarm = count_alarm,
		.named = DMD_ALL_RAILS,
	};
	for (rail = 0; rail < DMD_RAILS; rail++)
		add_source(test, b, pmic, rail);
	test->priv = b;

	return 0;
}

static unsigned long rails_on(const struct board *b)
{
	unsigned long rails = 0;
	enum dmd_rail rail;

	for (rail = 0; rail < DMD_RAILS; rail++)
		rails |= b->sources[rail].on << rail;

	return rails;
}

static void a_voltage_that_leaves_its_range_is_a_fault(struct kunit *test)
{
	struct board *b = test->priv;
	struct dmd_power *power = &b->supply.power;
	enum dmd_rail rail;

	KUNIT_ASSERT_EQ(test, devm_dmd_supply_claim(&b->supply), 0);

	for (rail = 0; rail < DMD_RAILS; rail++) {
		struct source *source = &b->sources[rail];

		source->uv--;
		KUNIT_EXPECT_EQ(test, power->ops->check(power), DMD_FAULT_VOLTAGE);
		source->uv = dmd_dlp670re.power.max_uv[rail] + 1;
		KUNIT_EXPECT_EQ(test, power->ops->check(power), DMD_FAULT_VOLTAGE);
		KUNIT_EXPECT_TRUE(test, str_has_prefix(power->why, dmd_rail_names[rail]));
		source->uv--;
		KUNIT_EXPECT_EQ(test, power->ops->check(power), DMD_FAULT_NONE);

		/* A change that the regulator announces does not wait for the next poll. */
		regulator_notifier_call_chain(source->rdev, REGULATOR_EVENT_VOLTAGE_CHANGE, NULL);
		KUNIT_EXPECT_EQ(test, b->alarms, rail + 1);
	}

	KUNIT_EXPECT_EQ(test, dmd_power_down(power), DMD_FAULT_NONE);
}

static void no_other_consumer_moves_logic_out_of_range(struct kunit *test)
{
	struct board *b = test->priv;
	struct regulator *other = devm_regulator_get(b->supply.dev, "logic");

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, other);
	KUNIT_ASSERT_EQ(test, devm_dmd_supply_claim(&b->supply), 0);

	KUNIT_EXPECT_EQ(test, regulator_set_voltage(other, 3300000, 3450000), 0);
	KUNIT_EXPECT_LT(test, regulator_set_voltage(other, 5000000, 5000000), 0);
	KUNIT_EXPECT_LT(test, regulator_set_voltage(other, 1800000, 1800000), 0);
	KUNIT_EXPECT_EQ(test, b->sources[DMD_RAIL_LOGIC].uv, 3450000);

	KUNIT_EXPECT_EQ(test, dmd_power_down(&b->supply.power), DMD_FAULT_NONE);
}

static void a_vbias_that_stays_on_keeps_what_it_needs(struct kunit *test)
{
	struct board *b = test->priv;

	KUNIT_ASSERT_EQ(test, devm_dmd_supply_claim(&b->supply), 0);

	b->sources[DMD_RAIL_VBIAS].stuck = true;
	KUNIT_EXPECT_EQ(test, dmd_power_down(&b->supply.power), DMD_FAULT_STUCK_RAIL);
	KUNIT_EXPECT_EQ(test, rails_on(b), DMD_ALL_RAILS & ~BIT(DMD_RAIL_VRESET));

	b->sources[DMD_RAIL_VBIAS].stuck = false;
	KUNIT_EXPECT_EQ(test, dmd_power_down(&b->supply.power), DMD_FAULT_NONE);
	KUNIT_EXPECT_EQ(test, rails_on(b), 0);
}

/* The regulator core switches off what has no user, and VOFFSET and VBIAS now have one. */
static void a_failed_claim_keeps_logic_under_the_high_rails(struct kunit *test)
{
	struct board *b = test->priv;
	struct regulator *other = devm_regulator_get(b->supply.dev, "vreset");

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, other);
	KUNIT_EXPECT_EQ(test, devm_dmd_supply_claim(&b->supply), -EBUSY);
	KUNIT_EXPECT_EQ(test, b->sources[DMD_RAIL_VBIAS].rdev->use_count, 1);
	KUNIT_EXPECT_EQ(test, b->sources[DMD_RAIL_LOGIC].rdev->use_count, 1);

	KUNIT_EXPECT_EQ(test, dmd_power_down(&b->supply.power), DMD_FAULT_NONE);
}

static struct kunit_case dmd_supply_cases[] = {
	KUNIT_CASE(a_voltage_that_leaves_its_range_is_a_fault),
	KUNIT_CASE(no_other_consumer_moves_logic_out_of_range),
	KUNIT_CASE(a_vbias_that_stays_on_keeps_what_it_needs),
	KUNIT_CASE(a_failed_claim_keeps_logic_under_the_high_rails),
	{}
};

static struct kunit_suite dmd_supply_suite = {
	.name = "dmd_supply",
	.init = board_init,
	.test_cases = dmd_supply_cases,
};

kunit_test_suite(dmd_supply_suite);

MODULE_DESCRIPTION("Tests of the DMD supervisor's regulators");
MODULE_LICENSE("GPL");
