/* SPDX-License-Identifier: GPL-2.0-only */
/* Image files become a strip of patterns, pixel for pixel. */
#ifndef DMDCTL_PATTERNS_H
#define DMDCTL_PATTERNS_H

#include <dmd_sequence.h>

#include "files.h"
#include "fit.h"

/**
 * struct patterns - a set of patterns
 * @part: the DMD's name, for messages
 * @array: its size
 * @files: where they come from; none with --count
 * @pages: images in all of those
 * @page_rows: height of each
 * @depth: bits in a pattern; without --depth, it grows as deeper files are met
 * @white: from --white, or 0
 */
struct patterns {
	const char *part;
	const struct dmd_array *array;
	struct file_list files;
	u32 pages;
	u32 page_rows;
	u32 depth;
	u32 white;
};

/* How the set is held in a framebuffer */
struct pattern_format {
	enum dmd_format format;
	u32 fourcc;
	unsigned int bits;
	u32 patterns_per_page;
};

/* Finds and counts the images, and takes the depth from the first. */
void patterns_open(struct patterns *set, int count, char **operands);
struct pattern_format patterns_format(const struct patterns *set);

/*
 * Writes the set to @strip, or only checks it if that is NULL. Returns false after
 * raising the depth, which may change the format; the caller then starts again.
 */
bool patterns_load(struct patterns *set, const struct canvas *strip,
		   void (*progress)(u32 done, u32 total));

#endif
