/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SETTINGS_H
#define DMD_SETTINGS_H

#include <linux/dmd/compat.h>
#include <linux/dmd/part.h>

#include <drm/drm_connector.h>

/* The connector's properties, all of which shape video's program */
enum dmd_setting {
	DMD_SETTING_SIGNAL,
	DMD_SETTING_PICTURE,
	DMD_SETTING_RED_SHARE,
	DMD_SETTING_BLUE_SHARE,
	DMD_SETTINGS
};

/**
 * struct dmd_settings - a connector's own properties
 * @funcs: the connector's functions, extended for them
 * @properties: by &enum dmd_setting
 * @initial: their values until a client sets others
 * @picture: the picture mode that was last committed, for sysfs
 */
struct dmd_settings {
	struct drm_connector_funcs funcs;
	struct drm_property *properties[DMD_SETTINGS];
	u64 initial[DMD_SETTINGS];
	enum dmd_picture_mode picture;
};

/* How many picture modes a board offers. The last needs the sources on together. */
static inline unsigned int dmd_picture_modes(const struct dmd_optics *optics)
{
	return optics->sources_together ? DMD_PICTURE_MODES : DMD_PICTURE_BRIGHT;
}

/* Fills @values with the device tree's. */
void dmd_settings_default(const struct dmd_optics *optics, u64 *values);
const u64 *dmd_settings_of(const struct drm_connector_state *state);
/* Red, green and blue's */
void dmd_settings_shares(const u64 *values, u32 *ppm);
/* Before the connector has a state */
int dmd_settings_init(struct dmd_settings *settings, struct drm_connector *connector,
		      const struct dmd_optics *optics);
/* Once the connector is registered: the picture mode in sysfs, for those who lack the card */
int dmd_settings_register(struct drm_connector *connector);
/* Passes each connector's values on to its CRTC's state. Before the check for a modeset. */
int dmd_settings_check(struct drm_atomic_state *atomic);
void dmd_settings_commit(struct drm_atomic_state *atomic);

/*
 * These take a connector's state, and the ID of a file. Handing its settings over to
 * DMD_NOBODY makes them stand. Restoring brings back those that stood.
 */
void dmd_settings_hand_over(struct drm_connector_state *state, unsigned long from,
			    unsigned long to);
bool dmd_settings_changed_by(const struct drm_connector_state *base, unsigned long setter);
void dmd_settings_restore(struct drm_connector_state *state, unsigned long setter);

#endif
