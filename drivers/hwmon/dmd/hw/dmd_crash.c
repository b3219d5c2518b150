// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Crashes
 *
 * A panic, an emergency restart and kdump all skip the drivers' shutdown. Each
 * DMD's own sequence then runs from here, on a copy of its state and with
 * operations that neither sleep nor lock. A rail whose enable is out of reach
 * ends the sequence as a stuck one does, where it is safe to stay.
 *
 * Many GPIO drivers do take a lock, though, and the crash may have come inside it.
 * Nothing can tell, or end the wait. So all that is sure to finish is done first, for
 * every DMD, and only then the rest.
 */

#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/kmsg_dump.h>
#include <linux/panic_notifier.h>
#include <linux/rculist.h>

#include "dmd_crash.h"
#include "dmd_gpio.h"
#include "dmd_supply.h"

struct dmd_crash {
	struct dmd_power power;
	struct dmd_supply *supply;
};

static LIST_HEAD(dmd_crash_supplies);
static DEFINE_MUTEX(dmd_crash_lock);
static int dmd_crash_irq;

#define dmd_for_each_supply(supply) \
	list_for_each_entry_rcu(supply, &dmd_crash_supplies, crash_node, true)

static struct dmd_supply *dmd_crash_supply(struct dmd_power *power)
{
	return container_of(power, struct dmd_crash, power)->supply;
}

static int dmd_crash_set_rail(struct dmd_power *power, enum dmd_rail index, bool on)
{
	const struct dmd_supply_rail *rail = &dmd_crash_supply(power)->rails[index];

	if (rail->regulator && !rail->enable)
		return -EWOULDBLOCK;
	gpiod_set_value(rail->enable, on);

	return 0;
}

static int dmd_crash_set_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	struct gpio_desc *gpio = dmd_crash_supply(power)->pins[pin];

	if (gpiod_cansleep(gpio))
		return -EWOULDBLOCK;
	gpiod_set_value(gpio, dmd_pin_value(pin, high));

	return 0;
}

static void dmd_crash_wait(struct dmd_power *power, u32 us)
{
	mdelay(us / USEC_PER_MSEC);
	udelay(us % USEC_PER_MSEC);
}

static const struct dmd_power_ops dmd_crash_ops = {
	.set_rail = dmd_crash_set_rail,
	.set_pin = dmd_crash_set_pin,
	.wait = dmd_crash_wait,
};

static bool dmd_crash_may_lock(const struct dmd_supply *supply)
{
	bool may_lock = supply->power.light.may_lock;

	for (enum dmd_pin pin = 0; pin < DMD_PINS; pin++)
		may_lock |= dmd_gpio_may_lock(supply->pins[pin]);
	for (enum dmd_rail rail = DMD_RAIL_VOFFSET; rail < DMD_RAILS; rail++)
		may_lock |= dmd_gpio_may_lock(supply->rails[rail].enable);

	return may_lock;
}

/* A serializer parks when it is halted, but a controller only once its enable has gone. */
static void dmd_crash_park(struct dmd_supply *supply, bool locking)
{
	struct dmd_crash crash = { .power = supply->power, .supply = supply };
	struct gpio_desc *enable = supply->pins[DMD_PIN_ENABLE];
	struct dmd_power *power = &crash.power;

	if (!enable || locking != (power->light.may_lock || dmd_gpio_may_lock(enable)))
		return;

	power->crashing = true;
	if (power->started && !dmd_power_light_off_to_stop(power))
		dmd_crash_set_pin(power, DMD_PIN_ENABLE, false);
}

/* All but logic, which another DMD may still need. Returns whether that may go. */
static bool dmd_crash_lower(struct dmd_supply *supply)
{
	struct dmd_crash crash = { .power = supply->power, .supply = supply };
	struct dmd_power *power = &crash.power;

	/* Without the serializer, nothing can park mirrors that a boot loader left running. */
	if (!power->live || dmd_power_lacks_port(power))
		return !power->live;

	power->ops = &dmd_crash_ops;
	power->crashing = true;
	power->live &= DMD_HIGH_RAILS;

	return !dmd_power_down(power);
}

static bool dmd_crash_needs(const struct gpio_desc *logic)
{
	struct dmd_supply *supply;

	dmd_for_each_supply(supply)
		if (supply->rails[DMD_RAIL_LOGIC].enable == logic && !supply->crashed_down)
			return true;

	return false;
}

/* Takes the steps that need no lock, or if @locking all the others. */
static void dmd_crash_steps(bool locking)
{
	struct dmd_supply *supply;

	dmd_for_each_supply(supply)
		if (supply->power.light.may_lock == locking)
			dmd_power_halt(&supply->power, true);

	dmd_for_each_supply(supply)
		dmd_crash_park(supply, locking);

	dmd_for_each_supply(supply)
		if (dmd_crash_may_lock(supply) == locking)
			supply->crashed_down = dmd_crash_lower(supply);

	dmd_for_each_supply(supply) {
		struct gpio_desc *logic = supply->rails[DMD_RAIL_LOGIC].enable;

		if ((locking || !dmd_gpio_may_lock(logic)) && !dmd_crash_needs(logic))
			gpiod_set_value(logic, 0);
	}
}

/* After an emergency restart the other CPUs still run, so they are shut out first. */
static void dmd_crash_all(void)
{
	static atomic_t entered;
	struct dmd_supply *supply;

	if (list_empty(&dmd_crash_supplies) || atomic_xchg(&entered, 1))
		return;

	dmd_for_each_supply(supply)
		WRITE_ONCE(supply->crashed, true);

	dmd_crash_steps(false);
	dmd_crash_steps(true);
}

static int dmd_crash_panic(struct notifier_block *nb, unsigned long event, void *data)
{
	dmd_crash_all();

	return NOTIFY_DONE;
}

static struct notifier_block dmd_crash_notifier = {
	.notifier_call = dmd_crash_panic,
	.priority = INT_MAX,
};

/* The log's dumpers are all that emergency_restart() calls on every machine. */
static void dmd_crash_dump(struct kmsg_dumper *dumper, DMD_DUMP_DETAIL detail)
{
	if (dmd_dump_reason(detail) == KMSG_DUMP_EMERG)
		dmd_crash_all();
}

static struct kmsg_dumper dmd_crash_dumper = {
	.dump = dmd_crash_dump,
	.max_reason = KMSG_DUMP_EMERG,
};

/*
 * kdump comes before the panic notifiers, and calls no driver but to mask each
 * interrupt. So this is an interrupt that never fires, and that nothing else masks
 * while there is a DMD.
 */
static void dmd_crash_mask(struct irq_data *data)
{
	dmd_crash_all();
}

static void dmd_crash_unmask(struct irq_data *data)
{
}

static struct irq_chip dmd_crash_chip = {
	.name = "dmd-crash",
	.irq_mask = dmd_crash_mask,
	.irq_unmask = dmd_crash_unmask,
};

int __init dmd_crash_init(void)
{
	int ret;

	/* With no owner, or requesting it would keep this module loaded for ever */
	dmd_crash_irq = __irq_alloc_descs(-1, 1, 1, NUMA_NO_NODE, NULL, NULL);
	if (dmd_crash_irq < 0)
		return dmd_crash_irq;

	irq_set_chip_and_handler(dmd_crash_irq, &dmd_crash_chip, handle_simple_irq);
	irq_clear_status_flags(dmd_crash_irq, IRQ_NOREQUEST);
	ret = request_irq(dmd_crash_irq, no_action, IRQF_NO_SUSPEND | IRQF_NO_THREAD, "dmd-crash",
			  NULL);
	if (ret) {
		irq_free_desc(dmd_crash_irq);
		return ret;
	}

	atomic_notifier_chain_register(&panic_notifier_list, &dmd_crash_notifier);
	kmsg_dump_register(&dmd_crash_dumper);

	return 0;
}

void dmd_crash_exit(void)
{
	kmsg_dump_unregister(&dmd_crash_dumper);
	atomic_notifier_chain_unregister(&panic_notifier_list, &dmd_crash_notifier);
	free_irq(dmd_crash_irq, NULL);
	irq_free_desc(dmd_crash_irq);
}

static void dmd_crash_remove(void *data)
{
	struct dmd_supply *supply = data;

	scoped_guard(mutex, &dmd_crash_lock)
		list_del_rcu(&supply->crash_node);
	synchronize_rcu();
}

int devm_dmd_crash_add(struct dmd_supply *supply)
{
	if (dmd_crash_may_lock(supply) || dmd_gpio_may_lock(supply->rails[DMD_RAIL_LOGIC].enable))
		dev_info(supply->dev, "a GPIO may need a lock, so a crash can leave the rails up\n");
	if (gpiod_cansleep(supply->pins[DMD_PIN_ENABLE]))
		dev_info(supply->dev, "enable-gpios is behind a bus, so a crash cannot stop the controller\n");

	scoped_guard(mutex, &dmd_crash_lock)
		list_add_tail_rcu(&supply->crash_node, &dmd_crash_supplies);

	return devm_add_action_or_reset(supply->dev, dmd_crash_remove, supply);
}
