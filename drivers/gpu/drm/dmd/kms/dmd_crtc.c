// SPDX-License-Identifier: GPL-2.0-only
/* The CRTC: its state and its properties. */

#include <linux/slab.h>

#include <drm/dmd_drm.h>
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_auth.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_modeset_helper_vtables.h>

#include "dmd_caller.h"
#include "dmd_check.h"

static void dmd_crtc_atomic_enable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	dmd_crc_apply(&to_dmd_crtc(crtc)->crc);
	dmd_vblank_on(&to_dmd_crtc(crtc)->vblank,
		      &drm_atomic_get_new_crtc_state(state, crtc)->mode);
}

static void dmd_crtc_atomic_disable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	dmd_vblank_off(&to_dmd_crtc(crtc)->vblank);
}

static const struct drm_crtc_helper_funcs dmd_crtc_helper_funcs = {
	.atomic_check = dmd_crtc_atomic_check,
	.atomic_enable = dmd_crtc_atomic_enable,
	.atomic_disable = dmd_crtc_atomic_disable,
};

static void dmd_crtc_destroy_state(struct drm_crtc *crtc, struct drm_crtc_state *base)
{
	struct dmd_crtc_state *state = to_dmd_crtc_state(base);

	__drm_atomic_helper_crtc_destroy_state(base);
	drm_property_blob_put(state->sequence);
	drm_property_blob_put(state->keep);
	dmd_job_put(state->job);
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
	state->owner = old->owner;
	state->painter = old->painter;
	state->claimant = old->claimant;
	state->paused = old->paused;
	memcpy(state->settings, old->settings, sizeof(state->settings));
	state->job = dmd_job_get(old->job);

	return &state->base;
}

static int dmd_crtc_set_property(struct drm_crtc *crtc, struct drm_crtc_state *base,
				 struct drm_property *property, u64 value)
{
	struct dmd_crtc_state *state = to_dmd_crtc_state(base);
	struct drm_property_blob *blob = NULL;

	/* Generic clients expect to write back any property that they do not know. */
	if (property == to_dmd_crtc(crtc)->properties->caps)
		return value == to_dmd_crtc(crtc)->caps->base.id ? 0 : -EINVAL;
	if (property == to_dmd_crtc(crtc)->properties->trigger) {
		state->trigger = value;
		return 0;
	}
	if (property == to_dmd_crtc(crtc)->properties->pause) {
		state->pause = value;
		return 0;
	}
	if (property == to_dmd_crtc(crtc)->properties->claim) {
		if (value)
			state->claimant = dmd_caller_id();
		else if (state->claimant == dmd_caller_id())
			state->claimant = DMD_NOBODY;
		return 0;
	}
	if (property == to_dmd_crtc(crtc)->properties->keep) {
		drm_property_blob_put(state->keep);
		state->keep = value ? drm_property_lookup_blob(crtc->dev, value) : NULL;
		return value && !state->keep ? -EINVAL : 0;
	}
	if (property != to_dmd_crtc(crtc)->properties->sequence)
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
	struct drm_file *file = dmd_caller_file();
	unsigned long id = dmd_caller_id();
	/* Another master would make it its own by writing back what it has read. */
	bool hidden = file && id != state->owner && drm_is_current_master(file);

	if (property == to_dmd_crtc(crtc)->properties->caps)
		*value = to_dmd_crtc(crtc)->caps->base.id;
	else if (property == to_dmd_crtc(crtc)->properties->trigger)
		*value = 0;
	else if (property == to_dmd_crtc(crtc)->properties->pause)
		*value = DRM_DMD_PAUSE_UNCHANGED;
	else if (property == to_dmd_crtc(crtc)->properties->keep)
		*value = 0;
	else if (property == to_dmd_crtc(crtc)->properties->claim)
		*value = file && id == state->claimant;
	else if (property == to_dmd_crtc(crtc)->properties->sequence)
		*value = state->sequence && !hidden ? state->sequence->base.id : 0;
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
	.get_vblank_counter = dmd_vblank_get_counter,
	.get_vblank_timestamp = dmd_vblank_get_timestamp,
	.get_crc_sources = dmd_crc_get_sources,
	.verify_crc_source = dmd_crc_verify_source,
	.set_crc_source = dmd_crc_set_source,
};

int dmd_crtc_create_properties(struct dmd_crtc_properties *properties, struct drm_device *drm)
{
	properties->sequence = drm_property_create(drm, DRM_MODE_PROP_BLOB | DRM_MODE_PROP_ATOMIC,
						   DRM_DMD_SEQUENCE_PROPERTY, 0);
	properties->trigger = drm_property_create_range(drm, DRM_MODE_PROP_ATOMIC,
							DRM_DMD_TRIGGER_PROPERTY, 0, 1);
	properties->pause = drm_property_create_range(drm, DRM_MODE_PROP_ATOMIC,
						      DRM_DMD_PAUSE_PROPERTY, 0,
						      DRM_DMD_PAUSE_RESUME);
	properties->keep = drm_property_create(drm, DRM_MODE_PROP_BLOB | DRM_MODE_PROP_ATOMIC,
					       DRM_DMD_KEEP_PROPERTY, 0);
	if (!properties->keep)
		return -ENOMEM;
	properties->caps = drm_property_create(drm, DRM_MODE_PROP_BLOB, DRM_DMD_CAPS_PROPERTY, 0);
	properties->claim = drm_property_create_range(drm, DRM_MODE_PROP_ATOMIC,
						      DRM_DMD_CLAIM_PROPERTY, 0, 1);
	if (!properties->sequence || !properties->trigger || !properties->caps ||
	    !properties->pause || !properties->claim)
		return -ENOMEM;

	return 0;
}

int dmd_crtc_init(struct dmd_crtc *crtc, struct drm_plane *plane, struct dmd_engine *engine,
		  const struct dmd_crtc_properties *properties)
{
	struct drm_crtc *base = &crtc->base;
	int ret;

	crtc->engine = engine;
	crtc->properties = properties;
	dmd_update_init(&crtc->update, engine);
	dmd_dead_man_init(&crtc->dead_man, engine);
	dmd_crc_init(&crtc->crc, base, &engine->sequencer);
	dmd_vblank_init(&crtc->vblank, base, &engine->sequencer, &crtc->crc);

	/* Not the managed form: a CRTC that fails here stays listed, and needs its destroy. */
	ret = drm_crtc_init_with_planes(plane->dev, base, plane, NULL, &dmd_crtc_funcs, NULL);
	if (ret)
		return ret;

	ret = drm_mode_crtc_set_gamma_size(base, DMD_GAMMA_SIZE);
	if (ret)
		return ret;

	drm_crtc_helper_add(base, &dmd_crtc_helper_funcs);
	drm_crtc_enable_color_mgmt(base, 0, true, DMD_GAMMA_SIZE);

	crtc->caps = drm_property_create_blob(base->dev, sizeof(struct drm_dmd_caps), NULL);
	if (IS_ERR(crtc->caps))
		return PTR_ERR(crtc->caps);

	drm_object_attach_property(&base->base, properties->caps, 0);
	drm_object_attach_property(&base->base, properties->sequence, 0);
	drm_object_attach_property(&base->base, properties->trigger, 0);
	drm_object_attach_property(&base->base, properties->pause, 0);
	drm_object_attach_property(&base->base, properties->claim, 0);
	drm_object_attach_property(&base->base, properties->keep, 0);

	return 0;
}

/* Before the card is registered, once the mounting is known */
void dmd_crtc_fill_caps(struct dmd_crtc *crtc)
{
	struct dmd_engine *engine = crtc->engine;
	struct drm_dmd_caps caps;

	dmd_target_to_caps(&engine->target, dmd_supervisor_part(engine->supervisor)->name, &caps);
	caps.flags |= DRM_DMD_CAP_PIECES | DRM_DMD_CAP_NO_RESUME | DRM_DMD_CAP_NO_RUN;
	caps.flags |= DRM_DMD_CAP_NUMBERED;
	caps.flags |= DRM_DMD_CAP_MESSAGES | DRM_DMD_CAP_ENTRY_DEPTH;
	memcpy(crtc->caps->data, &caps, sizeof(caps));
}
