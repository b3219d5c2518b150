// SPDX-License-Identifier: GPL-2.0-only
/*
 * What no consumer interface gives: the readings of a sensor that has only a hwmon
 * driver, the age of a reading, and an end to a thermal zone's emulation. This calls
 * the methods of other drivers' sysfs files, and nothing else in the supervisor does.
 */

#include <linux/device.h>
#include <linux/dmd/compat.h>

#include "dmd_attribute.h"

/* One sysfs file; @attr is NULL if there is none. */
struct dmd_attribute {
	struct device *dev;
	struct device_attribute *attr;
};

/**
 * struct dmd_attributes - the files behind one reading
 * @value: the reading, unless it comes from a thermal zone
 * @interval: for how long the driver keeps a reading
 * @emulation: the zone's false temperature
 * @max_age_ms: the most that @interval may be
 * @page: room for reading them, which is a whole page as sysfs would pass
 */
struct dmd_attributes {
	struct dmd_attribute value;
	struct dmd_attribute interval;
	struct dmd_attribute emulation;
	s32 max_age_ms;
	char *page;
};

/* A group may hide a file, and then its methods need not work. */
static bool dmd_attribute_is_visible(struct device *owner, const char *name)
{
	struct kernfs_node *file = sysfs_get_dirent(owner->kobj.sd, name);

	sysfs_put(file);

	return file;
}

/* A file that has no method to @write it, or else to read it, counts as none. */
static bool dmd_attribute_find(struct dmd_attribute *attribute, struct device *owner,
			       const char *name, bool write)
{
	const struct attribute_group *const *group;
	struct device_attribute *found;
	struct attribute *const *attr;

	if (!dmd_attribute_is_visible(owner, name))
		return false;

	for (group = owner->groups; group && *group; group++) {
		for (attr = (*group)->attrs; attr && *attr; attr++) {
			if (strcmp((*attr)->name, name))
				continue;

			found = container_of(*attr, struct device_attribute, attr);
			if (write ? !found->store && !dmd_const_store(found) :
				    !found->show && !dmd_const_show(found))
				return false;

			attribute->dev = owner;
			attribute->attr = found;
			return true;
		}
	}

	return false;
}

static int dmd_find_hwmon(struct device *child, void *hwmon)
{
	if (!child->class || strcmp(child->class->name, "hwmon"))
		return 0;

	*(struct device **)hwmon = child;

	return 1;
}

static bool dmd_attribute_find_hwmon(struct dmd_attribute *attribute, struct device *sensor,
				     const char *name)
{
	struct device *hwmon;

	return device_for_each_child(sensor, &hwmon, dmd_find_hwmon) &&
	       dmd_attribute_find(attribute, hwmon, name, false);
}

static int dmd_attribute_read(const struct dmd_attribute *attribute, char *page, s32 *value)
{
	struct device_attribute *attr = attribute->attr;
	ssize_t ret;

	if (attr->show)
		ret = attr->show(attribute->dev, attr, page);
	else
		ret = dmd_const_show(attr)(attribute->dev, attr, page);

	return ret < 0 ? ret : kstrtos32(page, 10, value);
}

static int dmd_attribute_write(const struct dmd_attribute *attribute, const char *text)
{
	struct device_attribute *attr = attribute->attr;
	ssize_t ret;

	if (attr->store)
		ret = attr->store(attribute->dev, attr, text, strlen(text));
	else
		ret = dmd_const_store(attr)(attribute->dev, attr, text, strlen(text));

	return ret < 0 ? ret : 0;
}

static struct dmd_attributes *dmd_attributes_create(struct device *dev, struct device *sensor,
						    s32 max_age_ms)
{
	struct dmd_attributes *attributes = devm_kzalloc(dev, sizeof(*attributes), GFP_KERNEL);

	if (!attributes)
		return NULL;

	attributes->page = (char *)devm_get_free_pages(dev, GFP_KERNEL, 0);
	if (!attributes->page)
		return NULL;

	attributes->max_age_ms = max_age_ms;
	dmd_attribute_find_hwmon(&attributes->interval, sensor, "update_interval");

	return attributes;
}

struct dmd_attributes *devm_dmd_attributes_of_zone(struct device *dev, struct device *sensor,
						   struct thermal_zone_device *zone,
						   s32 max_age_ms)
{
	struct dmd_attributes *attributes = dmd_attributes_create(dev, sensor, max_age_ms);

	if (!attributes)
		return ERR_PTR(-ENOMEM);

	dmd_attribute_find(&attributes->emulation, thermal_zone_device(zone), "emul_temp", true);

	return attributes;
}

struct dmd_attributes *devm_dmd_attributes_of_hwmon(struct device *dev, struct device *sensor,
						    const char *name, s32 max_age_ms)
{
	struct dmd_attributes *attributes = dmd_attributes_create(dev, sensor, max_age_ms);

	if (!attributes)
		return ERR_PTR(-ENOMEM);
	if (!dmd_attribute_find_hwmon(&attributes->value, sensor, name))
		return ERR_PTR(-ENOENT);

	return attributes;
}

int dmd_attributes_check(const struct dmd_attributes *attributes)
{
	s32 ms;
	int ret;

	if (attributes->interval.attr) {
		ret = dmd_attribute_read(&attributes->interval, attributes->page, &ms);
		if (ret)
			return ret;
		if (ms > attributes->max_age_ms)
			return -ESTALE;
	}

	return attributes->emulation.attr ? dmd_attribute_write(&attributes->emulation, "0") : 0;
}

int dmd_attributes_read(const struct dmd_attributes *attributes, s32 *value)
{
	return dmd_attribute_read(&attributes->value, attributes->page, value);
}
