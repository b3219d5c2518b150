// SPDX-License-Identifier: GPL-2.0-only
/* The CRTC: its state, its properties, and carrying out a commit. */

#include <linux/dma-direction.h>
#include <linux/slab.h>

#include <drm/dmd_drm.h>
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_modeset_helper_vtables.h>

#include "dmd_crtc.h"
#include "dmd_drv.h"
#include "dmd_plane.h"

static_assert(sizeof(struct dmd_gamma_entry) == sizeof(struct drm_color_lut));

static void dmd_crtc_atomic_enable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct dmd_head *head = crtc_to_head(crtc);

	dmd_crc_apply(head);
	dmd_vblank_on(head, &drm_atomic_get_new_crtc_state(state, crtc)->mode);
}

static void dmd_crtc_atomic_disable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	dmd_vblank_off(crtc_to_head(crtc));
}

static enum dmd_event_time dmd_crtc_present(struct dmd_head *head, struct dmd_crtc_state *state,
					    struct drm_plane_state *old_plane,
					    struct drm_plane_state *plane)
{
	struct dmd_source source;

	dmd_plane_get_source(plane, &state->base.mode, state->show, &source);

	if (state->sequence) {
		if (!dmd_crtc_starts_sequence(state))
			return DMD_EVENT_AT_VBLANK;

		return dmd_present_patterns(head, state->show, &source, state->new_pixels);
	}

	if (state->base.gamma_lut)
		source.params.gamma = state->base.gamma_lut->data;
	if (state->new_pixels)
		dmd_plane_get_damage(old_plane, plane, source.rows, head->present.damage);

	return dmd_present_video(head, state->show, &source, state->base.color_mgmt_changed);
}

static void dmd_crtc_atomic_flush(struct drm_crtc *crtc, struct drm_atomic_state *atomic)
{
	struct dmd_crtc_state *state = dmd_new_crtc_state(atomic, crtc);
	struct drm_plane_state *old_plane = drm_atomic_get_old_plane_state(atomic, crtc->primary);
	struct drm_plane_state *plane = drm_atomic_get_new_plane_state(atomic, crtc->primary);
	enum dmd_event_time when = state->base.active ? DMD_EVENT_AT_VBLANK : DMD_EVENT_NOW;
	struct dmd_head *head = crtc_to_head(crtc);

	if (!head->powered) {
		if (state->sequence && dmd_crtc_starts_sequence(state))
			dmd_player_fail(head, state->show);
	} else if (!plane->visible) {
		/* As black as a black picture, without its heat and its wear. */
		dmd_present_stop(head);
		dmd_load_dark(head);
	} else if (drm_gem_fb_begin_cpu_access(plane->fb, DMA_FROM_DEVICE)) {
		dmd_present_skip(head, state->show);
	} else {
		when = dmd_crtc_present(head, state, old_plane, plane);
		drm_gem_fb_end_cpu_access(plane->fb, DMA_FROM_DEVICE);
	}

	if (state->base.event) {
		dmd_vblank_queue_event(head, state->base.event, when);
		state->base.event = NULL;
	}
}

static const struct drm_crtc_helper_funcs dmd_crtc_helper_funcs = {
	.atomic_check = dmd_crtc_atomic_check,
	.atomic_enable = dmd_crtc_atomic_enable,
	.atomic_disable = dmd_crtc_atomic_disable,
	.atomic_flush = dmd_crtc_atomic_flush,
};

static void dmd_crtc_destroy_state(struct drm_crtc *crtc, struct drm_crtc_state *base)
{
	struct dmd_crtc_state *state = to_dmd_crtc_state(base);

	__drm_atomic_helper_crtc_destroy_state(base);
	drm_property_blob_put(state->sequence);
	dmd_show_put(state->show);
	kfree(state);
}

static void dmd_crtc_reset(struct drm_crtc *crtc)
{
	struct dmd_crtc_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (crtc->state)
		dmd_crtc_destroy_state(crtc, crtc->state);

	__drm_atomic_helper_crtc_reset(crtc, state ? &state->base : NULL);
}

static struct drm_crtc_state *dmd_crtc_duplicate_state(struct drm_crtc *crtc)
{
	struct dmd_crtc_state *old = to_dmd_crtc_state(crtc->state);
	struct dmd_crtc_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state)
		return NULL;

	__drm_atomic_helper_crtc_duplicate_state(crtc, &state->base);
	drm_property_replace_blob(&state->sequence, old->sequence);
	state->show = dmd_show_get(old->show);

	return &state->base;
}

static int dmd_crtc_set_property(struct drm_crtc *crtc, struct drm_crtc_state *base,
				 struct drm_property *property, u64 value)
{
	struct dmd_crtc_state *state = to_dmd_crtc_state(base);
	struct drm_property_blob *blob = NULL;

	/* Generic clients expect to write back any property that they do not know. */
	if (property == to_dmd(crtc->dev)->caps_property)
		return value == crtc_to_head(crtc)->caps->base.id ? 0 : -EINVAL;
	if (property != to_dmd(crtc->dev)->sequence_property)
		return -EINVAL;

	if (value) {
		blob = drm_property_lookup_blob(crtc->dev, value);
		if (!blob)
			return -EINVAL;
	}

	drm_property_replace_blob(&state->sequence, blob);
	drm_property_blob_put(blob);
	state->new_sequence = true;

	return 0;
}

static int dmd_crtc_get_property(struct drm_crtc *crtc, const struct drm_crtc_state *base,
				 struct drm_property *property, u64 *value)
{
	const struct dmd_crtc_state *state = container_of(base, const struct dmd_crtc_state, base);

	if (property == to_dmd(crtc->dev)->caps_property)
		*value = crtc_to_head(crtc)->caps->base.id;
	else if (property == to_dmd(crtc->dev)->sequence_property)
		*value = state->sequence ? state->sequence->base.id : 0;
	else
		return -EINVAL;

	return 0;
}

static const struct drm_crtc_funcs dmd_crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.destroy = drm_crtc_cleanup,
	.reset = dmd_crtc_reset,
	.atomic_duplicate_state = dmd_crtc_duplicate_state,
	.atomic_destroy_state = dmd_crtc_destroy_state,
	.atomic_set_property = dmd_crtc_set_property,
	.atomic_get_property = dmd_crtc_get_property,
	.enable_vblank = dmd_vblank_enable,
	.disable_vblank = dmd_vblank_disable,
	.get_vblank_timestamp = dmd_vblank_get_timestamp,
	.get_crc_sources = dmd_crc_get_sources,
	.verify_crc_source = dmd_crc_verify_source,
	.set_crc_source = dmd_crc_set_source,
};

int dmd_crtc_create_properties(struct dmd_device *dmd)
{
	dmd->sequence_property = drm_property_create(&dmd->drm,
						     DRM_MODE_PROP_BLOB | DRM_MODE_PROP_ATOMIC,
						     DRM_DMD_SEQUENCE_PROPERTY, 0);
	dmd->caps_property = drm_property_create(&dmd->drm, DRM_MODE_PROP_BLOB,
						 DRM_DMD_CAPS_PROPERTY, 0);

	return dmd->sequence_property && dmd->caps_property ? 0 : -ENOMEM;
}

int dmd_crtc_init(struct dmd_head *head)
{
	const struct dmd_part *part = dmd_supervisor_part(head->panel->supervisor);
	struct drm_crtc *crtc = &head->crtc;
	struct dmd_device *dmd = head->dmd;
	struct drm_dmd_caps caps;
	int ret;

	/* Not the managed form: a CRTC that fails here stays listed, and needs its destroy. */
	ret = drm_crtc_init_with_planes(&dmd->drm, crtc, &head->plane, NULL, &dmd_crtc_funcs,
					NULL) ?:
	      drm_mode_crtc_set_gamma_size(crtc, DMD_GAMMA_SIZE);
	if (ret)
		return ret;

	drm_crtc_helper_add(crtc, &dmd_crtc_helper_funcs);
	drm_crtc_enable_color_mgmt(crtc, 0, false, DMD_GAMMA_SIZE);

	dmd_target_to_caps(&head->target, part->name, &caps);
	head->caps = drm_property_create_blob(&dmd->drm, sizeof(caps), &caps);
	if (IS_ERR(head->caps))
		return PTR_ERR(head->caps);

	drm_object_attach_property(&crtc->base, dmd->caps_property, 0);
	drm_object_attach_property(&crtc->base, dmd->sequence_property, 0);

	return 0;
}
