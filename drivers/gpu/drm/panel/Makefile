# SPDX-License-Identifier: GPL-2.0-only

panel-ti-dmd-y += panel-ti-dmd-balance.o
panel-ti-dmd-y += panel-ti-dmd-colours.o
panel-ti-dmd-y += panel-ti-dmd-detect.o
panel-ti-dmd-y += panel-ti-dmd-drv.o
panel-ti-dmd-y += panel-ti-dmd-edid.o
panel-ti-dmd-y += panel-ti-dmd-of.o
panel-ti-dmd-y += panel-ti-dmd-offer.o
panel-ti-dmd-y += panel-ti-dmd-optics.o
panel-ti-dmd-y += panel-ti-dmd-portless.o
panel-ti-dmd-y += panel-ti-dmd-video.o

obj-$(CONFIG_DRM_PANEL_TI_DMD) += panel-ti-dmd.o
