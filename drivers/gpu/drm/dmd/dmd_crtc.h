/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CRTC_H
#define DMD_CRTC_H

#include <linux/dmd/compat.h>

#include <drm/drm_atomic.h>
#include <drm/drm_crtc.h>

struct dmd_device;
struct dmd_head;
struct dmd_show;

/**
 * struct dmd_crtc_state - a head's state
 * @base: DRM's part
 * @sequence: DMD_SEQUENCE; NULL for video
 * @show: the program for the mode or the sequence; NULL while not enabled
 * @new_sequence: this commit has set DMD_SEQUENCE, if only to what it was
 * @new_pixels: the client has named the plane in this commit
 */
struct dmd_crtc_state {
	struct drm_crtc_state base;
	struct drm_property_blob *sequence;
	struct dmd_show *show;
	bool new_sequence;
	bool new_pixels;
};

#define to_dmd_crtc_state(s)	container_of(s, struct dmd_crtc_state, base)

static inline struct dmd_crtc_state *dmd_new_crtc_state(struct drm_atomic_state *atomic,
							struct drm_crtc *crtc)
{
	return to_dmd_crtc_state(drm_atomic_get_new_crtc_state(atomic, crtc));
}

/* dmd_check.c */
int dmd_atomic_check(struct drm_device *drm, struct drm_atomic_state *state);
int dmd_crtc_atomic_check(struct drm_crtc *crtc, struct drm_atomic_state *state);
bool dmd_crtc_starts_sequence(const struct dmd_crtc_state *state);

/* dmd_crtc.c */
int dmd_crtc_create_properties(struct dmd_device *dmd);
int dmd_crtc_init(struct dmd_head *head);

#endif
