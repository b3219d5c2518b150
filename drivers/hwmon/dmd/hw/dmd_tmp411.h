/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_TMP411_H
#define DMD_TMP411_H

#include <linux/types.h>

struct i2c_client;

/**
 * struct dmd_tmp411_settings - what the chip's own node in the device tree asks for
 * @extended: the range that reaches below 0 C
 * @n_factor: a TMP411's correction for its diode, or 0
 * @offset: what a TMP451 adds to its result, in 1/16 C, or 0
 */
struct dmd_tmp411_settings {
	bool extended;
	s32 n_factor;
	s32 offset;
};

/**
 * struct dmd_tmp411 - a TMP411, or a chip with its registers
 * @client: the chip
 * @settings: what it is given again after it has been without power
 * @woken: its supply has come on, and it has not had @settings yet
 * @sound: at the last look it was converting often enough
 * @extended: its range then
 * @fresh_ms: from when its result is known to be a new one, in that range
 */
struct dmd_tmp411 {
	struct i2c_client *client;
	struct dmd_tmp411_settings settings;
	bool woken;
	bool sound;
	bool extended;
	u64 fresh_ms;
};

/*
 * The remote channel. -EAGAIN means that there is no result to trust before @chip->fresh_ms,
 * and -ENODATA that the diode has been open since the last call.
 */
int dmd_tmp411_read(struct dmd_tmp411 *chip, u64 now_ms, s32 *mc);

#endif
