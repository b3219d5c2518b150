// SPDX-License-Identifier: GPL-2.0-only
/*
 * A GPIO controller that takes a spinlock to set a line, as gpio-xilinx does. Its lines are
 * those of its "gpios". Writing to its sysfs file "panic" panics with that lock held.
 */

#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/reboot.h>

struct controller {
	struct gpio_chip chip;
	struct gpio_descs *lines;
	raw_spinlock_t lock; /* held to set a line */
	bool panicked;
};

static void controller_set(struct gpio_chip *chip, unsigned int offset, int value)
{
	struct controller *controller = gpiochip_get_data(chip);
	unsigned long flags;

	while (!raw_spin_trylock_irqsave(&controller->lock, flags)) {
		/* This wait has no end. The harness can look only at a machine that has stopped. */
		if (READ_ONCE(controller->panicked)) {
			pr_emerg("dmd-test-gpio: hung on the lock\n");
			emergency_restart();
		}
		cpu_relax();
	}
	gpiod_set_value(controller->lines->desc[offset], value);
	raw_spin_unlock_irqrestore(&controller->lock, flags);
}

static int controller_output(struct gpio_chip *chip, unsigned int offset, int value)
{
	controller_set(chip, offset, value);

	return 0;
}

static ssize_t panic_store(struct device *dev, struct device_attribute *attr, const char *buf,
			   size_t count)
{
	struct controller *controller = dev_get_drvdata(dev);

	raw_spin_lock_irq(&controller->lock);
	WRITE_ONCE(controller->panicked, true);
	panic("inside the GPIO controller's lock");
}
static DEVICE_ATTR_WO(panic);

static struct attribute *controller_attrs[] = { &dev_attr_panic.attr, NULL };
ATTRIBUTE_GROUPS(controller);

static int controller_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct controller *controller;

	controller = devm_kzalloc(dev, sizeof(*controller), GFP_KERNEL);
	if (!controller)
		return -ENOMEM;

	controller->lines = devm_gpiod_get_array(dev, NULL, GPIOD_OUT_LOW);
	if (IS_ERR(controller->lines))
		return PTR_ERR(controller->lines);

	raw_spin_lock_init(&controller->lock);
	controller->chip = (struct gpio_chip) {
		.label = dev_name(dev),
		.parent = dev,
		.base = -1,
		.ngpio = controller->lines->ndescs,
		.set = controller_set,
		.direction_output = controller_output,
	};
	platform_set_drvdata(pdev, controller);

	return devm_gpiochip_add_data(dev, &controller->chip, controller);
}

static const struct of_device_id controller_of_match[] = {
	{ .compatible = "dmd-drm,test-gpio" },
	{ }
};
MODULE_DEVICE_TABLE(of, controller_of_match);

static struct platform_driver controller_driver = {
	.probe = controller_probe,
	.driver = {
		.name = "dmd-test-gpio",
		.of_match_table = controller_of_match,
		.dev_groups = controller_groups,
	},
};
module_platform_driver(controller_driver);

MODULE_DESCRIPTION("A GPIO controller for the virtual board that takes a lock");
MODULE_LICENSE("GPL");
