/* SPDX-License-Identifier: GPL-2.0-only */
/* All that the TMP411's reader needs of a bus. rig.c leads it to the model. */
#ifndef CAMPAIGN_LINUX_I2C_H
#define CAMPAIGN_LINUX_I2C_H

#include <linux/errno.h>
#include <linux/kernel.h>

struct i2c_client {
	struct rig *rig;
};

int i2c_smbus_read_byte_data(const struct i2c_client *client, u8 index);
int i2c_smbus_write_byte_data(const struct i2c_client *client, u8 index, u8 value);

#endif
