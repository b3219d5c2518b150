/* SPDX-License-Identifier: GPL-2.0-only */
/* The serializer's registers. rig_port.c leads them to the model. */
#ifndef CAMPAIGN_LINUX_IOPOLL_H
#define CAMPAIGN_LINUX_IOPOLL_H

#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/time64.h>

#define __iomem

u32 readl(const void *address);
void writel(u32 value, void *address);

/* Sleeps, each time for longer, up to 10 ms. False once @timeout_us have been slept. */
bool rig_poll_again(u64 *slept_us, u32 step_us, u64 timeout_us);

#define readl_poll_timeout(address, value, done, step_us, timeout_us) ({	\
	u64 _slept_us = 0;							\
	bool _done;								\
										\
	do {									\
		(value) = readl(address);					\
		_done = (done);							\
	} while (!_done && rig_poll_again(&_slept_us, step_us, timeout_us));	\
	_done ? 0 : -ETIMEDOUT;							\
})

#endif
