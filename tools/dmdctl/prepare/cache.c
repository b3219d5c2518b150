// SPDX-License-Identifier: GPL-2.0-only
/*
 * A cache is not worth being killed for, so its pages are marked MADV_FREE. Those that the
 * kernel has taken read as zero. That lowers their image's sum, unless they were zero anyway.
 */
#include <sys/mman.h>
#include <unistd.h>

#include "cache.h"

void cache_open(struct cache *cache, u32 count, size_t bytes)
{
	size_t page = sysconf(_SC_PAGESIZE), stride = (bytes + page - 1) / page * page;
	void *memory = mmap(NULL, count * stride, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	*cache = (struct cache) {};
	if (memory != MAP_FAILED)
		*cache = (struct cache) { memory, count, bytes, stride,
					  xcalloc(count, sizeof(*cache->sums)) };
}

void cache_close(struct cache *cache)
{
	if (cache->memory)
		munmap(cache->memory, cache->count * cache->stride);
	free(cache->sums);
}

static u64 sum_of(const u8 *image, size_t bytes)
{
	u64 sum = 1;
	size_t i;

	for (i = 0; i + sizeof(u32) <= bytes; i += sizeof(u32)) {
		u32 word;

		memcpy(&word, image + i, sizeof(word));
		sum += word;
	}
	while (i < bytes)
		sum += image[i++];
	return sum;
}

void cache_put(struct cache *cache, u32 index, const u8 *from)
{
	if (!cache->memory)
		return;
	cache->sums[index] = sum_of(from, cache->bytes);
	memcpy(cache->memory + index * cache->stride, from, cache->bytes);
	madvise(cache->memory + index * cache->stride, cache->stride, MADV_FREE);
}

bool cache_get(const struct cache *cache, u32 index, u8 *to)
{
	if (!cache->memory || !cache->sums[index])
		return false;
	/* A page may go at any moment, so it is the copy that is checked. */
	memcpy(to, cache->memory + index * cache->stride, cache->bytes);
	return sum_of(to, cache->bytes) == cache->sums[index];
}
