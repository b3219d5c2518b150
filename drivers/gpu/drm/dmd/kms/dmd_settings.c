// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: settings
 *
 * The connector's properties say how video is to be shown. A bridge's connector has no
 * room for a driver's properties, so this gives it a larger state.
 *
 * Few clients know these properties, so the next one would not put right what a killed
 * one has left. Each value therefore remembers who set it, and what stood before.
 * dmd_owner.c decides what becomes of it when that file is closed.
 */

#include <linux/device.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include <drm/dmd_drm.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_print.h>

#include "dmd_caller.h"
#include "dmd_crtc.h"

/**
 * struct dmd_connector_state - a connector's state; the arrays are by &enum dmd_setting
 * @base: DRM's part. It comes first, since the connector's own function frees it.
 * @values: those in force
 * @standing: those that belong to no open file
 * @setters: the ID of the file that set each value, or DMD_NOBODY
 */
struct dmd_connector_state {
	struct drm_connector_state base;
	u64 values[DMD_SETTINGS];
	u64 standing[DMD_SETTINGS];
	unsigned long setters[DMD_SETTINGS];
};

#define to_dmd_settings(c)		container_of((c)->funcs, struct dmd_settings, funcs)
#define to_dmd_connector_state(s)	container_of(s, struct dmd_connector_state, base)

static const struct drm_prop_enum_list dmd_signal_names[] = {
	{ DRM_DMD_SIGNAL_NONE, "none" },
	{ DRM_DMD_SIGNAL_PULSE, "pulse" },
	{ DRM_DMD_SIGNAL_STEREO, "stereo" },
};

static const struct drm_prop_enum_list dmd_picture_names[] = {
	{ DRM_DMD_PICTURE_SMOOTH, "smooth" },
	{ DRM_DMD_PICTURE_FULL, "full" },
	{ DRM_DMD_PICTURE_BRIGHT, "bright" },
};

static_assert(DRM_DMD_PICTURE_SMOOTH == DMD_PICTURE_SMOOTH);
static_assert(DRM_DMD_PICTURE_FULL == DMD_PICTURE_FULL);
static_assert(DRM_DMD_PICTURE_BRIGHT == DMD_PICTURE_BRIGHT);

void dmd_settings_default(const struct dmd_optics *optics, u64 *values)
{
	values[DMD_SETTING_SIGNAL] = optics->frame_signal;
	values[DMD_SETTING_PICTURE] = optics->picture_mode;
	values[DMD_SETTING_RED_SHARE] = optics->colour_share_ppm[0];
	values[DMD_SETTING_BLUE_SHARE] = optics->colour_share_ppm[2];
}

const u64 *dmd_settings_of(const struct drm_connector_state *state)
{
	return to_dmd_connector_state(state)->values;
}

/* If red and blue leave nothing for green, it is 0. */
void dmd_settings_shares(const u64 *values, u32 *ppm)
{
	ppm[0] = values[DMD_SETTING_RED_SHARE];
	ppm[2] = values[DMD_SETTING_BLUE_SHARE];
	ppm[1] = DMD_PPM - min_t(u32, ppm[0] + ppm[2], DMD_PPM);
}

static void dmd_settings_reset(struct drm_connector *connector)
{
	struct dmd_connector_state *state = kzalloc(sizeof(*state), GFP_KERNEL);
	const u64 *initial = to_dmd_settings(connector)->initial;

	if (connector->state)
		connector->funcs->atomic_destroy_state(connector, connector->state);
	if (state) {
		memcpy(state->values, initial, sizeof(state->values));
		memcpy(state->standing, initial, sizeof(state->standing));
	}

	__drm_atomic_helper_connector_reset(connector, state ? &state->base : NULL);
}

static struct drm_connector_state *dmd_settings_duplicate_state(struct drm_connector *connector)
{
	struct dmd_connector_state *old = to_dmd_connector_state(connector->state);
	struct dmd_connector_state *state = kmemdup(old, sizeof(*old), GFP_KERNEL);

	if (!state)
		return NULL;

	__drm_atomic_helper_connector_duplicate_state(connector, &state->base);

	return &state->base;
}

static int dmd_settings_find(struct drm_connector *connector, const struct drm_property *property)
{
	for (int i = 0; i < DMD_SETTINGS; i++)
		if (property == to_dmd_settings(connector)->properties[i])
			return i;

	return -EINVAL;
}

static int dmd_settings_set(struct drm_connector *connector, struct drm_connector_state *state,
			    struct drm_property *property, u64 value)
{
	int index = dmd_settings_find(connector, property);

	if (index < 0)
		return index;

	to_dmd_connector_state(state)->values[index] = value;
	to_dmd_connector_state(state)->setters[index] = dmd_caller_id();

	return 0;
}

static int dmd_settings_get(struct drm_connector *connector,
			    const struct drm_connector_state *state, struct drm_property *property,
			    u64 *value)
{
	int index = dmd_settings_find(connector, property);

	if (index < 0)
		return index;

	*value = to_dmd_connector_state(state)->values[index];

	return 0;
}

int dmd_settings_check(struct drm_atomic_state *atomic)
{
	struct drm_connector_state *new;
	struct drm_connector *connector;
	int i;

	for_each_new_connector_in_state(atomic, connector, new, i) {
		const u64 *values = to_dmd_connector_state(new)->values;
		struct dmd_crtc_state *state;
		u32 ppm[DMD_COLOURS], own[DMD_COLOURS];

		dmd_settings_shares(values, ppm);
		dmd_settings_shares(to_dmd_settings(connector)->initial, own);
		if (!dmd_shares_suit(ppm, own)) {
			drm_dbg_kms(connector->dev,
				    "[CONNECTOR:%d:%s] refused: red has %u ppm and blue %u, which leaves green under %u\n",
				    connector->base.id, connector->name, ppm[0], ppm[2],
				    DMD_MIN_SHARE_PPM);
			return -EINVAL;
		}

		if (!new->crtc)
			continue;

		/*
		 * With another signal, video is timed anew and must find its sync again. The
		 * other settings keep the frame's length. A sequence plays on.
		 */
		state = dmd_new_crtc_state(atomic, new->crtc);
		if (state->settings[DMD_SETTING_SIGNAL] != values[DMD_SETTING_SIGNAL] &&
		    !state->sequence && state->base.plane_mask)
			state->base.mode_changed = true;

		state->new_settings |= !!memcmp(state->settings, values, sizeof(state->settings));
		memcpy(state->settings, values, sizeof(state->settings));
	}

	return 0;
}

void dmd_settings_commit(struct drm_atomic_state *atomic)
{
	struct drm_connector_state *new;
	struct drm_connector *connector;
	int i;

	for_each_new_connector_in_state(atomic, connector, new, i)
		WRITE_ONCE(to_dmd_settings(connector)->picture,
			   dmd_settings_of(new)[DMD_SETTING_PICTURE]);
}

bool dmd_settings_changed_by(const struct drm_connector_state *base, unsigned long setter)
{
	const struct dmd_connector_state *state = to_dmd_connector_state(base);

	for (int i = 0; i < DMD_SETTINGS; i++)
		if (state->setters[i] == setter && state->values[i] != state->standing[i])
			return true;

	return false;
}

void dmd_settings_hand_over(struct drm_connector_state *base, unsigned long from, unsigned long to)
{
	struct dmd_connector_state *state = to_dmd_connector_state(base);

	for (int i = 0; i < DMD_SETTINGS; i++) {
		if (state->setters[i] != from)
			continue;

		state->setters[i] = to;
		if (to == DMD_NOBODY)
			state->standing[i] = state->values[i];
	}
}

void dmd_settings_restore(struct drm_connector_state *base, unsigned long setter)
{
	struct dmd_connector_state *state = to_dmd_connector_state(base);

	for (int i = 0; i < DMD_SETTINGS; i++)
		if (state->setters[i] == setter)
			state->values[i] = state->standing[i];

	dmd_settings_hand_over(base, setter, DMD_NOBODY);
}

/* Programs poll this while they stream, so it must not wait for another head's modeset. */
static ssize_t picture_mode_show(struct device *kdev, struct device_attribute *attr, char *buf)
{
	struct drm_connector *connector = dev_get_drvdata(kdev);
	enum dmd_picture_mode mode = READ_ONCE(to_dmd_settings(connector)->picture);

	return sysfs_emit(buf, "%s\n", dmd_picture_names[mode].name);
}
static DEVICE_ATTR_RO(picture_mode);

int dmd_settings_register(struct drm_connector *connector)
{
	return device_create_file(connector->kdev, &dev_attr_picture_mode);
}

/* A head with one colour has nothing to share out, so its ranges have one value. */
static struct drm_property *dmd_share_property(struct drm_device *drm, const char *name,
					       const u32 *own, unsigned int colour)
{
	if (dmd_is_one_colour(own))
		return drm_property_create_range(drm, 0, name, own[colour], own[colour]);

	return drm_property_create_range(drm, 0, name, DMD_MIN_SHARE_PPM, DMD_MAX_SHARE_PPM);
}

int dmd_settings_init(struct dmd_settings *settings, struct drm_connector *connector,
		      const struct dmd_optics *optics)
{
	struct drm_property **properties = settings->properties;
	struct drm_device *drm = connector->dev;

	properties[DMD_SETTING_SIGNAL] =
		drm_property_create_enum(drm, 0, DRM_DMD_SIGNAL_PROPERTY, dmd_signal_names,
					 ARRAY_SIZE(dmd_signal_names));
	properties[DMD_SETTING_PICTURE] =
		drm_property_create_enum(drm, 0, DRM_DMD_PICTURE_PROPERTY, dmd_picture_names,
					 dmd_picture_modes(optics));
	properties[DMD_SETTING_RED_SHARE] =
		dmd_share_property(drm, DRM_DMD_RED_SHARE_PROPERTY, optics->colour_share_ppm, 0);
	properties[DMD_SETTING_BLUE_SHARE] =
		dmd_share_property(drm, DRM_DMD_BLUE_SHARE_PROPERTY, optics->colour_share_ppm, 2);

	settings->picture = optics->picture_mode;
	dmd_settings_default(optics, settings->initial);
	for (int i = 0; i < DMD_SETTINGS; i++) {
		if (!properties[i])
			return -ENOMEM;
		drm_object_attach_property(&connector->base, properties[i], settings->initial[i]);
	}

	settings->funcs = *connector->funcs;
	dmd_connector_set_reset(&settings->funcs, dmd_settings_reset);
	settings->funcs.atomic_duplicate_state = dmd_settings_duplicate_state;
	settings->funcs.atomic_set_property = dmd_settings_set;
	settings->funcs.atomic_get_property = dmd_settings_get;
	connector->funcs = &settings->funcs;

	return 0;
}
