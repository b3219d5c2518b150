/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CHANNEL_H
#define DMD_CHANNEL_H

#include <linux/types.h>

struct device;
struct device_node;
struct dmd_attributes;
struct iio_channel;
struct of_phandle_args;
struct thermal_zone_device;

/**
 * struct dmd_channel - a temperature or a humidity that another driver measures
 * @zone: a thermal zone, or NULL
 * @iio: an IIO channel, or NULL
 * @attributes: sysfs files that check @zone's reading, or that give the value; or NULL
 */
struct dmd_channel {
	struct thermal_zone_device *zone;
	struct iio_channel *iio;
	struct dmd_attributes *attributes;
};

/*
 * Makes @dev unbind, suspend and shut down before the device of @node, on whatever
 * bus, and returns that. If @bound, the probe is deferred until it has a driver.
 */
struct device *dmd_get_supplier(struct device *dev, struct device_node *node, bool bound);

/* Finds the sensor of the thermal zone @node, with a reference; an error if it is no zone. */
int dmd_parse_zone(struct device_node *node, struct of_phandle_args *sensor);

/*
 * Each of these sets up a zeroed @channel for as long as @dev is bound, and logs why it
 * cannot. A driver that says it keeps a reading for over @max_age_ms gives -ESTALE.
 */
int devm_dmd_channel_of_zone(struct dmd_channel *channel, struct device *dev, const char *property,
			     struct device *supplier, struct device_node *zone, s32 max_age_ms);
/* By its @name in io-channel-names. It measures @humidity, or else a temperature. */
int devm_dmd_channel_of_iio(struct dmd_channel *channel, struct device *dev, const char *name,
			    bool humidity);
/* By the @node that @property names: a thermal zone, or a sensor with a hwmon driver. */
int devm_dmd_channel_of_node(struct dmd_channel *channel, struct device *dev, const char *property,
			     struct device_node *node, bool humidity, s32 max_age_ms);

/*
 * In thousandths of a degree or of a percent; 0 from a channel that was never set up.
 * One caller at a time. May take as long as the bus's timeouts.
 */
int dmd_channel_read(const struct dmd_channel *channel, s32 *value);

#endif
