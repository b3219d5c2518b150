// SPDX-License-Identifier: GPL-2.0-only
/*
 * A clock that can be unbound. As in many a PMIC, its provider is a cell of the chip: a
 * device with a driver of its own, and no node.
 */

#include <linux/clk-provider.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#define CELL	"dmd-test-clock-cell"

static int cell_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct clk_hw *hw;

	hw = devm_clk_hw_register_fixed_rate(dev, dev_name(dev->parent), NULL, 0, 24000000);
	if (IS_ERR(hw))
		return PTR_ERR(hw);

	return devm_of_clk_add_hw_provider(dev, of_clk_hw_simple_get, hw);
}

static void chip_remove_cell(void *cell)
{
	platform_device_unregister(cell);
}

static int chip_probe(struct platform_device *pdev)
{
	struct platform_device *cell;

	cell = platform_device_register_data(&pdev->dev, CELL, PLATFORM_DEVID_AUTO, NULL, 0);
	if (IS_ERR(cell))
		return PTR_ERR(cell);

	return devm_add_action_or_reset(&pdev->dev, chip_remove_cell, cell);
}

static const struct of_device_id chip_of_match[] = {
	{ .compatible = "dmd-drm,test-clock" },
	{ }
};
MODULE_DEVICE_TABLE(of, chip_of_match);

static struct platform_driver cell_driver = {
	.probe = cell_probe,
	.driver.name = CELL,
};

static struct platform_driver chip_driver = {
	.probe = chip_probe,
	.driver = {
		.name = "dmd-test-clock",
		.of_match_table = chip_of_match,
	},
};

static struct platform_driver *const drivers[] = { &cell_driver, &chip_driver };

static int __init clock_load(void)
{
	return platform_register_drivers(drivers, ARRAY_SIZE(drivers));
}
module_init(clock_load);

MODULE_DESCRIPTION("A clock for the virtual board that can be unbound");
MODULE_LICENSE("GPL");
