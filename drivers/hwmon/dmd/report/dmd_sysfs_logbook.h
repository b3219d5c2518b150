/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SYSFS_LOGBOOK_H
#define DMD_SYSFS_LOGBOOK_H

#include <linux/device.h>
#include <linux/sysfs.h>

extern struct device_attribute dmd_attr_source_seconds;
extern struct device_attribute dmd_attr_source_strikes;
extern struct device_attribute dmd_attr_source_past_seconds;
extern struct device_attribute dmd_attr_source_past_strikes;
extern struct device_attribute dmd_attr_source_reset;
extern struct device_attribute dmd_attr_fault_past;
extern struct bin_attribute dmd_attr_fault_log;

#endif
