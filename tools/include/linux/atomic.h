/* SPDX-License-Identifier: GPL-2.0-only */
/* In user space the supervisor has one thread, so nothing needs ordering. */
#ifndef TOOLS_LINUX_ATOMIC_H
#define TOOLS_LINUX_ATOMIC_H

#define READ_ONCE(x)		(x)
#define WRITE_ONCE(x, value)	((x) = (value))
#define smp_store_mb		WRITE_ONCE
#define smp_mb()		do {} while (0) /* see above */

#endif
