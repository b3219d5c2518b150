/* SPDX-License-Identifier: GPL-2.0-only */
/* What the wear map needs beyond tools/include */
#ifndef CAMPAIGN_LINUX_SLAB_H
#define CAMPAIGN_LINUX_SLAB_H

#include_next <linux/slab.h>

#include <linux/kernel.h>

#define U8_MAX				UINT8_MAX
#define le16_to_cpus			__le16_to_cpus

#define kmalloc(size, flags)		kvcalloc(1, size, flags)
#define kvmalloc			kmalloc
#define kcalloc				kvcalloc
#define kvmalloc_array			kvcalloc
#define kfree				kvfree

static inline void memset16(u16 *to, u16 value, size_t count)
{
	while (count--)
		*to++ = value;
}

#endif
