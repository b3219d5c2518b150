/* SPDX-License-Identifier: GPL-2.0-only */
/* What the wear map needs beyond tools/include */
#ifndef CAMPAIGN_LINUX_TYPES_H
#define CAMPAIGN_LINUX_TYPES_H

#include_next <linux/types.h>

#include <sys/types.h>

#endif
