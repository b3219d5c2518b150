/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_CACHE_H
#define DMDCTL_CACHE_H

#include "base/util.h"

/**
 * struct cache - images in memory that the kernel takes back when it runs short
 * @memory: all of them, or NULL if none is kept
 * @count: how many there are
 * @bytes: in each
 * @stride: from one to the next, in whole pages of memory
 * @sums: for each, 1 more than the sum of its words, or 0 before it is put
 */
struct cache {
	u8 *memory;
	u32 count;
	size_t bytes;
	size_t stride;
	u64 *sums;
};

/* A cache that is all zero, or for which there is no room, keeps nothing. */
void cache_open(struct cache *cache, u32 count, size_t bytes);
void cache_close(struct cache *cache);
void cache_put(struct cache *cache, u32 index, const u8 *from);
/* Returns false if the image is not there. @to is then undefined. */
bool cache_get(const struct cache *cache, u32 index, u8 *to);

#endif
