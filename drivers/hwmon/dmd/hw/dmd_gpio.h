/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_GPIO_H
#define DMD_GPIO_H

#include <linux/gpio/consumer.h>

/* The optional output @name-gpios, which must be @dev's alone. Logs why it cannot be had. */
struct gpio_desc *devm_dmd_gpio_get(struct device *dev, const char *name, enum gpiod_flags flags);

/* Whether a crash, which sets no line that sleeps, may need a lock to set this one. NULL: no. */
bool dmd_gpio_may_lock(const struct gpio_desc *gpio);

/* May sleep. *@unsure is kept with the line, and says that the last call failed. */
int dmd_gpio_set(struct gpio_desc *gpio, int value, bool *unsure);

/* Whether @gpio, which may be NULL, has been left an output and active. */
bool dmd_gpio_is_driven(struct gpio_desc *gpio);

#endif
