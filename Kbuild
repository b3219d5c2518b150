# SPDX-License-Identifier: GPL-2.0-only
# Out-of-tree build. In a kernel tree, Kconfig sets these instead.

export CONFIG_SENSORS_DMD := m
export CONFIG_DRM_PANEL_TI_DMD := m
export CONFIG_DRM_DMD := m

subdir-ccflags-y += -I$(src)/include -I$(src)/include/uapi

dmd-dirs := drivers/hwmon/dmd drivers/gpu/drm/panel drivers/gpu/drm/dmd
include $(src)/drivers/Makefile.options
include $(src)/include/linux/dmd/Makefile.compat

# Only the virtual board's debug kernel has this, so no test is ever installed.
ifdef CONFIG_DMD_BOARD_HELPERS
dmd-dirs += tests/kunit
endif
obj-m += $(dmd-dirs:=/)
