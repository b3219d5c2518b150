// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <sys/mman.h>

#include "store.h"

#define ADDRESS_SPACE	0x100000000ULL
#define BITMAP_BYTES	(ADDRESS_SPACE / VB_BEAT_BYTES / 8)

static void *map_lazily(size_t bytes)
{
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (memory == MAP_FAILED) {
		perror("the model cannot reserve its store");
		abort();
	}
	return memory;
}

void vb_beats_init(struct vb_beats *beats)
{
	beats->words = map_lazily(BITMAP_BYTES);
}

void vb_beats_free(struct vb_beats *beats)
{
	if (beats->words)
		munmap(beats->words, BITMAP_BYTES);
	beats->words = NULL;
}

/* The bits of @word that lie from beat @first to beat @last. */
static u64 mask(u64 word, u64 first, u64 last)
{
	return (word == first / 64 ? ~0ULL << first % 64 : ~0ULL) &
	       (word == last / 64 ? ~0ULL >> (63 - last % 64) : ~0ULL);
}

void vb_beats_mark(struct vb_beats *beats, u64 address, u64 bytes)
{
	u64 first = address / VB_BEAT_BYTES, last = (address + bytes - 1) / VB_BEAT_BYTES;

	for (u64 word = first / 64; word <= last / 64; word++)
		beats->words[word] |= mask(word, first, last);
}

bool vb_beats_any(const struct vb_beats *beats, u64 address, u64 bytes, bool marked)
{
	u64 first = address / VB_BEAT_BYTES, last = (address + bytes - 1) / VB_BEAT_BYTES;

	for (u64 word = first / 64; word <= last / 64; word++) {
		if ((marked ? beats->words[word] : ~beats->words[word]) & mask(word, first, last))
			return true;
	}
	return false;
}

void vb_store_init(struct vb_store *store)
{
	store->bytes = 3ULL << 30;
	store->memory = map_lazily(ADDRESS_SPACE);
	vb_beats_init(&store->written);
}

void vb_store_free(struct vb_store *store)
{
	munmap(store->memory, ADDRESS_SPACE);
	vb_beats_free(&store->written);
}
