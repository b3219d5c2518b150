/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SHUTTER_H
#define DMD_SHUTTER_H

struct dmd_supply;

/*
 * Takes the shutter's lines, if there is one, and closes it. The source has been switched
 * off if it can be, so on return no light falls on the array that Linux could stop.
 */
int devm_dmd_shutter_init(struct dmd_supply *supply);

#endif
