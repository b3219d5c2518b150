# SPDX-License-Identifier: GPL-2.0-only

# Keeps DRM's headers out of <linux/dmd/compat.h>.
ccflags-y += -DDMD_WITHOUT_DRM

dmd-supervisor-y := \
	dmd_config.o \
	dmd_core.o \
	dmd_heat.o \
	dmd_hwmon.o \
	dmd_level.o \
	dmd_light.o \
	dmd_monitor.o \
	dmd_parts.o \
	dmd_power.o \
	dmd_property.o \
	dmd_sensor.o \
	dmd_supply.o \
	dmd_sysfs.o \
	dmd_wear.o

obj-$(CONFIG_SENSORS_DMD) += dmd-supervisor.o
