// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finishes an exposure that an earlier run had partly lit.
 *
 * A shorter exposure would not do for grey: its planes come top bit first, so each mirror has had
 * a different share of its light. The entry thus keeps its slots, and their windows open later.
 */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/time64.h>

#include "dmd_compiler.h"

int dmd_program_skip_light(const struct dmd_target *target, struct dmd_program *program)
{
	u32 lit_us = program->lit_before_us;
	u64 lit = dmd_ticks_nearest(target, (u64)lit_us * NSEC_PER_USEC), left = lit;
	struct dmd_slot *slot = &program->slots[program->loop];

	if (!lit_us)
		return 0;
	if (program->repeat != 1 || program->follow)
		return dmd_refuse(program, -EINVAL,
				  "a sequence that finishes a half-lit exposure can neither repeat nor follow");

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

	if (left > dmd_ticks_up(target, NSEC_PER_USEC))
		return dmd_refuse(program, -EINVAL,
				  "the first exposure is said to have been lit for %u us, but has only %llu ns of light",
				  lit_us, dmd_ticks_to_ns(target, lit - left));
	return 0;
}
