// SPDX-License-Identifier: GPL-2.0-only
/* The light that has really been on, from below. A demand gives it from above. */

#include <linux/math64.h>

#include "dmd_lit.h"

void dmd_lit_measure(struct dmd_job *job, const struct dmd_target *target)
{
	const struct dmd_program *program = &job->program;
	u64 window = target->tick_hz / DMD_DEMAND_WINDOW_HZ, pass = program->pass_ticks;
	u64 lit = 0, marked = 0, faintest = U32_MAX, least, dark;

	job->least_ppm = program->mean_ppm;
	if (job->kind != DMD_JOB_PATTERNS)
		return;

	for (u32 i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];

		if (slot->flags & DMD_SLOT_GATES)
			lit += mul_u64_u32_div(slot->light_ticks, slot->level, DMD_LEVEL_FULL);
		if (slot->flags & DMD_SLOT_MARK) {
			faintest = min(faintest, lit - marked);
			marked = lit;
		}
	}
	job->mark_ticks = faintest;

	/* A window contains at least its whole passes' light, and at most the dark of one more. */
	least = div64_u64(window, pass) * lit;
	dark = (div64_u64(window, pass) + 1) *
	       (mul_u64_u32_div(pass, program->peak_level, DMD_LEVEL_FULL) - lit);
	lit = mul_u64_u32_div(window, program->peak_level, DMD_LEVEL_FULL);
	if (lit > dark)
		least = max(least, lit - dark);
	job->least_ppm = div64_u64(least * DMD_PPM, window);
}

/* @job has played from one look to the other. */
static u32 dmd_lit_between(const struct dmd_lit *last, const struct dmd_lit *lit,
			   const struct dmd_job *job, u32 tick_hz)
{
	u64 ticks, exposed;

	if (!job->program.waits)
		return job->least_ppm;
	if (lit->marks <= last->marks)
		return 0;

	/* The first of the exposures may have begun before the last look. */
	exposed = (u64)(lit->marks - last->marks - 1) * job->mark_ticks;
	ticks = mul_u64_u32_div(lit->when - last->when, tick_hz, NSEC_PER_SEC);

	return div64_u64(min(exposed, ticks) * DMD_PPM, ticks + 1);
}

u32 dmd_lit_least_ppm(struct dmd_lit *lit, struct dmd_sequencer *sequencer)
{
	struct dmd_lit last = *lit;
	u32 ppm = 0;

	dmd_sequencer_service(sequencer);

	spin_lock_irq(&sequencer->lock);
	*lit = (struct dmd_lit) { ktime_get(), sequencer->marks };
	if (sequencer->steady)
		ppm = dmd_lit_between(&last, lit, sequencer->banks[sequencer->front].job,
				      sequencer->target->tick_hz);
	sequencer->steady = sequencer->state == DMD_PLAY_RUNNING;
	spin_unlock_irq(&sequencer->lock);

	return ppm;
}
