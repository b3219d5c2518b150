/* SPDX-License-Identifier: GPL-2.0-only */
/* The timing of one entry of a pattern sequence. */
#ifndef DMD_EXPOSURE_H
#define DMD_EXPOSURE_H

#include <linux/math64.h>
#include <linux/types.h>

#include <drm/dmd_drm.h>

#include "dmd_compiler.h"

/**
 * struct dmd_timing - what a sequence's header means for its slots; times are in ticks
 * @depth: planes in a pattern
 * @by_level: they differ in level, not in time
 * @ungated: the mirrors alone time the light, from one reset to the next
 * @refreshes: a long wait lands whatever has been loaded
 * @first_row: first row of interest
 * @rows: how many
 * @reset: a plane's DMD_SLOT_RESET_* and DMD_SLOT_GROUPS
 * @grid: resets and loads fall on multiples of this
 * @settle: from a global reset until the light may come on
 * @ready: the same, from a plane's first reset
 * @load_delay: from a slot's start until the next plane may load
 * @min_slot: shortest time from one plane to the next
 * @min_pulse: shortest light
 * @in_delay: from a trigger edge to the entry's start
 * @light_delay: from the trigger pulse to the light
 * @out_delay: from the light to the trigger pulse
 * @out_width: of the pulse; 0 if it spans the light
 * @max_static: longest time from one reset to the next
 * @min_tail: shortest slot in which all of the array's rows can load, as those of a fill must
 * @max_light: most light between two resets
 */
struct dmd_timing {
	u32 depth;
	bool by_level;
	bool ungated;
	bool refreshes;
	u32 first_row;
	u32 rows;
	u32 reset;
	u32 grid;
	u32 settle;
	u32 ready;
	u32 load_delay;
	u32 min_slot;
	u32 min_pulse;
	u32 in_delay;
	u32 light_delay;
	u32 out_delay;
	u32 out_width;
	u64 max_static;
	u32 min_tail;
	u64 max_light;
};

/**
 * struct dmd_plane_time - one plane of an entry, in ticks
 * @start: from its reset to its light
 * @light: how long it is lit
 * @length: until the next plane's reset
 * @even: how much of that a complement makes up for
 */
struct dmd_plane_time {
	u32 start;
	u64 light;
	u64 length;
	u64 even;
};

int dmd_timing_init(struct dmd_timing *timing, const struct dmd_target *target,
		    const struct drm_dmd_sequence *header, struct dmd_program *program);
u64 dmd_min_exposure(const struct dmd_timing *timing);
u64 dmd_plan_exposure(const struct dmd_timing *timing, u32 flags, u64 exposure,
		      struct dmd_plane_time *planes);

/* dmd_ungated.c has what differs if the mirrors alone time the light. */
int dmd_ungated_check_header(const struct drm_dmd_sequence *header, struct dmd_program *program);
int dmd_ungated_check_entry(const struct drm_dmd_entry *entry, u32 index,
			    struct dmd_program *program);
u32 dmd_ungated_lead(const struct dmd_timing *timing, u32 flags);
u64 dmd_ungated_plan(const struct dmd_timing *timing, u32 flags, struct dmd_plane_time *planes);
int dmd_planes_skip_light(const struct dmd_target *target, struct dmd_program *program,
			  const struct dmd_timing *timing, struct dmd_plane_time *planes);

/* From the start of an entry that sends a pulse until that begins, if it has no positive delay */
static inline u32 dmd_pulse_origin(const struct dmd_timing *timing, u32 flags)
{
	return timing->ungated ? dmd_ungated_lead(timing, flags) - timing->light_delay :
				 timing->ready;
}

/* From an entry's start until its pulse of a given width has ended; 0 if it sends none such */
static inline u64 dmd_pulse_end(const struct dmd_timing *timing, u32 flags)
{
	if (!(flags & DRM_DMD_ENTRY_TRIGGER_OUT) || !timing->out_width)
		return 0;

	return (u64)dmd_pulse_origin(timing, flags) + timing->out_delay + timing->out_width;
}

static inline u64 dmd_grid_down(const struct dmd_timing *timing, u64 ticks)
{
	return div_u64(ticks, timing->grid) * timing->grid;
}

static inline u64 dmd_grid_up(const struct dmd_timing *timing, u64 ticks)
{
	return dmd_grid_down(timing, ticks + timing->grid - 1);
}

#endif
