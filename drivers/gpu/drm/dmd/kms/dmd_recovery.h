/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_RECOVERY_H
#define DMD_RECOVERY_H

#include "dmd_crtc.h"
#include "dmd_output.h"

/**
 * struct dmd_recovery - KMS's part in coming back from a fault
 * @crtc: the head's
 * @output: likewise
 * @redraw: sends the picture anew
 */
struct dmd_recovery {
	struct dmd_crtc *crtc;
	struct dmd_output *output;
	struct work_struct redraw;
};

void dmd_recovery_init(struct dmd_recovery *recovery, struct dmd_crtc *crtc,
		       struct dmd_output *output);
/* For each commit that has the CRTC, between its disables and its enables */
void dmd_recovery_commit(struct dmd_recovery *recovery, struct drm_atomic_state *atomic);
/* Any context */
void dmd_recovery_redraw(struct dmd_recovery *recovery);
/* After the last commit, and without the CRTC's lock */
void dmd_recovery_finish(struct dmd_recovery *recovery);

#endif
