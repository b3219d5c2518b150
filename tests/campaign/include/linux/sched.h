/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CAMPAIGN_LINUX_SCHED_H
#define CAMPAIGN_LINUX_SCHED_H

static inline void cond_resched(void)
{
}

#endif
