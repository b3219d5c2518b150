/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_NAME_H
#define DMD_NAME_H

struct device;
struct drm_connector;

/* Gives the new @connector the name that @dmd's last one has, if that still exists. */
int dmd_keep_name(struct drm_connector *connector, struct device *dmd);

#endif
