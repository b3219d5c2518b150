/* SPDX-License-Identifier: GPL-2.0-only */
/* A DMA controller with a choice of limits and habits, and the serializer's stream behind it. */
#ifndef DMD_DMA_MOCK_H
#define DMD_DMA_MOCK_H

#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/dma-mapping.h>
#include <linux/dmaengine.h>
#include <linux/highmem.h>
#include <linux/platform_device.h>
#include <linux/vmalloc.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_regs.h"

#define NAME		"dmd-mock-dma"
#define PORT		0x0b030000
#define STORE_BYTES	SZ_512K

enum {
	/* What it is */
	HAS_PORT	= BIT(0),
	COPIES		= BIT(1),	/* it offers DMA_MEMCPY */
	NO_LISTS	= BIT(2),	/* it has no device_prep_slave_sg */
	NO_CONFIG	= BIT(3),
	NO_RESIDUE	= BIT(4),	/* it cannot tell how far a transfer has come */
	ONLY_32_BITS	= BIT(5),
	/* With more than one transfer */
	PREP_STOPS	= BIT(6),	/* preparing one stops that which runs */
	STARTS_NO_NEXT	= BIT(7),	/* only issuing starts one, and not while another runs */
	ONE_PER_IRQ	= BIT(8),	/* of those that end together, it notices one */
	CALLS_UNORDERED	= BIT(9),
	/* Descriptors */
	KEEPS_RESULT	= BIT(10),	/* callback_result stays for the next user */
	RING_BREAKS	= BIT(11),	/* by a refusal or by terminating, until it is released */
	/* After an error. With neither, the transfer is done. */
	REPORTS_ERRORS	= BIT(12),
	HALTS		= BIT(13),
	/* After terminating, a callback may run until the channel is freed. */
	NO_SYNCHRONIZE	= BIT(14),
};

/* With 0, a limit is not stated. @pool counts pieces of @piece bytes, and is never stated. */
struct habits {
	const char *name;
	u32 flags;
	u32 widths, directions, min_burst, max_burst, copy_align;
	u32 length, boundary, segments, pool, piece;
};

struct mock_transfer {
	struct dma_async_tx_descriptor desc;
	struct list_head link;
	struct scatterlist *sg;
	unsigned int count, pieces;
	struct dmaengine_result result;
};

struct mock {
	struct kunit *test;
	struct habits habits;
	struct platform_device *pdev, *client;
	struct dma_device controller;
	struct dma_chan chan;
	struct dma_slave_map map;
	struct dma_slave_config config;
	struct mutex lock; /* for the lists, the pieces and the flags below */
	struct list_head queue, ended;
	struct mock_transfer *late;
	struct delayed_work work;
	unsigned int pieces, refusals, in_flight, most_in_flight;
	bool broken, stalled, running;
	/* The segment that fails, counted from 1 */
	unsigned int fail_in;

	/* The serializer */
	u32 registers[SZ_4K / 4];
	u32 address, remaining;
	bool discards;
	u8 *store;
};

#define to_mock(channel)	container_of(channel, struct mock, chan)
#define has(mock, habit)	((mock)->habits.flags & (habit))

static void receive(struct mock *mock, const u8 *data, u32 bytes)
{
	if (xchg(&mock->registers[DMD_COMMAND / 4], 0) & DMD_COMMAND_STREAM_RESET) {
		mock->remaining = 0;
		mock->discards = false;
	}

	for (u32 step; bytes && !mock->discards; data += step, bytes -= step) {
		const struct dmd_packet_header *header = (const void *)data;

		step = min(bytes, mock->remaining);
		if (step) {
			memcpy(mock->store + mock->address, data, step);
			mock->address += step;
			mock->remaining -= step;
			mock->registers[DMD_STREAM_BYTES / 4] += step;
			continue;
		}

		step = sizeof(*header);
		mock->address = le32_to_cpu(header->address);
		mock->remaining = le32_to_cpu(header->length);
		mock->discards = le32_to_cpu(header->magic) != DMD_PACKET_MAGIC ||
				 (u64)mock->address + mock->remaining > STORE_BYTES;
	}
}

static void send_segment(struct mock *mock, dma_addr_t address, u32 bytes)
{
	for (u32 step; bytes; address += step, bytes -= step) {
		u8 *page = kmap_local_page(pfn_to_page(PHYS_PFN(address)));

		step = min_t(u32, bytes, PAGE_SIZE - offset_in_page(address));
		receive(mock, page + offset_in_page(address), step);
		kunmap_local(page);
	}
}

/* It reads the list only now, as some controllers do. Returns whether the transfer ends. */
static bool send_transfer(struct mock *mock, struct mock_transfer *transfer)
{
	struct scatterlist *sg;
	int i;

	for_each_sg(transfer->sg, sg, transfer->count, i) {
		if (!mock->fail_in || --mock->fail_in) {
			send_segment(mock, sg_dma_address(sg), sg_dma_len(sg));
		} else if (has(mock, REPORTS_ERRORS)) {
			/* The bytes may all arrive, and be wrong. */
			send_segment(mock, sg_dma_address(sg), sg_dma_len(sg));
			transfer->result.result = DMA_TRANS_WRITE_FAILED;
		} else if (has(mock, HALTS)) {
			mock->stalled = true;
			return false;
		}
	}

	return true;
}

static void foreign_callback(void *data, const struct dmaengine_result *result)
{
}

static void call_back(struct mock *mock, struct mock_transfer *transfer)
{
	struct dma_async_tx_descriptor *desc = &transfer->desc;

	if (has(mock, KEEPS_RESULT))
		KUNIT_EXPECT_TRUE_MSG(mock->test, !desc->callback_result,
				      "a callback of one user of the descriptor reaches another");

	/* As from a tasklet */
	local_bh_disable();
	if (desc->callback_result)
		desc->callback_result(desc->callback_param, &transfer->result);
	else
		desc->callback(desc->callback_param);
	local_bh_enable();
	kfree(transfer);
}

/* It comes late, so that the queue and the pool fill. */
static void mock_work(struct work_struct *work)
{
	struct mock *mock = container_of(work, struct mock, work.work);
	struct mock_transfer *transfer, *next;

	usleep_range(100, 200);
	guard(mutex)(&mock->lock);

	list_for_each_entry_safe(transfer, next, &mock->queue, link) {
		if (!mock->running || mock->stalled || !send_transfer(mock, transfer))
			break;
		mock->running = !has(mock, STARTS_NO_NEXT);
		mock->pieces -= transfer->pieces;
		if (has(mock, CALLS_UNORDERED))
			list_move(&transfer->link, &mock->ended);
		else
			list_move_tail(&transfer->link, &mock->ended);
	}
	mock->running = false;

	list_for_each_entry_safe(transfer, next, &mock->ended, link) {
		list_del(&transfer->link);
		mock->in_flight--;
		call_back(mock, transfer);
		if (has(mock, ONE_PER_IRQ))
			break;
	}
}

static dma_cookie_t mock_submit(struct dma_async_tx_descriptor *desc)
{
	struct mock *mock = to_mock(desc->chan);

	guard(mutex)(&mock->lock);
	list_add_tail(&container_of(desc, struct mock_transfer, desc)->link, &mock->queue);
	mock->in_flight++;
	mock->most_in_flight = max(mock->most_in_flight, mock->in_flight);
	return 1;
}

/* Returns the pieces that the list takes. */
static unsigned int check_list(struct mock *mock, struct scatterlist *list, unsigned int count)
{
	const struct habits *habits = &mock->habits;
	struct kunit *test = mock->test;
	unsigned int i, pieces = 0;
	struct scatterlist *sg;

	KUNIT_EXPECT_LE(test, count, habits->segments ?: UINT_MAX);
	for_each_sg(list, sg, count, i) {
		u64 first = sg_dma_address(sg), last = first + sg_dma_len(sg) - 1;

		KUNIT_EXPECT_EQ(test, (first | sg_dma_len(sg)) % 32, 0);
		KUNIT_EXPECT_LE(test, sg_dma_len(sg), habits->length ?: SZ_64K);
		KUNIT_EXPECT_LE(test, first ^ last, habits->boundary ?: U64_MAX);
		KUNIT_EXPECT_LE(test, last, dma_get_mask(&mock->pdev->dev));
		pieces += DIV_ROUND_UP(sg_dma_len(sg), habits->piece ?: SZ_64K);
	}

	return pieces;
}

static struct dma_async_tx_descriptor *mock_prep(struct dma_chan *chan, struct scatterlist *list,
						 unsigned int count,
						 enum dma_transfer_direction direction,
						 unsigned long flags, void *context)
{
	struct mock *mock = to_mock(chan);
	unsigned int pieces = check_list(mock, list, count);
	struct mock_transfer *transfer;
	struct kunit *test = mock->test;

	KUNIT_EXPECT_EQ(test, direction, DMA_MEM_TO_DEV);
	if (has(mock, HAS_PORT)) {
		KUNIT_EXPECT_EQ(test, mock->config.direction, direction);
		KUNIT_EXPECT_EQ(test, mock->config.dst_addr, PORT);
		KUNIT_EXPECT_TRUE(test, is_power_of_2(mock->config.dst_addr_width) &&
				  mock->habits.widths & BIT(mock->config.dst_addr_width));
	}

	guard(mutex)(&mock->lock);
	KUNIT_EXPECT_FALSE_MSG(test, mock->broken, "the ring is out of order");
	if (has(mock, PREP_STOPS) && mock->running)
		mock->stalled = true;
	if (mock->habits.pool && mock->pieces + pieces > mock->habits.pool) {
		mock->broken = has(mock, RING_BREAKS);
		mock->refusals++;
		return NULL;
	}

	transfer = kzalloc(sizeof(*transfer), GFP_KERNEL);
	if (!transfer)
		return NULL;
	dma_async_tx_descriptor_init(&transfer->desc, chan);
	transfer->desc.tx_submit = mock_submit;
	if (has(mock, KEEPS_RESULT))
		transfer->desc.callback_result = foreign_callback;
	transfer->sg = list;
	transfer->count = count;
	transfer->pieces = pieces;
	mock->pieces += pieces;
	return &transfer->desc;
}

static void mock_issue(struct dma_chan *chan)
{
	struct mock *mock = to_mock(chan);

	guard(mutex)(&mock->lock);
	if (has(mock, STARTS_NO_NEXT))
		KUNIT_EXPECT_FALSE_MSG(mock->test, mock->running, "the channel is not idle");
	/* With several under way, a chunk's last callback could come before its first. */
	if (has(mock, CALLS_UNORDERED))
		KUNIT_EXPECT_EQ(mock->test, mock->in_flight, 1);
	mock->running = true;
	schedule_delayed_work(&mock->work, has(mock, HAS_PORT) ? 0 : 1);
}

static int mock_config(struct dma_chan *chan, struct dma_slave_config *config)
{
	to_mock(chan)->config = *config;
	return 0;
}

/* The oldest transfer turns out to have ended just before, and its callback is on its way. */
static int mock_terminate(struct dma_chan *chan)
{
	struct mock *mock = to_mock(chan);
	struct mock_transfer *transfer, *next;

	cancel_delayed_work_sync(&mock->work);

	guard(mutex)(&mock->lock);
	list_splice_init(&mock->ended, &mock->queue);
	list_for_each_entry_safe(transfer, next, &mock->queue, link) {
		list_del(&transfer->link);
		if (mock->late)
			kfree(transfer);
		else
			mock->late = transfer;
	}
	mock->pieces = 0;
	mock->in_flight = 0;
	mock->running = false;
	mock->stalled = false;
	mock->broken = has(mock, RING_BREAKS);
	return 0;
}

static void mock_synchronize(struct dma_chan *chan)
{
	struct mock *mock = to_mock(chan);

	if (mock->late)
		call_back(mock, mock->late);
	mock->late = NULL;
}

static void mock_free_channel(struct dma_chan *chan)
{
	mock_synchronize(chan);
	to_mock(chan)->broken = false;
	to_mock(chan)->config = (struct dma_slave_config){ };
}

static enum dma_status mock_status(struct dma_chan *chan, dma_cookie_t cookie,
				   struct dma_tx_state *state)
{
	return DMA_IN_PROGRESS;
}

static bool mock_filter(struct dma_chan *chan, void *mock)
{
	return to_mock(chan) == mock;
}

static void mock_release(struct dma_device *dma)
{
}

static struct dma_async_tx_descriptor *mock_copy(struct dma_chan *chan, dma_addr_t to,
						 dma_addr_t from, size_t length,
						 unsigned long flags)
{
	return NULL;
}

static void mock_describe(struct mock *mock)
{
	const struct habits *habits = &mock->habits;

	mock->controller = (struct dma_device){
		.dev = &mock->pdev->dev,
		.directions = habits->directions,
		.dst_addr_widths = habits->widths,
		.min_burst = habits->min_burst,
		.max_burst = habits->max_burst,
		.max_sg_burst = habits->segments,
		.copy_align = habits->copy_align,
		.residue_granularity = has(mock, NO_RESIDUE) ? DMA_RESIDUE_GRANULARITY_DESCRIPTOR :
							       DMA_RESIDUE_GRANULARITY_SEGMENT,
		.filter = { .fn = mock_filter, .mapcnt = 1, .map = &mock->map },
		.device_prep_slave_sg = has(mock, NO_LISTS) ? NULL : mock_prep,
		.device_prep_dma_memcpy = has(mock, COPIES) ? mock_copy : NULL,
		.device_issue_pending = mock_issue,
		.device_config = has(mock, NO_CONFIG) ? NULL : mock_config,
		.device_terminate_all = mock_terminate,
		.device_synchronize = has(mock, NO_SYNCHRONIZE) ? NULL : mock_synchronize,
		.device_free_chan_resources = mock_free_channel,
		.device_tx_status = mock_status,
		.device_release = mock_release,
	};
	if (has(mock, COPIES))
		dma_cap_set(DMA_MEMCPY, mock->controller.cap_mask);
	/* Without a device tree, no other channel is found. */
	dma_cap_set(DMA_SLAVE, mock->controller.cap_mask);
	dma_cap_set(DMA_PRIVATE, mock->controller.cap_mask);
	mock->chan.device = &mock->controller;
	INIT_LIST_HEAD(&mock->controller.channels);
	list_add(&mock->chan.device_node, &mock->controller.channels);
}

/* Registers the controller, and a serializer that has @properties and a port at @port. */
static void mock_create(struct mock *mock, struct kunit *test, const struct habits *habits,
			resource_size_t port, const struct property_entry *properties)
{
	/* dmaengine wants a driver, to find its module. */
	static struct device_driver driver = { .name = NAME };
	struct resource resource = DEFINE_RES_MEM_NAMED(port, SZ_4K, "head0");
	struct platform_device_info client = {
		.name = NAME "-client",
		.id = PLATFORM_DEVID_NONE,
		.res = &resource,
		.num_res = !!port,
		.properties = properties,
	};
	struct device *dev;
	int ret;

	mock->test = test;
	mock->habits = *habits;
	mutex_init(&mock->lock);
	INIT_LIST_HEAD(&mock->queue);
	INIT_LIST_HEAD(&mock->ended);
	INIT_DELAYED_WORK(&mock->work, mock_work);
	mock->map = (struct dma_slave_map){ NAME "-client", "head0", mock };
	mock->store = vzalloc(STORE_BYTES);
	KUNIT_ASSERT_NOT_NULL(test, mock->store);

	mock->pdev = platform_device_register_simple(NAME, PLATFORM_DEVID_NONE, NULL, 0);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, mock->pdev);
	dev = &mock->pdev->dev;
	dma_coerce_mask_and_coherent(dev, has(mock, ONLY_32_BITS) ? U32_MAX : U64_MAX);
	dma_set_max_seg_size(dev, habits->length);
	dma_set_seg_boundary(dev, habits->boundary);

	mock_describe(mock);
	dev->driver = &driver;
	ret = dmaenginem_async_device_register(&mock->controller);
	dev->driver = NULL;
	KUNIT_ASSERT_EQ(test, ret, 0);

	mock->client = platform_device_register_full(&client);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, mock->client);
	/* Nothing can be mapped for the serializer. */
	mock->client->dev.dma_mask = NULL;
	mock->client->dev.coherent_dma_mask = 0;
}

/* Each device takes its managed resources with it, so the channel is released first. */
static void mock_destroy(struct mock *mock)
{
	platform_device_unregister(mock->client);
	platform_device_unregister(mock->pdev);
	vfree(mock->store);
}

#endif
