/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_UPLOAD_H
#define DMD_UPLOAD_H

#include <linux/ktime.h>
#include <linux/workqueue.h>

#include "../slice/dmd_slice.h"
#include "dmd_dma.h"

/* More cores than this would only wait for memory. */
#define DMD_MAX_SLICERS		4

struct dmd_program;
struct dmd_tag;
struct dmd_upload;
struct drm_dmd_keep;

struct dmd_window {
	int left, top;
	int width, height;
};

/**
 * struct dmd_thread_limit - leaves CPUs to others at the start of an upload
 * @threads: how many may slice; the calling thread always does
 * @until: when the limit ends; 0 for no limit
 */
struct dmd_thread_limit {
	unsigned int threads;
	ktime_t until;
};

/**
 * struct dmd_pixel_source - pixels to slice
 * @params: how
 * @rows: of the whole picture
 * @pixels: the first row to be shown
 * @pages: in place of @pixels, the pages of patterns that are not mapped; or NULL
 * @offset: where the first row is in @pages
 * @pitch: from one row to the next, which may lie before it
 * @window: where the pixels go in the picture, before @params reflects it, with
 *	@window.left and @window.width in bytes. Around it is black. Empty if
 *	they fill the picture. For NV12, @window.left is even and includes
 *	@params.skew.
 * @chroma: for NV12, the colour of @pixels' first row; otherwise NULL
 * @chroma_pitch: as @pitch, for each two rows of @pixels
 * @chroma_odd: the first row of @pixels is the second to use its colour
 * @uncached: the pixels may be write-combined, so each is to be read only once
 * @paged: the pixels are ordinary pages, in vmalloc space, that DMA may read
 * @limit: on the threads that slice them
 * @tag: their framebuffer
 * @keep: for patterns that are to stay in the store, which rows have changed; or NULL
 */
struct dmd_pixel_source {
	struct dmd_slice_params params;
	u32 rows;
	const u8 *pixels;
	struct page **pages;
	size_t offset;
	long pitch;
	struct dmd_window window;
	const u8 *chroma;
	long chroma_pitch;
	bool chroma_odd;
	bool uncached;
	bool paged;
	struct dmd_thread_limit limit;
	struct dmd_tag *tag;
	const struct drm_dmd_keep *keep;
};

struct dmd_pool {
	struct dmd_chunk *chunks;
	unsigned int count;
};

struct dmd_worker {
	struct work_struct work;
	struct dmd_upload *upload;
	void *scratch;
	u8 *line;
};

/**
 * struct dmd_uploader - what a head needs to fill its store
 * @dma: the DMA channel
 * @wq: runs the slicer on further cores
 * @planes: staging memory. It keeps one whole frame of video, so that a bank
 *	can catch up without slicing again; patterns pass through it as a ring.
 * @slots: a small ring for programs
 * @slicer: tables for the current source
 * @workers: the first is the calling thread
 */
struct dmd_uploader {
	struct dmd_dma dma;
	struct workqueue_struct *wq;
	struct dmd_pool planes;
	struct dmd_pool slots;
	struct dmd_slicer *slicer;
	struct dmd_worker workers[DMD_MAX_SLICERS];
};

int dmd_uploader_init(struct dmd_uploader *uploader, struct dmd_io *io,
		      struct workqueue_struct *wq);
int dmd_uploader_reserve(struct dmd_uploader *uploader, u32 row_bytes, u32 rows);
bool dmd_uploader_fits(const struct dmd_uploader *uploader, u32 row_bytes, u32 rows);

int dmd_upload_planes(struct dmd_uploader *uploader, const struct dmd_pixel_source *source,
		      u32 address, const unsigned long *slice, const unsigned long *send);
int dmd_upload_program(struct dmd_uploader *uploader, const struct dmd_program *program,
		       u32 address, u32 planes);

#endif
