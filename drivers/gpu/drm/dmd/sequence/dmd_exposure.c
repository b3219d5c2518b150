// SPDX-License-Identifier: GPL-2.0-only
/* How long the planes of a pattern take. */

#include <linux/bitfield.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>

#include <drm/dmd_drm.h>

#include "dmd_exposure.h"

#define DMD_SEQUENCE_FLAGS	(DRM_DMD_SEQUENCE_PHASED | DRM_DMD_SEQUENCE_GREY_BY_LEVEL | \
				 DRM_DMD_SEQUENCE_FOLLOW | DRM_DMD_SEQUENCE_IN_FALLING | \
				 DRM_DMD_SEQUENCE_OUT_LOW | DRM_DMD_SEQUENCE_DROP_EARLY | \
				 DRM_DMD_SEQUENCE_IN_LEVEL | DRM_DMD_SEQUENCE_NUMBERED | \
				 DRM_DMD_SEQUENCE_NO_BALANCE | DRM_DMD_SEQUENCE_BALANCE_WAITS | \
				 DRM_DMD_SEQUENCE_IN_SOFTWARE | DRM_DMD_SEQUENCE_NO_RESUME | \
				 DRM_DMD_SEQUENCE_CARRY_EDGES | DRM_DMD_SEQUENCE_NO_RUN)

static u32 dmd_out_delay_ns(const struct drm_dmd_sequence *header)
{
	u32 delay = header->trigger_out_delay_ns;

	return header->trigger_out_delay_ns < 0 ? -delay : delay;
}

static int dmd_header_check(const struct dmd_target *target, const struct drm_dmd_sequence *header,
			    struct dmd_program *program)
{
	const struct dmd_array *array = &target->array;

	if (header->flags & ~DMD_SEQUENCE_FLAGS)
		return dmd_refuse(program, -EINVAL, "the sequence has the unknown flags %#x",
				  header->flags & ~DMD_SEQUENCE_FLAGS);
	if (!(header->flags & DRM_DMD_SEQUENCE_NUMBERED) &&
	    (header->first_exposure || header->lit_before_us))
		return dmd_refuse(program, -EINVAL, "the sequence's reserved fields are not 0");
	if (!header->depth || header->depth > DRM_DMD_MAX_DEPTH)
		return dmd_refuse(program, -EINVAL, "the depth is %u bits, not 1 to %u",
				  header->depth, DRM_DMD_MAX_DEPTH);
	if (header->first_row >= array->rows || header->num_rows > array->rows - header->first_row)
		return dmd_refuse(program, -EINVAL,
				  "%u rows of interest from row %u leave the array's %u rows",
				  header->num_rows, header->first_row, array->rows);
	if (target->light.ungated && dmd_ungated_check_header(header, program))
		return -EINVAL;
	if (header->flags & DRM_DMD_SEQUENCE_PHASED && !array->group_rows)
		return dmd_refuse(program, -EINVAL, "this part has global reset only, not phased");
	if (header->flags & DRM_DMD_SEQUENCE_IN_SOFTWARE &&
	    !dmd_has_feature(target, DMD_FEATURE_SOFTWARE_TRIGGER))
		return dmd_refuse(program, -EINVAL,
				  "a software trigger needs serializer 1.1, this is 1.0");
	if (header->flags & DRM_DMD_SEQUENCE_CARRY_EDGES &&
	    !dmd_has_feature(target, DMD_FEATURE_CARRY_EDGES))
		return dmd_refuse(program, -EINVAL, "carrying edges over needs serializer 1.2");
	if (header->flags & DRM_DMD_SEQUENCE_CARRY_EDGES &&
	    !(header->flags & DRM_DMD_SEQUENCE_FOLLOW))
		return dmd_refuse(program, -EINVAL, "only a sequence that follows can carry edges");
	if (header->flags & DRM_DMD_SEQUENCE_IN_LEVEL &&
	    !dmd_has_feature(target, DMD_FEATURE_IN_LEVEL))
		return dmd_refuse(program, -EINVAL, "a level trigger needs serializer 1.2");
	if (header->flags & DRM_DMD_SEQUENCE_IN_LEVEL &&
	    header->flags & DRM_DMD_SEQUENCE_IN_SOFTWARE)
		return dmd_refuse(program, -EINVAL, "a software trigger has no level");
	if (header->flags & DRM_DMD_SEQUENCE_BALANCE_WAITS &&
	    !dmd_has_feature(target, DMD_FEATURE_IDLE))
		return dmd_refuse(program, -EINVAL, "balancing waits needs serializer 1.2");
	if (header->flags & DRM_DMD_SEQUENCE_BALANCE_WAITS &&
	    header->flags & DRM_DMD_SEQUENCE_NO_BALANCE)
		return dmd_refuse(program, -EINVAL, "waits are to be balanced, but nothing is");
	if (header->trigger_in_delay_ns > DRM_DMD_MAX_DELAY_NS)
		return dmd_refuse(program, -EINVAL, "the trigger-in delay is %u ns, over %u ns",
				  header->trigger_in_delay_ns, DRM_DMD_MAX_DELAY_NS);
	if (dmd_out_delay_ns(header) > DRM_DMD_MAX_DELAY_NS)
		return dmd_refuse(program, -EINVAL,
				  "the trigger-out delay is %d ns, over %u ns either way",
				  header->trigger_out_delay_ns, DRM_DMD_MAX_DELAY_NS);
	return 0;
}

/*
 * The groups reset in turn while one unbroken load runs through them. The load
 * must reach no group before it has settled, and leave each before its next reset.
 */
static void dmd_timing_phase(struct dmd_timing *timing, const struct dmd_target *target)
{
	u32 group_rows = target->array.group_rows, phase = dmd_phase_ticks(target);
	u32 first = timing->first_row / group_rows;
	u32 count = (timing->first_row + timing->rows - 1) / group_rows - first + 1;
	u32 settle = timing->settle + dmd_late_ticks(target);
	u32 loaded, head_start = 0, before = 0, i;

	timing->grid = dmd_load_ticks(target, 1);
	timing->reset = DMD_SLOT_RESET_GROUPS |
			FIELD_PREP(DMD_SLOT_GROUPS, ((1 << count) - 1) << first);
	timing->ready = (count - 1) * phase + settle;

	for (i = 0; i < count; i++) {
		u32 rows = min((first + i + 1) * group_rows - timing->first_row, timing->rows);
		u32 settled = i * phase + settle;

		timing->load_delay = max(timing->load_delay, settled - min(settled, before));
		loaded = dmd_load_ticks(target, rows);
		head_start = max(head_start, loaded - min(loaded, i * phase));
		/* Load times are rounded up, so the next group may be reached a tick sooner. */
		before = loaded - 1;
	}

	timing->load_delay = roundup(timing->load_delay, timing->grid);
	timing->min_slot = max(dmd_load_ticks(target, timing->rows), count * phase);
	timing->min_slot = max(timing->min_slot, timing->load_delay + head_start);
	timing->min_slot = dmd_grid_up(timing, max(timing->min_slot, timing->ready));
}

static void dmd_timing_limit_static(struct dmd_timing *timing, const struct dmd_target *target)
{
	u64 limit_ns = (u64)target->array.max_static_ms * NSEC_PER_MSEC;
	/* Without a limit, a time that no entry can reach */
	u64 limit = dmd_ticks_nearest(target, limit_ns ?: 4 * DRM_DMD_MAX_TIME_NS);

	/* The next reset may come late by a trigger's delay, and by a new program's first load. */
	limit -= timing->in_delay + 2 * dmd_full_slot_ticks(target);
	timing->max_static = dmd_grid_down(timing, limit);
	timing->min_tail = dmd_grid_up(timing, max(timing->min_slot, timing->load_delay +
						   dmd_load_ticks(target, target->array.rows)));
	timing->max_light = timing->max_static - timing->min_tail - timing->ready -
			    timing->light_delay;
}

int dmd_timing_init(struct dmd_timing *timing, const struct dmd_target *target,
		    const struct drm_dmd_sequence *header, struct dmd_program *program)
{
	int ret = dmd_header_check(target, header, program);
	u32 out_delay;

	if (ret)
		return ret;

	out_delay = dmd_ticks_nearest(target, dmd_out_delay_ns(header));
	*timing = (struct dmd_timing) {
		.depth = header->depth,
		.by_level = header->flags & DRM_DMD_SEQUENCE_GREY_BY_LEVEL,
		.ungated = target->light.ungated,
		.refreshes = target->array.max_static_ms,
		.first_row = header->first_row,
		.rows = header->num_rows ?: target->array.rows - header->first_row,
		.reset = DMD_SLOT_RESET_GLOBAL,
		.grid = 1,
		.settle = dmd_settle_ticks(target),
		.ready = dmd_settle_ticks(target),
		.load_delay = dmd_load_delay_ticks(target),
		.min_pulse = dmd_pulse_ticks(target),
		.in_delay = dmd_ticks_nearest(target, header->trigger_in_delay_ns),
		.light_delay = header->trigger_out_delay_ns < 0 ? out_delay : 0,
		.out_delay = header->trigger_out_delay_ns < 0 ? 0 : out_delay,
		.out_width = dmd_ticks_nearest(target, header->trigger_out_width_ns),
	};
	if (header->trigger_out_width_ns && !timing->out_width)
		return dmd_refuse(program, -EINVAL,
				  "the trigger-out width is %u ns, under a tick of %llu ns",
				  header->trigger_out_width_ns, dmd_ticks_to_ns(target, 1));

	if (header->flags & DRM_DMD_SEQUENCE_PHASED)
		dmd_timing_phase(timing, target);
	else
		timing->min_slot = timing->load_delay + dmd_load_ticks(target, timing->rows);
	if (timing->ungated) {
		/* Light begins with a reset, and cannot end before the next plane has loaded. */
		timing->settle = 0;
		timing->ready = 0;
		timing->min_pulse = timing->min_slot;
	}
	dmd_timing_limit_static(timing, target);
	return 0;
}

u64 dmd_min_exposure(const struct dmd_timing *timing)
{
	return (u64)timing->min_pulse *
	       (timing->by_level ? timing->depth : (1U << timing->depth) - 1);
}

/*
 * Shares @exposure out among the @planes, top bit first. By time, the lower bits
 * are rounded down and the top one takes the rest: the sum is exact, and a higher
 * code is always brighter.
 */
static void dmd_share_exposure(const struct dmd_timing *timing, u64 exposure,
			       struct dmd_plane_time *planes)
{
	u32 depth = timing->depth, bit;
	u64 rest = exposure;

	for (bit = 0; bit < depth; bit++) {
		u64 light;

		if (timing->by_level)
			light = DIV_ROUND_CLOSEST_ULL(exposure, depth);
		else if (bit < depth - 1)
			light = div_u64(exposure << bit, (1U << depth) - 1);
		else
			light = rest;
		planes[depth - 1 - bit].light = light;
		rest -= light;
	}
}

/*
 * Fills @planes with their shortest lengths, and returns the sum of those. It leaves no room
 * for a pulse of a given width, which may span other entries.
 */
u64 dmd_plan_exposure(const struct dmd_timing *timing, u32 flags, u64 exposure,
		      struct dmd_plane_time *planes)
{
	bool pulse = flags & DRM_DMD_ENTRY_TRIGGER_OUT;
	u64 period = 0, light_end = 0, pulse_end;
	u32 i;

	dmd_share_exposure(timing, exposure, planes);
	if (timing->ungated)
		return dmd_ungated_plan(timing, flags, planes);

	for (i = 0; i < timing->depth; i++) {
		struct dmd_plane_time *plane = &planes[i];
		u64 dips = div64_u64(plane->light - 1, timing->max_light);
		u64 busy;

		plane->even = 0;
		plane->start = timing->ready + (pulse && !i ? timing->light_delay : 0);
		busy = plane->start + plane->light;
		/* Each reset within a long light interrupts it, and the last needs a whole slot. */
		if (dips)
			busy += dips * (timing->settle + timing->grid) + timing->min_slot;
		plane->length = dmd_grid_up(timing, max_t(u64, busy, timing->min_slot));
		light_end = period + busy;
		period += plane->length;
	}
	if (!pulse || timing->out_width)
		return period;

	/* The next entry's pulse would cut this one short. */
	pulse_end = dmd_grid_up(timing, max(light_end + timing->out_delay, period));
	planes[timing->depth - 1].length += pulse_end - period;
	return pulse_end;
}
