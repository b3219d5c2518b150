/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_UPLOAD_H
#define DMD_UPLOAD_H

#include <linux/workqueue.h>

#include <drm/drm_rect.h>

#include "slice/dmd_slice.h"

/* More cores than this would only wait for memory. */
#define DMD_MAX_SLICERS		4

struct dmd_chunk;
struct dmd_head;
struct dmd_program;
struct dmd_upload_job;

/**
 * struct dmd_source - pixels to slice
 * @params: how
 * @rows: of the whole picture
 * @pixels: the first row to be shown
 * @pitch: from one row to the next, which may lie before it
 * @window: where the pixels go in the picture, before @params reflects it, with
 *	x in bytes. Around it is black. Empty if they fill the picture.
 */
struct dmd_source {
	struct dmd_slice_params params;
	u32 rows;
	const u8 *pixels;
	long pitch;
	struct drm_rect window;
};

struct dmd_pool {
	struct dmd_chunk *chunks;
	unsigned int count;
};

struct dmd_worker {
	struct work_struct work;
	struct dmd_upload_job *job;
	void *scratch;
	u8 *line;
};

/**
 * struct dmd_upload - what a head needs to fill its store
 * @planes: staging memory. It keeps one whole frame of video, so that a bank
 *	can catch up without slicing again; patterns pass through it as a ring.
 * @slots: a small ring for programs
 * @slicer: tables for the present source
 * @workers: the first is the calling thread
 */
struct dmd_upload {
	struct dmd_pool planes;
	struct dmd_pool slots;
	struct dmd_slicer *slicer;
	struct dmd_worker workers[DMD_MAX_SLICERS];
};

int dmd_upload_init(struct dmd_head *head, u32 row_bytes, u32 rows);
bool dmd_upload_can_hold(struct dmd_head *head, u32 row_bytes, u32 rows);

int dmd_upload_planes(struct dmd_head *head, const struct dmd_source *source, u32 address,
		      const unsigned long *slice, const unsigned long *send);
int dmd_upload_program(struct dmd_head *head, const struct dmd_program *program, u32 address,
		       u32 planes);

#endif
