/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_STRING_H
#define TOOLS_LINUX_STRING_H

#include <string.h>

#include <linux/errno.h>
#include <linux/types.h>

static inline long strscpy(char *to, const char *from, size_t size)
{
	size_t length = 0;

	for (; length + 1 < size && from[length]; length++)
		to[length] = from[length];
	to[length] = '\0';
	return from[length] ? -E2BIG : (long)length;
}

static inline const char *kbasename(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}

static inline void *memchr_inv(const void *start, int value, size_t bytes)
{
	for (const u8 *at = start; bytes--; at++)
		if (*at != (u8)value)
			return (void *)at;
	return NULL;
}

#endif
