// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: a commit
 *
 * dmd_updates_play() is a frame or a sequence from top to bottom: slice, upload, arm.
 * The serializer then latches between two passes, and that completes the commit.
 *
 * A pipelined flip has the same steps, but its event comes first, at the next vblank
 * by which the frame before has been latched. As on a display that scans out, the
 * buffer is read during the frame that follows, and the next commit waits for that.
 */

#include <linux/bitmap.h>
#include <linux/cpumask.h>

#include <drm/dmd_drm.h>
#include <drm/drm_framebuffer.h>

#include "dmd_check.h"
#include "dmd_fb.h"
#include "dmd_plane.h"

static_assert(sizeof(struct dmd_gamma_entry) == sizeof(struct drm_color_lut));

/* Plane: which pixels, and which of them have changed */
static void dmd_update_take(struct dmd_update *update, struct dmd_crtc_state *state,
			    struct drm_plane_state *plane, struct drm_plane_state *old_plane)
{
	struct dmd_pixel_source *source = &update->source;

	if (state->sequence && !dmd_crtc_starts_sequence(state))
		return;

	update->job = dmd_job_get(state->job);
	if (!plane->visible || !state->base.active)
		return;

	update->fb = plane->fb;
	drm_framebuffer_get(update->fb);
	update->fb_row = dmd_plane_get_source(plane, &state->base.mode, state->job, source);
	update->new_pixels = state->new_pixels;
	update->new_colour = state->base.color_mgmt_changed || state->new_settings;
	drm_property_replace_blob(&update->keep, state->keep);
	source->keep = update->keep ? update->keep->data : NULL;
	if (state->sequence)
		return;

	drm_property_replace_blob(&update->gamma, state->base.gamma_lut);
	drm_property_replace_blob(&update->ctm, state->base.ctm);
	source->params.gamma = update->gamma ? update->gamma->data : NULL;
	source->params.ctm = update->ctm ? update->ctm->data : NULL;
	if (state->new_pixels && old_plane)
		dmd_plane_get_damage(old_plane, plane, source->rows, update->engine->store.damage);
}

static void dmd_update_put(struct dmd_update *update)
{
	if (update->fb)
		drm_framebuffer_put(update->fb);
	update->fb = NULL;
	dmd_job_put(update->job);
	update->job = NULL;
	drm_property_replace_blob(&update->gamma, NULL);
	drm_property_replace_blob(&update->ctm, NULL);
	drm_property_replace_blob(&update->keep, NULL);
}

/* What a GPU has drawn in the rows that are to be sliced becomes visible to the CPU. */
static void dmd_update_sync_damage(const struct dmd_update *update)
{
	const struct dmd_pixel_source *source = &update->source;
	unsigned int top = source->window.top, first = top, end;
	unsigned int limit = top + (source->window.height ?: source->rows);

	for_each_set_bitrange_from(first, end, update->engine->store.damage, limit)
		dmd_fb_sync_rows(update->fb, source->pitch > 0 ? update->fb_row + (first - top) :
				 update->fb_row + 1 - (end - top), end - first);
}

/* Slice and upload, band by band, into the back bank */
static int dmd_update_upload(struct dmd_update *update)
{
	const struct dmd_pixel_source *source = &update->source;
	struct dmd_store *store = &update->engine->store;
	struct dmd_job *job = update->job;
	bool video = job->kind == DMD_JOB_VIDEO;
	int ret;

	if (video && !dmd_store_lacks_video(store, source, update->new_colour))
		return -EALREADY;
	if (!video && !update->new_pixels && !dmd_store_lacks_patterns(store, job, source))
		return dmd_store_put_again(store, job);

	ret = dmd_fb_begin_read(update->fb);
	if (ret) {
		dmd_store_forget(store);
		return ret;
	}

	if (video) {
		dmd_update_sync_damage(update);
		ret = dmd_store_put_video(store, job, source);
	} else {
		dmd_fb_sync_rows(update->fb, update->fb_row, source->rows);
		ret = dmd_store_put_patterns(store, job, source);
	}
	dmd_fb_end_read(update->fb);

	return ret;
}

static bool dmd_update_has_failed(const struct dmd_update *update)
{
	return READ_ONCE(update->engine->sequencer.failure) != DMD_FAILURE_NONE;
}

static enum dmd_failure dmd_update_try(struct dmd_update *update)
{
	int ret;

	if (!update->fb || !dmd_engine_can_upload(update->engine))
		return DMD_FAILURE_NONE;

	ret = dmd_update_upload(update);
	update->ready = !ret;

	return !ret || ret == -EALREADY ? DMD_FAILURE_NONE : DMD_FAILURE_UPLOAD;
}

static void dmd_update_prepare(struct dmd_update *update)
{
	struct dmd_engine *engine = update->engine;

	update->ready = false;
	if (!update->job)
		return;

	dmd_sequencer_drop_epilogue(&engine->sequencer);
	dmd_sequencer_set_failure(&engine->sequencer, dmd_update_try(update));
	if (update->ready)
		return;

	/* Video keeps its last frame, but old patterns would expose the wrong thing. */
	if (update->job->kind == DMD_JOB_PATTERNS)
		dmd_sequencer_fail(&engine->sequencer, update->job);
	else if (!update->fb && engine->enabled)
		dmd_engine_blank(engine);
	else if (dmd_update_has_failed(update) && dmd_sequencer_plays_patterns(&engine->sequencer))
		dmd_engine_blank(engine);
}

static void dmd_update_upload_work(struct work_struct *work)
{
	dmd_update_prepare(container_of(work, struct dmd_update, upload));
}

/* @updates are by rising head. Each has a DMA channel of its own, so they upload side by side. */
static void dmd_updates_play(struct dmd_update *const *updates, struct dmd_arm_request *requests,
			     unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++)
		mutex_lock_nested(&updates[i]->engine->lock, i);

	for (i = 1; i < count; i++)
		queue_work(updates[i]->engine->serializer->slice_wq, &updates[i]->upload);
	dmd_update_prepare(updates[0]);

	for (i = 0; i < count; i++) {
		if (i)
			flush_work(&updates[i]->upload);
		requests[i].engine = updates[i]->engine;
		requests[i].job = updates[i]->ready ? updates[i]->job : NULL;
	}
	dmd_engine_arm(requests, count);

	for (i = 0; i < count; i++) {
		mutex_unlock(&updates[i]->engine->lock);
		dmd_update_put(updates[i]);
	}
}

/*
 * The event that starts a pipelined flip's slicing also wakes the client, and the slicing
 * threads outrank that. So for a quarter of the frame, the heads together leave it one CPU.
 */
static void dmd_update_spare_a_cpu(struct dmd_update *update)
{
	u64 frame_ns = dmd_sequencer_ticks_to_ns(&update->engine->sequencer,
						 update->job->program.pass_ticks);

	update->source.limit = (struct dmd_thread_limit) {
		.threads = (num_online_cpus() - 1) / update->fb->dev->mode_config.num_crtc,
		.until = ktime_add_ns(ktime_get(), frame_ns / 4),
	};
}

static void dmd_update_work(struct work_struct *work)
{
	struct dmd_update *leader = container_of(work, struct dmd_update, work);
	struct dmd_update *group[DMD_MAX_HEADS];
	struct dmd_arm_request requests[DMD_MAX_HEADS];
	unsigned int count;

	for (count = 0; leader->group[count]; count++) {
		group[count] = leader->group[count];
		leader->group[count] = NULL;
		drm_crtc_commit_wait(group[count]->commit);
		drm_crtc_commit_put(group[count]->commit);
		dmd_update_spare_a_cpu(group[count]);
	}

	dmd_updates_play(group, requests, count);

	while (count--)
		complete_all(&group[count]->done);
}

/*
 * Only from one frame of video to the next. Any other commit completes with its light, and so
 * does one after a failure, so that its client can tell whether this one has failed too.
 */
static bool dmd_is_pipelined(struct drm_atomic_state *atomic, struct drm_crtc *crtc)
{
	struct dmd_crtc_state *old = to_dmd_crtc_state(drm_atomic_get_old_crtc_state(atomic, crtc));
	struct dmd_crtc_state *state = dmd_new_crtc_state(atomic, crtc);
	struct dmd_update *update = &to_dmd_crtc(crtc)->update;

	return update->engine->target.optics.pipelined && update->fb && !state->sequence &&
	       !old->sequence && !drm_atomic_crtc_needs_modeset(&state->base) &&
	       !dmd_update_has_failed(update) &&
	       drm_atomic_get_old_plane_state(atomic, crtc->primary)->visible;
}

/* Adds @update to the group whose frames are in sync with its own, or begins a group. */
static void dmd_update_join(struct dmd_update *update, struct dmd_update **leaders)
{
	bool can_sync = dmd_has_feature(&update->engine->target, DMD_FEATURE_TIMED_START);
	struct dmd_update **place;

	while (*leaders &&
	       !(can_sync &&
		 (*leaders)->job->program.pass_ticks == update->job->program.pass_ticks))
		leaders++;
	if (!*leaders)
		*leaders = update;

	for (place = (*leaders)->group; *place;)
		place++;
	*place = update;
	reinit_completion(&update->done);
}

static void dmd_update_pause(struct dmd_engine *engine, u8 pause)
{
	static const u32 where[DRM_DMD_PAUSE_RESUME + 1] = {
		[DRM_DMD_PAUSE_EXPOSURE] = DMD_PAUSE_AT_MARK,
		[DRM_DMD_PAUSE_PASS] = DMD_PAUSE_AT_PASS,
	};

	if (engine->enabled)
		dmd_sequencer_pause(&engine->sequencer, where[pause]);
}

void dmd_update_commit(struct drm_atomic_state *atomic)
{
	struct dmd_update *direct[DMD_MAX_HEADS], *leaders[DMD_MAX_HEADS + 1] = {};
	struct dmd_arm_request requests[DMD_MAX_HEADS];
	struct drm_crtc_state *state;
	unsigned int count = 0;
	struct drm_crtc *crtc;
	int i;

	for_each_new_crtc_in_state(atomic, crtc, state, i) {
		struct dmd_update *update = &to_dmd_crtc(crtc)->update;

		dmd_dead_man_set_owner(&to_dmd_crtc(crtc)->dead_man,
				       to_dmd_crtc_state(state)->owner);
		dmd_update_take(update, to_dmd_crtc_state(state),
				drm_atomic_get_new_plane_state(atomic, crtc->primary),
				drm_atomic_get_old_plane_state(atomic, crtc->primary));
		if (dmd_is_pipelined(atomic, crtc)) {
			update->commit = drm_crtc_commit_get(state->commit);
			dmd_update_join(update, leaders);
			dmd_vblank_queue_flip(&to_dmd_crtc(crtc)->vblank, state);
		} else if (to_dmd_crtc_state(state)->trigger) {
			if (update->engine->enabled)
				dmd_sequencer_trigger(&update->engine->sequencer);
			dmd_vblank_queue_event(&to_dmd_crtc(crtc)->vblank, state, DMD_START_QUEUED);
		} else if (to_dmd_crtc_state(state)->pause) {
			dmd_update_pause(update->engine, to_dmd_crtc_state(state)->pause);
			dmd_vblank_queue_event(&to_dmd_crtc(crtc)->vblank, state, DMD_START_QUEUED);
		} else {
			direct[count++] = update;
		}
	}

	for (struct dmd_update **leader = leaders; *leader; leader++)
		queue_work((*leader)->engine->serializer->slice_wq, &(*leader)->work);

	if (count)
		dmd_updates_play(direct, requests, count);
	for (i = 0; i < count; i++) {
		struct dmd_crtc *head = container_of(direct[i], struct dmd_crtc, update);

		dmd_vblank_queue_event(&head->vblank,
				       drm_atomic_get_new_crtc_state(atomic, &head->base),
				       requests[i].start);
	}
}

void dmd_update_repeat(struct drm_crtc *crtc)
{
	struct dmd_crtc_state *state = to_dmd_crtc_state(crtc->state);
	struct dmd_update *update = &to_dmd_crtc(crtc)->update;
	struct dmd_arm_request request;

	if (!state->base.active || state->sequence || !state->base.plane_mask)
		return;

	dmd_update_wait(update);
	dmd_update_take(update, state, crtc->primary->state, NULL);
	dmd_updates_play(&update, &request, 1);
}

void dmd_update_wait(struct dmd_update *update)
{
	wait_for_completion(&update->done);
}

void dmd_update_init(struct dmd_update *update, struct dmd_engine *engine)
{
	update->engine = engine;
	INIT_WORK(&update->upload, dmd_update_upload_work);
	INIT_WORK(&update->work, dmd_update_work);
	init_completion(&update->done);
	complete_all(&update->done);
}
