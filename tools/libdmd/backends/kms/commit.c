// SPDX-License-Identifier: GPL-2.0-only
/* Atomic commits. Each names only what has changed. */
#include <unistd.h>

#include "core/keep.h"
#include "core/status.h"
#include "kms.h"

#define BUSY_TRIES	5000
#define MAX_VALUES	(DMD_MAX_TOGETHER * DMD_PROPERTIES)

/* The arrays of DRM_IOCTL_MODE_ATOMIC, which may name an object more than once */
struct commit {
	u32 count;
	u32 objects[MAX_VALUES];
	u32 ones[MAX_VALUES];
	u32 properties[MAX_VALUES];
	u64 values[MAX_VALUES];
	u32 flags;
};

/* What one head's part of a commit has made. Each is an ID, or 0. */
struct blobs {
	u32 mode;
	u32 sequence;
	u32 keep;
};

static int make_blob(const struct dmd_kms *kms, const void *data, size_t size, u32 *id)
{
	if (drmModeCreatePropertyBlob(kms->card, data, size, id))
		return dmd_fail_errno("cannot pass %zu bytes to the driver", size);
	return 0;
}

static void put(const struct dmd_kms *kms, struct commit *commit, enum dmd_property property,
		u64 value)
{
	if (!kms->properties[property])
		return;
	commit->objects[commit->count] = dmd_kms_object_of(kms, property);
	commit->ones[commit->count] = 1;
	commit->properties[commit->count] = kms->properties[property];
	commit->values[commit->count++] = value;
}

/* With a @mode_blob of 0, this is off. */
static void put_mode(const struct dmd_kms *kms, struct commit *commit, u32 mode_blob, u32 width,
		     u32 height)
{
	static const enum dmd_property outlive_programs[] = {
		DMD_CRTC_GAMMA, DMD_CRTC_CTM, DMD_PLANE_SRC_X, DMD_PLANE_SRC_Y, DMD_PLANE_X,
		DMD_PLANE_Y,
	};

	put(kms, commit, DMD_CONNECTOR_CRTC, mode_blob ? kms->crtc : 0);
	put(kms, commit, DMD_CRTC_ACTIVE, !!mode_blob);
	put(kms, commit, DMD_CRTC_MODE, mode_blob);
	put(kms, commit, DMD_PLANE_CRTC, mode_blob ? kms->crtc : 0);
	put(kms, commit, DMD_PLANE_SRC_W, width << 16);
	put(kms, commit, DMD_PLANE_SRC_H, height << 16);
	put(kms, commit, DMD_PLANE_W, width);
	put(kms, commit, DMD_PLANE_H, height);
	for (size_t i = 0; i < ARRAY_SIZE(outlive_programs); i++)
		put(kms, commit, outlive_programs[i], 0);
}

static void put_plane(const struct dmd_kms *kms, struct commit *commit, u32 framebuffer, u32 flags)
{
	put(kms, commit, DMD_PLANE_FB, framebuffer);
	put(kms, commit, DMD_PLANE_ROTATION, DRM_MODE_ROTATE_0 |
	    (flags & DMD_PLAY_FLIP_X ? DRM_MODE_REFLECT_X : 0) |
	    (flags & DMD_PLAY_FLIP_Y ? DRM_MODE_REFLECT_Y : 0));
}

/* Returns 0, or the driver's refusal as a positive errno. */
static int submit(const struct dmd_kms *kms, struct commit *commit, u32 flags)
{
	struct drm_mode_atomic atomic = {
		.flags = flags,
		.count_objs = commit->count,
		.objs_ptr = (uintptr_t)commit->objects,
		.count_props_ptr = (uintptr_t)commit->ones,
		.props_ptr = (uintptr_t)commit->properties,
		.prop_values_ptr = (uintptr_t)commit->values,
	};
	unsigned int tries = flags & DRM_MODE_ATOMIC_NONBLOCK ? BUSY_TRIES : 1;

	/* The commit before sends its event a moment before it has finished. */
	while (drmIoctl(kms->card, DRM_IOCTL_MODE_ATOMIC, &atomic)) {
		if (errno != EBUSY || !--tries)
			return errno;
		usleep(DMD_BUSY_NAP_US);
	}
	return 0;
}

/*
 * As submit(), for a commit of so many @heads that is to end before the call does. An upload or
 * a power-up is slow, so a handle that shares the card lets go of it meanwhile.
 */
static int submit_and_wait(struct dmd_kms *kms, struct commit *commit, u32 heads)
{
	int refusal;

	if (!(kms->dmd.flags & DMD_OPEN_SHARED))
		return submit(kms, commit, commit->flags);

	refusal = submit(kms, commit,
			 commit->flags | DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT);
	/* Another program's commit is still under way on this head. */
	if (refusal == EBUSY)
		return submit(kms, commit, commit->flags);
	if (refusal)
		return refusal;
	kms->uploads += heads;
	dmd_kms_release(&kms->dmd);
	dmd_kms_await_uploads(kms);
	return 0;
}

static int explain(struct dmd *dmd, const struct dmd_scene *scene, int refusal)
{
	int ret = dmd_check_fault(dmd);

	if (ret)
		return ret;
	/* The compiler has accepted it here, so it is the supervisor's say. See core/limit.c. */
	if (refusal == EINVAL && scene->sequence)
		return dmd_fail(-EINVAL, "the driver refuses the sequence; %s %s",
				"if its light is too much for the array (see 'dmdctl status'),",
				"lower the level. The DRM log tells more");
	if (refusal == EINVAL && dmd_kms_is_for_patterns_only(to_kms(dmd)))
		return dmd_fail(-EOPNOTSUPP, "%s is for patterns only, and shows no video",
				dmd->device.connector);
	if (refusal == E2BIG && scene->sequence && scene->sequence->flags & DRM_DMD_SEQUENCE_FOLLOW)
		return dmd_fail(-E2BIG, "the set has no room in the store %s; %s",
				"on either side of the one that plays",
				"free or load the sets in another order, or play it afterwards");
	errno = refusal;
	return dmd_fail_errno("the driver refuses to light %s, and the DRM log tells more",
			      dmd->device.connector);
}

/*
 * Another master's commit ends the handle's sequence, and may have set any other property.
 * Asking DRM for those would wait for the commits of every head.
 */
static bool was_disturbed(struct dmd *dmd)
{
	/* In this order, one that begins meanwhile is not missed. */
	static const char *const files[] = { "sequence/queued", "sequence/id" };

	if (!(dmd->flags & DMD_OPEN_SHARED) || !dmd->shown_id)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		if (atoll(dmd_monitor_text(dmd->monitor, files[i]).text) == dmd->shown_id)
			return false;
	return true;
}

/* A driver without the property uploads each set whole. */
static int put_keep(struct commit *commit, const struct dmd_scene *scene, u32 *blob)
{
	const struct dmd_kms *kms = to_kms(scene->set->dmd);
	struct drm_dmd_keep *keep;
	int size, ret;

	size = kms->properties[DMD_CRTC_KEEP] ? dmd_keep_describe(scene, &keep) : 0;
	if (size <= 0)
		return size;
	ret = make_blob(kms, keep, size, blob);
	free(keep);
	put(kms, commit, DMD_CRTC_KEEP, *blob);
	return ret;
}

static int put_scene(struct commit *commit, const struct dmd_scene *scene, struct blobs *blobs)
{
	const struct drm_dmd_sequence *sequence = scene->sequence;
	struct dmd *dmd = scene->set->dmd;
	struct dmd_kms *kms = to_kms(dmd);
	struct dmd_set *set = scene->set;
	const drmModeModeInfo *mode = &kms->connector->modes[set->mode - dmd->modes];
	bool modeset = !dmd->shown || dmd->shown->mode != set->mode || was_disturbed(dmd);
	bool test = scene->flags & DMD_PLAY_TEST_ONLY;
	bool copied = dmd_has_controller(&dmd->device);
	bool picture = !sequence && dmd->picture_chosen;
	bool shares = !sequence && dmd->shares_ppm[0];
	int ret;

	if (scene->signal && !kms->properties[DMD_CONNECTOR_SIGNAL])
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to send a frame signal");
	if (picture && !kms->properties[DMD_CONNECTOR_PICTURE])
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to have picture modes");
	if (shares && !kms->properties[DMD_CONNECTOR_RED_SHARE])
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to change the colour shares");

	ret = dmd_kms_add_framebuffer(set);
	if (!ret && modeset)
		ret = make_blob(kms, mode, sizeof(*mode), &blobs->mode);
	if (!ret && sequence)
		ret = make_blob(kms, sequence, dmd_sequence_size(sequence->num_entries),
				&blobs->sequence);
	if (!ret)
		ret = put_keep(commit, scene, &blobs->keep);

	if (modeset)
		put_mode(kms, commit, blobs->mode, mode->hdisplay, mode->vdisplay);
	/* Few of the SoCs' planes can be reflected. */
	if (copied && !test)
		dmd_kms_copy_frame(set, (scene->flags & DMD_PLAY_FLIPS) ^ kms->mounting);
	if (scene->upload || modeset)
		put_plane(kms, commit, to_buffer(set)->framebuffer, copied ? 0 : scene->flags);
	if (!sequence)
		put(kms, commit, DMD_CONNECTOR_SIGNAL, scene->signal);
	if (picture)
		put(kms, commit, DMD_CONNECTOR_PICTURE, dmd->picture);
	if (shares) {
		put(kms, commit, DMD_CONNECTOR_RED_SHARE, dmd->shares_ppm[0]);
		put(kms, commit, DMD_CONNECTOR_BLUE_SHARE, dmd->shares_ppm[2]);
	}
	put(kms, commit, DMD_CRTC_SEQUENCE, blobs->sequence);
	/* A change of the frame signal is a modeset too. */
	if (modeset || !sequence)
		commit->flags |= DRM_MODE_ATOMIC_ALLOW_MODESET;
	return ret;
}

int dmd_kms_commit_together(const struct dmd_scene *scenes, size_t count)
{
	struct dmd *dmd = scenes->set->dmd;
	struct dmd_kms *kms = to_kms(dmd);
	bool test = scenes->flags & DMD_PLAY_TEST_ONLY;
	struct blobs blobs[DMD_MAX_TOGETHER] = {};
	struct commit commit = {};
	int refusal, ret = 0;

	for (size_t i = 0; !ret && i < count; i++)
		ret = put_scene(&commit, &scenes[i], &blobs[i]);

	if (ret)
		refusal = 0;
	else if (test)
		refusal = submit(kms, &commit, commit.flags | DRM_MODE_ATOMIC_TEST_ONLY);
	else if (scenes->background)
		refusal = submit(kms, &commit, commit.flags | DRM_MODE_ATOMIC_NONBLOCK |
				 DRM_MODE_PAGE_FLIP_EVENT);
	else
		refusal = submit_and_wait(kms, &commit, count);

	for (size_t i = 0; i < count; i++) {
		struct dmd *head = scenes[i].set->dmd;

		if (blobs[i].mode)
			drmModeDestroyPropertyBlob(to_kms(head)->card, blobs[i].mode);
		if (blobs[i].keep)
			drmModeDestroyPropertyBlob(to_kms(head)->card, blobs[i].keep);
		if (blobs[i].sequence)
			drmModeDestroyPropertyBlob(to_kms(head)->card, blobs[i].sequence);
		if (!ret && !refusal && !test)
			head->shown_id = blobs[i].sequence;
	}
	if (refusal)
		return explain(dmd, scenes, refusal);
	if (ret || test)
		return ret == -ENODEV ? dmd_fail_gone(dmd) : ret;

	kms->uploads += scenes->background;
	return 0;
}

int dmd_kms_commit(struct dmd *dmd, const struct dmd_scene *scene)
{
	return dmd_kms_commit_together(scene, 1);
}

int dmd_kms_trigger(struct dmd *dmd)
{
	struct dmd_kms *kms = to_kms(dmd);
	struct commit commit = {};

	put(kms, &commit, DMD_CRTC_TRIGGER, 1);
	if (submit(kms, &commit, 0))
		return dmd_fail_errno("the driver refuses to trigger %s", dmd->device.connector);
	return 0;
}

int dmd_kms_pause(struct dmd *dmd, u32 value)
{
	struct dmd_kms *kms = to_kms(dmd);
	struct commit commit = {};

	put(kms, &commit, DMD_CRTC_PAUSE, value);
	if (submit(kms, &commit, 0))
		return dmd_fail_errno("the driver refuses to pause or resume %s",
				      dmd->device.connector);
	return 0;
}

/* Disables the CRTC, and keeps the console off it until the card is closed. */
static int submit_off(struct dmd_kms *kms)
{
	struct commit commit = { .flags = DRM_MODE_ATOMIC_ALLOW_MODESET };
	int refusal;

	put_mode(kms, &commit, 0, 0, 0);
	put_plane(kms, &commit, 0, 0);
	put(kms, &commit, DMD_CONNECTOR_SIGNAL, kms->dmd.caps.frame_signal);
	put(kms, &commit, DMD_CRTC_SEQUENCE, 0);
	put(kms, &commit, DMD_CRTC_CLAIM, 1);
	refusal = submit_and_wait(kms, &commit, 1);
	/* DRM has no event for a CRTC that is off already, but then nothing is slow. */
	return refusal == EINVAL ? submit(kms, &commit, commit.flags) : refusal;
}

int dmd_kms_claim(struct dmd_kms *kms)
{
	if (submit_off(kms))
		return dmd_fail_errno("the driver refuses to darken %s", kms->dmd.device.connector);
	return 0;
}

void dmd_kms_off(struct dmd *dmd)
{
	/* Removing the framebuffer darkens the DMD too, and needs no master. */
	if (submit_off(to_kms(dmd)) && dmd->shown)
		dmd_kms_remove_framebuffer(dmd->shown);
	dmd->shown = NULL;
}
