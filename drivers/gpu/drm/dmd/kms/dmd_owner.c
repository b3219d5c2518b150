// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: owners and claims
 *
 * A head's owner is whoever made its last commit: a file, or the console. A sequence
 * lasts only as long as its owner stays the same, and can still reach the head.
 *
 * A file may also claim a head, which keeps the console off it. The console sets all
 * heads in one commit, so to refuse that would freeze it on the other heads too.
 * Its part for the claimed head is undone instead.
 *
 * The connector's settings go with the pictures of the file that set them. A file that
 * has shown none is a tool that sets them for other programs, so its values stand.
 */

#include <linux/cleanup.h>
#include <linux/workqueue.h>

#include <drm/drm_atomic_uapi.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_print.h>

#include "dmd_caller.h"
#include "dmd_fb.h"
#include "dmd_owner.h"

/* Whether the file with this ID is open and, if it is a lessee, still has @crtc. */
static bool dmd_file_reaches(unsigned long id, struct drm_crtc *crtc)
{
	struct drm_device *drm = crtc->dev;
	struct drm_file *file;

	guard(mutex)(&drm->filelist_mutex);

	list_for_each_entry(file, &drm->filelist, lhead)
		if (((struct dmd_file *)file->driver_priv)->id == id)
			return drm_crtc_find(drm, file, crtc->base.id);

	return false;
}

/* Whoever commits after another owner expects video, unless it sets a sequence itself. */
static void dmd_set_owner(struct dmd_crtc_state *state, unsigned long owner)
{
	if (state->owner != owner && !state->new_sequence)
		drm_property_replace_blob(&state->sequence, NULL);
	state->owner = owner;
}

/*
 * One commit starts several heads on one tick, but a program may have a file for each. So a
 * sequence belongs to the file that claims its head, if the same process opened that.
 */
static unsigned long dmd_owner_for(struct drm_file *caller, const struct dmd_crtc_state *state)
{
	const struct dmd_file *own = caller->driver_priv;
	struct drm_device *drm = caller->minor->dev;
	struct drm_file *file;

	if (!state->new_sequence || !state->sequence || state->claimant == own->id)
		return own->id;

	guard(mutex)(&drm->filelist_mutex);

	list_for_each_entry(file, &drm->filelist, lhead) {
		const struct dmd_file *other = file->driver_priv;

		if (other->id == state->claimant && other->process == own->process)
			return other->id;
	}

	return own->id;
}

int dmd_owner_check_file(struct drm_crtc *crtc, struct dmd_crtc_state *state)
{
	struct drm_file *file = dmd_caller_file();

	if (!file)
		return 0;

	dmd_set_owner(state, dmd_owner_for(file, state));

	/* DRM checked the lease before it took the CRTC's lock, and it may have ended since. */
	if (state->sequence && !drm_crtc_find(crtc->dev, file, crtc->base.id))
		return -EACCES;

	return 0;
}

/* Sets all that the console's commit sets of a primary plane. */
static int dmd_set_plane(struct drm_atomic_state *atomic, struct drm_plane *plane,
			 const struct drm_plane_state *model)
{
	struct drm_plane_state *state = drm_atomic_get_plane_state(atomic, plane);

	if (IS_ERR(state))
		return PTR_ERR(state);

	state->crtc_x = model->crtc_x;
	state->crtc_y = model->crtc_y;
	state->crtc_w = model->crtc_w;
	state->crtc_h = model->crtc_h;
	state->src_x = model->src_x;
	state->src_y = model->src_y;
	state->src_w = model->src_w;
	state->src_h = model->src_h;
	state->rotation = model->rotation;
	drm_atomic_set_fb_for_plane(state, model->fb);

	return drm_atomic_set_crtc_for_plane(state, model->crtc);
}

static const struct drm_plane_state dmd_plane_off = { .rotation = DRM_MODE_ROTATE_0 };

/* Takes the console off @crtc, which stays as it was with @keep, and is disabled without. */
static int dmd_undo_console(struct drm_atomic_state *atomic, struct drm_crtc *crtc, bool keep)
{
	struct dmd_crtc_state *state = dmd_new_crtc_state(atomic, crtc);
	struct drm_connector_state *old, *new;
	struct drm_connector *connector;
	int i, ret;

	for_each_oldnew_connector_in_state(atomic, connector, old, new, i) {
		if (old->crtc != crtc && new->crtc != crtc)
			continue;

		new->link_status = old->link_status;
		ret = drm_atomic_set_crtc_for_connector(new, keep ? old->crtc : NULL);
		if (ret)
			return ret;
	}

	state->new_pixels = false;
	state->base.active = keep && crtc->state->active;
	ret = drm_atomic_set_mode_prop_for_crtc(&state->base, keep ? crtc->state->mode_blob : NULL);
	if (ret)
		return ret;

	ret = drm_modeset_lock(&crtc->primary->mutex, atomic->acquire_ctx);
	if (ret)
		return ret;

	return dmd_set_plane(atomic, crtc->primary, keep ? crtc->primary->state : &dmd_plane_off);
}

static int dmd_check_console_head(struct drm_atomic_state *atomic, struct drm_crtc *crtc)
{
	const struct dmd_crtc_state *old = to_dmd_crtc_state(crtc->state);
	struct dmd_crtc_state *state = dmd_new_crtc_state(atomic, crtc);
	bool claimed = dmd_file_reaches(old->claimant, crtc);

	if (claimed && old->owner == old->claimant)
		return dmd_undo_console(atomic, crtc, true);

	dmd_set_owner(state, DMD_CONSOLE);
	if (claimed || to_dmd_crtc(crtc)->patterns_only)
		return dmd_undo_console(atomic, crtc, false);

	/* DRM restores the console when the last file is closed, even if that changed nothing. */
	if (dmd_caller_is_closing() && old->owner == DMD_CONSOLE && old->base.enable &&
	    !old->base.active)
		state->base.active = false;

	return 0;
}

static bool dmd_is_from_console(struct drm_atomic_state *atomic)
{
	struct drm_plane_state *state;
	struct drm_plane *plane;
	int i;

	if (atomic->duplicated || dmd_caller_file())
		return false;

	for_each_new_plane_in_state(atomic, plane, state, i)
		if (state->fb && dmd_fb_is_console(state->fb))
			return true;

	return false;
}

int dmd_owner_check_console(struct drm_atomic_state *atomic)
{
	struct drm_crtc_state *state;
	struct drm_crtc *crtc;
	int i, ret;

	if (!dmd_is_from_console(atomic))
		return 0;

	for_each_new_crtc_in_state(atomic, crtc, state, i) {
		ret = dmd_check_console_head(atomic, crtc);
		if (ret)
			return ret;
	}

	return 0;
}

/* Most clients never set the plane's rotation, and would show their pictures by the last one's. */
static bool dmd_leaves_rotation(struct drm_crtc *crtc, unsigned long closed)
{
	const struct drm_plane_state *plane = crtc->primary->state;

	return closed != DMD_NOBODY && to_dmd_crtc_state(crtc->state)->painter == closed &&
	       !plane->fb && plane->rotation != DRM_MODE_ROTATE_0;
}

/* A sequence's plane goes with it, or its patterns would be lit as video. */
static int dmd_end_if_orphan(struct drm_crtc *crtc, unsigned long closed,
			     struct drm_modeset_acquire_ctx *ctx)
{
	const struct dmd_crtc_state *old = to_dmd_crtc_state(crtc->state);
	bool orphan = old->sequence && !dmd_file_reaches(old->owner, crtc);
	struct drm_atomic_state *atomic;
	int ret;

	if (!orphan && !dmd_leaves_rotation(crtc, closed))
		return 0;

	atomic = drm_atomic_state_alloc(crtc->dev);
	if (!atomic)
		return -ENOMEM;
	atomic->acquire_ctx = ctx;

	/* A plane that is in use brings its CRTC into the commit. */
	ret = dmd_set_plane(atomic, crtc->primary, &dmd_plane_off);
	if (!ret && orphan)
		dmd_set_owner(dmd_new_crtc_state(atomic, crtc), DMD_NOBODY);
	if (!ret)
		ret = drm_atomic_commit(atomic);
	drm_atomic_state_put(atomic);

	return ret;
}

/* With @off, the head is disabled too. */
static int dmd_restore_settings(struct drm_connector *connector, unsigned long closed, bool off,
				struct drm_modeset_acquire_ctx *ctx)
{
	struct drm_atomic_state *atomic = drm_atomic_state_alloc(connector->dev);
	struct drm_crtc *crtc = connector->state->crtc;
	struct drm_connector_state *state;
	int ret;

	if (!atomic)
		return -ENOMEM;
	atomic->acquire_ctx = ctx;

	/* A connector that is in use brings its CRTC into the commit. */
	state = drm_atomic_get_connector_state(atomic, connector);
	ret = PTR_ERR_OR_ZERO(state);
	if (!ret)
		dmd_settings_restore(state, closed);
	if (!ret && crtc) {
		struct dmd_crtc_state *head = dmd_new_crtc_state(atomic, crtc);

		head->restoring = true;
		head->base.active &= !off;
		if (off)
			ret = drm_atomic_set_mode_for_crtc(&head->base, NULL) ?:
			      drm_atomic_set_crtc_for_connector(state, NULL);
	}
	if (!ret)
		ret = drm_atomic_commit(atomic);
	drm_atomic_state_put(atomic);

	return ret;
}

/* Handing over changes no value, and all locks are held, so it needs no commit. */
static int dmd_leave_settings(struct drm_connector *connector, const struct dmd_file *closed,
			      struct drm_modeset_acquire_ctx *ctx)
{
	struct drm_crtc *crtc = connector->state->crtc;
	bool shows = crtc && crtc->primary->state->fb;
	unsigned long painter = shows ? to_dmd_crtc_state(crtc->state)->painter : DMD_NOBODY;
	int ret;

	if (!closed->painted)
		dmd_settings_hand_over(connector->state, closed->id, DMD_NOBODY);
	else if (shows && dmd_file_reaches(painter, crtc))
		dmd_settings_hand_over(connector->state, closed->id, painter);

	if (!dmd_settings_changed_by(connector->state, closed->id))
		return 0;

	/* The mode that is left may be one that only those settings allowed. */
	ret = dmd_restore_settings(connector, closed->id, false, ctx);
	if ((ret == -EINVAL || ret == -E2BIG) && crtc && !shows)
		ret = dmd_restore_settings(connector, closed->id, true, ctx);

	return ret;
}

static int dmd_end_orphans_locked(struct drm_device *drm, const struct dmd_file *closed,
				  struct drm_modeset_acquire_ctx *ctx)
{
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	struct drm_crtc *crtc;
	int ret = 0;

	drm_for_each_crtc(crtc, drm) {
		ret = dmd_end_if_orphan(crtc, closed ? closed->id : DMD_NOBODY, ctx);
		if (ret)
			return ret;
	}

	if (!closed)
		return 0;

	drm_connector_list_iter_begin(drm, &iter);
	drm_for_each_connector_iter(connector, &iter)
		if (ret != -EDEADLK)
			ret = dmd_leave_settings(connector, closed, ctx) ?: ret;
	drm_connector_list_iter_end(&iter);

	return ret;
}

struct dmd_orphans_work {
	struct work_struct work;
	struct drm_device *drm;
	const struct dmd_file *closed;
};

static void dmd_end_orphans_work(struct work_struct *work)
{
	struct dmd_orphans_work *orphans = container_of(work, struct dmd_orphans_work, work);
	struct drm_device *drm = orphans->drm;
	struct drm_modeset_acquire_ctx ctx;
	int ret;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	ret = dmd_end_orphans_locked(drm, orphans->closed, &ctx);
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);

	if (ret)
		drm_err(drm, "cannot undo what a client has left behind: %pe\n", ERR_PTR(ret));
}

/* In a worker, since a signal would break the commit off, and the caller may be dying of one. */
void dmd_owner_end_orphans(struct drm_device *drm, const struct dmd_file *closed)
{
	struct dmd_orphans_work orphans = { .drm = drm, .closed = closed };

	INIT_WORK_ONSTACK(&orphans.work, dmd_end_orphans_work);
	queue_work(system_highpri_wq, &orphans.work);
	flush_work(&orphans.work);
	destroy_work_on_stack(&orphans.work);
}
