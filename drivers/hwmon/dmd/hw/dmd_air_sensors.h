/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_AIR_SENSORS_H
#define DMD_AIR_SENSORS_H

#include "../judge/dmd_air.h"
#include "dmd_channel.h"

/**
 * struct dmd_air_sensors - the optional sensors
 * @window: the window's temperature
 * @air: the humidity sensor's
 * @humidity: its humidity
 */
struct dmd_air_sensors {
	struct dmd_channel window;
	struct dmd_channel air;
	struct dmd_channel humidity;
};

int devm_dmd_air_sensors_init(struct dmd_air_sensors *sensors, struct device *dev);

/* One caller at a time. May take as long as the bus's timeouts. */
void dmd_air_sensors_read(const struct dmd_air_sensors *sensors, struct dmd_air_reading *reading);

#endif
