/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of panel-ti-dmd share. */
#ifndef PANEL_TI_DMD_H
#define PANEL_TI_DMD_H

struct device;
struct dmd_panel;

/* panel-ti-dmd-of.c. It needs @dmd's supervisor, which knows the part and the wiring. */
int dmd_panel_read_tree(struct dmd_panel *dmd, struct device *dev);

/* panel-ti-dmd-offer.c */
int dmd_panel_init_offers(struct dmd_panel *dmd, struct device *dev);

#endif
