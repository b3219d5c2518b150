// SPDX-License-Identifier: GPL-2.0-only
/* The power sequence's regulators and GPIOs, and the faults that they report. */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/of.h>
#include <linux/regulator/consumer.h>
#include <linux/workqueue.h>

#include "dmd_supply.h"

/* Bits of &dmd_supply.events. The first DMD_RAILS are the regulators'. */
#define DMD_EVENT_POWER_FAIL	DMD_RAILS
#define DMD_EVENT_POWER_GOOD	(DMD_RAILS + 1)

#define DMD_REGULATOR_EVENTS	(REGULATOR_EVENT_UNDER_VOLTAGE | REGULATOR_EVENT_OVER_CURRENT | \
				 REGULATOR_EVENT_REGULATION_OUT | REGULATOR_EVENT_FAIL | \
				 REGULATOR_EVENT_OVER_TEMP | REGULATOR_EVENT_FORCE_DISABLE)
#define DMD_REGULATOR_ERRORS	(REGULATOR_ERROR_UNDER_VOLTAGE | REGULATOR_ERROR_OVER_CURRENT | \
				 REGULATOR_ERROR_REGULATION_OUT | REGULATOR_ERROR_FAIL | \
				 REGULATOR_ERROR_OVER_TEMP)

static struct dmd_supply *to_dmd_supply(struct dmd_power *power)
{
	return container_of(power, struct dmd_supply, power);
}

static enum dmd_fault dmd_supply_check_voltage(struct dmd_supply *supply, enum dmd_rail rail,
					       struct regulator *regulator)
{
	struct dmd_power *power = &supply->power;
	const struct dmd_power_spec *spec = &power->part->power;
	int min_mv = spec->min_uv[rail] / 1000, max_mv = spec->max_uv[rail] / 1000;
	int uv = regulator_get_voltage(regulator);

	if (uv < 0)
		return dmd_power_fault(power, DMD_FAULT_VOLTAGE,
				       "cannot read the voltage of %s-supply: error %d",
				       dmd_rail_names[rail], uv);

	supply->rails[rail].uv = uv;
	if (uv >= spec->min_uv[rail] && uv <= spec->max_uv[rail])
		return DMD_FAULT_NONE;

	return dmd_power_fault(power, DMD_FAULT_VOLTAGE,
			       "%s-supply is %d.%03d V (%d uV), %s allows %d.%03d to %d.%03d V",
			       dmd_rail_names[rail], uv / 1000000, uv / 1000 % 1000, uv,
			       power->part->name, min_mv / 1000, min_mv % 1000,
			       max_mv / 1000, max_mv % 1000);
}

static enum dmd_fault dmd_supply_check_rail(struct dmd_supply *supply, enum dmd_rail rail)
{
	struct regulator *regulator = supply->rails[rail].regulator;
	unsigned int flags;

	if (supply->power.live & BIT(rail) &&
	    (test_bit(rail, &supply->events) ||
	     (!regulator_get_error_flags(regulator, &flags) && flags & DMD_REGULATOR_ERRORS)))
		return dmd_power_fault(&supply->power, DMD_FAULT_REGULATOR,
				       "%s-supply reports a fault", dmd_rail_names[rail]);

	return dmd_supply_check_voltage(supply, rail, regulator);
}

static bool dmd_supply_power_is_good(struct dmd_supply *supply)
{
	struct dmd_power *power = &supply->power;

	if (!supply->power_good || !power->live ||
	    (supply->power_good_needs_all && power->live != DMD_ALL_RAILS))
		return true;

	/* The line dips whenever a rail ramps, so edges count only after that. */
	if (!power->started)
		clear_bit(DMD_EVENT_POWER_GOOD, &supply->events);
	else if (power->unparked && test_bit(DMD_EVENT_POWER_GOOD, &supply->events))
		return false;

	return gpiod_get_value_cansleep(supply->power_good) > 0;
}

static enum dmd_fault dmd_supply_check(struct dmd_power *power)
{
	struct dmd_supply *supply = to_dmd_supply(power);
	enum dmd_fault fault;
	enum dmd_rail rail;

	if (test_bit(DMD_EVENT_POWER_FAIL, &supply->events) ||
	    gpiod_get_value_cansleep(supply->power_fail))
		return dmd_power_fault(power, DMD_FAULT_POWER_FAIL, "input power is failing");

	for (rail = 0; rail < DMD_RAILS; rail++) {
		fault = dmd_supply_check_rail(supply, rail);
		if (fault)
			return fault;
	}

	if (!dmd_supply_power_is_good(supply))
		return dmd_power_fault(power, DMD_FAULT_POWER_GOOD,
				       "power is not good with the supplies up to %s on",
				       dmd_rail_names[__fls(power->live)]);

	return DMD_FAULT_NONE;
}

static int dmd_supply_set_rail(struct dmd_power *power, enum dmd_rail index, bool on)
{
	struct dmd_supply_rail *rail = &to_dmd_supply(power)->rails[index];
	int ret;

	/* Only a user can switch off a regulator that something else has left on. */
	if (!rail->enabled && (on || regulator_is_enabled(rail->regulator) > 0)) {
		ret = regulator_enable(rail->regulator);
		if (ret)
			return ret;
		rail->enabled = true;
	}
	if (on)
		return 0;

	if (rail->enabled) {
		ret = regulator_disable(rail->regulator);
		if (ret)
			return ret;
		rail->enabled = false;
	}

	/* Disabling an always-on regulator succeeds. Only logic may be one. */
	return BIT(index) & DMD_HIGH_RAILS && regulator_is_enabled(rail->regulator) ? -EBUSY : 0;
}

/* Both pins are active low. Until this is called they are as the boot loader left them. */
static int dmd_supply_set_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	return gpiod_direction_output(to_dmd_supply(power)->pins[pin], !high);
}

static void dmd_supply_wait(struct dmd_power *power, u32 us)
{
	/* Not msleep(), which may double a wait that hold-up capacitors have to cover. */
	if (us)
		usleep_range(us, us + us / 16 + 10);
}

static const struct dmd_power_ops dmd_supply_ops = {
	.set_rail = dmd_supply_set_rail,
	.set_pin = dmd_supply_set_pin,
	.wait = dmd_supply_wait,
	.check = dmd_supply_check,
};

enum dmd_fault dmd_supply_up(struct dmd_supply *supply)
{
	WRITE_ONCE(supply->events, 0);

	return dmd_power_up(&supply->power);
}

static void dmd_supply_report(struct dmd_supply *supply, unsigned int event)
{
	set_bit(event, &supply->events);
	queue_work(system_highpri_wq, supply->alarm);
}

/* The regulator's lock may be held, so the response has to come from a worker. */
static int dmd_supply_notify(struct notifier_block *nb, unsigned long event, void *data)
{
	struct dmd_supply_rail *rail = container_of(nb, struct dmd_supply_rail, notifier);
	struct dmd_supply *supply = rail->supply;

	if (event & DMD_REGULATOR_EVENTS)
		dmd_supply_report(supply, rail - supply->rails);
	else if (event & REGULATOR_EVENT_VOLTAGE_CHANGE)
		queue_work(system_highpri_wq, supply->alarm);

	return NOTIFY_OK;
}

static irqreturn_t dmd_supply_power_fail_irq(int irq, void *supply)
{
	dmd_supply_report(supply, DMD_EVENT_POWER_FAIL);

	return IRQ_HANDLED;
}

static irqreturn_t dmd_supply_power_good_irq(int irq, void *supply)
{
	dmd_supply_report(supply, DMD_EVENT_POWER_GOOD);

	return IRQ_HANDLED;
}

static int dmd_supply_get_gpio(struct dmd_supply *supply, struct gpio_desc **gpio,
			       const char *name, enum gpiod_flags flags, bool required)
{
	*gpio = devm_gpiod_get_optional(supply->dev, name, flags);
	if (IS_ERR(*gpio))
		return dev_err_probe(supply->dev, PTR_ERR(*gpio), "cannot get %s-gpios\n", name);
	if (!*gpio && required)
		return dev_err_probe(supply->dev, -EINVAL, "%s-gpios is missing, the %s needs it\n",
				     name, supply->power.part->name);

	return 0;
}

static int dmd_supply_get_input(struct dmd_supply *supply, struct gpio_desc **gpio,
				const char *name, bool bad_value, irq_handler_t handler)
{
	unsigned long edge;
	int irq, ret;

	ret = dmd_supply_get_gpio(supply, gpio, name, GPIOD_IN, false);
	if (ret || !*gpio)
		return ret;

	irq = gpiod_to_irq(*gpio);
	if (irq == -EPROBE_DEFER)
		return irq;
	if (irq < 0) {
		dev_warn(supply->dev, "%s-gpios has no interrupt, and is only polled\n", name);
		return 0;
	}

	edge = bad_value == !gpiod_is_active_low(*gpio) ? IRQF_TRIGGER_RISING :
							  IRQF_TRIGGER_FALLING;
	ret = devm_request_any_context_irq(supply->dev, irq, handler, edge, name, supply);
	if (ret < 0)
		return dev_err_probe(supply->dev, ret, "cannot get the interrupt of %s-gpios\n",
				     name);

	return 0;
}

/* The regulator API has no way to ask this short of trying, which may have to wait. */
static const char *dmd_supply_why_always_on(struct device_node *node)
{
	if (of_property_read_bool(node, "regulator-always-on"))
		return "is regulator-always-on";
	if (of_device_is_compatible(node, "regulator-fixed") &&
	    !of_find_property(node, "gpio", NULL) && !of_find_property(node, "gpios", NULL))
		return "is a fixed regulator without a gpio";

	return NULL;
}

static int dmd_supply_inspect(struct dmd_supply *supply, enum dmd_rail rail)
{
	const char *name = dmd_rail_names[rail];
	struct device *dev = supply->dev;
	struct regulator *regulator;
	struct device_node *node;
	const char *always_on;
	enum dmd_fault fault;
	char property[16];

	snprintf(property, sizeof(property), "%s-supply", name);
	node = of_parse_phandle(dev->of_node, property, 0);
	if (!node)
		return dev_err_probe(dev, -EINVAL, "%s is missing\n", property);

	always_on = dmd_supply_why_always_on(node);
	of_node_put(node);
	if (always_on && BIT(rail) & DMD_HIGH_RAILS)
		return dev_err_probe(dev, -EINVAL, "%s %s, the %s needs it switched off\n",
				     property, always_on, supply->power.part->name);

	/* Optional, because the other kind would accept a dummy. */
	regulator = regulator_get_optional(dev, name);
	if (IS_ERR(regulator))
		return dev_err_probe(dev, PTR_ERR(regulator), "cannot get %s\n", property);

	fault = dmd_supply_check_voltage(supply, rail, regulator);
	regulator_put(regulator);

	return fault ? dev_err_probe(dev, -EINVAL, "%s\n", supply->power.why) : 0;
}

int devm_dmd_supply_init(struct dmd_supply *supply, struct device *dev,
			 const struct dmd_part *part, const struct dmd_power_times *times,
			 struct work_struct *alarm)
{
	enum dmd_rail rail;
	int ret;

	supply->dev = dev;
	supply->alarm = alarm;
	supply->power.ops = &dmd_supply_ops;
	supply->power.part = part;
	supply->power.times = times;
	supply->power_good_needs_all = of_property_read_bool(dev->of_node,
							     "dmd-drm,power-good-needs-all-rails");

	for (rail = 0; rail < DMD_RAILS; rail++) {
		ret = dmd_supply_inspect(supply, rail);
		if (ret)
			return ret;
	}

	return dmd_supply_get_gpio(supply, &supply->pins[DMD_PIN_PWRDNZ], "powerdown",
				   GPIOD_ASIS, true) ?:
	       dmd_supply_get_gpio(supply, &supply->pins[DMD_PIN_RESET_OEZ], "reset-oe",
				   GPIOD_ASIS, part->power.needs_reset_oe) ?:
	       dmd_supply_get_input(supply, &supply->power_good, "power-good", false,
				    dmd_supply_power_good_irq) ?:
	       dmd_supply_get_input(supply, &supply->power_fail, "power-fail", true,
				    dmd_supply_power_fail_irq);
}

static void dmd_supply_release(void *data)
{
	struct dmd_supply_rail *rail = data;

	/* Given back, a rail that has to stay on would be switched off as unused. */
	if (rail->enabled)
		dev_crit(rail->supply->dev, "leaving %s-supply on\n",
			 dmd_rail_names[rail - rail->supply->rails]);
	else
		regulator_put(rail->regulator);
}

static int dmd_supply_claim_rail(struct dmd_supply *supply, enum dmd_rail index)
{
	struct dmd_supply_rail *rail = &supply->rails[index];
	bool exclusive = BIT(index) & DMD_HIGH_RAILS;
	const char *name = dmd_rail_names[index];
	struct device *dev = supply->dev;

	rail->supply = supply;
	rail->notifier.notifier_call = dmd_supply_notify;
	rail->regulator = exclusive ? regulator_get_exclusive(dev, name) :
				      regulator_get_optional(dev, name);
	if (rail->regulator == ERR_PTR(-EBUSY) || rail->regulator == ERR_PTR(-EPERM))
		return dev_err_probe(dev, -EBUSY,
				     "%s-supply has another user, the %s needs it switched off\n",
				     name, supply->power.part->name);
	if (IS_ERR(rail->regulator))
		return dev_err_probe(dev, PTR_ERR(rail->regulator), "cannot get %s-supply\n", name);

	/* The exclusive user of a regulator that is on inherits its enabling. */
	if (regulator_is_enabled(rail->regulator) > 0) {
		supply->power.live |= BIT(index);
		rail->enabled = exclusive;
	}

	return devm_add_action_or_reset(dev, dmd_supply_release, rail) ?:
	       devm_regulator_register_notifier(rail->regulator, &rail->notifier);
}

int devm_dmd_supply_claim(struct dmd_supply *supply)
{
	struct dmd_power *power = &supply->power;
	enum dmd_rail rail;
	int ret = 0, error;

	for (rail = 0; rail < DMD_RAILS && !ret; rail++)
		ret = dmd_supply_claim_rail(supply, rail);

	if (!(power->live & DMD_HIGH_RAILS))
		return ret;

	/* Logic has to outlast them, whoever else uses it, and even if the probe fails. */
	power->live |= BIT(DMD_RAIL_LOGIC);
	error = dmd_supply_set_rail(power, DMD_RAIL_LOGIC, true);
	if (error)
		return dev_err_probe(supply->dev, error, "cannot keep logic-supply on\n");

	return ret;
}
