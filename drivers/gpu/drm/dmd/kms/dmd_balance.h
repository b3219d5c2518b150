/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_BALANCE_H
#define DMD_BALANCE_H

#include <linux/device.h>
#include <linux/dmd/panel.h>

/**
 * struct dmd_balance - a connector's file white_balance
 * @file: the file
 * @connector: whose properties give the shares in force
 * @default_ppm: the shares that the DMD starts with
 * @colours: those of its light at @default_ppm
 * @calibration: as in &struct dmd_panel
 */
struct dmd_balance {
	struct device_attribute file;
	struct drm_connector *connector;
	u32 default_ppm[3];
	struct dmd_colours colours;
	const char *calibration;
};

/* Once @connector is registered. The file goes with its folder. */
int dmd_balance_register(struct dmd_balance *balance, struct drm_connector *connector,
			 const struct dmd_panel *panel);

#endif
