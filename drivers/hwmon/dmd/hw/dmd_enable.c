// SPDX-License-Identifier: GPL-2.0-only
/*
 * What switches each regulator, by the device tree. The regulator API cannot say:
 * it reports a rail as off when it has no enable, or shares one that is still on.
 */

#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/of.h>

#include "dmd_enable.h"

/* The regulators that nothing but a GPIO switches */
static const struct dmd_enable_kind {
	const char *compatible;
	const char *con_id;
	const char *properties[2];
	const char *lacking;
} dmd_enable_kinds[] = {
	{ "regulator-fixed", NULL, { "gpios", "gpio" }, "is a fixed regulator without a gpio" },
	{ "regulator-gpio", "enable", { "enable-gpios", "enable-gpio" },
	  "is a regulator-gpio without enable-gpios" },
	{ "pwm-regulator", "enable", { "enable-gpios", "enable-gpio" },
	  "is a pwm-regulator without enable-gpios" },
};

static const struct dmd_enable_kind *dmd_enable_kind(struct device_node *regulator)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_enable_kinds); i++)
		if (of_device_is_compatible(regulator, dmd_enable_kinds[i].compatible))
			return &dmd_enable_kinds[i];

	return NULL;
}

/* The node in @line is only for comparing. */
static bool dmd_enable_find(struct device_node *regulator, struct of_phandle_args *line)
{
	const struct dmd_enable_kind *kind = dmd_enable_kind(regulator);

	for (unsigned int i = 0; kind && i < ARRAY_SIZE(kind->properties); i++) {
		if (!of_parse_phandle_with_args(regulator, kind->properties[i], "#gpio-cells", 0,
						line)) {
			of_node_put(line->np);
			return true;
		}
	}

	return false;
}

static bool dmd_enable_is_shared(struct device_node *a, struct device_node *b)
{
	struct of_phandle_args one, other;

	if (!a || !b || a == b || !dmd_enable_find(a, &one) || !dmd_enable_find(b, &other))
		return false;

	/* The last of several cells contains the flags. */
	return one.np == other.np &&
	       !memcmp(one.args, other.args, max(one.args_count - 1, 1) * sizeof(u32));
}

/* Another regulator with @regulator's enable, with a reference; or NULL. */
static struct device_node *dmd_enable_twin(struct device_node *regulator)
{
	struct device_node *node;

	for_each_node_with_property(node, "compatible")
		if (of_device_is_available(node) && dmd_enable_is_shared(node, regulator))
			break;

	return node;
}

static const char *dmd_enable_why_none(struct device_node *regulator)
{
	const struct dmd_enable_kind *kind = dmd_enable_kind(regulator);
	struct of_phandle_args line;

	if (of_property_read_bool(regulator, "regulator-always-on"))
		return "is regulator-always-on";
	if (of_device_is_compatible(regulator, "vctrl-regulator"))
		return "is a vctrl-regulator, which has no enable";

	return kind && !dmd_enable_find(regulator, &line) ? kind->lacking : NULL;
}

static struct device_node *dmd_enable_regulator(struct device *dev, const char *supply)
{
	char property[16];

	if (!supply)
		return NULL;
	snprintf(property, sizeof(property), "%s-supply", supply);

	return of_parse_phandle(dev->of_node, property, 0);
}

static int dmd_enable_check_high(struct device *dev, struct device_node *regulator,
				 const char *supply, const char *part)
{
	const char *why = dmd_enable_why_none(regulator);
	struct device_node *twin;

	if (why)
		return dev_err_probe(dev, -EINVAL, "%s-supply %s, the %s needs it switched off\n",
				     supply, why, part);

	twin = dmd_enable_twin(regulator);
	if (twin) {
		dev_err(dev, "%s-supply shares its enable with %pOF, the %s needs it switched off\n",
			supply, twin, part);
		of_node_put(twin);
		return -EINVAL;
	}

	if (of_property_read_bool(regulator, "regulator-boot-on"))
		dev_warn(dev, "%s-supply is regulator-boot-on, which can raise it out of order\n",
			 supply);

	return 0;
}

int dmd_enables_check(struct device *dev, const struct dmd_power *power)
{
	const char *const *names = power->wiring->supplies;
	struct device_node *nodes[DMD_RAILS];
	unsigned int a, b;
	int ret = 0;

	for (b = 0; b < DMD_RAILS; b++) {
		nodes[b] = dmd_enable_regulator(dev, names[b]);
		for (a = 0; a < b && !ret; a++)
			if (dmd_enable_is_shared(nodes[a], nodes[b]))
				ret = dev_err_probe(dev, -EINVAL,
						    "%s-supply and %s-supply share an enable, the %s needs them in order\n",
						    names[a], names[b], power->part->name);
	}

	for (b = 0; b < DMD_RAILS; b++) {
		if (!ret && nodes[b] && BIT(b) & DMD_HIGH_RAILS)
			ret = dmd_enable_check_high(dev, nodes[b], names[b], power->part->name);
		of_node_put(nodes[b]);
	}

	return ret;
}

static bool dmd_node_consumes(struct device_node *node, struct device_node *regulator)
{
	struct property *property;

	for (property = node->properties; property; property = property->next)
		if (strstr(property->name, "-supply") && property->length == sizeof(u32) &&
		    be32_to_cpup(property->value) == regulator->phandle)
			return true;

	return false;
}

/* A crash kernel may need what else runs from logic, such as its disk. */
static bool dmd_enable_serves_others(struct device_node *regulator)
{
	struct device_node *node;

	for_each_node_with_property(node, "name")
		if (of_device_is_available(node) &&
		    !of_find_property(node, "dmd-drm,temperature-sensor", NULL) &&
		    (dmd_node_consumes(node, regulator) || dmd_enable_is_shared(node, regulator)))
			break;
	of_node_put(node);

	return node;
}

struct gpio_desc *dmd_enable_borrow(struct device *dev, const char *supply)
{
	struct device_node *regulator = dmd_enable_regulator(dev, supply);
	const struct dmd_enable_kind *kind = regulator ? dmd_enable_kind(regulator) : NULL;
	struct gpio_desc *gpio = NULL;

	if (kind && !dmd_enable_why_none(regulator) && !dmd_enable_serves_others(regulator))
		gpio = fwnode_gpiod_get_index(of_fwnode_handle(regulator), kind->con_id, 0,
					      GPIOD_ASIS | GPIOD_FLAGS_BIT_NONEXCLUSIVE, supply);
	of_node_put(regulator);

	/* Linux 7 has a proxy for each node that names the line, and none for a borrower. */
	if (gpio == ERR_PTR(-EOPNOTSUPP))
		return gpio;

	return IS_ERR_OR_NULL(gpio) || gpiod_cansleep(gpio) ? NULL : gpio;
}
