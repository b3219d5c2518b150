/* SPDX-License-Identifier: GPL-2.0-only */
/* What the wear map needs beyond tools/include */
#ifndef CAMPAIGN_LINUX_SLAB_H
#define CAMPAIGN_LINUX_SLAB_H

#include_next <linux/slab.h>

#include <linux/kernel.h>
#include <linux/string.h>

#define U8_MAX				UINT8_MAX
#define le16_to_cpus			__le16_to_cpus

/**
 * struct host_memory - lets a test find leaks, and make an allocation fail
 * @live: how many blocks have not been freed
 * @fail_in: the allocation that brings this down to 0 fails
 */
struct host_memory {
	int live;
	int fail_in;
};

__attribute((weak)) struct host_memory host_memory;

/* What is not zeroed comes full of rubbish, as it may in the kernel. */
static inline void *host_alloc(size_t size, int fill)
{
	if (host_memory.fail_in && !--host_memory.fail_in)
		return NULL;
	host_memory.live++;
	return memset(malloc(size), fill, size);
}

static inline void kfree(void *memory)
{
	host_memory.live -= !!memory;
	free(memory);
}

#undef kvfree
#define kvfree				kfree
#define kmalloc(size, ...)		host_alloc(size, 0x5a)
#define kvmalloc			kmalloc
#define kcalloc(count, size, ...)	host_alloc((count) * (size), 0)
#define kvmalloc_array(count, size, ...) kmalloc((count) * (size))

static inline void memset16(u16 *to, u16 value, size_t count)
{
	while (count--)
		*to++ = value;
}

#endif
