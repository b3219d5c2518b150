// SPDX-License-Identifier: GPL-2.0-only
/* Putting a set on the mirrors, and taking it off. */
#include "dead_man.h"
#include "dose.h"
#include "invert.h"
#include "keep.h"
#include "limit.h"
#include "play.h"
#include "pulse.h"
#include "queue.h"
#include "status.h"
#include "stream.h"
#include "warning.h"

/*
 * A pattern that cannot be held is repeated, and replaced between two passes. These
 * periods are short for that and for cameras, yet spend most of their time lit.
 */
#define BINARY_PERIOD_NS	200000

/* How long the light may stay on while a program that shares the card controls it */
#define STOP_TIMEOUT_MS		10

static bool follows(const struct dmd_scene *scene)
{
	return scene->sequence && scene->sequence->flags & DRM_DMD_SEQUENCE_FOLLOW;
}

void dmd_note_presented(struct dmd *dmd, const struct dmd_scene *scene, enum dmd_activity activity,
			u64 number)
{
	if (!follows(scene) && activity != DMD_STOPPED)
		dmd_run_begin(dmd, scene->sequence ? number : 0);
	if (scene->sequence && activity != DMD_STOPPED)
		dmd_run_add(dmd, scene, activity);
	if (scene->upload)
		dmd_keep_note_upload(scene->set);
	dmd->shown = scene->set;
	dmd->shown_flips = scene->flags & DMD_PLAY_FLIPS;
	dmd->shown_rows = scene->sequence ? scene->sequence->strip_rows : 0;
	dmd->activity = activity;
	dmd->stands_by = false;
	dmd->may_recover = false;
	dmd->warnings.failure_seen = false;
	dmd->warnings.pulse_end_ns = 0;
	if (!follows(scene)) {
		dmd_queue_drop(dmd);
		dmd->pause = 0;
	}
	if (activity != DMD_STREAMING)
		dmd_stream_drop(dmd);
	if (dmd->cue.sequence)
		dmd_cue_drop(&dmd->cue);
	dmd_set_collect(dmd);
}

int dmd_present(struct dmd *dmd, struct dmd_scene scene, enum dmd_activity activity)
{
	bool test = scene.flags & DMD_PLAY_TEST_ONLY;
	u32 flips = scene.flags & DMD_PLAY_FLIPS;
	u64 number = 0;
	int ret;

	if (scene.flags & DMD_PLAY_CUE && !test)
		return dmd_fail(-EINVAL, "only dmd_play() and dmd_show() can be cued");
	ret = dmd->backend->acquire(dmd, DMD_ACQUIRE_TIMEOUT_MS);
	if (ret)
		return ret;
	if (!test && !follows(&scene))
		dmd_look_back(dmd);
	/* Only a power-down clears a fault, and none is cleared that has not been reported. */
	if (!test && dmd->may_recover && dmd_check_fault(dmd)) {
		dmd->backend->off(dmd);
		ret = dmd->backend->acquire(dmd, DMD_ACQUIRE_TIMEOUT_MS);
		if (ret)
			return ret;
	}
	scene.upload |= dmd->shown != scene.set || dmd->shown_flips != flips;
	if (!test && !follows(&scene))
		number = dmd_run_prepare(dmd);
	dmd_keep_alive(dmd);
	ret = dmd->backend->commit(dmd, &scene);
	if (ret == -EINVAL && scene.sequence)
		dmd_limit_explain(dmd, &scene);
	dmd->backend->release(dmd);
	if (ret || test)
		return ret;

	dmd_note_presented(dmd, &scene, activity, number);
	/* A commit cannot fail once begun, so a failed power-up or upload shows only here. */
	return scene.background ? dmd_check_fault(dmd) : dmd_check_shown(dmd);
}

static int begin(struct dmd_request *request, struct dmd_set *set,
		 const struct dmd_entry *entries, size_t count, const struct dmd_options *options)
{
	int ret;

	if (!set->shape.depth)
		return dmd_fail(-EINVAL, "a frame of video has no patterns");
	ret = dmd_check_driving(set->dmd);
	if (!ret)
		ret = dmd_pieces_check(set, options ? options->flags : 0);
	if (ret)
		return ret;
	return dmd_request_init(request, set->dmd, &set->shape, entries, count, options);
}

static int run(struct dmd_set *set, const struct dmd_request *request, bool upload,
	       enum dmd_activity activity);
static int load(struct dmd_set *set, const struct dmd_options *options, u32 flags);

/*
 * Does all that could be slow or be refused, so that the start itself is neither. The head
 * then stands by, so that the serializer counts no exposure before the first real one.
 */
static int prepare_cue(struct dmd_set *set, const struct dmd_request *request, bool upload,
		       enum dmd_activity activity)
{
	struct dmd_request test = *request;

	/* The timed start came with the software trigger, in serializer 1.1. */
	if (!(set->dmd->caps.flags & DRM_DMD_CAP_SOFTWARE_TRIGGER))
		return dmd_fail_old(set->dmd, "start together with another");
	test.options.flags |= DMD_PLAY_TEST_ONLY;
	return run(set, &test, upload, activity) ?:
	       load(set, &request->options, DMD_PLAY_IN_SOFTWARE);
}

static int run(struct dmd_set *set, const struct dmd_request *request, bool upload,
	       enum dmd_activity activity)
{
	struct dmd_scene scene = { .set = set, .flags = request->options.flags, .upload = upload };
	struct drm_dmd_sequence *sequence;
	bool cued = (scene.flags & (DMD_PLAY_CUE | DMD_PLAY_TEST_ONLY)) == DMD_PLAY_CUE;
	struct dmd_program program;
	int ret = cued ? prepare_cue(set, request, upload, activity) : 0;

	if (!ret)
		ret = dmd_request_compile(set->dmd, request, &sequence, &program);
	if (ret)
		return ret;
	/* A stop or a load must not hide the last run from whoever looks later. */
	if (activity == DMD_STOPPED && set->dmd->caps.flags & DRM_DMD_CAP_NO_RUN)
		sequence->flags |= DRM_DMD_SEQUENCE_NO_RUN;
	dmd_pieces_describe(&scene, sequence);
	scene.sequence = sequence;
	if (cued) {
		set->dmd->cue = (struct dmd_cue) { sequence, program, scene, activity };
		return 0;
	}
	ret = dmd_pieces_sent(&scene, dmd_present(set->dmd, scene, activity));
	if (!ret && !(scene.flags & DMD_PLAY_TEST_ONLY))
		dmd_pulse_begin(set->dmd, &program);
	dmd_program_release(&program);
	free(sequence);
	return ret;
}

/* Runs the caller's own entries, and uploads what has changed. */
static int run_given(struct dmd_set *set, struct dmd_request request, enum dmd_activity activity)
{
	struct dmd_entry *entries;
	int ret = dmd_invert_set(&set, &request, &entries);

	if (!ret)
		ret = run(set, &request, set->changed, activity);
	free(entries);
	return ret;
}

int dmd_play(struct dmd_set *set, const struct dmd_entry *entries, size_t count,
	     const struct dmd_options *options)
{
	struct dmd_request request;
	int ret = begin(&request, set, entries, count, options);

	if (ret)
		return ret;
	return run_given(set, request, DMD_PLAYING);
}

int dmd_play_next(struct dmd_set *set, const struct dmd_entry *entries, size_t count,
		  const struct dmd_options *options)
{
	struct dmd_request request;
	int ret = begin(&request, set, entries, count, options);

	request.follows = true;
	return ret ?: run_given(set, request, DMD_PLAYING);
}

int dmd_show(struct dmd_set *set, const struct dmd_entry *entry, const struct dmd_options *options)
{
	struct dmd_entry own = { .level = DMD_FULL, .channels = DMD_LIGHT_ALL };
	bool binary = (entry && entry->depth ? entry->depth : set->shape.depth) == 1;
	struct dmd_request request;
	int ret = begin(&request, set, &own, 1, options);

	if (ret)
		return ret;
	if (request.options.repeat)
		return dmd_fail(-EINVAL, "the repeat is %u, but what is shown stays",
				request.options.repeat);
	if (entry)
		own = *entry;

	if (!own.exposure_ns && !own.period_ns && !own.dark_ns &&
	    !(request.options.flags & DMD_PLAY_FASTEST) && !(own.flags & DMD_ENTRY_HOLD)) {
		if (binary && set->dmd->caps.flags & DRM_DMD_CAP_HOLD &&
		    !(request.options.flags & DMD_PLAY_PHASED)) {
			own.flags |= DMD_ENTRY_HOLD;
		} else {
			own.period_ns = dmd_request_min_period_ns(set->dmd, &request);
			own.period_ns = binary ? max_t(u64, own.period_ns, BINARY_PERIOD_NS) :
						 own.period_ns * DMD_SHOW_SLOWDOWN;
		}
	}
	request.options.flags &= ~DMD_PLAY_ENDLESS;
	if (!(own.flags & DMD_ENTRY_HOLD))
		request.options.flags |= DMD_PLAY_ENDLESS;
	return run_given(set, request, DMD_SHOWING);
}

int dmd_show_window(struct dmd *dmd, uint32_t depth, const struct dmd_window *window,
		    const uint16_t *mask, const void *pixels, size_t stride, uint32_t type,
		    const struct dmd_entry *entry, const struct dmd_options *options)
{
	struct dmd_shape shape = { .count = 1, .depth = depth };
	int ret = 0;

	if (!dmd->scratch || dmd->scratch->shape.depth != depth ||
	    (dmd->scratch->bounds && !window)) {
		dmd_set_free(dmd->scratch);
		ret = dmd_set_new(dmd, &shape, &dmd->scratch);
	}
	if (ret)
		return ret;
	dmd->scratch->transient = true;
	if (window)
		ret = dmd_bounds_make(&dmd->scratch->bounds, dmd->scratch, window, mask);
	return ret ?: dmd_set_write(dmd->scratch, 0, pixels, stride, type) ?:
	       dmd_show(dmd->scratch, entry, options);
}

int dmd_show_pixels(struct dmd *dmd, uint32_t depth, const void *pixels, size_t stride,
		    uint32_t type, const struct dmd_entry *entry, const struct dmd_options *options)
{
	return dmd_show_window(dmd, depth, NULL, NULL, pixels, stride, type, entry, options);
}

/* One short entry with no light, on the first array.rows of @set. It keeps them in the store. */
static int play_dark(struct dmd_set *set, u32 rows, u32 flags, bool upload,
		     enum dmd_activity activity)
{
	bool waits = flags & DMD_PLAY_IN_SOFTWARE;
	const struct dmd_entry dark = { .flags = waits ? DMD_ENTRY_WAIT : 0 };
	struct dmd_request request = {
		.shape = set->shape,
		.entries = &dark,
		.count = 1,
		.options.flags = flags | DMD_PLAY_GLOBAL | DMD_PLAY_FASTEST,
		.options.num_rows = min(rows, set->dmd->target.array.rows),
	};

	request.shape.count = 1;
	request.shape.rows = rows;
	request.shape.flags |= DMD_SHAPE_REGION;
	return run(set, &request, upload, activity);
}

/* With DMD_PLAY_IN_SOFTWARE in @flags, the dark entry waits for a trigger that never comes. */
static int load(struct dmd_set *set, const struct dmd_options *options, u32 flags)
{
	struct dmd *dmd = set->dmd;
	struct dmd_request request;
	int ret = begin(&request, set, NULL, 0, options);

	if (ret)
		return ret;
	flags |= request.options.flags & (DMD_PLAY_FLIPS | DMD_PLAY_TEST_ONLY);
	ret = play_dark(set, set->shape.count * set->shape.rows, flags, set->changed, DMD_STOPPED);
	if (!ret && !(request.options.flags & DMD_PLAY_TEST_ONLY)) {
		dmd->stopped = (struct dmd_status) {};
		dmd->stands_by = flags & DMD_PLAY_IN_SOFTWARE;
		dmd_run_begin(dmd, 0);
	}
	return ret;
}

int dmd_load(struct dmd_set *set, const struct dmd_options *options)
{
	return load(set, options, 0);
}

int dmd_trigger(struct dmd *dmd)
{
	int ret = dmd_check_driving(dmd);

	if (ret)
		return ret;
	if (!(dmd->caps.flags & DRM_DMD_CAP_SOFTWARE_TRIGGER))
		return dmd_fail_old(dmd, "take a software trigger");
	if (dmd->activity == DMD_IDLE || dmd->activity == DMD_STOPPED || dmd->activity == DMD_VIDEO)
		return dmd_fail(-EINVAL, "%s plays no sequence that could take a trigger",
				dmd->device.connector);

	ret = dmd_check_shown(dmd);
	if (ret)
		return ret;
	/* A message waits for no other head's program. Only a commit comes after an upload. */
	if (dmd->flags & DMD_OPEN_SHARED && !dmd->backend->is_uploading(dmd) &&
	    !dmd->backend->tell(dmd, DRM_DMD_MESSAGE_TRIGGER, 0))
		return 0;

	ret = dmd->backend->acquire(dmd, DMD_ACQUIRE_TIMEOUT_MS);
	if (ret)
		return ret;
	ret = dmd->backend->trigger(dmd);
	dmd->backend->release(dmd);
	return ret;
}

int dmd_stop(struct dmd *dmd)
{
	int ret = dmd_check_driving(dmd);
	bool reported = dmd->may_recover, acquired, keep_power;

	if (ret)
		return ret;
	dmd_stream_drop(dmd);
	dmd_cue_drop(&dmd->cue);
	dmd_queue_drop(dmd);
	dmd->pause = 0;
	if (dmd->activity == DMD_IDLE || (dmd->activity == DMD_STOPPED && !dmd->stands_by))
		return 0;

	dmd_get_status(dmd, &dmd->stopped);
	acquired = !dmd->backend->acquire(dmd, STOP_TIMEOUT_MS);
	/* With a fault, a sequence might power the DMD up again. */
	keep_power = acquired && dmd->shown && dmd->shown_rows &&
		     !strcmp(dmd->stopped.fault, "none");
	if (keep_power)
		ret = play_dark(dmd->shown, dmd->shown_rows, dmd->shown_flips, false, DMD_STOPPED);
	if (dmd->shown && (ret || !keep_power))
		dmd->backend->off(dmd);
	if (acquired)
		dmd->backend->release(dmd);
	dmd->activity = DMD_STOPPED;
	dmd->stands_by = false;
	dmd_set_collect(dmd);
	/* The next commit would clear it unseen. */
	return reported ? 0 : dmd_check_fault(dmd);
}
