// SPDX-License-Identifier: GPL-2.0-only
/* What is the same for every back end's handles. */
#include "queue.h"
#include "stream.h"

void dmd_close(struct dmd *dmd)
{
	if (!dmd)
		return;
	if (dmd->shown)
		dmd->backend->acquire(dmd, 0);
	/* That may have found another program's picture in its place. */
	if (dmd->shown)
		dmd->backend->off(dmd);
	dmd_stream_drop(dmd);
	dmd_queue_drop(dmd);
	dmd_cue_drop(&dmd->cue);
	for (struct dmd_set *set = dmd->sets; set; set = set->next)
		set->freed = true;
	dmd_set_collect(dmd);
	dmd_program_release(&dmd->planned);
	free(dmd->planned_sequence);
	if (dmd->backend->close)
		dmd->backend->close(dmd);
	free(dmd);
}

void dmd_get_info(const struct dmd *dmd, struct dmd_info *info)
{
	const struct drm_dmd_caps *caps = &dmd->caps;
	const struct dmd_target *target = &dmd->target;
	const u32 *share = caps->colour_share_ppm;
	bool gated = !target->light.ungated;

	*info = (struct dmd_info) {
		.device = dmd->device,
		.store_bytes = caps->store_bytes,
		.flags = (caps->flags & DRM_DMD_CAP_HOLD ? DMD_CAN_HOLD : 0) |
			 (dmd->backend->simulated ? DMD_SIMULATED : 0) |
			 (caps->flags & DRM_DMD_CAP_TIMES ? DMD_CAN_TIME : 0) |
			 (caps->flags & DRM_DMD_CAP_SOFTWARE_TRIGGER ? DMD_CAN_TRIGGER : 0) |
			 (caps->flags & DRM_DMD_CAP_SOURCES_TOGETHER ? DMD_CAN_BRIGHT : 0) |
			 (caps->flags & DRM_DMD_CAP_ENTRY_DEPTH ? DMD_CAN_MIX : 0) |
			 (gated && share[0] && share[1] && share[2] ? DMD_CAN_COLOUR : 0) |
			 (caps->flags & DRM_DMD_CAP_PAUSE ? DMD_CAN_PAUSE : 0) |
			 (caps->flags & DRM_DMD_CAP_IN_LEVEL ? DMD_CAN_LEVEL : 0) |
			 (caps->flags & DRM_DMD_CAP_BALANCE_WAITS ? DMD_CAN_BALANCE_WAITS : 0) |
			 (gated && caps->group_rows ? DMD_CAN_PHASE : 0) |
			 (caps->flags & DRM_DMD_CAP_ACTUATOR ? DMD_CAN_SHIFT : 0),
		.columns = caps->columns,
		.rows = caps->rows,
		.pitch_nm = caps->pitch_nm,
		.lanes = caps->lanes,
		.dclk_khz = caps->dclk_khz,
		.switching_ns = caps->switching_ns,
		.min_pulse_ns = gated ? caps->min_pulse_ns :
					dmd_ticks_to_ns(target, dmd_full_slot_ticks(target)),
		.tick_hz = caps->tick_hz,
		.max_slots = caps->max_slots,
		.num_modes = dmd->num_modes,
		.source = (gated ? 0 : DMD_SOURCE_UNGATED) |
			  (caps->flags & DRM_DMD_CAP_WHEEL ? DMD_SOURCE_WHEEL : 0) |
			  (caps->flags & DRM_DMD_CAP_SHUTTER ? DMD_SOURCE_SHUTTER : 0) |
			  (caps->flags & DRM_DMD_CAP_LIGHT_ENABLE ? DMD_SOURCE_ENABLE : 0),
		.open_us = caps->light_open_us,
	};
}
