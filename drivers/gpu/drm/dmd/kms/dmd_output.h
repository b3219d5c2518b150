/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_OUTPUT_H
#define DMD_OUTPUT_H

#include <drm/drm_encoder.h>

#include "../engine/dmd_engine.h"

/**
 * struct dmd_output - a head's LVDS output
 * @encoder: carries the bridge
 * @connector: the bridge's
 * @panel: the DMD. It may be freed once the card is unplugged.
 * @engine: is enabled while the DMD is
 * @non_desktop: the console and compositors are to leave the connector alone
 * @keep_fault: the commit under way must not power the DMD up
 */
struct dmd_output {
	struct drm_encoder encoder;
	struct drm_connector *connector;
	struct drm_panel *panel;
	struct dmd_engine *engine;
	bool non_desktop;
	bool keep_fault;
};

int dmd_output_init(struct dmd_output *output, struct drm_crtc *crtc, struct drm_panel *panel,
		    struct dmd_engine *engine);
void dmd_output_detect(struct dmd_output *output);
void dmd_output_switch_on(struct dmd_output *output);
void dmd_output_switch_off(struct dmd_output *output);

#endif
