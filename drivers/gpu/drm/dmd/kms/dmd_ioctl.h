/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_IOCTL_H
#define DMD_IOCTL_H

struct drm_device;
struct drm_file;

int dmd_times_ioctl(struct drm_device *drm, void *data, struct drm_file *file);

#endif
