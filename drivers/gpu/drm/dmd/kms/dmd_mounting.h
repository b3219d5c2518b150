/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_MOUNTING_H
#define DMD_MOUNTING_H

struct dmd_optics;
struct drm_connector;

/* Once @connector has its final name, and before it is registered */
int dmd_mounting_take_cmdline(struct dmd_optics *optics, struct drm_connector *connector);

#endif
