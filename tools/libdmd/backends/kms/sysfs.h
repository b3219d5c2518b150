/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SYSFS_H
#define LIBDMD_SYSFS_H

#include "../backends.h"

/* A monitor. An open folder stays with its device, whereas its name may pass to another. */
struct dmd_sysfs {
	struct dmd_monitor monitor;
	int hwmon;
	int connector;
};

/* Even if it fails, @sysfs may be closed, and more than once. */
int dmd_sysfs_open(struct dmd_sysfs *sysfs, const struct dmd_device *device);
void dmd_sysfs_close(struct dmd_sysfs *sysfs);
/* Returns a descriptor. */
int dmd_sysfs_open_file(const struct dmd_monitor *monitor, const char *name, int flags);

/* Operations */
int dmd_sysfs_find(const char *name, const char *connector, struct dmd_device *devices,
		   size_t room);
int dmd_sysfs_open_monitor(const struct dmd_device *device, struct dmd_monitor **monitor);
void dmd_sysfs_close_monitor(struct dmd_monitor *monitor);
int dmd_sysfs_read(const struct dmd_monitor *monitor, const char *name, void *data, size_t size);
int dmd_sysfs_write(struct dmd_monitor *monitor, const char *name, const void *data, size_t size);

#endif
