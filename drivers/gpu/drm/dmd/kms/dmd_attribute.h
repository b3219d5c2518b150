/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_ATTRIBUTE_H
#define DMD_ATTRIBUTE_H

#include <linux/device.h>

#include <drm/drm_connector.h>

/* Adds a read-only file to @connector's folder in sysfs. @show finds @var in @file. */
static inline int dmd_attribute_add(struct dev_ext_attribute *file, struct drm_connector *connector,
				    const char *name,
				    ssize_t (*show)(struct device *kdev,
						    struct device_attribute *attr, char *buf),
				    void *var)
{
	sysfs_attr_init(&file->attr.attr);
	file->attr.attr.name = name;
	file->attr.attr.mode = 0444;
	file->attr.show = show;
	file->var = var;

	return device_create_file(connector->kdev, &file->attr);
}

#endif
