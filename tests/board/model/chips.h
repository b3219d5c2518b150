/* SPDX-License-Identifier: GPL-2.0-only */
/* The chips that a board may have on its I2C bus besides the array's sensor. */
#ifndef VB_CHIPS_H
#define VB_CHIPS_H

#include "dmd.h"
#include "i2c.h"

/* A TMP75, such as the one on the window's edge. It costs nothing until it is first addressed. */
struct vb_tmp75 {
	struct vb_chip chip;
	const struct vb_dmd *dmd;
	const double *celsius;
	u8 pointer;
	u16 registers[4], sample;
	u64 due;		/* when the conversion under way ends */
};

/* An SHT4x at 0x44, in the air around the DMD */
struct vb_humidity_sensor {
	struct vb_chip chip;
	const struct vb_dmd *dmd;
	u8 result[6];
	bool unread;
	u64 busy_until;
};

/* A PCA9554 at 0x20, whose lines are pulled low */
struct vb_expander {
	struct vb_chip chip;
	u8 pointer, registers[4];
	u8 inputs;		/* the lines that something else drives high */
};

/* A PCA9685 at 0x40, of which only the first channel goes anywhere */
struct vb_pwm_chip {
	struct vb_chip chip;
	u8 pointer, registers[256];
	u16 level;
	bool changed;		/* @level has been set, and the board has yet to follow */
};

void vb_tmp75_init(struct vb_tmp75 *sensor, const struct vb_dmd *dmd, u8 address,
		   const double *celsius);

/* At @due. */
void vb_tmp75_convert(struct vb_tmp75 *sensor);

void vb_humidity_sensor_init(struct vb_humidity_sensor *sensor, const struct vb_dmd *dmd);

void vb_expander_init(struct vb_expander *expander);
u8 vb_expander_lines(const struct vb_expander *expander);

void vb_pwm_chip_init(struct vb_pwm_chip *pwm);

#endif
