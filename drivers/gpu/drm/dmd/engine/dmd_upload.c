// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: uploads
 *
 * An upload is cut into bands of rows, one chunk of staging memory each. Every
 * thread takes the next band, fills it, hands it to the DMA engine and goes on
 * to another. Packets carry their addresses, so their order does not matter.
 *
 * One-bit patterns are planes already, and are sent from where they lie.
 */

#include <linux/bitmap.h>
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "../sequence/dmd_sequence.h"
#include "dmd_trace.h"
#include "dmd_upload.h"

/* A band should still be in the L2 cache when it is cleaned for the DMA. */
#define DMD_PLANE_CHUNK_BYTES	SZ_256K
#define DMD_SLOT_CHUNK_BYTES	SZ_32K
#define DMD_SLOT_CHUNKS		2
/* The longest row of pixels: two for each mirror, of four bytes */
#define DMD_LINE_BYTES		(DMD_MAX_COLUMNS * 2 * 4)
/* NV12 has a byte for each pixel, which leaves room for its colour. */
#define DMD_LINE_CHROMA		(DMD_LINE_BYTES / 2)
/* How much is mapped at a time of patterns that are too long to be mapped whole */
#define DMD_PART_BYTES		SZ_8M
/* Waking another core pays from about this many bands for each. */
#define DMD_BANDS_PER_WORKER	4

/**
 * struct dmd_upload - rows on their way to the store
 * @uploader: that of the store
 * @pool: the staging memory to use
 * @address: of the first row in the store
 * @row_bytes: the size of a row
 * @rows: how many there are
 * @band_rows: how many of them go in a chunk
 * @ready: the rows, if they lie in pages just as @fill would make them
 * @fill_rows: the rows to make anew, or NULL for all
 * @send_rows: the rows to send, or NULL for all; includes @fill_rows
 * @fill: makes @count rows from @row on, at @dst
 * @data: for @fill
 * @planes: for a program, where its planes are
 * @limit: on the threads that call @fill
 * @next_band: the first that no thread has taken
 */
struct dmd_upload {
	struct dmd_uploader *uploader;
	struct dmd_pool *pool;
	u32 address;
	u32 row_bytes;
	u32 rows;
	u32 band_rows;
	const u8 *ready;
	const unsigned long *fill_rows;
	const unsigned long *send_rows;
	void (*fill)(const struct dmd_worker *worker, u8 *dst, u32 row, u32 count);
	const void *data;
	u32 planes;
	struct dmd_thread_limit limit;
	atomic_t next_band;
};

static u32 dmd_band_rows(const struct dmd_pool *pool, u32 row_bytes)
{
	return pool->chunks[0].size / row_bytes;
}

/* Finds the next run of rows in @map from @*start to @limit, and returns its end. */
static u32 dmd_next_run(const unsigned long *map, u32 *start, u32 limit)
{
	if (!map)
		return limit;

	*start = find_next_bit(map, limit, *start);

	return find_next_zero_bit(map, limit, *start);
}

static int dmd_upload_band(struct dmd_worker *worker, struct dmd_chunk *chunk, u32 first, u32 limit)
{
	const struct dmd_upload *upload = worker->upload;
	u32 row, end;
	int ret;

	if (upload->send_rows && find_next_bit(upload->send_rows, limit, first) == limit)
		return 0;

	ret = dmd_dma_claim(chunk);
	if (ret)
		return ret;

	if (upload->ready &&
	    dmd_dma_borrow(chunk, upload->ready + first * upload->row_bytes,
			   (limit - first) * upload->row_bytes,
			   upload->address + first * upload->row_bytes)) {
		dmd_dma_send(chunk);
		return 0;
	}

	for (row = first; (end = dmd_next_run(upload->fill_rows, &row, limit)) > row; row = end)
		upload->fill(worker, chunk->data + (row - first) * upload->row_bytes, row,
			     end - row);

	for (row = first; (end = dmd_next_run(upload->send_rows, &row, limit)) > row; row = end) {
		/* The rows in between are right too, so the last packet may take them along. */
		if (upload->send_rows && chunk->packets == DMD_CHUNK_PACKETS - 1)
			end = find_last_bit(upload->send_rows, limit) + 1;

		dmd_dma_add(chunk, (row - first) * upload->row_bytes,
			    (end - row) * upload->row_bytes,
			    upload->address + row * upload->row_bytes);
	}
	dmd_dma_send(chunk);

	return 0;
}

/* Returns false if none was left, or the upload has failed. */
static bool dmd_upload_next_band(struct dmd_worker *worker)
{
	struct dmd_upload *upload = worker->upload;
	u32 band = atomic_fetch_inc(&upload->next_band);
	u32 first = band * upload->band_rows;

	return first < upload->rows &&
	       !dmd_upload_band(worker, &upload->pool->chunks[band % upload->pool->count], first,
				min(first + upload->band_rows, upload->rows));
}

static void dmd_upload_work(struct work_struct *work)
{
	while (dmd_upload_next_band(container_of(work, struct dmd_worker, work)))
		cond_resched();
}

static unsigned int dmd_upload_workers(const struct dmd_upload *upload)
{
	u32 rows = upload->fill_rows ? bitmap_weight(upload->fill_rows, upload->rows) :
				       upload->rows;
	u32 wanted = rows / upload->band_rows / DMD_BANDS_PER_WORKER;

	return clamp_t(u32, min(wanted, num_online_cpus()), 1, DMD_MAX_SLICERS);
}

/* Takes bands itself, and starts the other workers as soon as the limit lets it. */
static void dmd_upload_bands(struct dmd_upload *upload)
{
	unsigned int wanted = dmd_upload_workers(upload), started = 1;
	struct dmd_worker *workers = upload->uploader->workers;

	for (unsigned int i = 0; i < wanted; i++)
		workers[i].upload = upload;

	do {
		cond_resched();
		while (started < wanted && (started < upload->limit.threads ||
					    ktime_after(ktime_get(), upload->limit.until)))
			queue_work(upload->uploader->wq, &workers[started++].work);
	} while (dmd_upload_next_band(&workers[0]));

	/* One that has not run yet would find nothing left to do. */
	while (--started)
		cancel_work_sync(&workers[started].work);
}

static int dmd_upload_run(struct dmd_upload *upload)
{
	struct dmd_dma *dma = &upload->uploader->dma;
	u32 before;
	int ret;

	upload->band_rows = dmd_band_rows(upload->pool, upload->row_bytes);
	if (upload->ready)
		upload->band_rows = min(upload->band_rows,
					DMD_CHUNK_PAGE_BYTES / upload->row_bytes);

	ret = dmd_dma_begin(dma);
	before = dma->bytes;
	if (!ret) {
		dmd_upload_bands(upload);
		ret = dmd_dma_end(dma, upload->pool->chunks, upload->pool->count);
	}

	trace_dmd_upload(dma->io->index, upload->address, dma->bytes - before, ret);
	if (ret)
		dev_err_ratelimited(dma->io->dev, "head %u: upload failed: %pe\n",
				    dma->io->index, ERR_PTR(ret));

	return ret;
}

static const u8 *dmd_source_row(const struct dmd_pixel_source *source, int row)
{
	return source->pixels + row * source->pitch;
}

static const u8 *dmd_source_chroma(const struct dmd_pixel_source *source, int row)
{
	return source->chroma + (row + source->chroma_odd) / 2 * source->chroma_pitch;
}

static struct dmd_window dmd_source_window(const struct dmd_pixel_source *source)
{
	static const u8 bits[] = {
		[DMD_FORMAT_XRGB8888] = 32,
		[DMD_FORMAT_XBGR8888] = 32,
		[DMD_FORMAT_XRGB2101010] = 32,
		[DMD_FORMAT_RGB565] = 16,
		[DMD_FORMAT_R8] = 8,
		[DMD_FORMAT_R1] = 1,
		[DMD_FORMAT_NV12] = 8,
	};
	const struct dmd_slice_params *params = &source->params;
	u32 pixels = params->layout.columns * dmd_layout_phases(&params->layout);
	struct dmd_window whole = {
		.width = pixels * bits[params->format] / 8 + params->skew,
		.height = source->rows,
	};

	return source->window.height ? source->window : whole;
}

static void dmd_blacken_line(u8 *line, const struct dmd_pixel_source *source)
{
	memset(line, 0, DMD_LINE_BYTES);
	if (source->chroma)
		memset(line + DMD_LINE_CHROMA, 128, DMD_LINE_BYTES - DMD_LINE_CHROMA);
}

/*
 * Copies each row to the worker's line first: the slicer takes whole rows, and
 * would read uncached memory in small pieces, some of them twice.
 */
static void dmd_slice_copies(const struct dmd_worker *worker, u8 *dst, int first, int end)
{
	const struct dmd_upload *upload = worker->upload;
	const struct dmd_slicer *slicer = upload->uploader->slicer;
	const struct dmd_pixel_source *source = upload->data;
	struct dmd_window window = dmd_source_window(source);
	u8 *line = worker->line, *chroma = line + DMD_LINE_CHROMA;

	if (source->window.height)
		dmd_blacken_line(line, source);

	for (int y = first; y < end; y++, dst += upload->row_bytes) {
		int row = y - window.top;

		if (row >= 0 && row < window.height) {
			memcpy(line + window.left, dmd_source_row(source, row), window.width);
			if (source->chroma && (y == first || !row || row % 2 == source->chroma_odd))
				memcpy(chroma + window.left, dmd_source_chroma(source, row),
				       ALIGN(window.width, 2));
		} else if (row == window.height) {
			dmd_blacken_line(line, source);
		}

		if (source->chroma)
			dmd_slice_nv12(slicer, worker->scratch, dst, line, chroma, 0, y);
		else
			dmd_slice_rows(slicer, worker->scratch, dst, line, 0, y, 1);
	}
}

static void dmd_fill_planes(const struct dmd_worker *worker, u8 *dst, u32 row, u32 count)
{
	u64 start_ns = trace_dmd_slice_enabled() ? ktime_get_ns() : 0;
	const struct dmd_upload *upload = worker->upload;
	const struct dmd_slicer *slicer = upload->uploader->slicer;
	const struct dmd_pixel_source *source = upload->data;

	if (source->window.height || source->uncached || source->params.skew) {
		dmd_slice_copies(worker, dst, row, row + count);
	} else if (source->chroma) {
		for (u32 y = row; y < row + count; y++, dst += upload->row_bytes)
			dmd_slice_nv12(slicer, worker->scratch, dst, dmd_source_row(source, y),
				       dmd_source_chroma(source, y), source->pitch, y);
	} else {
		dmd_slice_rows(slicer, worker->scratch, dst, dmd_source_row(source, row),
			       source->pitch, row, count);
	}

	if (start_ns)
		trace_dmd_slice(upload->uploader->dma.io->index, row, count,
				ktime_get_ns() - start_ns);
}

/* The serializer ignores what pads a row, and the last row's padding ends in its page. */
static bool dmd_source_is_planes(const struct dmd_pixel_source *source)
{
	const struct dmd_slice_params *params = &source->params;

	return source->paged && params->format == DMD_FORMAT_R1 && !params->video &&
	       !params->reflect_x && !source->window.height &&
	       source->pitch == dmd_row_bytes(&params->layout) &&
	       IS_ALIGNED((unsigned long)source->pixels, DMD_DMA_ALIGN);
}

static int dmd_upload_mapped(struct dmd_uploader *uploader, const struct dmd_pixel_source *source,
			     u32 address, const unsigned long *slice, const unsigned long *send)
{
	struct dmd_upload upload = {
		.uploader = uploader,
		.pool = &uploader->planes,
		.address = address,
		.row_bytes = dmd_row_bytes(&source->params.layout),
		.rows = source->rows,
		.ready = !send && dmd_source_is_planes(source) ? source->pixels : NULL,
		.fill_rows = slice,
		.send_rows = send,
		.fill = dmd_fill_planes,
		.data = source,
		.limit = source->limit,
	};

	return dmd_upload_run(&upload);
}

static int dmd_upload_in_parts(struct dmd_uploader *uploader, const struct dmd_pixel_source *source,
			       u32 address)
{
	u32 most_rows = max(DMD_PART_BYTES / source->pitch, 1L);
	struct dmd_pixel_source part = *source;
	int ret = 0;

	for (u32 row = 0; !ret && row < source->rows; row += part.rows) {
		size_t start = source->offset + (size_t)row * source->pitch, end;
		u8 *mapped;

		part.rows = min(most_rows, source->rows - row);
		end = start + (part.rows - 1) * source->pitch + dmd_source_window(source).width;
		mapped = vmap(source->pages + PFN_DOWN(start), PFN_UP(end) - PFN_DOWN(start),
			      VM_MAP, PAGE_KERNEL);
		if (!mapped)
			return -ENOMEM;

		part.pixels = mapped + offset_in_page(start);
		ret = dmd_upload_mapped(uploader, &part,
					address + row * dmd_row_bytes(&source->params.layout),
					NULL, NULL);
		vunmap(mapped);
	}

	return ret;
}

/**
 * dmd_upload_planes() - slice pixels and send them to the store
 * @uploader: that of the store; its slicer must be set up for @source
 * @source: the pixels
 * @address: where the first row goes
 * @slice: the rows to slice, or NULL for all
 * @send: the rows to send, or NULL for all. Those not in @slice are taken from
 *	the staging memory, as earlier calls for a frame of this layout left it.
 *
 * Return: 0 once all is in the store. After an error, neither the staging
 * memory nor those rows of the store can be relied on.
 */
int dmd_upload_planes(struct dmd_uploader *uploader, const struct dmd_pixel_source *source,
		      u32 address, const unsigned long *slice, const unsigned long *send)
{
	if (source->pages)
		return dmd_upload_in_parts(uploader, source, address);

	return dmd_upload_mapped(uploader, source, address, slice, send);
}

static void dmd_fill_slots(const struct dmd_worker *worker, u8 *dst, u32 row, u32 count)
{
	const struct dmd_upload *upload = worker->upload;
	const struct dmd_slot *slots = upload->data;

	for (u32 i = 0; i < count; i++)
		dmd_slot_encode(dst + i * DMD_SLOT_BYTES, &slots[row + i], upload->planes);
}

/* Sends @program to @address, with its slots pointing at planes that lie at @planes. */
int dmd_upload_program(struct dmd_uploader *uploader, const struct dmd_program *program,
		       u32 address, u32 planes)
{
	struct dmd_upload upload = {
		.uploader = uploader,
		.pool = &uploader->slots,
		.address = address,
		.row_bytes = DMD_SLOT_BYTES,
		.rows = program->num_slots + program->odd_slots + program->epilogue_slots,
		.fill = dmd_fill_slots,
		.data = program->slots,
		.planes = planes,
	};

	return dmd_upload_run(&upload);
}

/* Whether a whole frame fits the staging memory. Any does until that is allocated. */
bool dmd_uploader_fits(const struct dmd_uploader *uploader, u32 row_bytes, u32 rows)
{
	const struct dmd_pool *pool = &uploader->planes;

	return !pool->count || rows <= dmd_band_rows(pool, row_bytes) * pool->count;
}

static int dmd_pool_init(struct dmd_uploader *uploader, struct dmd_pool *pool, unsigned int count,
			 u32 size)
{
	pool->chunks = dmd_dma_alloc_chunks(&uploader->dma, count, size);
	pool->count = count;

	return pool->chunks ? 0 : -ENOMEM;
}

static void *dmd_upload_alloc(struct dmd_uploader *uploader, size_t size)
{
	void *memory = devm_kzalloc(uploader->dma.io->dev, size + 63, GFP_KERNEL);

	return PTR_ALIGN(memory, 64);
}

/* Allocates all that a commit will need, for frames of up to @rows * @row_bytes. */
int dmd_uploader_reserve(struct dmd_uploader *uploader, u32 row_bytes, u32 rows)
{
	u32 band_rows = DMD_PLANE_CHUNK_BYTES / row_bytes;
	int ret;

	uploader->slicer = dmd_upload_alloc(uploader, dmd_slicer_size());
	if (!uploader->slicer)
		return -ENOMEM;

	for (unsigned int i = 0; i < DMD_MAX_SLICERS; i++) {
		INIT_WORK(&uploader->workers[i].work, dmd_upload_work);
		uploader->workers[i].scratch = dmd_upload_alloc(uploader, dmd_slice_scratch_size());
		uploader->workers[i].line = dmd_upload_alloc(uploader, DMD_LINE_BYTES);
		if (!uploader->workers[i].scratch || !uploader->workers[i].line)
			return -ENOMEM;
	}

	/* Bands that divide the frame make the pool exactly one frame. */
	while (rows % band_rows)
		band_rows--;

	ret = dmd_pool_init(uploader, &uploader->planes, rows / band_rows, band_rows * row_bytes);
	if (ret)
		return ret;

	return dmd_pool_init(uploader, &uploader->slots, DMD_SLOT_CHUNKS, DMD_SLOT_CHUNK_BYTES);
}

int dmd_uploader_init(struct dmd_uploader *uploader, struct dmd_io *io,
		      struct workqueue_struct *wq)
{
	uploader->wq = wq;

	return dmd_dma_init(&uploader->dma, io);
}
