/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SUPPLY_H
#define DMD_SUPPLY_H

#include <linux/notifier.h>

#include "dmd_power.h"

struct device;
struct dmd_supply;
struct gpio_desc;
struct regulator;
struct work_struct;

/**
 * struct dmd_supply_rail - one regulator
 * @supply: its owner
 * @regulator: held exclusively, unless it is the logic supply
 * @notifier: for its events
 * @enabled: the regulator core counts us as a user
 * @uv: its voltage when last checked
 */
struct dmd_supply_rail {
	struct dmd_supply *supply;
	struct regulator *regulator;
	struct notifier_block notifier;
	bool enabled;
	int uv;
};

/**
 * struct dmd_supply - the regulators and GPIOs behind the power sequence
 * @power: the sequence's state
 * @dev: the DMD
 * @rails: its supplies
 * @pins: its inputs; any that the part does not need may be NULL
 * @power_good: optional
 * @power_good_needs_all: it means nothing until all four rails are on
 * @power_fail: optional
 * @events: what has been reported since power-up began; see dmd_supply.c
 * @alarm: queued when something is
 */
struct dmd_supply {
	struct dmd_power power;
	struct device *dev;
	struct dmd_supply_rail rails[DMD_RAILS];
	struct gpio_desc *pins[DMD_PINS];
	struct gpio_desc *power_good;
	bool power_good_needs_all;
	struct gpio_desc *power_fail;
	unsigned long events;
	struct work_struct *alarm;
};

/* Checks the supplies and takes the GPIOs, changing the state of none. */
int devm_dmd_supply_init(struct dmd_supply *supply, struct device *dev,
			 const struct dmd_part *part, const struct dmd_power_times *times,
			 struct work_struct *alarm);

/* Takes the regulators. Those that are on stay on, and are noted in &dmd_power.live. */
int devm_dmd_supply_claim(struct dmd_supply *supply);

/* dmd_power_up(), forgetting old events and watching for new ones. */
enum dmd_fault dmd_supply_up(struct dmd_supply *supply);

#endif
