// SPDX-License-Identifier: GPL-2.0-only
/* The outputs that keep a DMD safe, and how far each can be relied on. */

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/gpio/driver.h>

#include "dmd_gpio.h"

/* The drivers whose &gpio_chip.set takes no lock, by their source in Linux 6.12 and 7.3 */
static const char *const dmd_lockless_drivers[] = {
	"davinci_gpio", "pinctrl-bcm2835", "pl061_gpio", "tegra-gpio", "tegra186-gpio", "zynq-gpio",
};

struct gpio_desc *devm_dmd_gpio_get(struct device *dev, const char *name, enum gpiod_flags flags)
{
	struct gpio_desc *gpio = devm_gpiod_get_optional(dev, name, flags);

	if (IS_ERR(gpio))
		return ERR_PTR(dev_err_probe(dev, PTR_ERR(gpio), "cannot get %s-gpios\n", name));

	/* The users of a shared line vote on its level, so one alone cannot switch it off. */
	if (gpio && dmd_gpio_is_shared(gpio))
		return ERR_PTR(dev_err_probe(dev, -EBUSY,
					     "%s-gpios is a line that another node names too\n",
					     name));

	return gpio;
}

int dmd_gpio_set(struct gpio_desc *gpio, int value, bool *unsure)
{
	int ret = 0;

	/*
	 * Setting the direction may write the value twice, and so undo a halt that another CPU
	 * makes in between. It is worth that only behind a bus, where it tells of an error.
	 */
	if (gpio && !gpiod_cansleep(gpio) && gpiod_get_direction(gpio) == GPIO_LINE_DIRECTION_OUT) {
		gpiod_set_value(gpio, value);
		*unsure = false;
		return 0;
	}

	/*
	 * An expander's driver may have cached the value that it failed to write, and would
	 * then skip the next write of it. So it is first told what the line really is.
	 */
	if (*unsure) {
		ret = gpiod_get_value_cansleep(gpio);
		if (ret >= 0)
			ret = gpiod_direction_output(gpio, ret);
	}

	ret = gpiod_direction_output(gpio, value) ?: ret;
	*unsure = ret;

	return ret;
}

bool dmd_gpio_is_driven(struct gpio_desc *gpio)
{
	return gpio && gpiod_get_direction(gpio) == GPIO_LINE_DIRECTION_OUT &&
	       gpiod_get_value_cansleep(gpio) > 0;
}

bool dmd_gpio_may_lock(const struct gpio_desc *gpio)
{
	struct gpio_chip *chip;
	unsigned int offset;

	if (!IS_ENABLED(CONFIG_GPIOLIB) || !gpio || gpiod_cansleep(gpio))
		return false;

	chip = gpiod_to_chip(gpio);
	if (!chip || !chip->parent)
		return true;

	/* Such a line is set by changing its direction, for which even those take a lock. */
	offset = desc_to_gpio(gpio) - chip->base;
	if (gpiochip_line_is_open_drain(chip, offset) || gpiochip_line_is_open_source(chip, offset))
		return true;

	return match_string(dmd_lockless_drivers, ARRAY_SIZE(dmd_lockless_drivers),
			    dev_driver_string(chip->parent)) < 0;
}
