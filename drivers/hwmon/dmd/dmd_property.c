// SPDX-License-Identifier: GPL-2.0-only
/* Device-tree properties, with errors that say what to mend. */

#include <linux/device.h>
#include <linux/dmd/property.h>
#include <linux/export.h>
#include <linux/of.h>
#include <linux/string.h>

static int dmd_read_property(struct device *dev, const struct dmd_property *p)
{
	unsigned int i;
	int bytes;

	if (!of_find_property(dev->of_node, p->name, &bytes))
		return p->required ? dev_err_probe(dev, -EINVAL, "%s is missing\n", p->name) : 0;

	if (bytes != p->count * sizeof(u32) ||
	    of_property_read_u32_array(dev->of_node, p->name, p->values, p->count))
		return dev_err_probe(dev, -EINVAL, "%s has %d bytes, must have %u cells\n",
				     p->name, bytes, p->count);

	for (i = 0; i < p->count; i++)
		if (p->values[i] < p->min || p->values[i] > p->max)
			return dev_err_probe(dev, -EINVAL, "%s is %u, must be %u to %u\n",
					     p->name, p->values[i], p->min, p->max);

	return 0;
}

int dmd_read_properties(struct device *dev, const struct dmd_property *list, unsigned int count)
{
	unsigned int i;
	int ret = 0;

	for (i = 0; i < count && !ret; i++)
		ret = dmd_read_property(dev, &list[i]);

	return ret;
}
EXPORT_SYMBOL_GPL(dmd_read_properties);

int dmd_read_choice(struct device *dev, const char *name, const char *const *choices,
		    unsigned int count, unsigned int *index)
{
	const char *value = "";
	char allowed[64];
	unsigned int i;
	int ret, len = 0;

	if (of_property_read_string(dev->of_node, name, &value) == -EINVAL)
		return 0;

	ret = match_string(choices, count, value);
	if (ret >= 0) {
		*index = ret;
		return 0;
	}

	for (i = 0; i < count; i++)
		len += scnprintf(allowed + len, sizeof(allowed) - len, " %s", choices[i]);

	return dev_err_probe(dev, -EINVAL, "%s is \"%s\", must be one of:%s\n",
			     name, value, allowed);
}
EXPORT_SYMBOL_GPL(dmd_read_choice);
