// SPDX-License-Identifier: GPL-2.0-only
/* engine/dmd_dma.c, against a mock DMA controller that has limits and checks them. */

#include <kunit/test.h>
#include <linux/prandom.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_dma.c"

#define NAME		"dmd-mock-dma"
#define FIFO		0x0b030000
#define CHUNKS		4
#define CHUNK_BYTES	SZ_64K
#define STORE_BYTES	(8 * CHUNK_BYTES)

/* With 0, a limit is not stated. @pool counts pieces of @piece bytes, and is never stated. */
struct limits {
	const char *name;
	u32 length, boundary, burst, pool, piece;
};

struct mock_transfer {
	struct dma_async_tx_descriptor desc;
	struct list_head link;
	struct scatterlist *sg;
	unsigned int count, pieces;
};

struct mock {
	struct kunit *test;
	struct limits limits;
	struct platform_device *pdev;
	struct dma_device controller;
	struct dma_chan chan;
	struct dma_slave_map map;
	struct dma_slave_config config;
	struct mutex lock; /* for the queue and its pieces */
	struct list_head queue;
	struct delayed_work work;
	unsigned int pieces, refusals;
	bool refused, stalled;

	/* The serializer */
	u32 registers[SZ_4K / 4];
	struct dmd_packet_header header;
	u32 address, remaining;
	u8 *store;

	struct dmd_io io;
	struct dmd_dma dma;
	struct dmd_chunk *chunks;
	u8 *pixels;
};

#define to_mock(channel)	container_of(channel, struct mock, chan)

static void receive(struct mock *mock, const u8 *data, u32 bytes)
{
	for (; bytes; data += DMD_DMA_ALIGN, bytes -= DMD_DMA_ALIGN) {
		if (!mock->remaining) {
			memcpy(&mock->header, data, sizeof(mock->header));
			KUNIT_EXPECT_EQ(mock->test, le32_to_cpu(mock->header.magic),
					DMD_PACKET_MAGIC);
			mock->address = le32_to_cpu(mock->header.address);
			mock->remaining = le32_to_cpu(mock->header.length);
			continue;
		}
		if (mock->address < STORE_BYTES)
			memcpy(mock->store + mock->address, data, DMD_DMA_ALIGN);
		mock->address += DMD_DMA_ALIGN;
		mock->remaining -= DMD_DMA_ALIGN;
		mock->registers[DMD_STREAM_BYTES / 4] += DMD_DMA_ALIGN;
	}
}

static struct mock_transfer *take(struct mock *mock)
{
	struct mock_transfer *transfer;

	guard(mutex)(&mock->lock);
	transfer = list_first_entry_or_null(&mock->queue, struct mock_transfer, link);
	if (transfer) {
		list_del(&transfer->link);
		mock->pieces -= transfer->pieces;
	}
	return transfer;
}

/* It comes late, so that the pool fills, and reads the list only now, as some controllers do. */
static void mock_work(struct work_struct *work)
{
	struct mock *mock = container_of(work, struct mock, work.work);
	struct mock_transfer *transfer;
	struct scatterlist *sg;
	int i;

	while ((transfer = take(mock))) {
		for_each_sg(transfer->sg, sg, transfer->count, i)
			receive(mock, phys_to_virt(sg_dma_address(sg)), sg_dma_len(sg));
		transfer->desc.callback_result(transfer->desc.callback_param, NULL);
		kfree(transfer);
	}
}

static dma_cookie_t mock_submit(struct dma_async_tx_descriptor *desc)
{
	struct mock *mock = to_mock(desc->chan);

	guard(mutex)(&mock->lock);
	list_add_tail(&container_of(desc, struct mock_transfer, desc)->link, &mock->queue);
	return 1;
}

static struct dma_async_tx_descriptor *mock_prep(struct dma_chan *chan, struct scatterlist *list,
						 unsigned int count,
						 enum dma_transfer_direction direction,
						 unsigned long flags, void *context)
{
	struct mock *mock = to_mock(chan);
	const struct limits *limits = &mock->limits;
	struct mock_transfer *transfer;
	struct kunit *test = mock->test;
	unsigned int i, pieces = 0;
	struct scatterlist *sg;

	KUNIT_EXPECT_FALSE_MSG(test, mock->refused, "a refusal has left the ring out of order");
	KUNIT_EXPECT_EQ(test, mock->config.direction, direction);
	KUNIT_EXPECT_LE(test, count, limits->burst ?: UINT_MAX);
	for_each_sg(list, sg, count, i) {
		u64 first = sg_dma_address(sg), last = first + sg_dma_len(sg) - 1;

		KUNIT_EXPECT_EQ(test, (first | sg_dma_len(sg)) % DMD_DMA_ALIGN, 0);
		KUNIT_EXPECT_LE(test, sg_dma_len(sg), limits->length ?: SZ_64K);
		KUNIT_EXPECT_LE(test, first ^ last, limits->boundary ?: U64_MAX);
		pieces += DIV_ROUND_UP(sg_dma_len(sg), limits->piece ?: SZ_64K);
	}

	guard(mutex)(&mock->lock);
	if (limits->pool && mock->pieces + pieces > limits->pool) {
		mock->refused = true;
		mock->refusals++;
		return NULL;
	}

	transfer = kzalloc(sizeof(*transfer), GFP_KERNEL);
	if (!transfer)
		return NULL;
	dma_async_tx_descriptor_init(&transfer->desc, chan);
	transfer->desc.tx_submit = mock_submit;
	transfer->sg = list;
	transfer->count = count;
	transfer->pieces = pieces;
	mock->pieces += pieces;
	return &transfer->desc;
}

static void mock_issue(struct dma_chan *chan)
{
	if (!to_mock(chan)->stalled)
		schedule_delayed_work(&to_mock(chan)->work, 1);
}

static int mock_config(struct dma_chan *chan, struct dma_slave_config *config)
{
	to_mock(chan)->config = *config;
	return 0;
}

static int mock_terminate(struct dma_chan *chan)
{
	struct mock_transfer *transfer;

	cancel_delayed_work_sync(&to_mock(chan)->work);
	while ((transfer = take(to_mock(chan))))
		kfree(transfer);
	return 0;
}

static void mock_free_channel(struct dma_chan *chan)
{
	to_mock(chan)->refused = false;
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

static int mock_init(struct kunit *test)
{
	struct resource fifo = DEFINE_RES_MEM_NAMED(FIFO, SZ_4K, "head0");
	struct mock *mock = kunit_kzalloc(test, sizeof(*mock), GFP_KERNEL);
	struct rnd_state random;

	KUNIT_ASSERT_NOT_NULL(test, mock);
	mock->test = test;
	if (test->param_value)
		mock->limits = *(const struct limits *)test->param_value;
	mock->pdev = platform_device_register_simple(NAME, PLATFORM_DEVID_NONE, &fifo, 1);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, mock->pdev);
	dma_coerce_mask_and_coherent(&mock->pdev->dev, DMA_BIT_MASK(64));
	dma_set_max_seg_size(&mock->pdev->dev, mock->limits.length);
	dma_set_seg_boundary(&mock->pdev->dev, mock->limits.boundary);

	mock->store = vzalloc(STORE_BYTES);
	mock->pixels = vmalloc(STORE_BYTES + PAGE_SIZE);
	KUNIT_ASSERT_TRUE(test, mock->store && mock->pixels);
	prandom_seed_state(&random, 1);
	prandom_bytes_state(&random, mock->pixels, STORE_BYTES + PAGE_SIZE);

	mutex_init(&mock->lock);
	INIT_LIST_HEAD(&mock->queue);
	INIT_DELAYED_WORK(&mock->work, mock_work);
	mock->map = (struct dma_slave_map){ NAME, "head0", mock };
	mock->controller = (struct dma_device){
		.dev = &mock->pdev->dev,
		.directions = BIT(DMA_MEM_TO_DEV),
		.dst_addr_widths = BIT(DMA_SLAVE_BUSWIDTH_1_BYTE) | BIT(DMA_SLAVE_BUSWIDTH_4_BYTES),
		.max_burst = 16,
		.max_sg_burst = mock->limits.burst,
		.filter = { .fn = mock_filter, .mapcnt = 1, .map = &mock->map },
		.device_prep_slave_sg = mock_prep,
		.device_issue_pending = mock_issue,
		.device_config = mock_config,
		.device_terminate_all = mock_terminate,
		.device_free_chan_resources = mock_free_channel,
		.device_tx_status = mock_status,
		.device_release = mock_release,
	};
	dma_cap_set(DMA_SLAVE, mock->controller.cap_mask);
	dma_cap_set(DMA_PRIVATE, mock->controller.cap_mask);
	mock->chan.device = &mock->controller;
	INIT_LIST_HEAD(&mock->controller.channels);
	list_add(&mock->chan.device_node, &mock->controller.channels);

	mock->io.dev = &mock->pdev->dev;
	mock->io.base = (void __force __iomem *)mock->registers;
	test->priv = mock;
	return 0;
}

static void mock_exit(struct kunit *test)
{
	struct mock *mock = test->priv;

	devres_release_group(mock->io.dev, mock);
	platform_device_unregister(mock->pdev);
	vfree(mock->store);
	vfree(mock->pixels);
}

static int bind(struct mock *mock)
{
	/* dmaengine wants a driver, to find its module. */
	static struct device_driver driver = { .name = NAME };
	struct device *dev = mock->io.dev;
	int ret;

	KUNIT_ASSERT_NOT_NULL(mock->test, devres_open_group(dev, mock, GFP_KERNEL));
	dev->driver = &driver;
	ret = dmaenginem_async_device_register(&mock->controller);
	dev->driver = NULL;
	KUNIT_ASSERT_EQ(mock->test, ret, 0);

	ret = dmd_dma_init(&mock->dma, &mock->io);
	if (ret)
		return ret;

	mock->chunks = dmd_dma_alloc_chunks(&mock->dma, CHUNKS, CHUNK_BYTES);
	return mock->chunks ? 0 : -ENOMEM;
}

/* Fills the store, with borrowed pages and staged packets in turn. */
static int upload(struct mock *mock)
{
	const u8 *pixels = mock->pixels + 3 * DMD_DMA_ALIGN;
	int ret;

	memset(mock->store, 0, STORE_BYTES);
	mock->remaining = 0;
	KUNIT_ASSERT_EQ(mock->test, dmd_dma_begin(&mock->dma), 0);

	for (u32 i = 0, at = 0; at < STORE_BYTES; i++, at += CHUNK_BYTES) {
		struct dmd_chunk *chunk = &mock->chunks[i % CHUNKS];

		if (dmd_dma_claim(chunk))
			break;
		if (i % 3) {
			KUNIT_EXPECT_TRUE(mock->test,
					  dmd_dma_borrow(chunk, pixels + at, CHUNK_BYTES, at));
		} else {
			memcpy(chunk->data, pixels + at, CHUNK_BYTES);
			dmd_dma_add(chunk, 160, CHUNK_BYTES - 160, at + 160);
			dmd_dma_add(chunk, 0, 160, at);
		}
		dmd_dma_send(chunk);
	}

	ret = dmd_dma_end(&mock->dma, mock->chunks, CHUNKS);
	if (!ret)
		KUNIT_EXPECT_EQ(mock->test, memcmp(mock->store, pixels, STORE_BYTES), 0);
	return ret;
}

static const struct limits all_limits[] = {
	{ "no limits" },
	{ "short segments", .length = 1000 },
	{ "a boundary", .boundary = SZ_2K - 1 },
	{ "one segment at a time", .burst = 1 },
	{ "few descriptors", .pool = 5 },
	{ "short descriptors", .pool = 512, .piece = 240 },
	{ "all of them", .length = 4095, .boundary = SZ_16K - 1, .burst = 3, .pool = 9 },
};

KUNIT_ARRAY_PARAM_DESC(limits, all_limits, name);

static void all_arrives_within_the_limits(struct kunit *test)
{
	struct mock *mock = test->priv;

	KUNIT_ASSERT_EQ(test, bind(mock), 0);
	KUNIT_EXPECT_EQ(test, upload(mock), 0);
	KUNIT_EXPECT_EQ(test, !!mock->refusals, !!mock->limits.pool);

	/* No refusal is forgotten from one upload to the next. */
	KUNIT_EXPECT_EQ(test, upload(mock), 0);
	KUNIT_EXPECT_EQ(test, mock->refusals, mock->dma.halvings);
}

static void the_channel_is_configured(struct kunit *test)
{
	struct mock *mock = test->priv;

	KUNIT_ASSERT_EQ(test, bind(mock), 0);
	KUNIT_EXPECT_EQ(test, mock->config.dst_addr, FIFO);
	KUNIT_EXPECT_EQ(test, mock->config.dst_addr_width, DMA_SLAVE_BUSWIDTH_4_BYTES);
	KUNIT_EXPECT_EQ(test, mock->config.dst_maxburst, 8);

	mock->controller.max_burst = 2;
	dmd_dma_release(&mock->dma);
	KUNIT_EXPECT_EQ(test, upload(mock), 0);
	KUNIT_EXPECT_EQ(test, mock->config.dst_maxburst, 2);
}

static void a_channel_that_only_receives_is_refused(struct kunit *test)
{
	struct mock *mock = test->priv;

	mock->controller.directions = BIT(DMA_DEV_TO_MEM);
	KUNIT_EXPECT_EQ(test, bind(mock), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, mock->chan.client_count, 0);
}

static void failures_end_and_are_forgotten(struct kunit *test)
{
	struct mock *mock = test->priv;

	KUNIT_ASSERT_EQ(test, bind(mock), 0);
	mock->limits.pool = 1;
	mock->limits.piece = 1;
	KUNIT_EXPECT_EQ(test, upload(mock), -ENOMEM);
	KUNIT_EXPECT_EQ(test, mock->dma.halvings, 0);

	mock->limits.pool = 0;
	mock->stalled = true;
	KUNIT_EXPECT_EQ(test, upload(mock), -ETIMEDOUT);
	KUNIT_EXPECT_TRUE(test, list_empty(&mock->queue));

	mock->stalled = false;
	KUNIT_EXPECT_EQ(test, upload(mock), 0);
}

static void pages_out_of_reach_are_not_borrowed(struct kunit *test)
{
	struct mock *mock = test->priv;
	phys_addr_t start = PFN_PHYS(vmalloc_to_pfn(mock->pixels));

	KUNIT_ASSERT_EQ(test, bind(mock), 0);
	mock->io.dev->bus_dma_limit = start + 63;
	KUNIT_EXPECT_FALSE(test, dmd_dma_borrow(mock->chunks, mock->pixels, 96, 0));
	KUNIT_EXPECT_EQ(test, mock->chunks->num_segments, 0);
	KUNIT_EXPECT_TRUE(test, dmd_dma_borrow(mock->chunks, mock->pixels, 64, 0));
	dmd_chunk_empty(mock->chunks);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(all_arrives_within_the_limits, limits_gen_params),
	KUNIT_CASE(the_channel_is_configured),
	KUNIT_CASE(a_channel_that_only_receives_is_refused),
	KUNIT_CASE(failures_end_and_are_forgotten),
	KUNIT_CASE(pages_out_of_reach_are_not_borrowed),
	{ }
};

static struct kunit_suite suite = {
	.name = "dmd_dma",
	.init = mock_init,
	.exit = mock_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of the DMD's DMA transfers");
MODULE_LICENSE("GPL");
