/* SPDX-License-Identifier: GPL-2.0-only */
/* An OpenCores I2C master, and the bus behind it. */
#ifndef VB_I2C_H
#define VB_I2C_H

#include "base.h"

#define VB_CHIPS	6

/* No transfer ends on a bus with a hung chip. Only a diode can be open. */
enum vb_chip_state { VB_CHIP_OK, VB_CHIP_SILENT, VB_CHIP_HUNG, VB_CHIP_OPEN };

/* The first member of each chip. @position counts the bytes since the address. */
struct vb_chip {
	u8 address;
	u32 state;
	bool (*acknowledge)(struct vb_chip *chip, bool reading);
	u8 (*read)(struct vb_chip *chip, u32 position);
	void (*write)(struct vb_chip *chip, u32 position, u8 value);
};

struct vb_i2c {
	struct vb_chip *chips[VB_CHIPS], *selected;
	u32 position;

	u8 registers[4], status, received;
	u8 command;
	u64 due;		/* when @command has been carried out */
	u64 starts;

	/* The world */
	u32 khz;		/* with 0, transfers take no time */
};

u8 vb_i2c_read(const struct vb_i2c *i2c, u32 index);
void vb_i2c_write(struct vb_i2c *i2c, u64 now, u32 index, u8 value);
bool vb_i2c_irq(const struct vb_i2c *i2c);

/* At @due. */
void vb_i2c_finish(struct vb_i2c *i2c);

/* Writes, then reads, past the master and in no time. False if no chip answers. */
bool vb_i2c_transfer(struct vb_i2c *i2c, u8 address, const u8 *out, size_t out_bytes, u8 *in,
		     size_t in_bytes);

#endif
