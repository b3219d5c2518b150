// SPDX-License-Identifier: GPL-2.0-only
/*
 * The connector property that says what video sends on the trigger output. A bridge's
 * connector has no room for a driver's properties, so this gives it a larger state.
 */

#include <linux/slab.h>

#include <drm/dmd_drm.h>
#include <drm/drm_atomic_state_helper.h>

#include "dmd_crtc.h"
#include "dmd_signal.h"

/* @base comes first, since the connector's own function frees it. */
struct dmd_signal_state {
	struct drm_connector_state base;
	u32 value;
};

#define to_dmd_signal(c)	container_of((c)->funcs, struct dmd_signal, funcs)
#define to_dmd_signal_state(s)	container_of(s, struct dmd_signal_state, base)

static const struct drm_prop_enum_list dmd_signal_names[] = {
	{ DRM_DMD_SIGNAL_NONE, "none" },
	{ DRM_DMD_SIGNAL_PULSE, "pulse" },
	{ DRM_DMD_SIGNAL_STEREO, "stereo" },
};

static void dmd_signal_reset(struct drm_connector *connector)
{
	struct dmd_signal_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (connector->state)
		connector->funcs->atomic_destroy_state(connector, connector->state);
	if (state)
		state->value = to_dmd_signal(connector)->initial;

	__drm_atomic_helper_connector_reset(connector, state ? &state->base : NULL);
}

static struct drm_connector_state *dmd_signal_duplicate_state(struct drm_connector *connector)
{
	struct dmd_signal_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state)
		return NULL;

	__drm_atomic_helper_connector_duplicate_state(connector, &state->base);
	state->value = to_dmd_signal_state(connector->state)->value;

	return &state->base;
}

static int dmd_signal_set(struct drm_connector *connector, struct drm_connector_state *state,
			  struct drm_property *property, u64 value)
{
	if (property != to_dmd_signal(connector)->property)
		return -EINVAL;

	to_dmd_signal_state(state)->value = value;

	return 0;
}

static int dmd_signal_get(struct drm_connector *connector, const struct drm_connector_state *state,
			  struct drm_property *property, u64 *value)
{
	if (property != to_dmd_signal(connector)->property)
		return -EINVAL;

	*value = to_dmd_signal_state(state)->value;

	return 0;
}

void dmd_signal_check(struct drm_atomic_state *atomic)
{
	struct drm_connector_state *new;
	struct drm_connector *connector;
	int i;

	for_each_new_connector_in_state(atomic, connector, new, i) {
		u32 value = to_dmd_signal_state(new)->value;
		struct dmd_crtc_state *state;

		if (!new->crtc)
			continue;

		/* Video is timed anew, and must find its sync again. A sequence plays on. */
		state = dmd_new_crtc_state(atomic, new->crtc);
		if (state->signal != value && !state->sequence)
			state->base.mode_changed = true;
		state->signal = value;
	}
}

int dmd_signal_init(struct dmd_signal *signal, struct drm_connector *connector, u32 initial)
{
	signal->property = drm_property_create_enum(connector->dev, 0, DRM_DMD_SIGNAL_PROPERTY,
						    dmd_signal_names, ARRAY_SIZE(dmd_signal_names));
	if (!signal->property)
		return -ENOMEM;

	signal->initial = initial;
	signal->funcs = *connector->funcs;
	dmd_connector_set_reset(&signal->funcs, dmd_signal_reset);
	signal->funcs.atomic_duplicate_state = dmd_signal_duplicate_state;
	signal->funcs.atomic_set_property = dmd_signal_set;
	signal->funcs.atomic_get_property = dmd_signal_get;
	connector->funcs = &signal->funcs;
	drm_object_attach_property(&connector->base, signal->property, initial);

	return 0;
}
