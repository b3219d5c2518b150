/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PLANE_H
#define DMD_PLANE_H

#include <linux/types.h>

struct dmd_head;
struct dmd_show;
struct dmd_source;
struct dmd_strip;
struct drm_display_mode;
struct drm_plane_state;

int dmd_plane_init(struct dmd_head *head);

bool dmd_plane_covers(const struct drm_plane_state *state, const struct drm_display_mode *mode);
void dmd_plane_get_strip(const struct drm_plane_state *state, struct dmd_strip *strip);
void dmd_plane_get_source(const struct drm_plane_state *state, const struct drm_display_mode *mode,
			  const struct dmd_show *show, struct dmd_source *source);
void dmd_plane_get_damage(const struct drm_plane_state *old, const struct drm_plane_state *state,
			  u32 rows, unsigned long *damage);

#endif
