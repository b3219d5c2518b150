/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_FILE_H
#define DMD_FILE_H

#include <linux/fs.h>

struct drm_device;
struct drm_file;

extern const struct file_operations dmd_fops;

int dmd_file_open(struct drm_device *drm, struct drm_file *file);
void dmd_file_postclose(struct drm_device *drm, struct drm_file *file);
/* The process that opened the master's file, as the current one numbers it; or 0. */
pid_t dmd_file_master_pid(struct drm_device *drm);

#endif
