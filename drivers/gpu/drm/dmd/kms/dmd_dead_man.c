// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the dead-man time
 *
 * A process that hangs or is stopped keeps its file open, and so its light. The way from the
 * timer to the supervisor's real-time thread needs no worker, which that process might starve.
 *
 * The time counts from the last renewal or from the start of the light, whichever is later. So
 * a slow upload does not use it up, and light that begins after its owner has stopped ends too.
 */

#include <linux/dmd/compat.h>
#include <linux/dmd/supervisor.h>

#include "../engine/dmd_engine.h"
#include "dmd_caller.h"
#include "dmd_dead_man.h"

static void dmd_dead_man_judge(struct dmd_dead_man *dead_man)
{
	ktime_t now = ktime_get(), since = now, due;

	if (dead_man->holder == dead_man->owner)
		since = min(now, dmd_sequencer_busy_since(&dead_man->engine->sequencer));
	due = ktime_add_ns(max(since, dead_man->renewed), dead_man->ns);
	if (due <= now) {
		dmd_supervisor_expire(dead_man->engine->supervisor);
		due = ktime_add_ns(now, dead_man->ns);
	}
	hrtimer_start(&dead_man->timer, due, HRTIMER_MODE_ABS);
}

static enum hrtimer_restart dmd_dead_man_expire(struct hrtimer *timer)
{
	struct dmd_dead_man *dead_man = container_of(timer, struct dmd_dead_man, timer);
	unsigned long flags;

	spin_lock_irqsave(&dead_man->lock, flags);
	if (dead_man->holder != DMD_NOBODY)
		dmd_dead_man_judge(dead_man);
	spin_unlock_irqrestore(&dead_man->lock, flags);

	return HRTIMER_NORESTART;
}

static int dmd_dead_man_renew(struct dmd_dead_man *dead_man, unsigned long file, u64 ns)
{
	if (dead_man->holder != file) {
		if (!ns)
			return 0;
		if (dead_man->holder != DMD_NOBODY && dead_man->holder == dead_man->owner)
			return -EBUSY;
	}

	dead_man->renewed = ktime_get();
	/* After a mere renewal, the timer finds that it is early. */
	if (ns && ns != dead_man->ns)
		hrtimer_start(&dead_man->timer, ktime_add_ns(dead_man->renewed, ns),
			      HRTIMER_MODE_ABS);
	dead_man->holder = ns ? file : DMD_NOBODY;
	dead_man->ns = ns;

	return 0;
}

int dmd_dead_man_set(struct dmd_dead_man *dead_man, unsigned long file, u64 ns)
{
	int ret;

	spin_lock_irq(&dead_man->lock);
	ret = dmd_dead_man_renew(dead_man, file, ns);
	spin_unlock_irq(&dead_man->lock);

	return ret;
}

void dmd_dead_man_set_owner(struct dmd_dead_man *dead_man, unsigned long owner)
{
	spin_lock_irq(&dead_man->lock);
	dead_man->owner = owner;
	spin_unlock_irq(&dead_man->lock);
}

void dmd_dead_man_finish(struct dmd_dead_man *dead_man)
{
	spin_lock_irq(&dead_man->lock);
	dead_man->holder = DMD_NOBODY;
	spin_unlock_irq(&dead_man->lock);
	hrtimer_cancel(&dead_man->timer);
}

void dmd_dead_man_init(struct dmd_dead_man *dead_man, struct dmd_engine *engine)
{
	dead_man->engine = engine;
	spin_lock_init(&dead_man->lock);
	hrtimer_setup(&dead_man->timer, dmd_dead_man_expire, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
