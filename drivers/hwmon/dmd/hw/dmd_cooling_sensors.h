/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_COOLING_SENSORS_H
#define DMD_COOLING_SENSORS_H

#include "../judge/dmd_cooling.h"
#include "dmd_channel.h"

/**
 * struct dmd_cooling_sensors - the optional sensors of the light's source
 * @source: its temperature
 * @rpm: the fan's speed
 * @alarms: the fan's alarm and its fault, where its driver has them
 */
struct dmd_cooling_sensors {
	struct dmd_channel source;
	struct dmd_channel rpm;
	struct dmd_channel alarms[2];
};

int devm_dmd_cooling_sensors_init(struct dmd_cooling_sensors *sensors, struct device *dev,
				  const struct dmd_cooling_spec *spec);

/* One caller at a time. May take as long as the bus's timeouts. */
void dmd_cooling_sensors_read(const struct dmd_cooling_sensors *sensors,
			      struct dmd_cooling_reading *reading);

#endif
