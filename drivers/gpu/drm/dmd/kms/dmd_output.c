// SPDX-License-Identifier: GPL-2.0-only
/* A head's LVDS output: the bridge to the DMD, and its connector. */

#include <linux/cleanup.h>
#include <linux/dmd/compat.h>

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_managed.h>
#include <drm/drm_print.h>

#include "dmd_check.h"
#include "dmd_output.h"

/*
 * This drives the panel itself. A panel bridge is freed with the panel, while an open
 * file may still refer to it.
 */
struct dmd_bridge {
	struct drm_bridge base;
	struct dmd_output *output;
};

static struct dmd_output *bridge_to_output(struct drm_bridge *bridge)
{
	return container_of(bridge, struct dmd_bridge, base)->output;
}

static int dmd_bridge_get_modes(struct drm_bridge *bridge, struct drm_connector *connector)
{
	struct dmd_output *output = bridge_to_output(bridge);
	int count, idx;

	if (!drm_dev_enter(bridge->dev, &idx))
		return 0;

	/* DRM clears this whenever the connector is forced off. The panel sets the property. */
	connector->display_info.non_desktop = output->non_desktop;
	count = drm_panel_get_modes(output->panel, connector);
	drm_dev_exit(idx);

	return count;
}

static enum drm_mode_status dmd_bridge_mode_valid(struct drm_bridge *bridge,
						  const struct drm_display_info *info,
						  const struct drm_display_mode *mode)
{
	const struct dmd_engine *engine = bridge_to_output(bridge)->engine;
	struct dmd_program program;
	u64 settings[DMD_SETTINGS];
	int idx, ret;

	if (!drm_dev_enter(bridge->dev, &idx))
		return MODE_ERROR;

	dmd_settings_default(&engine->target.optics, settings);
	ret = dmd_compile_mode(engine, mode, settings, NULL, &program);
	drm_dev_exit(idx);
	if (ret) {
		drm_dbg_kms(bridge->dev, "mode %ux%u at %d Hz rejected: %s\n", mode->hdisplay,
			    mode->vdisplay, drm_mode_vrefresh(mode), program.why);
		return ret == -E2BIG ? MODE_MEM : MODE_BAD;
	}

	dmd_program_release(&program);

	return MODE_OK;
}

/* Until this, the connector has no modes, and only the console or a master would ask for them. */
void dmd_output_detect(struct dmd_output *output)
{
	struct drm_connector *connector = output->connector;
	struct drm_mode_config *config = &connector->dev->mode_config;

	guard(mutex)(&config->mutex);

	connector->funcs->fill_modes(connector, config->max_width, config->max_height);
}

/* If the supervisor refuses, it says why, and the CRTC runs dark until the DMD has recovered. */
void dmd_output_switch_on(struct dmd_output *output)
{
	drm_panel_prepare(output->panel);
	drm_panel_enable(output->panel);
	dmd_engine_set_enabled(output->engine, true);
}

static void dmd_bridge_atomic_enable(struct drm_bridge *bridge, struct dmd_bridge_commit *commit)
{
	struct dmd_output *output = bridge_to_output(bridge);

	if (!output->keep_fault)
		dmd_output_switch_on(output);
}

void dmd_output_switch_off(struct dmd_output *output)
{
	if (!output->engine->enabled)
		return;

	dmd_engine_set_enabled(output->engine, false);
	drm_panel_disable(output->panel);
	drm_panel_unprepare(output->panel);
}

static void dmd_bridge_atomic_disable(struct drm_bridge *bridge, struct dmd_bridge_commit *commit)
{
	dmd_output_switch_off(bridge_to_output(bridge));
}

static const struct drm_bridge_funcs dmd_bridge_funcs = {
	.get_modes = dmd_bridge_get_modes,
	.mode_valid = dmd_bridge_mode_valid,
	.atomic_enable = dmd_bridge_atomic_enable,
	.atomic_disable = dmd_bridge_atomic_disable,
	DMD_BRIDGE_FIRST_STATE,
	.atomic_duplicate_state = drm_atomic_helper_bridge_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_bridge_destroy_state,
};

int dmd_output_init(struct dmd_output *output, struct drm_crtc *crtc, struct drm_panel *panel,
		    struct dmd_engine *engine)
{
	struct drm_device *drm = crtc->dev;
	struct dmd_bridge *bridge;
	int ret;

	/* Before the encoder, whose clean-up detaches it. */
	bridge = dmd_bridge_alloc(drm, sizeof(*bridge), &dmd_bridge_funcs);
	if (IS_ERR(bridge))
		return PTR_ERR(bridge);

	output->panel = panel;
	output->engine = engine;
	bridge->output = output;
	bridge->base.ops = DRM_BRIDGE_OP_MODES;
	bridge->base.type = DRM_MODE_CONNECTOR_LVDS;

	ret = devm_drm_bridge_add(drm->dev, &bridge->base);
	if (ret)
		return ret;

	ret = drmm_encoder_init(drm, &output->encoder, NULL, DRM_MODE_ENCODER_LVDS, NULL);
	if (ret)
		return ret;

	ret = drm_bridge_attach(&output->encoder, &bridge->base, NULL,
				DRM_BRIDGE_ATTACH_NO_CONNECTOR);
	if (ret)
		return ret;
	output->encoder.possible_crtcs = drm_crtc_mask(crtc);

	output->connector = drm_bridge_connector_init(drm, &output->encoder);
	if (IS_ERR(output->connector))
		return PTR_ERR(output->connector);

	return drm_connector_attach_encoder(output->connector, &output->encoder);
}
