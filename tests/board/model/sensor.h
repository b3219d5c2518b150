/* SPDX-License-Identifier: GPL-2.0-only */
/* An OpenCores I2C master with a TMP411 or TMP451 at 0x4c. The two agree in all that is here. */
#ifndef VB_SENSOR_H
#define VB_SENSOR_H

#include "heat.h"

enum vb_sensor_state { VB_SENSOR_OK, VB_SENSOR_SILENT, VB_SENSOR_OPEN, VB_SENSOR_HUNG };

struct vb_sensor {
	u8 master[4], master_status, received;
	bool selected;
	u32 position;		/* bytes since the address */
	u8 pointer, registers[256];

	/* The world */
	u32 state;
	bool on_die;
	double forced_celsius;	/* what the remote channel claims; NAN is the truth */
};

void vb_sensor_init(struct vb_sensor *sensor, bool on_die);
u8 vb_sensor_read(const struct vb_sensor *sensor, u32 index);
void vb_sensor_write(struct vb_sensor *sensor, const struct vb_heat *heat, u32 index, u8 value);
bool vb_sensor_irq(const struct vb_sensor *sensor);

#endif
