// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Patterns under a light that is always on
 *
 * Whatever the mirrors show is then seen. A plane's light is its whole time, from its reset to
 * the next, and the windows of the slots only tell the books so. An entry is up to three things:
 *
 * - A *lead* with all mirrors off, if a pulse is to come before the light, or if the entry waits
 *   on a part that is refreshed meanwhile. That refresh would land a plane that had been loaded.
 * - Its planes, back to back.
 * - Its dark time, with all mirrors off, unless it is held.
 */

#include <linux/errno.h>
#include <linux/kernel.h>

#include "dmd_exposure.h"

int dmd_ungated_check_header(const struct drm_dmd_sequence *header, struct dmd_program *program)
{
	const char *why = NULL;

	if (header->flags & DRM_DMD_SEQUENCE_GREY_BY_LEVEL)
		why = "it has one level, and grey must be by time";
	if (header->flags & DRM_DMD_SEQUENCE_PHASED)
		why = "phased reset would show parts of two planes at once";
	if (header->flags & DRM_DMD_SEQUENCE_BALANCE_WAITS)
		why = "balancing a wait would let it through";

	return why ? dmd_refuse(program, -EINVAL, "the mirrors alone time this light, so %s", why) :
		     0;
}

int dmd_ungated_check_entry(const struct drm_dmd_entry *entry, u32 index,
			    struct dmd_program *program)
{
	if (!entry->level || !entry->channels)
		return 0;
	if (entry->level != DRM_DMD_LEVEL_FULL)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: the level is %u of %u, but this light cannot be dimmed; shorten the exposure",
				  index, entry->level, DRM_DMD_LEVEL_FULL);
	if (entry->channels != DRM_DMD_CHANNEL_ALL)
		return dmd_refuse(program, -EINVAL,
				  "entry %u asks for a colour, but this light cannot be switched by colour",
				  index);
	return 0;
}

/* How long the lead of an entry with @flags lasts, or 0. One that is held waits in another way. */
u32 dmd_ungated_lead(const struct dmd_timing *timing, u32 flags)
{
	if (flags & DRM_DMD_ENTRY_TRIGGER_OUT && timing->light_delay)
		return max(timing->light_delay, timing->min_slot);
	if (flags & DRM_DMD_ENTRY_WAIT && !(flags & DRM_DMD_ENTRY_HOLD) && timing->refreshes)
		return timing->min_slot;
	return 0;
}

/* As dmd_plan_exposure(), for @planes that have their light. The last includes the dark time. */
u64 dmd_ungated_plan(const struct dmd_timing *timing, u32 flags, struct dmd_plane_time *planes)
{
	u32 dark = flags & DRM_DMD_ENTRY_HOLD ? 0 : timing->min_slot;
	u64 period = dmd_ungated_lead(timing, flags);

	for (u32 i = 0; i < timing->depth; i++) {
		u64 light = planes[i].light;

		planes[i] = (struct dmd_plane_time) { .light = light, .length = light };
		period += light;
	}

	/* The next entry's pulse would cut this one short. */
	if (flags & DRM_DMD_ENTRY_TRIGGER_OUT && !timing->out_width)
		dark = max(dark, timing->out_delay);
	planes[timing->depth - 1].length += dark;
	return period + dark;
}
