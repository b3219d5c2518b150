/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SUPPLY_H
#define DMD_SUPPLY_H

#include <linux/atomic.h>
#include <linux/notifier.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "../power/dmd_power.h"
#include "dmd_line.h"

/* Bits of &dmd_supply.events. The first DMD_RAILS are the regulators'. */
#define DMD_EVENT_POWER_FAIL	DMD_RAILS
#define DMD_EVENT_POWER_GOOD	(DMD_RAILS + 1)
#define DMD_EVENT_NOT_READY	(DMD_RAILS + 2)
#define DMD_EVENT_CHANGE		(DMD_RAILS + 3)	/* not a fault, but worth a look */

struct dmd_supply;
struct gpio_desc;
struct regulator;

/**
 * struct dmd_supply_rail - one rail
 * @supply: its owner
 * @regulator: ours alone, unless it is logic. NULL if the tree names none.
 * @enable: the regulator's own GPIO, for when there is no time to ask; may be NULL
 * @notifier: for the regulator's events
 * @enabled: the regulator core counts us as a user
 * @uv: its voltage when last checked
 */
struct dmd_supply_rail {
	struct dmd_supply *supply;
	struct regulator *regulator;
	struct gpio_desc *enable;
	struct notifier_block notifier;
	bool enabled;
	int uv;
};

/**
 * struct dmd_supply - the regulators and GPIOs behind the power sequence
 * @power: the sequence's state
 * @dev: the DMD
 * @alarm: called in any context when &dmd_power_ops.check is worth calling
 * @named: a bit for each rail that the device tree gives a regulator
 * @rails: its supplies
 * @pins: its inputs; any that it does not need are NULL
 * @unsure: for dmd_gpio_set() of each
 * @power_good: optional
 * @power_good_needs_all: it means nothing until every rail is up
 * @power_fail: optional
 * @ready: a controller's; optional
 * @signal: a receiver's; optional
 * @signal_lost: it has fallen since it was last read
 * @interlock: optional
 * @interlock_opened: it has fallen since it was last read
 * @events: what has been reported since power-up began
 * @event_wait: wakes a ramp's wait at an event
 * @port_lock: keeps &dmd_power.port from changing under an interrupt
 * @crash_node: in the list of dmd_crash.c
 * @crashed: a crash has taken over, and nothing else may switch
 * @crashed_down: it has lowered the high rails
 */
struct dmd_supply {
	struct dmd_power power;
	struct device *dev;
	void (*alarm)(struct dmd_supply *supply);
	unsigned long named;
	struct dmd_supply_rail rails[DMD_RAILS];
	struct gpio_desc *pins[DMD_PINS];
	bool unsure[DMD_PINS];
	struct dmd_input power_good;
	bool power_good_needs_all;
	struct dmd_input power_fail;
	struct dmd_input ready;
	struct dmd_input signal;
	atomic_t signal_lost;
	struct dmd_input interlock;
	atomic_t interlock_opened;
	unsigned long events;
	wait_queue_head_t event_wait;
	spinlock_t port_lock; /* see above */
	struct list_head crash_node;
	bool crashed;
	bool crashed_down;
};

/* The DMD's own pins are active low. */
static inline int dmd_pin_value(enum dmd_pin pin, bool high)
{
	return pin == DMD_PIN_ENABLE ? high : !high;
}

/* A controller's supply is no rail of the DMD. */
static inline bool dmd_supply_knows_voltage(const struct dmd_supply *supply, enum dmd_rail rail)
{
	return supply->named & BIT(rail) && supply->power.wiring->has_serializer;
}

/* From the top down. dmd_claim.c: */

/*
 * Checks the supplies and takes the GPIOs, changing the state of none. The caller has
 * set @dev, @alarm, and the wiring, part and times of @power.
 */
int devm_dmd_supply_init(struct dmd_supply *supply);

/*
 * Takes the regulators. Those that are on stay on, and are noted in &dmd_power.live. A
 * controller that is powered and enabled is noted in &dmd_power.started.
 */
int devm_dmd_supply_claim(struct dmd_supply *supply);

/* The probe has failed, so nothing will watch a controller that the boot loader has started. */
void dmd_supply_abandon(struct dmd_supply *supply);

/* dmd_alarm.c: */

int devm_dmd_supply_listen(struct dmd_supply *supply);
int dmd_supply_notify(struct notifier_block *nb, unsigned long event, void *data);
void dmd_supply_set_port(struct dmd_supply *supply, struct dmd_port *port);

/*
 * Asks the regulators how they are, and raises the alarm if one has changed. That takes
 * their locks, which a starved reader of sysfs may hold, so hold none of your own.
 */
void dmd_supply_survey(struct dmd_supply *supply);

/* dmd_supply.c: */

extern const struct dmd_power_ops dmd_supply_ops;

int dmd_supply_switch(struct dmd_supply_rail *rail, bool on);
bool dmd_regulator_has_error(struct regulator *regulator);
enum dmd_fault dmd_supply_check_voltage(struct dmd_supply *supply, enum dmd_rail rail,
					struct regulator *regulator);

#endif
