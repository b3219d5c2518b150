/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of panel-ti-dmd share. */
#ifndef PANEL_TI_DMD_H
#define PANEL_TI_DMD_H

#include <linux/types.h>

struct backlight_device;
struct device;
struct dmd_colours;
struct dmd_light_traits;
struct dmd_optics;
struct dmd_panel;
struct dmd_part;
struct drm_connector;

/* panel-ti-dmd-balance.c, for a DMD with a serializer. A calibration replaces @dmd's colours. */
int dmd_panel_read_balance(struct dmd_panel *dmd, struct device *dev);

/* panel-ti-dmd-colours.c */
extern const struct dmd_colours dmd_srgb;
bool dmd_colours_are_valid(const struct dmd_colours *colours);
int dmd_panel_read_colours(struct dmd_colours *colours, struct device *dev);

/* panel-ti-dmd-detect.c */
int dmd_panel_detect_display(struct device *dev);

/* panel-ti-dmd-edid.c */
void dmd_panel_update_edid(const struct dmd_panel *dmd, struct drm_connector *connector,
			   unsigned int bpc);

/* panel-ti-dmd-of.c. It needs @dmd's supervisor, which knows the part and the wiring. */
int dmd_panel_read_tree(struct dmd_panel *dmd, struct device *dev);

/* panel-ti-dmd-optics.c. The second needs the shares in @optics, and reads the rest. */
int dmd_panel_read_shares(u32 *ppm, struct device *dev);
int dmd_panel_read_optics(struct dmd_optics *optics, struct device *dev,
			  const struct dmd_part *part, const struct dmd_light_traits *light);

/* panel-ti-dmd-video.c */
int dmd_panel_read_video(struct dmd_panel *dmd, struct device *dev);

/* panel-ti-dmd-offer.c */
int dmd_panel_init_offers(struct dmd_panel *dmd, struct device *dev);

/* panel-ti-dmd-portless.c. The first is part of the backlight's update, the second follows it. */
void dmd_portless_update(struct dmd_panel *dmd, struct backlight_device *backlight);
int devm_dmd_portless_start(struct dmd_panel *dmd, struct device *dev);

#endif
