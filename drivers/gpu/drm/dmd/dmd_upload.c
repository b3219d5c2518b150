// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: uploads
 *
 * An upload is cut into bands of rows, one chunk of staging memory each. Every
 * thread takes the next band, fills it, hands it to the DMA engine and goes on
 * to another. Packets carry their addresses, so their order does not matter.
 */

#include <linux/bitmap.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include <drm/drm_managed.h>

#include "dmd_drv.h"
#include "dmd_trace.h"

/* A band should still be in the L2 cache when it is cleaned for the DMA. */
#define DMD_PLANE_CHUNK_BYTES	SZ_256K
#define DMD_SLOT_CHUNK_BYTES	SZ_32K
#define DMD_SLOT_CHUNKS		2
/* The longest row of pixels: two for each mirror, of four bytes */
#define DMD_LINE_BYTES		(DMD_MAX_COLUMNS * 2 * 4)
/* Waking another core pays from about this many bands for each. */
#define DMD_BANDS_PER_WORKER	4

/**
 * struct dmd_upload_job - rows on their way to the store
 * @head: whose store
 * @pool: the staging memory to use
 * @address: of the first row in the store
 * @row_bytes: the size of a row
 * @rows: how many there are
 * @fill_rows: the rows to make anew, or NULL for all
 * @send_rows: the rows to send, or NULL for all; includes @fill_rows
 * @fill: makes @count rows from @row on, at @dst
 * @data: for @fill
 * @planes: for a program, where its planes are
 * @next_band: the first that no thread has taken
 */
struct dmd_upload_job {
	struct dmd_head *head;
	struct dmd_pool *pool;
	u32 address;
	u32 row_bytes;
	u32 rows;
	const unsigned long *fill_rows;
	const unsigned long *send_rows;
	void (*fill)(const struct dmd_worker *worker, u8 *dst, u32 row, u32 count);
	const void *data;
	u32 planes;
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
	const struct dmd_upload_job *job = worker->job;
	u32 row, end;
	int ret;

	if (job->send_rows && find_next_bit(job->send_rows, limit, first) == limit)
		return 0;

	ret = dmd_stream_claim(chunk);
	if (ret)
		return ret;

	for (row = first; (end = dmd_next_run(job->fill_rows, &row, limit)) > row; row = end)
		job->fill(worker, chunk->data + (row - first) * job->row_bytes, row, end - row);

	for (row = first; (end = dmd_next_run(job->send_rows, &row, limit)) > row; row = end) {
		/* The rows in between are right too, so the last packet may take them along. */
		if (job->send_rows && chunk->packets == DMD_CHUNK_PACKETS - 1)
			end = find_last_bit(job->send_rows, limit) + 1;

		dmd_stream_add(chunk, (row - first) * job->row_bytes, (end - row) * job->row_bytes,
			       job->address + row * job->row_bytes);
	}
	dmd_stream_send(chunk);

	return 0;
}

static void dmd_upload_bands(struct dmd_worker *worker)
{
	struct dmd_upload_job *job = worker->job;
	u32 band_rows = dmd_band_rows(job->pool, job->row_bytes);

	for (;;) {
		u32 band = atomic_fetch_inc(&job->next_band);
		u32 first = band * band_rows;

		if (first >= job->rows ||
		    dmd_upload_band(worker, &job->pool->chunks[band % job->pool->count], first,
				    min(first + band_rows, job->rows)))
			return;

		cond_resched();
	}
}

static void dmd_upload_work(struct work_struct *work)
{
	dmd_upload_bands(container_of(work, struct dmd_worker, work));
}

static unsigned int dmd_upload_workers(const struct dmd_upload_job *job)
{
	u32 rows = job->fill_rows ? bitmap_weight(job->fill_rows, job->rows) : job->rows;
	u32 wanted = rows / dmd_band_rows(job->pool, job->row_bytes) / DMD_BANDS_PER_WORKER;

	return clamp_t(u32, min(wanted, num_online_cpus()), 1, DMD_MAX_SLICERS);
}

static int dmd_upload_run(struct dmd_upload_job *job)
{
	struct dmd_head *head = job->head;
	struct dmd_worker *workers = head->upload.workers;
	unsigned int count = dmd_upload_workers(job);
	u32 before;
	int ret;

	ret = dmd_stream_begin(head);
	before = head->stream.bytes;
	if (!ret) {
		for (unsigned int i = 0; i < count; i++) {
			workers[i].job = job;
			if (i)
				queue_work(head->dmd->slice_wq, &workers[i].work);
		}
		dmd_upload_bands(&workers[0]);
		/* One that has not started yet would find nothing left to do. */
		for (unsigned int i = 1; i < count; i++)
			cancel_work_sync(&workers[i].work);

		ret = dmd_stream_end(head, job->pool->chunks, job->pool->count);
	}

	trace_dmd_upload(head->index, job->address, head->stream.bytes - before, ret);
	if (ret)
		dev_err_ratelimited(dmd_head_dev(head), "head %u: upload failed: %pe\n",
				    head->index, ERR_PTR(ret));

	return ret;
}

/* The slicer takes whole rows, so each is put together first. */
static void dmd_slice_window(const struct dmd_worker *worker, u8 *dst, int row, int end)
{
	const struct dmd_upload_job *job = worker->job;
	const struct dmd_source *source = job->data;
	const struct drm_rect *window = &source->window;

	memset(worker->line, 0, DMD_LINE_BYTES);
	for (; row < end; row++, dst += job->row_bytes) {
		if (row >= window->y1 && row < window->y2)
			memcpy(worker->line + window->x1,
			       source->pixels + (row - window->y1) * source->pitch,
			       drm_rect_width(window));
		else if (row == window->y2)
			memset(worker->line, 0, DMD_LINE_BYTES);

		dmd_slice_rows(job->head->upload.slicer, worker->scratch, dst, worker->line, 0,
			       row, 1);
	}
}

static void dmd_fill_planes(const struct dmd_worker *worker, u8 *dst, u32 row, u32 count)
{
	u64 start_ns = trace_dmd_slice_enabled() ? ktime_get_ns() : 0;
	const struct dmd_upload_job *job = worker->job;
	const struct dmd_source *source = job->data;

	if (drm_rect_visible(&source->window))
		dmd_slice_window(worker, dst, row, row + count);
	else
		dmd_slice_rows(job->head->upload.slicer, worker->scratch, dst,
			       source->pixels + (long)row * source->pitch, source->pitch, row,
			       count);

	if (start_ns)
		trace_dmd_slice(job->head->index, row, count, ktime_get_ns() - start_ns);
}

/**
 * dmd_upload_planes() - slice pixels and send them to the store
 * @head: whose store; its slicer must be set up for @source
 * @source: the pixels
 * @address: where the first row goes
 * @slice: the rows to slice, or NULL for all
 * @send: the rows to send, or NULL for all. Those not in @slice are taken from
 *	the staging memory, as earlier calls for a frame of this layout left it.
 *
 * Return: 0 once all is in the store. After an error, neither the staging
 * memory nor those rows of the store can be relied on.
 */
int dmd_upload_planes(struct dmd_head *head, const struct dmd_source *source, u32 address,
		      const unsigned long *slice, const unsigned long *send)
{
	struct dmd_upload_job job = {
		.head = head,
		.pool = &head->upload.planes,
		.address = address,
		.row_bytes = dmd_row_bytes(&source->params.layout),
		.rows = source->rows,
		.fill_rows = slice,
		.send_rows = send,
		.fill = dmd_fill_planes,
		.data = source,
	};

	return dmd_upload_run(&job);
}

static void dmd_fill_slots(const struct dmd_worker *worker, u8 *dst, u32 row, u32 count)
{
	const struct dmd_upload_job *job = worker->job;
	const struct dmd_slot *slots = job->data;

	for (u32 i = 0; i < count; i++)
		dmd_slot_encode(dst + i * DMD_SLOT_BYTES, &slots[row + i], job->planes);
}

/* Sends @program to @address, with its slots pointing at planes that lie at @planes. */
int dmd_upload_program(struct dmd_head *head, const struct dmd_program *program, u32 address,
		       u32 planes)
{
	struct dmd_upload_job job = {
		.head = head,
		.pool = &head->upload.slots,
		.address = address,
		.row_bytes = DMD_SLOT_BYTES,
		.rows = program->num_slots,
		.fill = dmd_fill_slots,
		.data = program->slots,
		.planes = planes,
	};

	return dmd_upload_run(&job);
}

/* Whether a whole frame fits the staging memory. Any does until that is allocated. */
bool dmd_upload_can_hold(struct dmd_head *head, u32 row_bytes, u32 rows)
{
	const struct dmd_pool *pool = &head->upload.planes;

	return !pool->count || rows <= dmd_band_rows(pool, row_bytes) * pool->count;
}

static int dmd_pool_init(struct dmd_head *head, struct dmd_pool *pool, unsigned int count,
			 u32 size)
{
	pool->chunks = dmd_stream_alloc_chunks(head, count, size);
	pool->count = count;

	return pool->chunks ? 0 : -ENOMEM;
}

static void *dmd_upload_alloc(struct dmd_head *head, size_t size)
{
	void *memory = devm_kzalloc(dmd_head_dev(head), size + 63, GFP_KERNEL);

	return PTR_ALIGN(memory, 64);
}

/* Allocates all that a commit will need, for frames of up to @rows * @row_bytes. */
int dmd_upload_init(struct dmd_head *head, u32 row_bytes, u32 rows)
{
	u32 band_rows = DMD_PLANE_CHUNK_BYTES / row_bytes;
	struct dmd_upload *upload = &head->upload;

	upload->slicer = dmd_upload_alloc(head, dmd_slicer_size());
	if (!upload->slicer)
		return -ENOMEM;

	for (unsigned int i = 0; i < DMD_MAX_SLICERS; i++) {
		INIT_WORK(&upload->workers[i].work, dmd_upload_work);
		upload->workers[i].scratch = dmd_upload_alloc(head, dmd_slice_scratch_size());
		upload->workers[i].line = dmd_upload_alloc(head, DMD_LINE_BYTES);
		if (!upload->workers[i].scratch || !upload->workers[i].line)
			return -ENOMEM;
	}

	/* Bands that divide the frame make the pool exactly one frame. */
	while (rows % band_rows)
		band_rows--;

	return dmd_pool_init(head, &upload->planes, rows / band_rows, band_rows * row_bytes) ?:
	       dmd_pool_init(head, &upload->slots, DMD_SLOT_CHUNKS, DMD_SLOT_CHUNK_BYTES);
}
