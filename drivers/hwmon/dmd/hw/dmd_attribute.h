/* SPDX-License-Identifier: GPL-2.0-only */
/* These exist only with CONFIG_SENSORS_DMD_HWMON_FILES. */
#ifndef DMD_ATTRIBUTE_H
#define DMD_ATTRIBUTE_H

#include <linux/types.h>

struct device;
struct dmd_attributes;
struct thermal_zone_device;

/*
 * The sysfs files of @sensor that bear on its thermal @zone, or on its hwmon file
 * @name (-ENOENT if it has none). They are valid while @sensor's driver is bound.
 */
struct dmd_attributes *devm_dmd_attributes_of_zone(struct device *dev, struct device *sensor,
						   struct thermal_zone_device *zone,
						   s32 max_age_ms);
struct dmd_attributes *devm_dmd_attributes_of_hwmon(struct device *dev, struct device *sensor,
						    const char *name, s32 max_age_ms);

/* Ends a zone's emulation. -ESTALE if the driver may keep a reading for over @max_age_ms. */
int dmd_attributes_check(const struct dmd_attributes *attributes);

/* The hwmon file */
int dmd_attributes_read(const struct dmd_attributes *attributes, s32 *value);

#endif
