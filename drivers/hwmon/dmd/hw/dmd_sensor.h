/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SENSOR_H
#define DMD_SENSOR_H

#include "../machine/dmd_reader.h"
#include "dmd_channel.h"
#include "dmd_tmp411.h"

/**
 * struct dmd_sensor - where the ceramic's or the die's temperature comes from
 * @reader: reads it
 * @chip: a TMP411, if it has a client
 * @zone: otherwise, a thermal zone
 */
struct dmd_sensor {
	struct dmd_reader reader;
	struct dmd_tmp411 chip;
	struct dmd_channel zone;
};

/* The sensor stays valid for as long as @dev is bound. */
int devm_dmd_sensor_init(struct dmd_sensor *sensor, struct device *dev, bool needs_logic);

#endif
