// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Suppliers
 *
 * A DMD can go down in order only while everything that it depends on still works.
 * Device links see to that, but fw_devlink may be switched off, and by default makes
 * none for a DMA controller. So they are made here: to each device that the device tree
 * names, to its bus, to what those name in turn, and so on.
 */

#include <linux/device.h>
#include <linux/dmd/suppliers.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/slab.h>

/* A property has this name, or ends in a hyphen and this. @cells sizes each of its entries. */
static const struct dmd_reference {
	const char *name;
	const char *cells;
	bool regulator;
} dmd_references[] = {
	{ "supply", .regulator = true },
	{ "gpio", "#gpio-cells" },
	{ "gpios", "#gpio-cells" },
	{ "clocks", "#clock-cells" },
	{ "dmas", "#dma-cells" },
	{ "pwms", "#pwm-cells" },
	{ "io-channels", "#io-channel-cells" },
	{ "interrupts-extended", "#interrupt-cells" },
	{ "interrupt-parent" },
	{ "i2c-parent" },
	{ "pinctrl-0" },
	{ "power-domains", "#power-domain-cells" },
	{ "resets", "#reset-cells" },
	{ "iommus", "#iommu-cells" },
};

#define DMD_NEEDS_STEP	32

struct dmd_need {
	struct device_node *node;
	bool regulator;
};

/**
 * struct dmd_search - one search for suppliers
 * @consumer: the device that is linked to them
 * @probing: @consumer is the caller's device, and not a regulator of it
 * @needs: the node that the search began at, and then those that it depends on
 * @count: how many those are
 */
struct dmd_search {
	struct device *consumer;
	bool probing;
	struct dmd_need *needs;
	unsigned int count;
};

static const struct dmd_reference *dmd_reference_of(const char *property)
{
	/* This one is a number of lines. */
	if (strstr(property, "nr-gpio"))
		return NULL;

	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_references); i++) {
		const char *name = dmd_references[i].name;
		int at = strlen(property) - strlen(name);

		if (at >= 0 && !strcmp(property + at, name) && (!at || property[at - 1] == '-'))
			return &dmd_references[i];
	}

	return NULL;
}

static struct dmd_need *dmd_need_find(struct dmd_search *search, const struct device_node *node)
{
	for (unsigned int i = 0; i < search->count; i++)
		if (search->needs[i].node == node)
			return &search->needs[i];

	return NULL;
}

/* @node may be NULL. */
static int dmd_need_add(struct dmd_search *search, struct device_node *node, bool regulator)
{
	struct dmd_need *needs = search->needs;

	if (!of_device_is_available(node) || dmd_need_find(search, node))
		return 0;

	if (search->count % DMD_NEEDS_STEP == 0)
		needs = krealloc_array(needs, search->count + DMD_NEEDS_STEP, sizeof(*needs),
				       GFP_KERNEL);
	if (!needs)
		return -ENOMEM;

	needs[search->count++] = (struct dmd_need) { of_node_get(node), regulator };
	search->needs = needs;

	return 0;
}

static int dmd_need_add_entry(struct dmd_search *search, struct device_node *node,
			      const char *property, const struct dmd_reference *kind, int index)
{
	struct of_phandle_args entry;
	int ret;

	if (of_parse_phandle_with_args(node, property, kind->cells, index, &entry))
		return 0;

	/* A connector, which only passes on the lines of other controllers */
	if (of_find_property(entry.np, "gpio-map", NULL)) {
		of_node_put(entry.np);
		if (of_parse_phandle_with_args_map(node, property, "gpio", index, &entry))
			return 0;
	}

	ret = dmd_need_add(search, entry.np, kind->regulator);
	of_node_put(entry.np);

	return ret;
}

static int dmd_needs_add_of(struct dmd_search *search, struct device_node *node)
{
	struct device_node *parent = of_get_parent(node);
	int ret = dmd_need_add(search, parent, false);
	struct property *property;

	of_node_put(parent);
	for (property = node->properties; property; property = property->next) {
		const struct dmd_reference *kind = dmd_reference_of(property->name);

		/* A list may have gaps, but has no more entries than cells. */
		for (int i = 0; kind && !ret && i < property->length / sizeof(u32); i++)
			ret = dmd_need_add_entry(search, node, property->name, kind, i);
	}

	return ret;
}

static int dmd_link_supplier(struct dmd_search *search, struct device *supplier)
{
	bool bound = READ_ONCE(supplier->links.status) == DL_DEV_DRIVER_BOUND;
	enum dl_dev_state status;

	if (bound && !device_link_add(search->consumer, supplier, DL_FLAG_AUTOPROBE_CONSUMER) &&
	    search->probing)
		return dev_err_probe(search->consumer, -EINVAL, "cannot add a device link to %s\n",
				     dev_name(supplier));

	/* One that has no driver gives nothing, and whoever asks it for something will wait. */
	status = READ_ONCE(supplier->links.status);
	if (status == (bound ? DL_DEV_DRIVER_BOUND : DL_DEV_NO_DRIVER))
		return 0;

	return dev_err_probe(search->consumer, -EPROBE_DEFER, "%s is being bound or unbound\n",
			     dev_name(supplier));
}

static int dmd_search_run(struct device *consumer, struct device_node *node, bool probing);

static int dmd_search_visit(struct device *dev, void *data)
{
	struct dmd_search *search = data;
	struct device_node *node = dev->of_node;
	struct dmd_need *need;
	int ret;

	/* The cells of a chip such as a PMIC have drivers, but may have no nodes. */
	if (!node && dev_is_platform(dev))
		node = dev->parent->of_node;

	need = dmd_need_find(search, node);
	if (need && need != search->needs && dev != search->consumer) {
		ret = dmd_link_supplier(search, dev);
		if (ret)
			return ret;

		/*
		 * A regulator that outlived its enable's GPIO controller would report that it
		 * switches, and do nothing. So it must go and come back with that too.
		 */
		if (search->probing && need->regulator && dev->driver) {
			ret = dmd_search_run(dev, node, false);
			if (ret)
				return ret;
		}
	}

	return device_for_each_child(dev, search, dmd_search_visit);
}

static int dmd_search_run(struct device *consumer, struct device_node *node, bool probing)
{
	struct dmd_search search = { consumer, probing };
	int ret;

	/* The array grows while it is walked. */
	ret = dmd_need_add(&search, node, false);
	for (unsigned int i = 0; i < search.count && !ret; i++)
		ret = dmd_needs_add_of(&search, search.needs[i].node);

	/* Whatever its own bus, each device of the device tree is somewhere below this one. */
	if (!ret)
		ret = device_for_each_child(&platform_bus, &search, dmd_search_visit);

	while (search.count--)
		of_node_put(search.needs[search.count].node);
	kfree(search.needs);

	return ret;
}

int dmd_link_suppliers(struct device *dev, struct device_node *node)
{
	return dmd_search_run(dev, node, true);
}
EXPORT_SYMBOL_GPL(dmd_link_suppliers);
