// SPDX-License-Identifier: GPL-2.0-only
/* Atomic commits. Each names only what has changed. */
#include <unistd.h>

#include "core/status.h"
#include "kms.h"

#define BUSY_TRIES	5000

/* The arrays of DRM_IOCTL_MODE_ATOMIC, which may name an object more than once */
struct commit {
	u32 count;
	u32 objects[DMD_PROPERTIES];
	u32 ones[DMD_PROPERTIES];
	u32 properties[DMD_PROPERTIES];
	u64 values[DMD_PROPERTIES];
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
	errno = refusal;
	return dmd_fail_errno("the driver refuses to light %s, and the DRM log tells more",
			      dmd->device.connector);
}

/* Another master's commit ends the handle's sequence, and may have set any other property. */
static bool was_disturbed(const struct dmd_kms *kms)
{
	drmModeObjectProperties *list;
	bool own = false;

	if (!(kms->dmd.flags & DMD_OPEN_SHARED) || !kms->dmd.shown_id)
		return false;
	list = drmModeObjectGetProperties(kms->card, kms->crtc, DRM_MODE_OBJECT_CRTC);
	for (u32 i = 0; list && i < list->count_props; i++)
		if (list->props[i] == kms->properties[DMD_CRTC_SEQUENCE])
			own = list->prop_values[i] == kms->dmd.shown_id;
	drmModeFreeObjectProperties(list);
	return !own;
}

int dmd_kms_commit(struct dmd *dmd, const struct dmd_scene *scene)
{
	const struct drm_dmd_sequence *sequence = scene->sequence;
	struct dmd_kms *kms = to_kms(dmd);
	struct dmd_set *set = scene->set;
	const drmModeModeInfo *mode = &kms->connector->modes[set->mode - dmd->modes];
	bool modeset = !dmd->shown || dmd->shown->mode != set->mode || was_disturbed(kms);
	bool test = scene->flags & DMD_PLAY_TEST_ONLY;
	bool copied = dmd_has_controller(&dmd->device);
	bool picture = !sequence && dmd->picture_chosen;
	bool shares = !sequence && dmd->shares_ppm[0];
	/* A change of the frame signal is a modeset too. */
	u32 flags = (modeset || !sequence ? DRM_MODE_ATOMIC_ALLOW_MODESET : 0) |
		    (test ? DRM_MODE_ATOMIC_TEST_ONLY : 0) |
		    (scene->background ? DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT : 0);
	u32 mode_blob = 0, sequence_blob = 0;
	struct commit commit = {};
	int refusal, ret;

	if (scene->signal && !kms->properties[DMD_CONNECTOR_SIGNAL])
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to send a frame signal");
	if (picture && !kms->properties[DMD_CONNECTOR_PICTURE])
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to have picture modes");
	if (shares && !kms->properties[DMD_CONNECTOR_RED_SHARE])
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to change the colour shares");

	ret = dmd_kms_add_framebuffer(set);
	if (!ret && modeset)
		ret = make_blob(kms, mode, sizeof(*mode), &mode_blob);
	if (!ret && sequence)
		ret = make_blob(kms, sequence, dmd_sequence_size(sequence->num_entries),
				&sequence_blob);

	if (modeset)
		put_mode(kms, &commit, mode_blob, mode->hdisplay, mode->vdisplay);
	/* Few of the SoCs' planes can be reflected. */
	if (copied && !test)
		dmd_kms_copy_frame(set, (scene->flags & DMD_PLAY_FLIPS) ^ kms->mounting);
	if (scene->upload || modeset)
		put_plane(kms, &commit, to_buffer(set)->framebuffer, copied ? 0 : scene->flags);
	if (!sequence)
		put(kms, &commit, DMD_CONNECTOR_SIGNAL, scene->signal);
	if (picture)
		put(kms, &commit, DMD_CONNECTOR_PICTURE, dmd->picture);
	if (shares) {
		put(kms, &commit, DMD_CONNECTOR_RED_SHARE, dmd->shares_ppm[0]);
		put(kms, &commit, DMD_CONNECTOR_BLUE_SHARE, dmd->shares_ppm[2]);
	}
	put(kms, &commit, DMD_CRTC_SEQUENCE, sequence_blob);
	refusal = ret ? 0 : submit(kms, &commit, flags);
	if (mode_blob)
		drmModeDestroyPropertyBlob(kms->card, mode_blob);
	if (sequence_blob)
		drmModeDestroyPropertyBlob(kms->card, sequence_blob);
	if (refusal)
		return explain(dmd, scene, refusal);
	if (ret || test)
		return ret == -ENODEV ? dmd_fail_gone(dmd) : ret;

	dmd->shown_id = sequence_blob;
	kms->uploads += scene->background;
	return 0;
}

bool dmd_kms_is_uploading(struct dmd *dmd)
{
	struct dmd_kms *kms = to_kms(dmd);
	struct drm_event_vblank event;

	while (kms->uploads && read(kms->card, &event, sizeof(event)) == sizeof(event))
		kms->uploads--;
	return kms->uploads;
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

/* Disables the CRTC, and keeps the console off it until the card is closed. */
static int submit_off(const struct dmd_kms *kms)
{
	struct commit commit = {};

	put_mode(kms, &commit, 0, 0, 0);
	put_plane(kms, &commit, 0, 0);
	put(kms, &commit, DMD_CONNECTOR_SIGNAL, kms->dmd.caps.frame_signal);
	put(kms, &commit, DMD_CRTC_SEQUENCE, 0);
	put(kms, &commit, DMD_CRTC_CLAIM, 1);
	return submit(kms, &commit, DRM_MODE_ATOMIC_ALLOW_MODESET);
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
