/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SYSFS_WEAR_H
#define DMD_SYSFS_WEAR_H

#include <linux/device.h>
#include <linux/sysfs.h>

extern struct device_attribute dmd_attr_wear_source;
extern struct device_attribute dmd_attr_wear_assumed_ppm;
extern struct device_attribute dmd_attr_wear_obstacle;
extern struct device_attribute dmd_attr_colour_shares;
extern struct device_attribute dmd_attr_gamma;
extern struct device_attribute dmd_attr_connector;
extern struct bin_attribute dmd_attr_wear_map;
extern struct bin_attribute dmd_attr_wear_sample;

/* An is_visible() that leaves any other attribute as it is */
umode_t dmd_sysfs_wear_mode(struct kobject *kobj, struct attribute *attr, int index);

#endif
