// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "base.h"

static void *checked(void *memory, size_t bytes)
{
	if (!memory) {
		fprintf(stderr, "the model cannot allocate %zu bytes\n", bytes);
		abort();
	}
	return memory;
}

void *vb_zalloc(size_t bytes)
{
	return checked(calloc(1, bytes), bytes);
}

void *vb_resize(void *old, size_t bytes)
{
	return checked(realloc(old, bytes), bytes);
}

void *vb_grow(void *list, size_t count, size_t size)
{
	if (count & (count - 1))
		return list;
	return vb_resize(list, (count ? 2 * count : 1) * size);
}
