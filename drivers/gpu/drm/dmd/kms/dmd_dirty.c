// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: drawing that is reported wrongly
 *
 * Pixels are read only in a commit, so a client that draws into the framebuffer on the
 * screen has to say so. Two clients do, but in a way that DRM turns into no commit.
 *
 * To rotate, reflect or transform an output, X's modesetting driver shows a shadow
 * framebuffer, and redraws that from the screen's. Its DIRTYFB follows each redrawing, but
 * names the screen's framebuffer. If no output shows that one, it may even have the ID 0.
 *
 * The fbdev helper gives a write that lies in one row, and reaches the end of it, a right
 * edge of 0. It then drops the rectangle as empty.
 */

#include <linux/dmd/compat.h>

#include <drm/drm_drv.h>
#include <drm/drm_fb_helper.h>
#include <drm/drm_framebuffer.h>

#include "dmd_caller.h"
#include "dmd_crtc.h"
#include "dmd_dirty.h"
#include "dmd_fb.h"

/* Whether @crtc shows video of @file's, from a framebuffer that no DIRTYFB has ever named */
static bool dmd_shows_unnamed(struct drm_crtc *crtc, struct drm_file *file)
{
	const struct dmd_crtc_state *state = to_dmd_crtc_state(crtc->state);
	struct drm_framebuffer *fb = crtc->primary->state->fb;

	return state->base.active && !state->sequence && state->owner == dmd_caller_id() &&
	       fb && !dmd_fb_was_dirtied(fb) && drm_crtc_find(crtc->dev, file, crtc->base.id);
}

static int dmd_commit_unnamed(struct drm_atomic_state *atomic, struct drm_file *file)
{
	struct drm_crtc *crtc;
	bool any = false;

	drm_for_each_crtc(crtc, atomic->dev) {
		struct drm_plane_state *plane;

		if (!dmd_shows_unnamed(crtc, file))
			continue;

		/* With no clips, all of it has changed. The client's fit another framebuffer. */
		plane = drm_atomic_get_plane_state(atomic, crtc->primary);
		if (IS_ERR(plane))
			return PTR_ERR(plane);
		any = true;
	}

	return any ? drm_atomic_commit(atomic) : 0;
}

int dmd_dirty_unnamed(struct drm_file *file)
{
	struct drm_device *drm = file->minor->dev;
	struct drm_modeset_acquire_ctx ctx;
	struct drm_atomic_state *atomic;
	int ret;

	/* Such a client may be flipping on its other heads, where a commit would be in its way. */
	if (file->atomic)
		return 0;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, DRM_MODESET_ACQUIRE_INTERRUPTIBLE, ret);
	atomic = drm_atomic_state_alloc(drm);
	ret = -ENOMEM;
	if (atomic) {
		atomic->acquire_ctx = &ctx;
		ret = dmd_commit_unnamed(atomic, file);
		drm_atomic_state_put(atomic);
	}
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);

	return ret;
}

static work_func_t dmd_helper_damage_work;

/* Whole rows are sliced anyway. A write that comes meanwhile can only enlarge the rectangle. */
static void dmd_console_damage_work(struct work_struct *work)
{
	struct drm_fb_helper *helper = container_of(work, struct drm_fb_helper, damage_work);

	spin_lock_irq(&helper->damage_lock);
	helper->damage_clip.x1 = 0;
	helper->damage_clip.x2 = helper->fb->width;
	spin_unlock_irq(&helper->damage_lock);

	dmd_helper_damage_work(work);
}

/* The worker is the one place on the rectangle's way that all supported kernels have. */
void dmd_dirty_widen_console(struct drm_device *drm)
{
	struct drm_fb_helper *helper = drm->fb_helper;

	if (!helper)
		return;

	dmd_helper_damage_work = helper->damage_work.func;
	/* The work may be queued already, and must find the pointer above. */
	smp_store_release(&helper->damage_work.func, dmd_console_damage_work);
}
