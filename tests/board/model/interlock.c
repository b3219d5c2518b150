// SPDX-License-Identifier: GPL-2.0-only
#include "dmd.h"

#define ANSWER_TICKS	VB_MS

const char * const vb_interlock_names[] = { "closed", "open", "broken", "glitch" };

void vb_interlock_update(struct vb_dmd *dmd)
{
	struct vb_interlock *interlock = &dmd->interlock;

	if (!interlock->open)
		interlock->opened = dmd->now;
	interlock->open = interlock->state != VB_INTERLOCK_CLOSED;
}

void vb_interlock_judge(struct vb_dmd *dmd, u64 until)
{
	const struct vb_interlock *interlock = &dmd->interlock;
	u64 due = interlock->opened + ANSWER_TICKS;

	if (interlock->open && until > due)
		vb_break(&dmd->rules, VB_RULE_LIGHT_INTERLOCK, vb_max(dmd->now, due),
			 "light %.0f us after the interlock opened",
			 vb_us(until - interlock->opened));
}
