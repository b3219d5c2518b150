// SPDX-License-Identifier: GPL-2.0-only
/* Takes the regulators and GPIOs that the device tree names, as they are found. */

#include <linux/device.h>
#include <linux/of.h>
#include <linux/regulator/consumer.h>

#include "dmd_enable.h"
#include "dmd_gpio.h"
#include "dmd_supply.h"

static int dmd_supply_get_pin(struct dmd_supply *supply, enum dmd_pin pin, const char *name,
			      bool required)
{
	struct gpio_desc *gpio = devm_dmd_gpio_get(supply->dev, name, GPIOD_ASIS);

	if (IS_ERR(gpio))
		return PTR_ERR(gpio);
	if (!gpio && required)
		return dev_err_probe(supply->dev, -EINVAL, "%s-gpios is missing, the %s needs it\n",
				     name, supply->power.part->name);
	supply->pins[pin] = gpio;

	return 0;
}

static int dmd_supply_inspect(struct dmd_supply *supply, enum dmd_rail rail, bool required)
{
	const char *name = supply->power.wiring->supplies[rail];
	struct device *dev = supply->dev;
	struct regulator *regulator;
	enum dmd_fault fault;
	char property[16];

	if (!name)
		return 0;

	snprintf(property, sizeof(property), "%s-supply", name);
	if (!of_find_property(dev->of_node, property, NULL))
		return required ? dev_err_probe(dev, -EINVAL, "%s is missing\n", property) : 0;

	/* Optional, because the other kind would accept a dummy. */
	regulator = regulator_get_optional(dev, name);
	if (IS_ERR(regulator))
		return dev_err_probe(dev, PTR_ERR(regulator), "cannot get %s\n", property);

	supply->named |= BIT(rail);
	fault = dmd_supply_check_voltage(supply, rail, regulator);
	regulator_put(regulator);

	return fault ? dev_err_probe(dev, -EINVAL, "%s\n", supply->power.why) : 0;
}

int devm_dmd_supply_init(struct dmd_supply *supply)
{
	struct dmd_power *power = &supply->power;
	bool switched = power->wiring == &dmd_switched;
	struct device *dev = supply->dev;
	enum dmd_rail rail;
	int ret;

	power->ops = &dmd_supply_ops;
	init_waitqueue_head(&supply->event_wait);
	spin_lock_init(&supply->port_lock);
	/* Nothing says what the line of TI's chips does while they are off. */
	supply->power_good_needs_all = !switched ||
		of_property_read_bool(dev->of_node, "dmd-drm,power-good-needs-all-rails");

	ret = dmd_enables_check(dev, power);
	if (ret)
		return ret;

	for (rail = 0; rail < DMD_RAILS; rail++) {
		ret = dmd_supply_inspect(supply, rail, switched);
		if (ret)
			return ret;
	}

	ret = dmd_supply_get_pin(supply, DMD_PIN_PWRDNZ, "powerdown", switched);
	if (ret)
		return ret;

	ret = dmd_supply_get_pin(supply, DMD_PIN_RESET_OEZ, "reset-oe",
				 switched && power->part->power.needs_reset_oe);
	if (ret)
		return ret;

	ret = dmd_supply_get_pin(supply, DMD_PIN_ENABLE, "enable", !power->wiring->has_serializer);
	if (ret)
		return ret;

	return devm_dmd_supply_listen(supply);
}

static void dmd_supply_release(void *data)
{
	struct dmd_supply_rail *rail = data;

	/* Given back, a rail that has to stay on would be switched off as unused. */
	if (rail->enabled)
		dev_crit(rail->supply->dev, "leaving %s-supply on\n",
			 rail->supply->power.wiring->supplies[rail - rail->supply->rails]);
	else
		regulator_put(rail->regulator);
}

static int dmd_supply_claim_rail(struct dmd_supply *supply, enum dmd_rail index)
{
	struct dmd_supply_rail *rail = &supply->rails[index];
	bool exclusive = BIT(index) & DMD_HIGH_RAILS;
	const char *name = supply->power.wiring->supplies[index];
	struct device *dev = supply->dev;
	struct gpio_desc *enable;
	int ret;

	/* What cannot be asked may be on, unless logic is known to be off. */
	if (!(supply->named & BIT(index))) {
		if (index == DMD_RAIL_LOGIC || supply->power.live)
			supply->power.live |= BIT(index);
		return 0;
	}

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

	ret = devm_add_action_or_reset(dev, dmd_supply_release, rail);
	if (ret)
		return ret;

	enable = dmd_enable_borrow(dev, name);
	if (!IS_ERR(enable))
		rail->enable = enable;
	else if (exclusive)
		return dev_err_probe(dev, -EBUSY,
				     "%s-supply shares its enable with another node, the %s needs it switched off\n",
				     name, supply->power.part->name);
	if (exclusive && !enable)
		dev_info(dev, "%s-supply cannot be switched off in a crash\n", name);

	return devm_regulator_register_notifier(rail->regulator, &rail->notifier);
}

int devm_dmd_supply_claim(struct dmd_supply *supply)
{
	struct dmd_power *power = &supply->power;
	enum dmd_rail rail;
	int ret = 0, error;

	for (rail = 0; rail < DMD_RAILS && !ret; rail++)
		ret = dmd_supply_claim_rail(supply, rail);

	if (power->live && dmd_gpio_is_driven(supply->pins[DMD_PIN_ENABLE])) {
		WRITE_ONCE(power->starting, true);
		/* An interrupt that sees this must also see that it may not be ready yet. */
		smp_store_release(&power->started, true);
	}

	if (!(power->live & DMD_HIGH_RAILS) || !(supply->named & BIT(DMD_RAIL_LOGIC)))
		return ret;

	/* Logic has to outlast them, whoever else uses it, and even if the probe fails. */
	power->live |= BIT(DMD_RAIL_LOGIC);
	error = dmd_supply_switch(&supply->rails[DMD_RAIL_LOGIC], true);
	if (error)
		return dev_err_probe(supply->dev, error, "cannot keep logic-supply on\n");

	return ret;
}

void dmd_supply_abandon(struct dmd_supply *supply)
{
	if (supply->power.light.data && !dmd_power_light_off_to_stop(&supply->power))
		gpiod_direction_output(supply->pins[DMD_PIN_ENABLE], 0);
}
