/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_KEEP_H
#define DMD_KEEP_H

#include "dmd_crtc.h"

/* Returns why the commit's DMD_KEEP is refused, or NULL. Its sequence has been compiled. */
const char *dmd_keep_refusal(const struct dmd_crtc_state *state);
/* Whether a sequence that is to follow can play from a strip that the store has kept */
bool dmd_keep_serves(struct dmd_crtc *crtc, const struct dmd_crtc_state *state,
		     const struct drm_plane_state *plane);

#endif
