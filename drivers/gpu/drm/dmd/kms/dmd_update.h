/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_UPDATE_H
#define DMD_UPDATE_H

#include <linux/completion.h>
#include <linux/dmd/compat.h>

#include "../engine/dmd_engine.h"

/**
 * struct dmd_update - what one commit asks of one head. It may outlast the commit's states.
 * @engine: the head
 * @job: what to play; NULL if the commit leaves that alone
 * @fb: the pixels; NULL for no light
 * @gamma: GAMMA_LUT, for @source
 * @ctm: CTM, likewise
 * @keep: DMD_KEEP, likewise
 * @source: which pixels, and how to slice them
 * @fb_row: the row of @fb at which they begin
 * @new_pixels: they may have changed
 * @new_colour: so may @gamma or @ctm
 * @ready: the job is in the back bank
 * @upload: brings that about, beside another head's
 * @commit: for a pipelined flip, whose event comes first
 * @group: the flips that @work carries out, and then NULL
 * @work: runs after that event
 * @done: no pipelined flip is under way
 */
struct dmd_update {
	struct dmd_engine *engine;
	struct dmd_job *job;
	struct drm_framebuffer *fb;
	struct drm_property_blob *gamma;
	struct drm_property_blob *ctm;
	struct drm_property_blob *keep;
	struct dmd_pixel_source source;
	int fb_row;
	bool new_pixels;
	bool new_colour;
	bool ready;
	struct work_struct upload;
	struct drm_crtc_commit *commit;
	struct dmd_update *group[DMD_MAX_HEADS + 1];
	struct work_struct work;
	struct completion done;
};

void dmd_update_init(struct dmd_update *update, struct dmd_engine *engine);
/* Waits until the last commit's pixels have been read. */
void dmd_update_wait(struct dmd_update *update);
/* Carries out a commit whose CRTCs are enabled or disabled already, and queues its events. */
void dmd_update_commit(struct drm_atomic_state *atomic);
/* Plays the last commit's video again. Under the CRTC's lock, once that commit is done. */
void dmd_update_repeat(struct drm_crtc *crtc);

#endif
