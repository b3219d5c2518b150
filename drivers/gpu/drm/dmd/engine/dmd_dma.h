/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DMA_H
#define DMD_DMA_H

#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/wait.h>

#include "dmd_channel.h"

/* Packets in one chunk. */
#define DMD_CHUNK_PACKETS	4
/* The most that a chunk takes from its client's pages: with its header, one transfer. */
#define DMD_CHUNK_PAGE_BYTES	(60 * SZ_4K)
#define DMD_CHUNK_SEGMENTS	(DMD_CHUNK_PAGE_BYTES / SZ_4K + 2)

struct dmd_dma;
struct dmd_transfer;

struct dmd_dma_segment {
	dma_addr_t address;
	u32 length;
};

/**
 * struct dmd_chunk - some packets, and staging memory for them
 * @dma: its owner
 * @data: cacheable
 * @data_dma: the same, for the DMA controller
 * @size: its length in bytes
 * @headers: coherent, one for each packet
 * @headers_dma: the same, for the DMA controller
 * @segments: header and payload of each packet in turn
 * @num_segments: how many there are
 * @packets: how many have been added
 * @borrows: its one packet's payload is mapped from pages that are not its own
 * @busy: from dmd_dma_claim() until it has been sent
 */
struct dmd_chunk {
	struct dmd_dma *dma;
	u8 *data;
	dma_addr_t data_dma;
	u32 size;
	struct dmd_packet_header *headers;
	dma_addr_t headers_dma;
	struct dmd_dma_segment segments[DMD_CHUNK_SEGMENTS];
	unsigned int num_segments;
	unsigned int packets;
	bool borrows;
	atomic_t busy;
};

/**
 * struct dmd_dma - the way into a head's store
 * @io: the head
 * @channel: released after a failure, until the next upload
 * @submit_lock: keeps a chunk's transfers together; for @halvings, @submitted and @bytes
 * @wait: woken when a transfer ends
 * @transfers: a ring, with those from @ended to @submitted in flight
 * @halvings: of what may be in flight, since the controller ran out of descriptors
 * @submitted: transfers so far
 * @ended: of those
 * @bytes: what STREAM_BYTES will be when all has arrived
 * @error: the first failure since dmd_dma_begin()
 */
struct dmd_dma {
	struct dmd_io *io;
	struct dmd_channel channel;
	struct mutex submit_lock; /* see above */
	wait_queue_head_t wait;
	struct dmd_transfer *transfers;
	unsigned int halvings;
	unsigned int submitted;
	atomic_t ended;
	u32 bytes;
	atomic_t error;
};

int dmd_dma_init(struct dmd_dma *dma, struct dmd_io *io);
struct dmd_chunk *dmd_dma_alloc_chunks(struct dmd_dma *dma, unsigned int count, u32 size);

/* Between begin and end, any number of threads may claim, add and send. */
int dmd_dma_begin(struct dmd_dma *dma);
int dmd_dma_claim(struct dmd_chunk *chunk);
void dmd_dma_add(struct dmd_chunk *chunk, u32 offset, u32 length, u32 address);
bool dmd_dma_borrow(struct dmd_chunk *chunk, const u8 *data, u32 length, u32 address);
void dmd_dma_send(struct dmd_chunk *chunk);
int dmd_dma_end(struct dmd_dma *dma, struct dmd_chunk *chunks, unsigned int count);

#endif
