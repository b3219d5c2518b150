/* SPDX-License-Identifier: GPL-2.0-only */
/* The array's temperature sensor: a TMP411 or TMP451 at 0x4c. */
#ifndef VB_SENSOR_H
#define VB_SENSOR_H

#include "dmd.h"
#include "i2c.h"

enum vb_sensor_kind { VB_TMP411, VB_TMP451 };
enum { VB_SENSOR_CONFIG = 0x03, VB_SENSOR_RATE = 0x04 };

struct vb_sensor {
	struct vb_chip chip;
	const struct vb_dmd *dmd;
	bool powered;
	u8 pointer, registers[256];
	u8 held_for, held;	/* the low byte that goes with the high byte last read */
	bool was_open;		/* in the last conversion that has ended */

	/* The conversion under way, or else the last one */
	bool converting, open;
	u16 local, remote;
	u64 began;
	u64 due;		/* when it ends, or the next begins */

	/* The world */
	u32 kind;
	bool on_die, on_logic;
	u64 conversion_ticks;	/* 0 is the chip's own */
	double diode_n_factor;	/* the TMP411's correction with which it reads true */
	double diode_error_celsius;
	double forced_celsius;	/* what the remote channel claims; NAN is the truth */
};

void vb_sensor_init(struct vb_sensor *sensor, const struct vb_dmd *dmd);

/* Due at @due, and after any change to the world or the logic rail. */
void vb_sensor_run(struct vb_sensor *sensor);

/* Back to the state at power-on. */
void vb_sensor_reset(struct vb_sensor *sensor);

/* Writes the register that is read at @index. */
void vb_sensor_put(struct vb_sensor *sensor, u8 index, u8 value);

#endif
