/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_SLAB_H
#define TOOLS_LINUX_SLAB_H

#include <stdlib.h>

#define GFP_KERNEL	0
#define __GFP_NOWARN	0

static inline void *kvcalloc(size_t count, size_t size, int flags)
{
	(void)flags;
	return calloc(count, size);
}

#define kvfree(pointer)	free(pointer)

#endif
