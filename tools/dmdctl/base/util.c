// SPDX-License-Identifier: GPL-2.0-only
#include <search.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "util.h"

int must(int result)
{
	if (result < 0)
		die("%s", dmd_error());
	return result;
}

static void *allocated(void *memory, size_t count, size_t size)
{
	if (!memory && count && size)
		die("out of memory for %zu items of %zu bytes", count, size);
	return memory;
}

void *xcalloc(size_t count, size_t size)
{
	return allocated(calloc(count, size), count, size);
}

void *xreallocarray(void *old, size_t count, size_t size)
{
	return allocated(reallocarray(old, count, size), count, size);
}

void *xgrow(void *array, size_t count, size_t size)
{
	/* Doubles whenever the count is a power of two. */
	return count & (count - 1) ? array : xreallocarray(array, 2 * count + 1, size);
}

char *xstrdup(const char *text)
{
	return allocated(strdup(text), strlen(text) + 1, 1);
}

char *path_join(const char *dir, const char *name)
{
	bool has_slash = *dir && dir[strlen(dir) - 1] == '/';
	char *path;

	if (asprintf(&path, "%s%s%s", dir, has_slash ? "" : "/", name) < 0)
		die("out of memory for the name %s", name);
	return path;
}

const char *path_name(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}

u32 *tree_number(void **tree, const char *key)
{
	/* A node is the key, and then its number. */
	size_t place = strlen(key) / sizeof(u32) + 1;
	u32 *node = memcpy(xcalloc(place + 1, sizeof(u32)), key, strlen(key));
	u32 **found = allocated(tsearch(node, tree, (int (*)(const void *, const void *))strcmp),
				1, sizeof(*node));

	if (*found != node)
		free(node);
	return *found + place;
}

size_t find_start(const u32 *starts, size_t stride, size_t count, u32 number)
{
	size_t low = 0, high = count;

	while (high - low > 1) {
		size_t middle = (low + high) / 2;

		if (starts[middle * stride / sizeof(u32)] <= number)
			low = middle;
		else
			high = middle;
	}
	return low;
}

bool is_same_file(const char *a, const char *b)
{
	struct stat first, second;

	return !stat(a, &first) && !stat(b, &second) && first.st_dev == second.st_dev &&
	       first.st_ino == second.st_ino;
}

bool write_all(int fd, const void *data, size_t size)
{
	while (size) {
		ssize_t written = write(fd, data, size);

		if (written <= 0)
			return false;
		data += written;
		size -= written;
	}
	return true;
}

u64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}
