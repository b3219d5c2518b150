/* SPDX-License-Identifier: GPL-2.0-only */
/* The model's time passes, in rig_port.c. */
#ifndef CAMPAIGN_LINUX_DELAY_H
#define CAMPAIGN_LINUX_DELAY_H

void fsleep(unsigned long us);

#define udelay	fsleep

#endif
