/* SPDX-License-Identifier: GPL-2.0-only */
/* For archive.c only: ZIP files. An error ends the program, with @path in the message. */
#ifndef DMDCTL_UNZIP_H
#define DMDCTL_UNZIP_H

#include "archive.h"

struct zip;
struct zip_file;

#ifdef WITH_LIBZIP

/* Takes over @fd, which has @size bytes. */
struct zip *unzip_open(const char *path, int fd, u64 size);
void unzip_close(struct zip *zip);
/* Like tar_list() */
size_t unzip_list(const char *path, struct zip *zip, u64 size, struct tar_file **files);

struct zip_file *unzip_open_member(const char *path, struct zip *zip, u64 index);
size_t unzip_read(const char *path, struct zip_file *file, void *data, size_t size);
void unzip_close_member(struct zip_file *file);

#else

static inline struct zip *unzip_open(const char *path, int fd, u64 size)
{
	die("%s is a ZIP or an NPZ" BUILT_WITHOUT "libzip", path);
}

static inline void unzip_close(struct zip *zip)
{
}

static inline size_t unzip_list(const char *path, struct zip *zip, u64 size,
				struct tar_file **files)
{
	abort();
}

static inline struct zip_file *unzip_open_member(const char *path, struct zip *zip, u64 index)
{
	abort();
}

static inline size_t unzip_read(const char *path, struct zip_file *file, void *data, size_t size)
{
	abort();
}

static inline void unzip_close_member(struct zip_file *file)
{
}

#endif

#endif
