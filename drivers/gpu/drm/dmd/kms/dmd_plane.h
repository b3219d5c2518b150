/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PLANE_H
#define DMD_PLANE_H

#include <drm/drm_plane.h>

#include "../engine/dmd_job.h"
#include "../engine/dmd_upload.h"

struct drm_display_mode;

struct dmd_plane {
	struct drm_plane base;
	const struct dmd_optics *optics;
};

int dmd_plane_init(struct dmd_plane *plane, struct drm_device *drm,
		   const struct dmd_optics *optics);

bool dmd_video_reflects_y(const struct drm_plane_state *state);
bool dmd_plane_covers(const struct drm_plane_state *state, const struct drm_display_mode *mode);
void dmd_plane_get_strip(const struct drm_plane_state *state, struct dmd_strip *strip);
void dmd_plane_describe(const struct drm_plane_state *state, const struct dmd_job *job,
			struct dmd_pixel_source *source);
int dmd_plane_get_source(const struct drm_plane_state *state, const struct drm_display_mode *mode,
			 const struct dmd_job *job, struct dmd_pixel_source *source);
void dmd_plane_get_damage(const struct drm_plane_state *old, const struct drm_plane_state *state,
			  u32 rows, unsigned long *damage);

#endif
