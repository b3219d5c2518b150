/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DIRTY_H
#define DMD_DIRTY_H

struct drm_device;
struct drm_file;

/* Within a DIRTYFB ioctl of @file, once DRM has dealt with the framebuffer that it names */
int dmd_dirty_unnamed(struct drm_file *file);
/* Once the console has been set up */
void dmd_dirty_widen_console(struct drm_device *drm);

#endif
