// SPDX-License-Identifier: GPL-2.0-only
/* Linked into dmdctl, this makes it look for /sys and /dev/dri in the working folder. */
#include <fcntl.h>
#include <glob.h>
#include <stdarg.h>
#include <string.h>

int __wrap_glob64(const char *pattern, int flags, int (*error)(const char *, int), glob_t *found);
typeof(__wrap_glob64) __real_glob64;

int __wrap_glob64(const char *pattern, int flags, int (*error)(const char *, int), glob_t *found)
{
	return __real_glob64(pattern + 1, flags, error, found);
}

int __wrap_open64(const char *path, int flags, ...);
typeof(__wrap_open64) __real_open64;

int __wrap_open64(const char *path, int flags, ...)
{
	va_list more;
	mode_t mode;

	va_start(more, flags);
	mode = flags & O_CREAT ? va_arg(more, mode_t) : 0;
	va_end(more);
	path += !strncmp(path, "/sys/", 5) || !strncmp(path, "/dev/dri/", 9);
	return __real_open64(path, flags, mode);
}
