/* SPDX-License-Identifier: GPL-2.0-only */
/* Seeded for each case, by campaign.c or cases/kunit.c */
#ifndef CAMPAIGN_LINUX_RANDOM_H
#define CAMPAIGN_LINUX_RANDOM_H

#include <linux/types.h>

u32 get_random_u32(void);

#endif
