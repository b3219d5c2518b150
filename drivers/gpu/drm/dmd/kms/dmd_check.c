// SPDX-License-Identifier: GPL-2.0-only
/* Decides whether a commit can be shown, which includes compiling its program. */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_drv.h>
#include <drm/drm_print.h>

#include "dmd_caller.h"
#include "dmd_check.h"
#include "dmd_fb.h"
#include "dmd_keep.h"
#include "dmd_owner.h"
#include "dmd_plane.h"

static __printf(3, 4) int dmd_reject(struct dmd_crtc *crtc, int error, const char *format, ...)
{
	va_list args;
	struct va_format why = { .fmt = format, .va = &args };

	va_start(args, format);
	drm_dbg_kms(crtc->base.dev, "[CRTC:%d:%s] refused: %pV\n", crtc->base.base.id,
		    crtc->base.name, &why);
	va_end(args);

	return error;
}

static int dmd_set_job(struct dmd_crtc *crtc, struct dmd_crtc_state *state, struct dmd_job *job,
		       int error)
{
	if (error) {
		dmd_reject(crtc, error, "%s", job->program.why);
		dmd_job_put(job);
		return error;
	}

	dmd_job_put(state->job);
	state->job = job;

	return 0;
}

/**
 * dmd_compile_mode() - make the video program for a mode
 * @engine: where it would run
 * @mode: the mode, which need not come from the device tree
 * @settings: the connector's, by &enum dmd_setting
 * @plane: what it will show, or NULL for a draft, of which only the figures are of use
 * @program: the result, or the reason why there is none
 *
 * Return: 0 or an error.
 */
int dmd_compile_mode(const struct dmd_engine *engine, const struct drm_display_mode *mode,
		     const u64 *settings, const struct drm_plane_state *plane,
		     struct dmd_program *program)
{
	struct dmd_video_mode video = {
		.width = mode->hdisplay,
		.height = mode->vdisplay,
		.frame_ns = dmd_mode_frame_ns(mode),
		.signal = settings[DMD_SETTING_SIGNAL],
		.picture = settings[DMD_SETTING_PICTURE],
		.upside_down = plane && dmd_video_reflects_y(plane),
		.draft = !plane,
	};
	int ret;

	if (mode->flags & (DRM_MODE_FLAG_INTERLACE | DRM_MODE_FLAG_DBLSCAN) || mode->vscan > 1) {
		strscpy(program->why, "it is not progressive", sizeof(program->why));
		return -EINVAL;
	}

	dmd_settings_shares(settings, video.colour_share_ppm);
	ret = dmd_compile_video(&engine->target, &video, program);
	if (ret || dmd_uploader_fits(&engine->store.uploader, dmd_row_bytes(&program->layout),
				     program->source_rows))
		return ret;

	dmd_program_release(program);
	strscpy(program->why, "it needs more staging memory than any mode of the device tree",
		sizeof(program->why));

	return -E2BIG;
}

static int dmd_check_video(struct dmd_crtc *crtc, struct dmd_crtc_state *state,
			   const struct drm_plane_state *plane_state)
{
	bool upside_down = dmd_video_reflects_y(plane_state);
	struct dmd_job *job = state->job;

	if (dmd_job_is(job, DMD_JOB_VIDEO) && !state->base.mode_changed && !state->new_settings &&
	    job->upside_down == upside_down)
		return 0;

	job = dmd_job_alloc(DMD_JOB_VIDEO);
	if (!job)
		return -ENOMEM;
	job->upside_down = upside_down;

	return dmd_set_job(crtc, state, job,
			   dmd_compile_mode(crtc->engine, &state->base.mode, state->settings,
					    plane_state, &job->program));
}

static int dmd_compile_sequence(struct dmd_crtc *crtc, struct dmd_crtc_state *state,
				const struct dmd_strip *strip)
{
	struct drm_property_blob *blob = state->sequence;
	struct dmd_job *job = state->job;

	if (dmd_job_is(job, DMD_JOB_PATTERNS) && job->id == blob->base.id &&
	    job->owner == state->owner && job->strip.format == strip->format &&
	    job->strip.rows == strip->rows && job->strip.reflect_y == strip->reflect_y)
		return 0;

	job = dmd_job_alloc(DMD_JOB_PATTERNS);
	if (!job)
		return -ENOMEM;
	job->id = blob->base.id;
	job->owner = state->owner;
	job->strip = *strip;

	return dmd_set_job(crtc, state, job,
			   dmd_compile_patterns(&crtc->engine->target, blob->data, blob->length,
						strip, &job->program));
}

/* A sequence that asks to follow must not cut short the one before it, nor wait to cool. */
static int dmd_check_follow(struct dmd_crtc *crtc, const struct dmd_crtc_state *state,
			    const struct drm_plane_state *plane)
{
	const struct dmd_program *program = &state->job->program;
	struct drm_crtc_commit *last = crtc->base.state->commit;
	u32 bytes = dmd_program_plane_bytes(program);
	const struct dmd_store *store = &crtc->engine->store;
	/* Only an upload changes it, and one that is under way gives EBUSY below. */
	struct dmd_extent used = data_race(store->newest);
	u32 room = dmd_room_beside(&store->room, used);
	struct dmd_play_status status;
	struct dmd_overlap overlap;
	int ret = 0;

	if (last && !completion_done(&last->hw_done))
		return dmd_reject(crtc, -EBUSY, "the commit before is still uploading");

	dmd_sequencer_get_status(&crtc->engine->sequencer, &status);
	if (status.queued)
		ret = dmd_reject(crtc, -EBUSY, "sequence %u is waiting to follow already",
				 status.queued->id);
	else if (dmd_is_playing(&status) && status.job->kind == DMD_JOB_PATTERNS &&
		 bytes > room &&
		 (state->keep ? !dmd_keep_serves(crtc, state, plane) :
		  state->new_pixels || bytes > used.bytes ||
		  program->layout.depth != status.job->program.layout.depth))
		ret = dmd_reject(crtc, -E2BIG,
				 "the patterns need %u bytes, but only %u are free beside those that play",
				 bytes, room);
	else if (dmd_job_is(status.job, DMD_JOB_PATTERNS) &&
		 !dmd_demand_has_room(&crtc->engine->demand, state->job, &overlap))
		ret = dmd_reject(crtc, -EINVAL, "together with the sequence before it, %s",
				 overlap.why);
	dmd_sequencer_put_status(&status);

	return ret;
}

/* Waking up never repeats a finite sequence's exposures, nor ends a pause; only a client may. */
bool dmd_crtc_starts_sequence(const struct dmd_crtc_state *state)
{
	return state->base.active &&
	       (state->new_sequence || state->new_pixels ||
		(drm_atomic_crtc_needs_modeset(&state->base) && state->job->program.resumes &&
		 !state->paused));
}

/* A request to pause passes on to a sequence that follows, and any other ends it. */
static void dmd_track_pause(struct dmd_crtc_state *state)
{
	if (state->pause)
		state->paused = state->pause != DRM_DMD_PAUSE_RESUME;
	else if (state->new_sequence || state->new_pixels)
		state->paused &= state->job->program.follow &&
				 !drm_atomic_crtc_needs_modeset(&state->base);
}

static int dmd_check_keep(struct dmd_crtc *crtc, const struct dmd_crtc_state *state)
{
	const char *why = state->keep ? dmd_keep_refusal(state) : NULL;

	return why ? dmd_reject(crtc, -EINVAL, "DMD_KEEP %s", why) : 0;
}

static int dmd_check_sequence(struct dmd_crtc *crtc, struct dmd_crtc_state *state,
			      const struct drm_plane_state *plane_state, bool resuming)
{
	const struct drm_display_mode *mode = &state->base.mode;
	const struct dmd_array *array = &crtc->engine->target.array;
	struct dmd_light_demand demand;
	struct dmd_strip strip;
	char why[128];
	int ret;

	if (mode->hdisplay != array->columns || mode->vdisplay != array->rows)
		return dmd_reject(crtc, -EINVAL, "the mode is %ux%u, but a sequence needs %ux%u",
				  mode->hdisplay, mode->vdisplay, array->columns, array->rows);
	if (!dmd_plane_covers(plane_state, mode))
		return dmd_reject(crtc, -EINVAL,
				  "a sequence needs a framebuffer on the whole array");

	dmd_plane_get_strip(plane_state, &strip);
	ret = dmd_compile_sequence(crtc, state, &strip);
	if (ret)
		return ret;

	dmd_track_pause(state);
	ret = dmd_check_keep(crtc, state);
	/* Resuming must not fail. The supervisor stops what has become too hot. */
	if (ret || resuming || !dmd_crtc_starts_sequence(state))
		return ret;

	demand = dmd_demand_of(state->job, NULL);
	ret = dmd_supervisor_check_demand(crtc->engine->supervisor, &demand, why, sizeof(why));
	if (ret)
		return dmd_reject(crtc, ret, "%s", why);

	if (state->job->program.follow && !drm_atomic_crtc_needs_modeset(&state->base))
		return dmd_check_follow(crtc, state, plane_state);

	return 0;
}

static int dmd_check_trigger(struct dmd_crtc *crtc, const struct dmd_crtc_state *state)
{
	if (!dmd_has_feature(&crtc->engine->target, DMD_FEATURE_SOFTWARE_TRIGGER))
		return dmd_reject(crtc, -EINVAL,
				  "a software trigger needs serializer 1.1, this is 1.0");
	if (!state->sequence || !state->base.active)
		return dmd_reject(crtc, -EINVAL, "this master has no sequence to trigger");
	if (state->new_sequence || state->new_pixels || drm_atomic_crtc_needs_modeset(&state->base))
		return dmd_reject(crtc, -EINVAL, "a trigger needs a commit of its own");

	return 0;
}

static int dmd_check_pause(struct dmd_crtc *crtc, const struct dmd_crtc_state *state)
{
	if (!dmd_has_feature(&crtc->engine->target, DMD_FEATURE_PAUSE))
		return dmd_reject(crtc, -EINVAL, "pausing needs serializer 1.2");
	if (!state->sequence || !state->base.active)
		return dmd_reject(crtc, -EINVAL, "this master has no sequence to pause");
	if (state->new_sequence || state->new_pixels || state->trigger ||
	    drm_atomic_crtc_needs_modeset(&state->base))
		return dmd_reject(crtc, -EINVAL, "DMD_PAUSE needs a commit of its own");

	return 0;
}

int dmd_crtc_atomic_check(struct drm_crtc *base, struct drm_atomic_state *atomic)
{
	struct dmd_crtc_state *state = dmd_new_crtc_state(atomic, base);
	struct drm_plane_state *plane = drm_atomic_get_new_plane_state(atomic, base->primary);
	struct drm_property_blob *gamma = state->base.gamma_lut;
	struct dmd_crtc *crtc = to_dmd_crtc(base);
	int idx, ret;

	if (gamma && drm_color_lut_size(gamma) != DMD_GAMMA_SIZE)
		return dmd_reject(crtc, -EINVAL, "GAMMA_LUT has %d entries, not %d",
				  drm_color_lut_size(gamma), DMD_GAMMA_SIZE);

	ret = state->trigger ? dmd_check_trigger(crtc, state) : 0;
	if (ret)
		return ret;

	ret = state->pause ? dmd_check_pause(crtc, state) : 0;
	if (ret)
		return ret;

	ret = state->sequence && state->base.enable ? 0 : dmd_check_keep(crtc, state);
	if (ret)
		return ret;

	if (!state->base.enable) {
		/* The next client may know nothing of sequences, and expect video. */
		drm_property_replace_blob(&state->sequence, NULL);
		return dmd_set_job(crtc, state, NULL, 0);
	}

	if (crtc->patterns_only && !state->sequence && state->base.plane_mask)
		return dmd_reject(crtc, -EINVAL, "this head is for patterns only, not for video");

	if (plane->visible && !dmd_map_fits(dmd_fb_map(plane->fb), state->sequence))
		return dmd_reject(crtc, -E2BIG,
				  "the buffer is larger than this kernel's vmalloc area");

	/* On EINVAL, removing a framebuffer tries again with the CRTC off. */
	if (!drm_dev_enter(base->dev, &idx))
		return dmd_reject(crtc, -EINVAL, "the device is gone");

	if (state->sequence)
		ret = dmd_check_sequence(crtc, state, plane, atomic->duplicated);
	else
		ret = dmd_check_video(crtc, state, plane);
	drm_dev_exit(idx);

	return ret;
}

static int dmd_complete_state(struct drm_atomic_state *atomic)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	int i, ret;

	for_each_new_crtc_in_state(atomic, crtc, crtc_state, i) {
		struct drm_plane_state *plane = drm_atomic_get_plane_state(atomic, crtc->primary);
		struct dmd_crtc_state *state = to_dmd_crtc_state(crtc_state);

		if (IS_ERR(plane))
			return PTR_ERR(plane);

		ret = dmd_owner_check_file(crtc, state);
		if (ret)
			return ret;

		if (state->new_pixels && plane->fb) {
			state->painter = state->owner;
			dmd_caller_set_painted();
		}
	}

	return 0;
}

/*
 * A new gamma table or sequence needs the pixels too, so every commit gets the
 * plane. Whether the client named it tells whether they may have changed.
 */
int dmd_atomic_check(struct drm_device *drm, struct drm_atomic_state *atomic)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	int i, ret;

	for_each_new_crtc_in_state(atomic, crtc, crtc_state, i)
		to_dmd_crtc_state(crtc_state)->new_pixels =
			!atomic->duplicated &&
			drm_atomic_get_new_plane_state(atomic, crtc->primary);

	ret = dmd_owner_check_console(atomic);
	if (ret)
		return ret;

	ret = dmd_settings_check(atomic);
	if (ret)
		return ret;

	ret = drm_atomic_helper_check_modeset(drm, atomic);
	if (ret)
		return ret;

	ret = dmd_complete_state(atomic);
	if (ret)
		return ret;

	return drm_atomic_helper_check_planes(drm, atomic);
}
