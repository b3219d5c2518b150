/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_OWNER_H
#define DMD_OWNER_H

#include "dmd_caller.h"
#include "dmd_crtc.h"

/* Before DRM's check of modesets: changes a commit of the console's to what it may do. */
int dmd_owner_check_console(struct drm_atomic_state *atomic);
/* After it: makes the file that commits the head's owner. */
int dmd_owner_check_file(struct drm_crtc *crtc, struct dmd_crtc_state *state);
/*
 * Ends each sequence whose owner has been closed, or has lost its lease, and takes back the
 * rotation and the settings that the file @closed, which may be NULL, has left behind.
 */
void dmd_owner_end_orphans(struct drm_device *drm, const struct dmd_file *closed);

#endif
