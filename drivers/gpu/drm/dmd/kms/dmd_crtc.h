/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CRTC_H
#define DMD_CRTC_H

#include <linux/dmd/compat.h>

#include <drm/drm_atomic.h>
#include <drm/drm_crtc.h>

#include "dmd_dead_man.h"
#include "dmd_settings.h"
#include "dmd_update.h"
#include "dmd_vblank.h"

/**
 * struct dmd_crtc_properties - what a card's CRTCs share
 * @sequence: DMD_SEQUENCE
 * @trigger: DMD_TRIGGER
 * @pause: DMD_PAUSE
 * @keep: DMD_KEEP
 * @caps: DMD_CAPS
 * @claim: DMD_CLAIM
 */
struct dmd_crtc_properties {
	struct drm_property *sequence;
	struct drm_property *trigger;
	struct drm_property *pause;
	struct drm_property *keep;
	struct drm_property *caps;
	struct drm_property *claim;
};

/**
 * struct dmd_crtc - a head's CRTC
 * @base: DRM's part
 * @engine: carries out its commits
 * @properties: those of the driver's own
 * @caps: the value of DMD_CAPS
 * @patterns_only: it takes no video
 * @update: the commit that is being carried out
 * @vblank: frame timing
 * @crc: the CRCs of frames
 * @dead_man: ends light that is not renewed
 */
struct dmd_crtc {
	struct drm_crtc base;
	struct dmd_engine *engine;
	const struct dmd_crtc_properties *properties;
	struct drm_property_blob *caps;
	bool patterns_only;
	struct dmd_update update;
	struct dmd_vblank vblank;
	struct dmd_crc crc;
	struct dmd_dead_man dead_man;
};

#define to_dmd_crtc(c)		container_of(c, struct dmd_crtc, base)

/**
 * struct dmd_crtc_state - a head's state
 * @base: DRM's part
 * @sequence: DMD_SEQUENCE; NULL for video
 * @keep: DMD_KEEP, if this commit has set it
 * @owner: who made the last commit, as a &dmd_file.id or DMD_CONSOLE
 * @painter: the owner that last gave the plane a framebuffer
 * @claimant: the file that has set DMD_CLAIM. It may have gone since.
 * @settings: the connector's, by &enum dmd_setting
 * @job: the program for the mode or the sequence; NULL while not enabled
 * @new_sequence: this commit has set DMD_SEQUENCE, if only to what it was
 * @new_pixels: the client has named the plane in this commit
 * @new_settings: this commit has changed @settings
 * @restoring: it is the driver's own, and takes back the settings of a closed file
 * @trigger: this commit has set DMD_TRIGGER
 * @pause: what it has set DMD_PAUSE to
 * @paused: a pause has been asked for, in this commit or an earlier one, and still stands
 */
struct dmd_crtc_state {
	struct drm_crtc_state base;
	struct drm_property_blob *sequence;
	struct drm_property_blob *keep;
	unsigned long owner;
	unsigned long painter;
	unsigned long claimant;
	u64 settings[DMD_SETTINGS];
	struct dmd_job *job;
	bool new_sequence;
	bool new_pixels;
	bool new_settings;
	bool restoring;
	bool trigger;
	u8 pause;
	bool paused;
};

#define to_dmd_crtc_state(s)	container_of(s, struct dmd_crtc_state, base)

static inline struct dmd_crtc_state *dmd_new_crtc_state(struct drm_atomic_state *atomic,
							struct drm_crtc *crtc)
{
	return to_dmd_crtc_state(drm_atomic_get_new_crtc_state(atomic, crtc));
}

int dmd_crtc_create_properties(struct dmd_crtc_properties *properties, struct drm_device *drm);
int dmd_crtc_init(struct dmd_crtc *crtc, struct drm_plane *plane, struct dmd_engine *engine,
		  const struct dmd_crtc_properties *properties);
void dmd_crtc_fill_caps(struct dmd_crtc *crtc);

#endif
