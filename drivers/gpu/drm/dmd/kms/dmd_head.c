// SPDX-License-Identifier: GPL-2.0-only
/* Finds a head's DMD, builds the head's engine and KMS objects, and joins them. */

#include <linux/moduleparam.h>
#include <linux/of.h>
#include <linux/of_graph.h>

#include <drm/dmd_drm.h>
#include <drm/drm_managed.h>
#include <drm/drm_modes.h>

#include "dmd_check.h"
#include "dmd_head.h"
#include "dmd_mounting.h"
#include "dmd_name.h"

static unsigned int dmd_patterns_only;
module_param_named(patterns_only, dmd_patterns_only, uint, 0444);
MODULE_PARM_DESC(patterns_only, "Heads that take no video, as a mask: 1 is head 0, 15 is all");

/* Returns NULL for a head that the board does not use. */
static struct dmd_panel *dmd_head_find_panel(struct device *dev, unsigned int index)
{
	struct device_node *endpoint, *node;
	struct device_link *link;
	struct dmd_panel *panel;
	struct drm_panel *base;

	endpoint = of_graph_get_endpoint_by_regs(dev->of_node, index, -1);
	if (!endpoint)
		return NULL;
	node = of_graph_get_remote_port_parent(endpoint);
	of_node_put(endpoint);
	if (!node)
		return NULL;

	base = dmd_find_panel(dev, node);
	of_node_put(node);
	if (base == ERR_PTR(-ENODEV))
		return NULL;
	if (IS_ERR(base))
		return ERR_PTR(dev_err_probe(dev, PTR_ERR(base),
					     "port@%u: waiting for the DMD\n", index));

	panel = dmd_panel_from_drm(base);
	if (!panel)
		return ERR_PTR(dev_err_probe(dev, -EINVAL,
					     "port@%u leads to %pOF, which is no DMD\n",
					     index, base->dev->of_node));

	/* With this we are unbound, suspended and shut down before the DMD is. */
	link = device_link_add(dev, base->dev, DL_FLAG_AUTOPROBE_CONSUMER);
	if (!link)
		return ERR_PTR(dev_err_probe(dev, -ENOMEM,
					     "port@%u: cannot add a device link to the DMD\n",
					     index));
	if (READ_ONCE(link->status) != DL_STATE_CONSUMER_PROBE)
		return ERR_PTR(-EPROBE_DEFER);

	return panel;
}

/* Grows @row_bytes and @rows to hold a frame of @mode, whatever a client may set. */
static int dmd_head_grow(struct dmd_engine *engine, const struct drm_display_mode *mode,
			 u32 *row_bytes, u32 *rows)
{
	const struct dmd_optics *optics = &engine->target.optics;
	struct dmd_program program;
	u64 settings[DMD_SETTINGS];
	int ret;

	dmd_settings_default(optics, settings);
	for (unsigned int i = 0; i < 2 * dmd_picture_modes(optics); i++) {
		/* A pulse changes no plane. */
		settings[DMD_SETTING_SIGNAL] = i % 2 ? DRM_DMD_SIGNAL_STEREO : DRM_DMD_SIGNAL_NONE;
		settings[DMD_SETTING_PICTURE] = i / 2;
		ret = dmd_compile_mode(engine, mode, settings, NULL, &program);
		if (ret == -ENOMEM)
			return ret;
		if (ret)
			continue;

		if (dmd_program_plane_bytes(&program) > *row_bytes * *rows) {
			*row_bytes = dmd_row_bytes(&program.layout);
			*rows = program.source_rows;
		}
		dmd_program_release(&program);
	}

	return 0;
}

/* Says what becomes of each mode, and sizes the staging memory for the largest. */
static int dmd_head_reserve(struct dmd_engine *engine, struct dmd_panel *panel)
{
	unsigned int index = engine->io->index;
	struct device *dev = engine->io->dev;
	u32 row_bytes = 0, rows = 0;
	u64 settings[DMD_SETTINGS];

	dmd_settings_default(&panel->optics, settings);
	for (unsigned int i = 0; i < panel->num_modes; i++) {
		struct drm_display_mode *mode = &panel->modes[i];
		struct dmd_program program;
		int ret;

		ret = dmd_compile_mode(engine, mode, settings, NULL, &program);
		if (ret == -ENOMEM)
			return ret;

		mode->status = ret ? MODE_BAD : MODE_OK;
		if (ret) {
			dev_warn(dev, "head %u: mode %ux%u at %d Hz rejected: %s\n", index,
				 mode->hdisplay, mode->vdisplay, drm_mode_vrefresh(mode),
				 program.why);
			continue;
		}

		dev_info(dev, "head %u: %ux%u at %d Hz: %u planes a colour, %u colour cycles, %u.%u%% lit\n",
			 index, mode->hdisplay, mode->vdisplay, drm_mode_vrefresh(mode),
			 program.layout.depth, program.colour_cycles,
			 program.lit_ppm / 10000, program.lit_ppm / 1000 % 10);
		dmd_program_release(&program);

		ret = dmd_head_grow(engine, mode, &row_bytes, &rows);
		if (ret)
			return ret;
	}

	if (!rows)
		return dev_err_probe(dev, -EINVAL,
				     "head %u: no mode of display-timings can be shown\n",
				     index);

	return dmd_uploader_reserve(&engine->store.uploader, row_bytes, rows);
}

static void dmd_head_handle_event(struct dmd_listener *listener,
				  const struct dmd_engine_event *event)
{
	struct dmd_head *head = container_of(listener, struct dmd_head, listener);

	dmd_vblank_update(&head->crtc.vblank, event->video, event->armed);
	if (event->sequence)
		dmd_progress_kick(&head->progress);
	if (event->exposure)
		dmd_progress_wake(&head->progress);
}

static void dmd_head_redraw(struct dmd_listener *listener)
{
	dmd_recovery_redraw(&container_of(listener, struct dmd_head, listener)->recovery);
}

/* The console and compositors leave a non-desktop connector alone. */
static void dmd_head_set_patterns_only(struct dmd_head *head)
{
	struct drm_connector *connector = head->output.connector;

	head->crtc.patterns_only = true;
	head->output.non_desktop = true;
	dev_info(connector->dev->dev, "head %u: %s is for patterns only\n", head->engine.io->index,
		 connector->name);
}

static void dmd_head_release(struct drm_device *drm, void *engine)
{
	dmd_engine_release(engine);
}

/* A head without a DMD is left with no @head->panel. */
int dmd_head_init(struct dmd_head *head, struct drm_device *drm, struct dmd_serializer *serializer,
		  const struct dmd_crtc_properties *properties, unsigned int index)
{
	struct dmd_panel *panel = dmd_head_find_panel(drm->dev, index);
	struct dmd_engine *engine = &head->engine;
	int ret;

	if (IS_ERR_OR_NULL(panel))
		return PTR_ERR_OR_ZERO(panel);

	head->panel = panel;
	head->listener.handle_event = dmd_head_handle_event;
	head->listener.redraw = dmd_head_redraw;
	dmd_progress_init(&head->progress, engine);
	dmd_recovery_init(&head->recovery, &head->crtc, &head->output);

	ret = drmm_add_action(drm, dmd_head_release, engine);
	if (ret)
		return ret;

	ret = dmd_engine_init(engine, serializer, index, panel->supervisor, &panel->optics,
			      &head->listener);
	if (ret)
		return ret;

	ret = dmd_head_reserve(engine, panel);
	if (ret)
		return ret;

	ret = dmd_plane_init(&head->plane, drm, &engine->target.optics);
	if (ret)
		return ret;

	ret = dmd_crtc_init(&head->crtc, &head->plane.base, engine, properties);
	if (ret)
		return ret;

	ret = dmd_output_init(&head->output, &head->crtc.base, &panel->base, engine);
	if (ret)
		return ret;

	ret = dmd_settings_init(&head->settings, head->output.connector, &panel->optics);
	if (ret)
		return ret;

	ret = dmd_keep_name(head->output.connector, panel->base.dev);
	if (ret)
		return ret;

	ret = dmd_mounting_take_cmdline(&engine->target.optics, head->output.connector);
	if (ret)
		return ret;
	dmd_crtc_fill_caps(&head->crtc);

	if (panel->patterns_only || dmd_patterns_only & BIT(index))
		dmd_head_set_patterns_only(head);

	return 0;
}

/* What the last commit does to the hardware, in case there was no memory for it. */
void dmd_head_finish(struct dmd_head *head)
{
	struct drm_crtc *crtc = &head->crtc.base;

	dmd_dead_man_finish(&head->crtc.dead_man);
	drm_modeset_lock(&crtc->mutex, NULL);
	drm_crtc_commit_wait(crtc->state->commit);
	dmd_update_wait(&head->crtc.update);
	dmd_output_switch_off(&head->output);
	dmd_vblank_off(&head->crtc.vblank);
	drm_modeset_unlock(&crtc->mutex);
	dmd_recovery_finish(&head->recovery);
}
