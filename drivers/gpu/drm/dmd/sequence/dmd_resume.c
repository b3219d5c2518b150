// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finishes an exposure that an earlier run had partly lit.
 *
 * A shorter exposure would not do for grey: its planes come top bit first, so each mirror has had
 * a different share of its light. The entry thus keeps its slots, and their windows open later.
 * Where the mirrors alone time the light, its planes get shorter and its dark time longer.
 */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/time64.h>

#include "dmd_exposure.h"

static u64 dmd_lit_before(const struct dmd_target *target, const struct dmd_program *program)
{
	return dmd_ticks_nearest(target, (u64)program->lit_before_us * NSEC_PER_USEC);
}

/* @left is how much of the earlier light the first exposure did not have. */
static int dmd_check_skipped(const struct dmd_target *target, struct dmd_program *program, u64 left)
{
	if (left > dmd_ticks_up(target, NSEC_PER_USEC))
		return dmd_refuse(program, -EINVAL,
				  "the first exposure is said to have been lit for %u us, but has only %llu ns of light",
				  program->lit_before_us,
				  dmd_ticks_to_ns(target, dmd_lit_before(target, program) - left));
	return 0;
}

/* For an ungated light, before the first entry's slots are written. A plane may be left unlit. */
int dmd_planes_skip_light(const struct dmd_target *target, struct dmd_program *program,
			  const struct dmd_timing *timing, struct dmd_plane_time *planes)
{
	u64 left = dmd_lit_before(target, program);

	for (u32 i = 0; i < timing->depth; i++) {
		u64 skipped = min(left, planes[i].light);

		left -= skipped;
		planes[i].light -= skipped;
		if (planes[i].light < timing->min_pulse)
			planes[i].light = 0;
	}
	return dmd_check_skipped(target, program, left);
}

int dmd_program_skip_light(const struct dmd_target *target, struct dmd_program *program)
{
	struct dmd_slot *slot = &program->slots[program->loop];
	u64 left = dmd_lit_before(target, program);

	if (!program->lit_before_us)
		return 0;
	if (program->repeat != 1 || program->follow)
		return dmd_refuse(program, -EINVAL,
				  "a sequence that finishes a half-lit exposure can neither repeat nor follow");
	if (target->light.ungated)
		return 0;

	do {
		u32 skipped = min_t(u64, left, slot->light_ticks);

		/* A held exposure's time is only its least. */
		if (slot->flags & DMD_SLOT_HOLD)
			return 0;

		left -= skipped;
		slot->light_ticks -= skipped;
		if (skipped && slot->light_ticks < dmd_pulse_ticks(target))
			slot->light_ticks = 0;
		if (slot->light_ticks)
			slot->light_start += skipped;
	} while (!(slot++->flags & DMD_SLOT_MARK));

	return dmd_check_skipped(target, program, left);
}
