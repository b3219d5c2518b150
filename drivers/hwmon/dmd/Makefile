# SPDX-License-Identifier: GPL-2.0-only

# Keeps DRM's headers out of <linux/dmd/compat.h>.
ccflags-y += -DDMD_WITHOUT_DRM

dmd-supervisor-y := \
	dmd_core.o \
	dmd_parts.o \
	dmd_property.o \
	dmd_suppliers.o \
	dmd_tree.o \
	dmd_tree_lamp.o \
	dmd_tree_light.o \
	dmd_tree_source.o \
	dmd_tree_wheel.o \
	dmd_watch.o \
	hw/dmd_air_sensors.o \
	hw/dmd_alarm.o \
	hw/dmd_channel.o \
	hw/dmd_claim.o \
	hw/dmd_cooling_sensors.o \
	hw/dmd_crash.o \
	hw/dmd_enable.o \
	hw/dmd_gpio.o \
	hw/dmd_line.o \
	hw/dmd_sensor.o \
	hw/dmd_shutter.o \
	hw/dmd_supply.o \
	hw/dmd_thread.o \
	hw/dmd_tmp411.o \
	hw/dmd_wired_light.o \
	judge/dmd_air.o \
	judge/dmd_cooling.o \
	judge/dmd_die.o \
	judge/dmd_estimate.o \
	judge/dmd_heat.o \
	judge/dmd_light_source.o \
	judge/dmd_logbook.o \
	judge/dmd_wear.o \
	machine/dmd_boot.o \
	machine/dmd_interlock.o \
	machine/dmd_keep_lamp.o \
	machine/dmd_level.o \
	machine/dmd_monitor.o \
	machine/dmd_reader.o \
	machine/dmd_retry.o \
	machine/dmd_signal.o \
	machine/dmd_state.o \
	machine/dmd_ungated.o \
	machine/dmd_verdict.o \
	machine/dmd_wheel.o \
	power/dmd_beam.o \
	power/dmd_chipset.o \
	power/dmd_controller.o \
	power/dmd_drive.o \
	power/dmd_gated_light.o \
	power/dmd_lamp.o \
	power/dmd_power.o \
	power/dmd_switched.o \
	report/dmd_events.o \
	report/dmd_hwmon.o \
	report/dmd_sysfs.o \
	report/dmd_sysfs_logbook.o \
	report/dmd_sysfs_wear.o \
	report/dmd_thermal.o
dmd-supervisor-$(CONFIG_SENSORS_DMD_HWMON_FILES) += hw/dmd_attribute.o

obj-$(CONFIG_SENSORS_DMD) += dmd-supervisor.o
