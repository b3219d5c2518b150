/* SPDX-License-Identifier: GPL-2.0-only */
/* The rig has one thread, so nothing needs locking. */
#ifndef CAMPAIGN_LINUX_SPINLOCK_H
#define CAMPAIGN_LINUX_SPINLOCK_H

#include <linux/atomic.h>

#define raw_spinlock_t				int
#define raw_spin_lock_irqsave(lock, flags)	((flags) = *(lock))
#define raw_spin_unlock_irqrestore(lock, flags)	(*(lock) = (flags))

#endif
