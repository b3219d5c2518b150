/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_FB_H
#define DMD_FB_H

#include <linux/types.h>

#include "dmd_map.h"

struct dmd_tag;
struct drm_device;
struct drm_file;
struct drm_framebuffer;
struct drm_mode_fb_cmd2;

struct drm_framebuffer *dmd_fb_create(struct drm_device *drm, struct drm_file *file,
				      const struct drm_mode_fb_cmd2 *cmd);

struct dmd_map *dmd_fb_map(struct drm_framebuffer *fb);
struct dmd_tag *dmd_fb_tag(struct drm_framebuffer *fb);
/* The start of the buffer behind @plane of a framebuffer that has been mapped. */
const u8 *dmd_fb_buffer(struct drm_framebuffer *fb, unsigned int plane);
bool dmd_fb_is_imported(const struct drm_framebuffer *fb);
/* Whether it belongs to one of the kernel's own clients. */
bool dmd_fb_is_console(struct drm_framebuffer *fb);
/* Whether a DIRTYFB has ever named it. */
bool dmd_fb_was_dirtied(struct drm_framebuffer *fb);

/* Pixels are read between begin and end, each row after it has been synced. */
int dmd_fb_begin_read(struct drm_framebuffer *fb);
void dmd_fb_sync_rows(struct drm_framebuffer *fb, u32 first, u32 count);
void dmd_fb_end_read(struct drm_framebuffer *fb);

#endif
