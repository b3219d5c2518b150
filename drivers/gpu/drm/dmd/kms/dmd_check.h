/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CHECK_H
#define DMD_CHECK_H

#include "dmd_crtc.h"

int dmd_compile_mode(const struct dmd_engine *engine, const struct drm_display_mode *mode,
		     const u64 *settings, const struct drm_plane_state *plane,
		     struct dmd_program *program);
int dmd_atomic_check(struct drm_device *drm, struct drm_atomic_state *state);
int dmd_crtc_atomic_check(struct drm_crtc *crtc, struct drm_atomic_state *state);
bool dmd_crtc_starts_sequence(const struct dmd_crtc_state *state);

#endif
