/* SPDX-License-Identifier: GPL-2.0-only */
/* For this folder only: archives, and the stacks that stay open. */
#ifndef DMDCTL_ARCHIVE_H
#define DMDCTL_ARCHIVE_H

#include "decoder.h"

#define MAX_MEMBERS	100000
#define TAR_BLOCK	512

/**
 * struct stack - a file or a member that may stay open; begins as all zero, and never moves
 * @decoder: NULL while it is closed
 * @reads: pages that have been read since it was opened
 * @interleaved: it was once closed when only some of its pages had been read
 */
struct stack {
	struct decoder *decoder;
	u32 reads;
	bool interleaved;
};

/* Takes over @decoder, which stays open until another is given, or longer if it has pages. */
void stack_keep(struct stack *stack, struct decoder *decoder);
/* @stack is open, and had @pages when it was counted. Returns what @sink does. */
bool stack_read(struct stack *stack, u32 pages, u32 page, const struct image_sink *sink);

/* A ZIP, NPZ or tar file, whose pages are those of its images. It lasts until the program ends. */
struct archive;

/* @start is the file's first bytes, followed by zeros if it is shorter. */
bool is_archive(const char start[TAR_BLOCK]);

/* Takes over @fd. */
struct archive *archive_open(const char *path, int fd);
/* These close the file and take it over again. What is known of the members stays. */
void archive_detach(struct archive *archive);
void archive_attach(struct archive *archive, int fd);

/* Counts the pages of the member @name, or of all if that is NULL, and finds the @first. */
u32 archive_find(struct archive *archive, const char *name, u32 *first);
/* Returns what @sink does. */
bool archive_read(struct archive *archive, u32 page, const struct image_sink *sink);

/* A ZIP's files are listed in the same way, with their index as the offset. */
struct tar_file {
	char *name;
	u64 offset;
	u64 size;
};

bool is_tar(const char start[TAR_BLOCK]);
bool is_gzip(const char start[TAR_BLOCK]);
/* Takes over @fd, and returns a temporary file with the plain archive. */
int tar_inflate(const char *path, int fd);
/* Counts the @files. They and their names are to be freed. */
size_t tar_list(const char *path, int fd, struct tar_file **files);

#endif
