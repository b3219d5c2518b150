// SPDX-License-Identifier: GPL-2.0-only
/* Checks DMD_KEEP, by which a client keeps several strips in the store. */

#include <linux/cleanup.h>
#include <linux/overflow.h>

#include <drm/dmd_drm.h>

#include "dmd_keep.h"
#include "dmd_plane.h"

const char *dmd_keep_refusal(const struct dmd_crtc_state *state)
{
	const struct drm_dmd_keep *keep = state->keep->data;
	u32 end = 0, rows;

	/* Otherwise nothing would be uploaded, and the changes be lost. */
	if (!state->sequence || !state->new_sequence || !state->base.active)
		return "needs a sequence in the same commit";
	if (dmd_program_in_pieces(&state->job->program))
		return "is not for a strip in pieces";
	if (state->keep->length < sizeof(*keep) ||
	    state->keep->length != struct_size(keep, changed, keep->num_changed))
		return "does not end with its rows";
	if (keep->flags & ~DRM_DMD_KEEP_DROP_LAST)
		return "has unknown flags";

	rows = state->job->program.source_rows;
	for (u32 i = 0; i < keep->num_changed; i++) {
		const struct drm_dmd_rows *changed = &keep->changed[i];

		if (changed->first < end || changed->first >= rows || !changed->count ||
		    changed->count > rows - changed->first)
			return "has rows that are out of order, empty or beyond the strip";
		end = changed->first + changed->count;
	}

	return NULL;
}

bool dmd_keep_serves(struct dmd_crtc *crtc, const struct dmd_crtc_state *state,
		     const struct drm_plane_state *plane)
{
	struct dmd_pixel_source source = {};

	dmd_plane_describe(plane, state->job, &source);
	source.keep = state->keep->data;

	guard(mutex)(&crtc->engine->lock);

	return dmd_store_has_kept(&crtc->engine->store, state->job, &source);
}
