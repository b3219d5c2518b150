/* SPDX-License-Identifier: GPL-2.0-only */
/* The wear times its samples, which cost nothing here unless a test adds to this clock. */
#ifndef CAMPAIGN_LINUX_TIMEKEEPING_H
#define CAMPAIGN_LINUX_TIMEKEEPING_H

#include <linux/time64.h>
#include <linux/types.h>

__attribute((weak)) u64 host_clock_ns;

#define ktime_get_ns()	host_clock_ns

#endif
