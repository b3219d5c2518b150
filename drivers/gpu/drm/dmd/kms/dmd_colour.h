/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_COLOUR_H
#define DMD_COLOUR_H

struct dev_ext_attribute;
struct drm_connector;
struct drm_crtc;

/* Once @connector is registered. The file goes with its folder. */
int dmd_colour_register(struct dev_ext_attribute *file, struct drm_connector *connector,
			struct drm_crtc *crtc);

#endif
