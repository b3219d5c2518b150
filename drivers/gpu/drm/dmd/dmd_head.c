// SPDX-License-Identifier: GPL-2.0-only
/* Finds a head's DMD, checks that the two suit each other, and builds the head. */

#include <linux/bitfield.h>
#include <linux/of.h>
#include <linux/of_graph.h>
#include <linux/sizes.h>

#include <drm/drm_managed.h>
#include <drm/drm_modes.h>

#include "dmd_crtc.h"
#include "dmd_drv.h"
#include "dmd_plane.h"

/* Slot times need a microsecond's resolution, and the watchdog a few seconds' range. */
#define DMD_MIN_TICK_HZ		1000000
#define DMD_MAX_TICK_HZ		400000000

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
		return ERR_PTR(dev_err_probe(dev, -ENOMEM, "port@%u: cannot link to the DMD\n",
					     index));
	if (READ_ONCE(link->status) != DL_STATE_CONSUMER_PROBE)
		return ERR_PTR(-EPROBE_DEFER);

	return panel;
}

/* The bitstream fixes the geometry and the link: a wrong one could harm the DMD. */
static int dmd_head_check_link(struct dmd_head *head, const char *part)
{
	const struct dmd_array *array = &head->target.array;
	u32 geometry = dmd_read(head, DMD_GEOMETRY);
	const struct {
		const char *name;
		u32 value, min, max;
	} checks[] = {
		{ "columns", FIELD_GET(DMD_GEOMETRY_COLUMNS, geometry),
		  array->columns, array->columns },
		{ "rows", FIELD_GET(DMD_GEOMETRY_ROWS, geometry), array->rows, array->rows },
		{ "LINK_LANES", dmd_read(head, DMD_LINK_LANES), array->lanes, array->lanes },
		{ "LINK_KHZ", head->target.dclk_khz, max(array->dclk_min_khz, 1U),
		  array->dclk_max_khz },
		{ "GROUP_ROWS", dmd_read(head, DMD_GROUP_ROWS),
		  array->group_rows, array->group_rows },
		{ "TICK_HZ", head->target.tick_hz, DMD_MIN_TICK_HZ, DMD_MAX_TICK_HZ },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(checks); i++)
		if (checks[i].value < checks[i].min || checks[i].value > checks[i].max)
			return dev_err_probe(dmd_head_dev(head), -EINVAL,
					     "head %u is built with %s = %u, %s needs %u to %u\n",
					     head->index, checks[i].name, checks[i].value, part,
					     checks[i].min, checks[i].max);

	return 0;
}

static int dmd_head_read_target(struct dmd_head *head)
{
	const struct dmd_part *part = dmd_supervisor_part(head->panel->supervisor);
	u32 store_kib = min_t(u32, dmd_read(head, DMD_STORE_KIB), U32_MAX / SZ_1K);
	struct dmd_target *target = &head->target;
	u32 store_bytes = store_kib * SZ_1K;

	target->array = part->array;
	target->optics = head->panel->optics;
	target->dclk_khz = dmd_read(head, DMD_LINK_KHZ);
	regmap_read(head->dmd->regs, DMD_TICK_HZ, &target->tick_hz);
	regmap_read(head->dmd->regs, DMD_PROGRAM_SLOTS, &target->max_slots);

	/* Programs may have an eighth of a small store. */
	target->max_slots = min(target->max_slots, store_bytes / 8 / DMD_BANKS / DMD_SLOT_BYTES);
	target->store_bytes = store_bytes - dmd_program_address(target, DMD_BANKS);

	return dmd_head_check_link(head, part->name);
}

/**
 * dmd_head_compile_mode() - make the video program for a mode
 * @head: where it would run
 * @mode: the mode, which need not come from the device tree
 * @program: the result, or the reason why there is none
 *
 * Return: 0 or an error.
 */
int dmd_head_compile_mode(struct dmd_head *head, const struct drm_display_mode *mode,
			  struct dmd_program *program)
{
	u64 frame_ns = dmd_mode_frame_ns(mode);
	int ret;

	if (mode->flags & (DRM_MODE_FLAG_INTERLACE | DRM_MODE_FLAG_DBLSCAN) || mode->vscan > 1) {
		strscpy(program->why, "it is not progressive", sizeof(program->why));
		return -EINVAL;
	}

	ret = dmd_compile_video(&head->target, mode->hdisplay, mode->vdisplay, frame_ns, program);
	if (ret || dmd_upload_can_hold(head, dmd_row_bytes(&program->layout), program->source_rows))
		return ret;

	dmd_program_release(program);
	strscpy(program->why, "it needs more staging memory than any mode of the device tree",
		sizeof(program->why));

	return -E2BIG;
}

/* Says what becomes of each mode, and sizes the staging memory for the largest. */
static int dmd_head_init_upload(struct dmd_head *head)
{
	const struct dmd_panel *panel = head->panel;
	struct device *dev = dmd_head_dev(head);
	u32 row_bytes = 0, rows = 0;

	for (unsigned int i = 0; i < panel->num_modes; i++) {
		const struct drm_display_mode *mode = &panel->modes[i];
		struct dmd_program program;
		int ret;

		ret = dmd_head_compile_mode(head, mode, &program);
		if (ret == -ENOMEM)
			return ret;
		if (ret) {
			dev_warn(dev, "head %u: mode %ux%u at %d Hz rejected: %s\n", head->index,
				 mode->hdisplay, mode->vdisplay, drm_mode_vrefresh(mode),
				 program.why);
			continue;
		}

		dev_info(dev, "head %u: %ux%u at %d Hz: %u planes a colour, %u colour cycles, %u.%u%% lit\n",
			 head->index, mode->hdisplay, mode->vdisplay, drm_mode_vrefresh(mode),
			 program.layout.depth, program.colour_cycles,
			 program.lit_ppm / 10000, program.lit_ppm / 1000 % 10);
		if (dmd_program_plane_bytes(&program) > row_bytes * rows) {
			row_bytes = dmd_row_bytes(&program.layout);
			rows = program.source_rows;
		}
		dmd_program_release(&program);
	}

	if (!rows)
		return dev_err_probe(dev, -EINVAL,
				     "head %u: no mode of display-timings can be shown\n",
				     head->index);

	return dmd_upload_init(head, row_bytes, rows);
}

static void dmd_head_release(struct drm_device *drm, void *data)
{
	dmd_player_release(data);
}

int dmd_head_create(struct dmd_device *dmd, unsigned int index)
{
	struct dmd_head *head = &dmd->heads[index];
	struct dmd_panel *panel;

	head->dmd = dmd;
	head->index = index;

	dmd_link_quiesce(head);

	panel = dmd_head_find_panel(dmd->drm.dev, index);
	if (IS_ERR_OR_NULL(panel))
		return PTR_ERR_OR_ZERO(panel);
	head->panel = panel;

	dmd_player_init(head);
	dmd_vblank_init(head);
	dmd_load_init(head);
	dmd_progress_init(head);

	return drmm_add_action(&dmd->drm, dmd_head_release, head) ?:
	       dmd_head_read_target(head) ?:
	       dmd_stream_init(head) ?:
	       dmd_head_init_upload(head) ?:
	       dmd_present_init(head) ?:
	       dmd_plane_init(head) ?:
	       dmd_crtc_init(head) ?:
	       dmd_bridge_init(head);
}
