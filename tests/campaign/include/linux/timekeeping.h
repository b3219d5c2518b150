/* SPDX-License-Identifier: GPL-2.0-only */
/* The wear times its samples, which cost nothing here. */
#ifndef CAMPAIGN_LINUX_TIMEKEEPING_H
#define CAMPAIGN_LINUX_TIMEKEEPING_H

#include <linux/time64.h>

#define ktime_get_ns()	0ULL

#endif
