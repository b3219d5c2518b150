/* SPDX-License-Identifier: GPL-2.0-only */
/* What plays of a folder or an archive, and what a print job says about its layers. */
#ifndef DMDCTL_JOB_H
#define DMDCTL_JOB_H

#include "base/util.h"

/* What messages call the path "-" */
#define STDIN_NAME	"standard input"

/**
 * struct contents - the files of a folder or an archive
 * @where: its path
 * @names: of the files, from there
 * @count: how many
 * @keep_order: they play in the order in which they are listed
 * @open: returns a descriptor for one of @names, which the caller closes
 * @context: for @open
 */
struct contents {
	const char *where;
	char **names;
	size_t count;
	bool keep_order;
	int (*open)(const struct contents *contents, char *name);
	void *context;
};

/* Hidden files, and what desktops leave in folders. Only these are left out in silence. */
bool is_clutter(const char *name);
/* Moves the images to the front in the order of play, and counts them. Reports all the others. */
size_t contents_pick(const struct contents *contents);

/**
 * struct job - a print job; it lasts until the program ends
 * @where: its folder or archive, or the config.ini beside layers that were named as files
 * @normal_ns: the exposure of most layers, or 0 if no times were read
 * @first_ns: that of the first layer
 * @fading: how many layers go from @first_ns to @normal_ns, with both ends
 * @old_slicer: it was made when printers faded by another rule
 */
struct job {
	char *where;
	u64 normal_ns;
	u64 first_ns;
	u32 fading;
	bool old_slicer;
};

/* @index counts from 0. @job is NULL for an image that is in none. */
struct layer {
	const struct job *job;
	u32 index;
};

/* Records that the first @layers of @contents are a job. Returns the file that it read, or NULL. */
const char *job_add(const struct contents *contents, size_t layers);
/* The first layer at @path, whose folder or archive has been through contents_pick() */
struct layer job_find_layer(const char *path);
/* 0 if the job does not say */
u64 job_exposure_ns(const struct job *job, u32 layer);

#endif
