/* SPDX-License-Identifier: GPL-2.0-only */
/* The rig has one thread, so nothing needs ordering. */
#ifndef CAMPAIGN_LINUX_ATOMIC_H
#define CAMPAIGN_LINUX_ATOMIC_H

#define READ_ONCE(x)		(x)
#define WRITE_ONCE(x, value)	((x) = (value))
#define smp_store_mb		WRITE_ONCE
#define smp_mb()		do {} while (0) /* see above */

#endif
