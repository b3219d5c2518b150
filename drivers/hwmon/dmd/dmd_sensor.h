/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SENSOR_H
#define DMD_SENSOR_H

#include <linux/types.h>

struct device;
struct i2c_client;
struct thermal_zone_device;

/**
 * struct dmd_sensor - where the ceramic's or the die's temperature comes from
 * @zone: a thermal zone, or NULL
 * @client: a TMP411 or a chip with its registers, or NULL. If it backs @zone, it
 *	is asked only whether its diode is open, which a zone does not tell.
 */
struct dmd_sensor {
	struct thermal_zone_device *zone;
	struct i2c_client *client;
};

/* The sensor stays valid for as long as @dev is bound. */
int dmd_sensor_init(struct dmd_sensor *sensor, struct device *dev);

/* May take as long as the bus's timeouts, and takes the zone's lock. */
int dmd_sensor_read(const struct dmd_sensor *sensor, s32 *mc);

#endif
