// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "dmd.h"

/* Assumed: the datasheets give no figure for it. */
#define PARKED_SHARE	0.01

/* A serializer turns all mirrors off within two loads, two settling times and this. */
#define CLEARING_MARGIN	(20 * VB_US)

void vb_ungated_init(struct vb_dmd *dmd)
{
	dmd->ungated = (struct vb_ungated){
		.crossing_ticks = dmd->part->switching_ticks / 2,
		.parked_share = PARKED_SHARE, .mark = VB_NEVER,
	};
	vb_plane_init(&dmd->ungated.passing, dmd->part->columns, dmd->part->rows);
}

/* Rows from the store are not searched: only a fill is known to be all off. */
static bool all_off(const struct vb_plane *plane)
{
	for (u32 i = 0; i < plane->count; i++) {
		if (plane->spans[i].data || plane->spans[i].invert || plane->spans[i].stale)
			return false;
	}
	return true;
}

static void close_exposure(struct vb_dmd *dmd)
{
	struct vb_ungated *ungated = &dmd->ungated;

	if (ungated->mark != VB_NEVER)
		vb_camera_exposure_ends(&dmd->camera, ungated->mark, ungated->marked);
	ungated->mark = VB_NEVER;
}

void vb_ungated_end_exposure(struct vb_dmd *dmd, bool marked)
{
	struct vb_ungated *ungated = &dmd->ungated;

	if (ungated->mark != VB_NEVER && !marked)
		return;
	close_exposure(dmd);
	ungated->mark = dmd->now;
	ungated->marked = marked;
	if (all_off(&ungated->passing) && !ungated->crossing_groups)
		close_exposure(dmd);
}

void vb_ungated_reset(struct vb_dmd *dmd, u32 groups)
{
	struct vb_ungated *ungated = &dmd->ungated;

	ungated->crossing_groups |= groups;
	for (u32 group = 0; group < VB_GROUPS; group++) {
		if (groups & VB_BIT(group))
			ungated->crosses_at[group] = dmd->now + ungated->crossing_ticks;
	}
}

void vb_ungated_park(struct vb_dmd *dmd)
{
	close_exposure(dmd);
	dmd->ungated.landed = false;
	dmd->ungated.crossing_groups = 0;
	vb_plane_take(&dmd->ungated.passing, &dmd->mirrors, 0, dmd->part->rows);
}

u64 vb_ungated_cross(struct vb_dmd *dmd)
{
	struct vb_ungated *ungated = &dmd->ungated;
	u32 rows = vb_dmd_group_rows(dmd), due = 0;
	u64 next = VB_NEVER;

	for (u32 group = 0; ungated->crossing_groups >> group; group++) {
		if (!(ungated->crossing_groups & VB_BIT(group)))
			continue;
		if (ungated->crosses_at[group] <= dmd->now)
			due |= VB_BIT(group);
		else
			next = vb_min(next, ungated->crosses_at[group]);
	}
	if (!due)
		return next;

	for (u32 group = 0; due != VB_ALL_GROUPS && group * rows < dmd->part->rows; group++) {
		if (due & VB_BIT(group))
			vb_plane_take(&ungated->passing, &dmd->mirrors, group * rows,
				      (group + 1) * rows);
	}
	if (due == VB_ALL_GROUPS)
		vb_plane_take(&ungated->passing, &dmd->mirrors, 0, dmd->part->rows);
	ungated->crossing_groups &= ~due;
	ungated->crossings++;
	ungated->landed = true;
	close_exposure(dmd);
	return next;
}

/* Linux is not blamed for a light that it has no means to take away. */
static void judge_array(struct vb_dmd *dmd)
{
	if (!dmd->optics.has_enable && dmd->optics.shutter == VB_SHUTTER_NONE)
		return;
	if (!dmd->rails.powered)
		vb_break(&dmd->rules, VB_RULE_LIGHT_UNPOWERED, dmd->now,
			 "the beam falls on a DMD that is not powered up");
	if (!dmd->rails.pin[VB_PIN_RUNNING])
		vb_break(&dmd->rules, VB_RULE_LIGHT_PARKED, dmd->now,
			 "the beam falls on parked mirrors");
}

static void judge_stray(struct vb_dmd *dmd, u64 until)
{
	const struct vb_datasheet *part = dmd->part;
	struct vb_ungated *ungated = &dmd->ungated;
	u64 clearing;

	if ((dmd->gates && dmd->level) || vb_optics_travelling(&dmd->optics) ||
	    vb_wheel_just_unlocked(&dmd->wheel, until)) {
		ungated->stray_ticks = 0;
		return;
	}
	ungated->stray_ticks += until - dmd->now;
	clearing = 2 * (vb_dmd_load_ticks(dmd, part->rows) + part->switching_ticks) +
		   CLEARING_MARGIN;
	if (ungated->stray_ticks > clearing)
		vb_break(&dmd->rules, VB_RULE_LIGHT_STRAY, dmd->now,
			 "light leaves with the gates shut; all mirrors can be off in %.2f us",
			 vb_us(clearing));
}

static void shine_on_flat(struct vb_dmd *dmd, struct vb_flash *flash)
{
	struct vb_span all = { .rows = dmd->part->rows, .invert = true };
	struct vb_plane flat = {
		.row_bytes = dmd->mirrors.row_bytes, .rows = all.rows, .count = 1, .spans = &all,
	};

	dmd->ungated.parked_ticks += flash->ticks;
	flash->level = lround(flash->level * dmd->ungated.parked_share);
	if (flash->level)
		vb_camera_light(&dmd->camera, &flat, flash);
}

void vb_ungated_light(struct vb_dmd *dmd, const struct vb_beam *beam, u64 until)
{
	struct vb_ungated *ungated = &dmd->ungated;
	const struct vb_plane *passing = &ungated->passing;
	bool falls = beam->colours && beam->level;
	struct vb_flash flash = {
		.start = dmd->now, .ticks = until - dmd->now, .resets = ungated->crossings,
		.level = beam->level, .gates = beam->colours,
	};

	if (falls)
		judge_array(dmd);
	if (falls && !ungated->landed)
		shine_on_flat(dmd, &flash);
	if (!falls || !ungated->landed || all_off(passing)) {
		ungated->stray_ticks = 0;
		return;
	}

	if (passing->spans[0].idle && passing->spans[0].invert)
		vb_break(&dmd->rules, VB_RULE_LIGHT_IDLE, dmd->now,
			 "the mirrors idle at 50/50 with %.0f%% of the beam on them",
			 100.0 * beam->level / VB_FULL_LEVEL);
	else
		judge_stray(dmd, until);
	flash.position = vb_dmd_position(dmd);
	vb_dmd_show(dmd, passing, &flash);
}
