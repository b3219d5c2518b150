// SPDX-License-Identifier: GPL-2.0-only
/* What the regulators and the input lines report, and the first answer to it. */

#include <linux/device.h>
#include <linux/regulator/consumer.h>

#include "dmd_supply.h"

#define DMD_REGULATOR_EVENTS	(REGULATOR_EVENT_UNDER_VOLTAGE | REGULATOR_EVENT_OVER_CURRENT | \
				 REGULATOR_EVENT_REGULATION_OUT | REGULATOR_EVENT_FAIL | \
				 REGULATOR_EVENT_OVER_TEMP | REGULATOR_EVENT_FORCE_DISABLE)

void dmd_supply_set_port(struct dmd_supply *supply, struct dmd_port *port)
{
	spin_lock_irq(&supply->port_lock);
	dmd_power_set_port(&supply->power, port);
	spin_unlock_irq(&supply->port_lock);
}

/* The light does not wait for a thread. */
static void dmd_supply_halt(struct dmd_supply *supply)
{
	unsigned long flags;

	spin_lock_irqsave(&supply->port_lock, flags);
	dmd_power_halt(&supply->power, false);
	spin_unlock_irqrestore(&supply->port_lock, flags);

	wake_up(&supply->event_wait);
	supply->alarm(supply);
}

static void dmd_supply_report(struct dmd_supply *supply, unsigned int event)
{
	set_bit(event, &supply->events);
	dmd_supply_halt(supply);
}

static void dmd_supply_report_change(struct dmd_supply *supply)
{
	set_bit(DMD_EVENT_CHANGE, &supply->events);
	supply->alarm(supply);
}

void dmd_supply_survey(struct dmd_supply *supply)
{
	enum dmd_rail index;

	for (index = 0; index < DMD_RAILS; index++) {
		struct dmd_supply_rail *rail = &supply->rails[index];

		if (rail->regulator &&
		    (dmd_regulator_has_error(rail->regulator) ||
		     (dmd_supply_knows_voltage(supply, index) &&
		      regulator_get_voltage(rail->regulator) != READ_ONCE(rail->uv))))
			dmd_supply_report_change(supply);
	}
}

static int dmd_supply_veto(struct dmd_supply *supply, enum dmd_rail rail,
			   const struct pre_voltage_change_data *change)
{
	unsigned long min_uv = (*change).min_uV, max_uv = (*change).max_uV;
	const struct dmd_part *part = supply->power.part;

	if (!dmd_supply_knows_voltage(supply, rail) ||
	    (min_uv >= part->power.min_uv[rail] && max_uv <= part->power.max_uv[rail]))
		return NOTIFY_OK;

	dev_err_ratelimited(supply->dev,
			    "%s-supply may not be set to %lu to %lu uV, the %s allows %u to %u\n",
			    dmd_rail_names[rail], min_uv, max_uv, part->name,
			    part->power.min_uv[rail], part->power.max_uv[rail]);

	return NOTIFY_BAD;
}

/* The regulator's lock may be held. */
int dmd_supply_notify(struct notifier_block *nb, unsigned long event, void *data)
{
	struct dmd_supply_rail *rail = container_of(nb, struct dmd_supply_rail, notifier);
	struct dmd_supply *supply = rail->supply;

	if (event & DMD_REGULATOR_EVENTS)
		dmd_supply_report(supply, rail - supply->rails);
	else if (event & REGULATOR_EVENT_VOLTAGE_CHANGE)
		dmd_supply_report_change(supply);
	else if (event & REGULATOR_EVENT_PRE_VOLTAGE_CHANGE)
		return dmd_supply_veto(supply, rail - supply->rails, data);

	return NOTIFY_OK;
}

static void dmd_supply_power_failed(struct dmd_input *input)
{
	dmd_supply_report(container_of(input, struct dmd_supply, power_fail), DMD_EVENT_POWER_FAIL);
}

/* Until the link starts only the level counts, as a ramp's edge may be reported late. */
static void dmd_supply_power_not_good(struct dmd_input *input)
{
	struct dmd_supply *supply = container_of(input, struct dmd_supply, power_good);

	if (READ_ONCE(supply->power.started))
		dmd_supply_report(supply, DMD_EVENT_POWER_GOOD);
}

static void dmd_supply_not_ready(struct dmd_input *input)
{
	struct dmd_supply *supply = container_of(input, struct dmd_supply, ready);

	if (READ_ONCE(supply->power.started) && !READ_ONCE(supply->power.starting))
		dmd_supply_report(supply, DMD_EVENT_NOT_READY);
}

static void dmd_supply_signal_lost(struct dmd_input *input)
{
	struct dmd_supply *supply = container_of(input, struct dmd_supply, signal);

	atomic_set(&supply->signal_lost, 1);
	supply->alarm(supply);
}

/* Not one of the events, which a power-up forgets */
static void dmd_supply_interlock_opened(struct dmd_input *input)
{
	struct dmd_supply *supply = container_of(input, struct dmd_supply, interlock);

	/* With a barrier: either this finds the DMD started, or its starter finds this. */
	atomic_xchg(&supply->interlock_opened, 1);
	dmd_supply_halt(supply);
}

int devm_dmd_supply_listen(struct dmd_supply *supply)
{
	struct device *dev = supply->dev;
	int ret;

	supply->power_good.masks = supply->power_good_needs_all;

	ret = devm_dmd_input_init(&supply->power_good, dev, "power-good", false,
				  dmd_supply_power_not_good);
	if (ret)
		return ret;

	ret = devm_dmd_input_init(&supply->power_fail, dev, "power-fail", true,
				  dmd_supply_power_failed);
	if (ret)
		return ret;

	ret = devm_dmd_input_init(&supply->signal, dev, "signal-present", false,
				  dmd_supply_signal_lost);
	if (ret)
		return ret;

	ret = devm_dmd_input_init(&supply->interlock, dev, "interlock", false,
				  dmd_supply_interlock_opened);
	if (ret)
		return ret;
	if (dmd_input_is_polled(&supply->interlock))
		return dev_err_probe(dev, -EINVAL,
				     "interlock-gpios must have an interrupt, a poll would be too late\n");

	return devm_dmd_input_init(&supply->ready, dev, "ready", false, dmd_supply_not_ready);
}
