# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_DRM_PANEL_TI_DMD) += panel-ti-dmd.o
