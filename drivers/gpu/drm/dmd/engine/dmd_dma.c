// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: DMA
 *
 * Packets reach a head's store through any dmaengine channel. A chunk of them is
 * cut into transfers within the limits that the controller states. The size of
 * its pool of descriptors is not among those, and is learnt by running out.
 * Most controllers are given one transfer at a time: see dmd_channel_request().
 */

#include <linux/dma-mapping.h>
#include <linux/dmaengine.h>
#include <linux/iommu.h>
#include <linux/mm.h>
#include <linux/scatterlist.h>
#include <linux/vmalloc.h>

#include "dmd_dma.h"

/*
 * What may be in flight at first. It keeps the channel fed, yet fits the AXI
 * DMA's 512 descriptors even if each carries under 4 KiB. A transfer is a third,
 * which holds a whole chunk in segments of 4 KiB.
 */
#define DMD_FLIGHT_BYTES	SZ_1M
#define DMD_FLIGHT_SEGMENTS	216
#define DMD_TRANSFERS		16
#define DMD_TRANSFER_SHARE	3
/* This leaves one segment at a time. */
#define DMD_MAX_HALVINGS	7
/* A channel that ends no transfer for this long has stalled. */
#define DMD_STALL_MS		250
/* From the last transfer's end until its data is in the store: usually, and at most */
#define DMD_DRAIN_SPIN_US	20
#define DMD_DRAIN_MS		20

/**
 * struct dmd_transfer - what the controller is given at once
 * @dma: its owner
 * @last_of: the chunk that it completes, if any
 * @bytes: its length
 * @count: of the entries in @sg
 * @sg: which some controllers read until the transfer has ended
 */
struct dmd_transfer {
	struct dmd_dma *dma;
	struct dmd_chunk *last_of;
	u32 bytes;
	unsigned int count;
	struct scatterlist sg[DMD_FLIGHT_SEGMENTS / DMD_TRANSFER_SHARE];
};

static void dmd_dma_release(void *channel)
{
	dmd_channel_release(channel);
}

int dmd_dma_init(struct dmd_dma *dma, struct dmd_io *io)
{
	struct device *dev = io->dev;
	int ret;

	dma->io = io;
	mutex_init(&dma->submit_lock);
	init_waitqueue_head(&dma->wait);

	dma->transfers = devm_kcalloc(dev, DMD_TRANSFERS, sizeof(*dma->transfers), GFP_KERNEL);
	if (!dma->transfers)
		return -ENOMEM;

	ret = dmd_channel_request(&dma->channel, dma->io);
	if (ret)
		return ret;

	return devm_add_action_or_reset(dev, dmd_dma_release, &dma->channel);
}

static void dmd_dma_free_chunk(void *data)
{
	struct dmd_chunk *chunk = data;
	struct device *dma_dev = chunk->dma->channel.dev;

	if (chunk->headers)
		dma_free_coherent(dma_dev, DMD_CHUNK_PACKETS * sizeof(*chunk->headers),
				  chunk->headers, chunk->headers_dma);
	if (chunk->data)
		dma_free_noncoherent(dma_dev, chunk->size, chunk->data, chunk->data_dma,
				     DMA_TO_DEVICE);
}

/* Small chunks need no large contiguous memory. They last as long as the binding. */
struct dmd_chunk *dmd_dma_alloc_chunks(struct dmd_dma *dma, unsigned int count, u32 size)
{
	struct device *dma_dev = dma->channel.dev;
	struct device *dev = dma->io->dev;
	struct dmd_chunk *chunks;

	chunks = devm_kcalloc(dev, count, sizeof(*chunks), GFP_KERNEL);
	if (!chunks)
		return NULL;

	for (struct dmd_chunk *chunk = chunks; chunk < chunks + count; chunk++) {
		chunk->dma = dma;
		chunk->size = size;
		chunk->data = dma_alloc_noncoherent(dma_dev, size, &chunk->data_dma,
						    DMA_TO_DEVICE, GFP_KERNEL);
		chunk->headers = dma_alloc_coherent(dma_dev,
						    DMD_CHUNK_PACKETS * sizeof(*chunk->headers),
						    &chunk->headers_dma, GFP_KERNEL);
		if (devm_add_action_or_reset(dev, dmd_dma_free_chunk, chunk) ||
		    !chunk->data || !chunk->headers)
			return NULL;
	}

	return chunks;
}

static void dmd_dma_fail(struct dmd_dma *dma, int error)
{
	atomic_cmpxchg(&dma->error, 0, error);
	wake_up(&dma->wait);
}

static bool dmd_dma_is_idle(void *arg)
{
	struct dmd_dma *dma = arg;

	return atomic_read_acquire(&dma->ended) == READ_ONCE(dma->submitted);
}

/* Waits for @ready(@arg) while transfers keep ending. Returns the first error. */
static int dmd_dma_wait(struct dmd_dma *dma, bool (*ready)(void *arg), void *arg)
{
	for (;;) {
		int ended = atomic_read(&dma->ended);

		if (wait_event_timeout(dma->wait, atomic_read(&dma->error) || ready(arg),
				       msecs_to_jiffies(DMD_STALL_MS)))
			return atomic_read(&dma->error);

		/* With nothing in flight, we wait for another thread and not for the channel. */
		if (!dmd_dma_is_idle(dma) && atomic_read(&dma->ended) == ended)
			dmd_dma_fail(dma, -ETIMEDOUT);
	}
}

static bool dmd_chunk_try_claim(void *arg)
{
	struct dmd_chunk *chunk = arg;

	return !atomic_xchg(&chunk->busy, 1);
}

int dmd_dma_begin(struct dmd_dma *dma)
{
	dmd_write(dma->io, DMD_COMMAND, DMD_COMMAND_STREAM_RESET);
	dmd_write(dma->io, DMD_ERROR, DMD_ERROR_STREAM);
	/* The read also makes sure that the reset is ahead of the first packet. */
	dma->bytes = dmd_read(dma->io, DMD_STREAM_BYTES);
	atomic_set(&dma->error, 0);

	return dma->channel.chan ? 0 : dmd_channel_request(&dma->channel, dma->io);
}

static void dmd_chunk_empty(struct dmd_chunk *chunk)
{
	/* The first segment is the header. */
	for (unsigned int i = 1; chunk->borrows && i < chunk->num_segments; i++)
		dma_unmap_page(chunk->dma->channel.dev, chunk->segments[i].address,
			       chunk->segments[i].length, DMA_TO_DEVICE);

	chunk->borrows = false;
	chunk->num_segments = 0;
	chunk->packets = 0;
}

/* Waits until the CPU may write to @chunk. */
int dmd_dma_claim(struct dmd_chunk *chunk)
{
	int ret;

	ret = dmd_dma_wait(chunk->dma, dmd_chunk_try_claim, chunk);
	if (ret)
		return ret;

	dma_sync_single_for_cpu(chunk->dma->channel.dev, chunk->data_dma, chunk->size,
				DMA_TO_DEVICE);
	dmd_chunk_empty(chunk);

	return 0;
}

static void dmd_chunk_add_segment(struct dmd_chunk *chunk, dma_addr_t address, u32 length)
{
	chunk->segments[chunk->num_segments++] = (struct dmd_dma_segment){ address, length };
}

static void dmd_chunk_add_header(struct dmd_chunk *chunk, u32 length, u32 address)
{
	struct dmd_packet_header *header = &chunk->headers[chunk->packets];

	header->magic = cpu_to_le32(DMD_PACKET_MAGIC);
	header->address = cpu_to_le32(address);
	header->length = cpu_to_le32(length);
	dmd_chunk_add_segment(chunk, chunk->headers_dma + chunk->packets++ * sizeof(*header),
			      sizeof(*header));
}

/* Adds a packet that takes @length bytes at @offset to @address in the store. */
void dmd_dma_add(struct dmd_chunk *chunk, u32 offset, u32 length, u32 address)
{
	dmd_chunk_add_header(chunk, length, address);
	dmd_chunk_add_segment(chunk, chunk->data_dma + offset, length);
	dma_sync_single_range_for_device(chunk->dma->channel.dev, chunk->data_dma, offset,
					 length, DMA_TO_DEVICE);
}

/* How many of the @length bytes at @data, which is in @page, lie together in memory */
static u32 dmd_contiguous_bytes(struct page *page, const u8 *data, u32 length)
{
	unsigned long pfn = page_to_pfn(page);
	u32 bytes = PAGE_SIZE - offset_in_page(data);

	while (bytes < length && vmalloc_to_pfn(data + bytes) == ++pfn)
		bytes += PAGE_SIZE;

	return min(bytes, length);
}

/* The DMA API would bounce what is out of reach, but its pool is small and shared. */
static bool dmd_can_reach(struct device *dev, phys_addr_t last)
{
	return device_iommu_mapped(dev) ||
	       last <= min_not_zero(dma_get_mask(dev), dev->bus_dma_limit);
}

/**
 * dmd_dma_borrow() - add a packet whose payload is not copied
 * @chunk: which has to be empty, and takes no other packet
 * @data: in vmalloc space; it is read until dmd_dma_end()
 * @length: at most DMD_CHUNK_PAGE_BYTES
 * @address: in the store
 *
 * Return: false, with @chunk still empty, if the controller cannot get at @data.
 */
bool dmd_dma_borrow(struct dmd_chunk *chunk, const u8 *data, u32 length, u32 address)
{
	struct device *dev = chunk->dma->channel.dev;
	size_t most = ALIGN_DOWN(dma_max_mapping_size(dev), DMD_DMA_ALIGN);

	dmd_chunk_add_header(chunk, length, address);
	chunk->borrows = true;

	while (length && chunk->num_segments < DMD_CHUNK_SEGMENTS) {
		struct page *page = vmalloc_to_page(data);
		u32 bytes = dmd_contiguous_bytes(page, data, min_t(size_t, length, most));
		u32 offset = offset_in_page(data);
		dma_addr_t mapped;

		if (!dmd_can_reach(dev, PFN_PHYS(page_to_pfn(page)) + offset + bytes - 1))
			break;

		mapped = dma_map_page_attrs(dev, page, offset, bytes, DMA_TO_DEVICE,
					    DMA_ATTR_NO_WARN);
		if (dma_mapping_error(dev, mapped))
			break;

		dmd_chunk_add_segment(chunk, mapped, bytes);
		data += bytes;
		length -= bytes;
	}

	if (length)
		dmd_chunk_empty(chunk);

	return !length;
}

static void dmd_dma_sent(void *data)
{
	struct dmd_transfer *transfer = data;
	struct dmd_dma *dma = transfer->dma;

	if (transfer->last_of)
		atomic_set_release(&transfer->last_of->busy, 0);
	atomic_inc_return(&dma->ended);
	wake_up(&dma->wait);
}

static void dmd_dma_sent_with_result(void *data, const struct dmaengine_result *result)
{
	struct dmd_transfer *transfer = data;

	if (result && result->result != DMA_TRANS_NOERROR)
		atomic_cmpxchg(&transfer->dma->error, 0, -EIO);

	dmd_dma_sent(transfer);
}

/* Fills @transfer with as much of @chunk, after its first @skip bytes, as one may take. */
static void dmd_transfer_fill(struct dmd_transfer *transfer, struct dmd_chunk *chunk, u32 skip)
{
	struct dmd_dma *dma = chunk->dma;
	unsigned long boundary = dma_get_seg_boundary(dma->channel.dev);
	u32 max_count = clamp_t(u32, ARRAY_SIZE(transfer->sg) >> dma->halvings, 1,
				dma->channel.max_segments);
	u32 max_bytes = ALIGN_DOWN((DMD_FLIGHT_BYTES >> dma->halvings) / DMD_TRANSFER_SHARE,
				   DMD_DMA_ALIGN);
	const struct dmd_dma_segment *segment = chunk->segments;
	const struct dmd_dma_segment *end = segment + chunk->num_segments;

	transfer->dma = dma;
	transfer->bytes = 0;
	transfer->count = 0;
	sg_init_table(transfer->sg, max_count);

	for (;;) {
		struct scatterlist *sg;
		u32 length;

		while (segment < end && skip >= segment->length)
			skip -= segment++->length;
		if (segment == end || transfer->count == max_count || transfer->bytes == max_bytes)
			break;

		sg = &transfer->sg[transfer->count++];
		sg_dma_address(sg) = segment->address + skip;
		length = min3(segment->length - skip, dma->channel.max_length,
			      max_bytes - transfer->bytes);
		length = min_t(u64, length - 1, ~sg_dma_address(sg) & boundary) + 1;
		sg_dma_len(sg) = length;
		transfer->bytes += length;
		skip += length;
	}

	sg_mark_end(&transfer->sg[transfer->count - 1]);
	transfer->last_of = segment == end ? chunk : NULL;
}

/* Whether the transfer that has been filled may join those in flight, and leave one to fill */
static bool dmd_dma_has_room(void *arg)
{
	struct dmd_dma *dma = arg;
	unsigned int ended = atomic_read_acquire(&dma->ended);
	u32 bytes = 0, segments = 0;

	if (!dma->channel.queues)
		return ended == dma->submitted;

	for (unsigned int i = ended; i != dma->submitted + 1; i++) {
		bytes += dma->transfers[i % DMD_TRANSFERS].bytes;
		segments += dma->transfers[i % DMD_TRANSFERS].count;
	}

	return dma->submitted - ended < DMD_TRANSFERS - 1 &&
	       bytes <= DMD_FLIGHT_BYTES >> dma->halvings &&
	       segments <= DMD_FLIGHT_SEGMENTS >> dma->halvings;
}

/*
 * The controller is out of descriptors. Those of a failed attempt can go back to
 * its ring out of order, so the rest is sent on a fresh channel, less at a time.
 */
static int dmd_dma_back_off(struct dmd_dma *dma)
{
	int ret;

	if (dma->halvings == DMD_MAX_HALVINGS) {
		/* Then it is memory that is short, which will pass. */
		dma->halvings = 0;
		return -ENOMEM;
	}

	ret = dmd_dma_wait(dma, dmd_dma_is_idle, dma);
	if (ret)
		return ret;

	dma->halvings++;
	dev_dbg(dma->io->dev, "head %u: out of DMA descriptors, now %u bytes at a time\n",
		dma->io->index, DMD_FLIGHT_BYTES >> dma->halvings);
	dmd_channel_release(&dma->channel);

	return dmd_channel_request(&dma->channel, dma->io);
}

static int dmd_dma_submit(struct dmd_dma *dma, struct dmd_chunk *chunk)
{
	bool last = false;
	u32 sent = 0;
	int ret = 0;

	for (unsigned int i = 0; i < chunk->packets; i++)
		dma->bytes += le32_to_cpu(chunk->headers[i].length);

	while (!last && !ret) {
		struct dmd_transfer *transfer;
		struct dma_async_tx_descriptor *desc;

		transfer = &dma->transfers[dma->submitted % DMD_TRANSFERS];
		dmd_transfer_fill(transfer, chunk, sent);
		ret = dmd_dma_wait(dma, dmd_dma_has_room, dma);
		if (ret)
			break;

		desc = dmaengine_prep_slave_sg(dma->channel.chan, transfer->sg, transfer->count,
					       DMA_MEM_TO_DEV, DMA_PREP_INTERRUPT | DMA_CTRL_ACK);
		if (!desc) {
			ret = dmd_dma_back_off(dma);
			continue;
		}

		/*
		 * In Linux 6.1, pl330 leaves callback_result in a descriptor for its next user,
		 * who may be another driver. So it gets none, and loses any that it has kept.
		 */
		desc->callback_result = dma->channel.queues ? dmd_dma_sent_with_result : NULL;
		desc->callback = dmd_dma_sent;
		desc->callback_param = transfer;
		sent += transfer->bytes;
		last = transfer->last_of;
		WRITE_ONCE(dma->submitted, dma->submitted + 1);

		ret = dma_submit_error(dmaengine_submit(desc));
		if (!ret)
			dma_async_issue_pending(dma->channel.chan);
	}

	return ret;
}

/* Starts the transfer of @chunk's packets. dmd_dma_end() reports a failure. */
void dmd_dma_send(struct dmd_chunk *chunk)
{
	struct dmd_dma *dma = chunk->dma;
	int ret;

	/* The next thread must see a failure, which may have left no channel. */
	mutex_lock(&dma->submit_lock);
	ret = dmd_dma_submit(dma, chunk);
	if (ret)
		dmd_dma_fail(dma, ret);
	mutex_unlock(&dma->submit_lock);
}

/* Most controllers report a failed transfer as done, so the serializer has the last word. */
static int dmd_dma_drain(struct dmd_dma *dma)
{
	u32 bytes;

	if (!readl_poll_timeout_atomic(dma->io->base + DMD_STREAM_BYTES, bytes,
				       bytes == dma->bytes, 1, DMD_DRAIN_SPIN_US))
		return 0;

	return dmd_poll(dma->io, DMD_STREAM_BYTES, U32_MAX, dma->bytes, DMD_DRAIN_MS);
}

/*
 * Returns 0 only if every byte sent is in the store. Either way, @chunks are free
 * afterwards, and nothing that they borrowed is read any more.
 */
int dmd_dma_end(struct dmd_dma *dma, struct dmd_chunk *chunks, unsigned int count)
{
	int ret;

	ret = dmd_dma_wait(dma, dmd_dma_is_idle, dma);
	if (!ret)
		ret = dmd_dma_drain(dma);
	if (ret) {
		/*
		 * Terminating can leave a controller's descriptor ring out of
		 * order, so the next upload starts with a fresh channel. That is
		 * taken at once, since pl330 crashes on a late interrupt for a
		 * channel that nobody has. If it fails, dmd_dma_begin() tries again.
		 */
		dmd_channel_release(&dma->channel);
		atomic_set(&dma->ended, dma->submitted);
		dmd_channel_request(&dma->channel, dma->io);
	}

	for (unsigned int i = 0; i < count; i++) {
		dmd_chunk_empty(&chunks[i]);
		atomic_set(&chunks[i].busy, 0);
	}

	return ret;
}
