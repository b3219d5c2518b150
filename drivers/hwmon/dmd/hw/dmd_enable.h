/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_ENABLE_H
#define DMD_ENABLE_H

#include "../power/dmd_power.h"

struct device;
struct gpio_desc;

/* Refuses a tree whose high rails cannot each be switched off alone. */
int dmd_enables_check(struct device *dev, const struct dmd_power *power);

/*
 * The GPIO behind a regulator that @dev has taken, if it can be driven without sleeping
 * and only DMDs depend on it; or NULL. It stays the regulator's: do not put it. An error
 * means that the line is shared, and follows the votes of all its users.
 */
struct gpio_desc *dmd_enable_borrow(struct device *dev, const char *supply);

#endif
