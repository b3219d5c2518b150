// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: recovery
 *
 * The supervisor decides when a DMD powers up again after a fault. This tells it
 * whether video or patterns are wanted, and gives it the picture back. The CRTC stays
 * active meanwhile, and its commits complete without being uploaded.
 */

#include "dmd_recovery.h"

static void dmd_recovery_redraw_work(struct work_struct *work)
{
	struct dmd_crtc *crtc = container_of(work, struct dmd_recovery, redraw)->crtc;

	/* Not a commit of our own, which could fail and would pass for the master's. */
	drm_modeset_lock(&crtc->base.mutex, NULL);
	if (!drm_crtc_commit_wait(crtc->base.state->commit))
		dmd_update_repeat(&crtc->base);
	drm_modeset_unlock(&crtc->base.mutex);
}

void dmd_recovery_redraw(struct dmd_recovery *recovery)
{
	queue_work(system_freezable_wq, &recovery->redraw);
}

void dmd_recovery_commit(struct dmd_recovery *recovery, struct drm_atomic_state *atomic)
{
	struct drm_crtc *crtc = &recovery->crtc->base;
	struct dmd_crtc_state *old = to_dmd_crtc_state(drm_atomic_get_old_crtc_state(atomic, crtc));
	struct dmd_supervisor *supervisor = recovery->crtc->engine->supervisor;
	struct dmd_crtc_state *state = dmd_new_crtc_state(atomic, crtc);
	struct dmd_output *output = recovery->output;
	enum dmd_retry_class class;

	/* Only such a commit can come after an unbind, when the supervisor may be gone. */
	if (!state->base.enable)
		return;

	/* Neither a CRTC that was off nor one that wakes from suspend has an old state to go by. */
	if (!old->sequence != !state->sequence || drm_atomic_crtc_needs_modeset(&state->base))
		dmd_supervisor_want_patterns(supervisor, state->sequence);

	/*
	 * Patterns that a fault has ended wait for their owner, who has yet to learn of it.
	 * Nor does a modeset of the driver's own pass for one that somebody has asked for,
	 * and least of all after somebody has ended the light.
	 */
	output->keep_fault = (atomic->duplicated && state->sequence &&
			      dmd_supervisor_retry_class(supervisor) != DMD_RETRY_NEEDLESS) ||
			     (state->restoring &&
			      dmd_supervisor_retry_class(supervisor) >= DMD_RETRY_BY_MODESET) ||
			     ((atomic->duplicated || state->restoring) &&
			      dmd_supervisor_was_interrupted(supervisor));

	if (state->painter == old->painter || !state->base.active ||
	    drm_atomic_crtc_needs_modeset(&state->base))
		return;

	/* A new master cannot know that the mode which it finds is dark. */
	class = dmd_supervisor_retry_class(supervisor);
	if (class != DMD_RETRY_NEEDLESS && class != DMD_RETRY_NEVER) {
		dmd_output_switch_off(output);
		dmd_output_switch_on(output);
	}
}

void dmd_recovery_finish(struct dmd_recovery *recovery)
{
	cancel_work_sync(&recovery->redraw);
}

void dmd_recovery_init(struct dmd_recovery *recovery, struct dmd_crtc *crtc,
		       struct dmd_output *output)
{
	recovery->crtc = crtc;
	recovery->output = output;
	INIT_WORK(&recovery->redraw, dmd_recovery_redraw_work);
}
