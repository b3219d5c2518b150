// SPDX-License-Identifier: GPL-2.0-only
/* engine/dmd_channel.c and engine/dmd_dma.c, against a mock of each DMA controller. */

#include <linux/prandom.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_channel.c"
#include "../../drivers/gpu/drm/dmd/engine/dmd_dma.c"
#include "dmd_dma_mock.h"

#define CHUNKS		4
#define CHUNK_BYTES	SZ_64K
#define BANDS		(STORE_BYTES / CHUNK_BYTES)
#define PIXEL_BYTES	(STORE_BYTES + SZ_16K)

#define SENDS		BIT(DMA_MEM_TO_DEV)
#define BOTH_WAYS	(BIT(DMA_MEM_TO_DEV) | BIT(DMA_DEV_TO_MEM))

/* As their drivers have them in Linux 6.1, 6.12 and 6.18 */
#define PL330(more)									\
	.flags = HAS_PORT | COPIES | ONLY_32_BITS | CALLS_UNORDERED | NO_SYNCHRONIZE | (more), \
	.widths = BIT(0) | BIT(1) | BIT(2) | BIT(4) | BIT(8), .directions = BOTH_WAYS,	\
	.max_burst = 16, .length = 1900800
#define AXI_DMAC	(NO_CONFIG | NO_RESIDUE | ONLY_32_BITS)
#define XILINX(more)	.flags = RING_BREAKS | (more), .pool = 512

static const struct habits engines[] = {
	{ "pl330 in 6.1", PL330(KEEPS_RESULT) },
	{ "pl330", PL330(0) },
	{ "imx-sdma", .flags = HAS_PORT | COPIES | ONLY_32_BITS | PREP_STOPS,
	  .widths = BIT(1) | BIT(2) | BIT(3) | BIT(4), .directions = BOTH_WAYS, .copy_align = 2,
	  .length = 0xffff },
	/* It gives its widths from 1 to 64 themselves for their bits. */
	{ "dw-axi-dmac", .flags = HAS_PORT | COPIES | STARTS_NO_NEXT, .widths = 0x7f,
	  .directions = BOTH_WAYS | BIT(DMA_MEM_TO_MEM), .max_burst = 16, .length = SZ_4K },
	{ "dma-axi-dmac in 6.1", .flags = AXI_DMAC, .widths = BIT(16), .directions = SENDS,
	  .copy_align = 16, .length = UINT_MAX },
	{ "dma-axi-dmac", .flags = AXI_DMAC | ONE_PER_IRQ, .widths = BIT(8), .directions = SENDS,
	  .copy_align = 8, .length = UINT_MAX, .segments = 31 },
	/* In any release, it may halt at an error or report it. */
	{ "xilinx_dma", XILINX(HALTS), .directions = SENDS, .copy_align = 4 },
	{ "xilinx_dma in 6.18.9", XILINX(REPORTS_ERRORS), .directions = DMA_MEM_TO_DEV,
	  .copy_align = 4, .length = SZ_16K - 1 },
};

#define A_PL330		(&engines[1])
#define AN_AXI_DMA	(&engines[6])

static const struct habits all_limits[] = {
	{ "no limits" },
	{ "short segments", .length = 1000 },
	{ "a boundary", .boundary = SZ_2K - 1 },
	{ "one segment at a time", .directions = SENDS, .segments = 1 },
	{ "few descriptors", RING_BREAKS, .pool = 5 },
	{ "few descriptors and a port", HAS_PORT, BIT(4), SENDS, .pool = 3 },
	{ "short descriptors", RING_BREAKS, .pool = 512, .piece = 240 },
	{ "all of them", RING_BREAKS, .length = 4095, .boundary = SZ_16K - 1, .segments = 3,
	  .directions = SENDS, .pool = 9 },
};

static const struct habits unfit[] = {
	{ "zynqmp_dma", COPIES | NO_LISTS, .widths = BIT(16) },
	{ "xilinx_dma with a VDMA", NO_LISTS, .directions = SENDS },
	{ "xilinx_dma that receives", .directions = BIT(DMA_DEV_TO_MEM) },
	{ "xilinx_dma of 512 bits", .directions = SENDS, .copy_align = 6 },
	{ "dma-axi-dmac that receives", AXI_DMAC, BIT(8), BIT(DMA_DEV_TO_MEM) },
	{ "dma-axi-dmac that copies", AXI_DMAC, BIT(8), BIT(DMA_MEM_TO_MEM) },
	{ "dma-axi-dmac of 512 bits", AXI_DMAC, BIT(16), SENDS, .copy_align = 64 },
	{ "segments shorter than a header", .length = 31 },
	{ "bursts too long for the port", HAS_PORT, BIT(8), SENDS, .min_burst = 8 },
};

KUNIT_ARRAY_PARAM_DESC(engines, engines, name);
KUNIT_ARRAY_PARAM_DESC(limits, all_limits, name);
KUNIT_ARRAY_PARAM_DESC(unfit, unfit, name);

/* Runs of bytes in a chunk's worth of the store. A band that is borrowed has one. */
struct band {
	bool borrowed;
	unsigned int count;
	struct { u32 offset, length; } runs[DMD_CHUNK_PACKETS];
};

struct rig {
	struct mock mock;
	struct dmd_io io;
	struct dmd_dma dma;
	struct dmd_chunk *chunks;
	struct rnd_state random;
	u8 *expected;

	/* The next upload */
	const u8 *source;
	struct band bands[BANDS];
	atomic_t next_band;
	struct work_struct helper;
};

static u8 *pixels;

static void send_bands(struct rig *rig)
{
	unsigned int i;

	while ((i = atomic_fetch_inc(&rig->next_band)) < BANDS) {
		struct dmd_chunk *chunk = &rig->chunks[i % CHUNKS];
		const struct band *band = &rig->bands[i];

		if (!band->count)
			continue;
		if (dmd_dma_claim(chunk))
			return;

		for (unsigned int r = 0; r < band->count; r++) {
			u32 offset = band->runs[r].offset, length = band->runs[r].length;
			u32 at = i * CHUNK_BYTES + offset;

			if (band->borrowed && dmd_dma_borrow(chunk, rig->source + at, length, at))
				break;
			memcpy(chunk->data + offset, rig->source + at, length);
			dmd_dma_add(chunk, offset, length, at);
		}
		dmd_dma_send(chunk);
	}
}

static void help(struct work_struct *work)
{
	send_bands(container_of(work, struct rig, helper));
}

/* Under KASAN, memcmp() would take most of the time of these tests. */
static noinline __no_sanitize_address bool same_stores(const u64 *a, const u64 *b)
{
	for (unsigned int i = 0; i < STORE_BYTES / sizeof(*a); i++)
		if (a[i] != b[i])
			return false;

	return true;
}

/* Sends the bands. Even if that fails, the rest of the store must be as it was. */
static int upload(struct rig *rig, bool helped)
{
	struct mock *mock = &rig->mock;
	int ret;

	rig->source = pixels + prandom_u32_state(&rig->random) % (SZ_16K / 32) * 32;
	atomic_set(&rig->next_band, 0);

	KUNIT_ASSERT_EQ(mock->test, dmd_dma_begin(&rig->dma), 0);
	if (helped)
		queue_work(system_unbound_wq, &rig->helper);
	send_bands(rig);
	flush_work(&rig->helper);
	ret = dmd_dma_end(&rig->dma, rig->chunks, CHUNKS);

	/* Nothing is read, or called, any more. */
	scoped_guard(mutex, &mock->lock)
		KUNIT_EXPECT_TRUE(mock->test, !mock->in_flight && !mock->late);
	KUNIT_EXPECT_TRUE(mock->test, dmd_dma_is_idle(&rig->dma));

	for (unsigned int i = 0; i < BANDS; i++) {
		for (unsigned int r = 0; r < rig->bands[i].count; r++) {
			u32 at = i * CHUNK_BYTES + rig->bands[i].runs[r].offset;

			memcpy(rig->expected + at, (ret ? mock->store : rig->source) + at,
			       rig->bands[i].runs[r].length);
		}
	}
	KUNIT_EXPECT_TRUE(mock->test, same_stores((u64 *)mock->store, (u64 *)rig->expected));

	return ret;
}

/* Fills the store, with borrowed pages and staged packets in turn. */
static int upload_all(struct rig *rig)
{
	const struct band staged = { false, 2, { { 160, CHUNK_BYTES - 160 }, { 0, 160 } } };
	const struct band borrowed = { true, 1, { { 0, CHUNK_BYTES } } };

	for (unsigned int i = 0; i < BANDS; i++)
		rig->bands[i] = i % 3 ? borrowed : staged;

	return upload(rig, false);
}

static u32 below(struct rig *rig, u32 limit)
{
	return prandom_u32_state(&rig->random) % limit;
}

/* Two threads send the runs of rows that have changed. */
static int upload_video(struct rig *rig)
{
	const u32 room = CHUNK_BYTES / DMD_CHUNK_PACKETS;

	for (struct band *band = rig->bands; band < rig->bands + BANDS; band++) {
		*band = (struct band){ .count = 1 + below(rig, DMD_CHUNK_PACKETS) };
		for (unsigned int r = 0; r < band->count; r++) {
			band->runs[r].length = 32 + below(rig, room / 32) * 32;
			band->runs[r].offset = (r + 1) * room - band->runs[r].length;
		}
	}

	return upload(rig, true);
}

/* Two threads send @count bands from where they lie, the last of them short. */
static int upload_patterns(struct rig *rig, unsigned int first, unsigned int count)
{
	memset(rig->bands, 0, sizeof(rig->bands));
	for (unsigned int i = first; i < first + count; i++)
		rig->bands[i] = (struct band){ true, 1, { { 0, CHUNK_BYTES } } };
	rig->bands[first + count - 1].runs[0].length = 32 + below(rig, CHUNK_BYTES / 32) * 32;

	return upload(rig, true);
}

/* Batches, with no pause: for each its planes, and then a program of a few slots */
static int upload_stream(struct rig *rig)
{
	int ret = 0;

	for (unsigned int batch = 0; batch < 3 && !ret; batch++) {
		ret = upload_patterns(rig, batch % 2 ? 6 : 1, 2);
		memset(rig->bands, 0, sizeof(rig->bands));
		rig->bands[0] = (struct band){ false, 1, { { 0, 32 + below(rig, 4) * 32 } } };
		ret = ret ?: upload(rig, false);
	}

	return ret;
}

static int upload_kind(struct rig *rig, unsigned int kind)
{
	switch (kind % 3) {
	case 0:
		return upload_video(rig);
	case 1:
		return upload_patterns(rig, 0, 3 + below(rig, BANDS - 2));
	default:
		return upload_stream(rig);
	}
}

static void unbind(struct kunit *test)
{
	struct rig *rig = test->priv;

	if (!rig)
		return;

	mock_destroy(&rig->mock);
	vfree(rig->expected);
	test->priv = NULL;
}

/* Replaces test->priv with a new rig. */
static int bind_with(struct kunit *test, const struct habits *habits, resource_size_t port,
		     const struct property_entry *properties)
{
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);
	int ret;

	unbind(test);
	KUNIT_ASSERT_NOT_NULL(test, rig);
	mock_create(&rig->mock, test, habits, port, properties);
	test->priv = rig;
	rig->expected = vzalloc(STORE_BYTES);
	KUNIT_ASSERT_NOT_NULL(test, rig->expected);
	prandom_seed_state(&rig->random, 1 + test->param_index);
	INIT_WORK(&rig->helper, help);
	rig->io.dev = &rig->mock.client->dev;
	rig->io.base = (void __force __iomem *)rig->mock.registers;

	ret = dmd_dma_init(&rig->dma, &rig->io);
	if (ret) {
		KUNIT_EXPECT_EQ(test, rig->mock.chan.client_count, 0);
		return ret;
	}

	rig->chunks = dmd_dma_alloc_chunks(&rig->dma, CHUNKS, CHUNK_BYTES);
	return rig->chunks ? 0 : -ENOMEM;
}

static resource_size_t port_of(const struct habits *habits)
{
	return habits->flags & HAS_PORT ? PORT : 0;
}

static struct rig *bind(struct kunit *test, const struct habits *habits)
{
	KUNIT_ASSERT_EQ(test, bind_with(test, habits, port_of(habits), NULL), 0);
	return test->priv;
}

static void an_engine_carries_video_patterns_and_streams(struct kunit *test)
{
	struct rig *rig = bind(test, test->param_value);
	struct mock *mock = &rig->mock;

	KUNIT_ASSERT_EQ(test, upload_all(rig), 0);
	for (unsigned int kind = 0; kind < 3; kind++) {
		KUNIT_ASSERT_EQ(test, upload_kind(rig, kind), 0);

		/* A controller that halts is slow to test, so it does so once. */
		if (has(mock, HALTS) && kind)
			continue;
		mock->fail_in = 1 + below(rig, 6);
		KUNIT_EXPECT_EQ(test, upload_kind(rig, kind),
				has(mock, REPORTS_ERRORS) ? -EIO : -ETIMEDOUT);
		KUNIT_ASSERT_EQ(test, upload_kind(rig, below(rig, 3)), 0);
	}

	mock->stalled = true;
	KUNIT_EXPECT_EQ(test, upload_kind(rig, below(rig, 3)), -ETIMEDOUT);
	KUNIT_EXPECT_EQ(test, upload_all(rig), 0);
	KUNIT_EXPECT_EQ(test, mock->refusals, 0);
	KUNIT_EXPECT_EQ(test, mock->most_in_flight > 1, !!has(mock, RING_BREAKS));
}

static void all_arrives_within_the_limits(struct kunit *test)
{
	struct rig *rig = bind(test, test->param_value);

	KUNIT_EXPECT_EQ(test, upload_all(rig), 0);
	KUNIT_EXPECT_EQ(test, !!rig->mock.refusals, !!rig->mock.habits.pool);

	/* No refusal is forgotten from one upload to the next. */
	KUNIT_EXPECT_EQ(test, upload_all(rig), 0);
	KUNIT_EXPECT_EQ(test, rig->mock.refusals, rig->dma.halvings);
}

static void an_unfit_channel_is_refused(struct kunit *test)
{
	const struct habits *habits = test->param_value;

	KUNIT_EXPECT_EQ(test, bind_with(test, habits, port_of(habits), NULL), -EOPNOTSUPP);
}

static void a_port_must_be_named_and_in_reach(struct kunit *test)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(engines); i++)
		if (engines[i].flags & HAS_PORT)
			KUNIT_EXPECT_EQ(test, bind_with(test, &engines[i], 0, NULL), -EOPNOTSUPP);

	if (sizeof(resource_size_t) > sizeof(u32))
		KUNIT_EXPECT_EQ(test, bind_with(test, A_PL330, (resource_size_t)BIT_ULL(46), NULL),
				-EOPNOTSUPP);
}

static void the_port_sets_words_and_bursts(struct kunit *test)
{
	/* A property of 0 is left out. */
	static const struct {
		u32 io_width, burst_bytes;
		int error;
		u32 width, words;
	} ports[] = {
		{ 0, 0, 0, 8, 4 }, { 4, 0, 0, 4, 8 }, { 8, 128, 0, 8, 16 }, { 4, 512, 0, 4, 16 },
		{ 16, 0, -EOPNOTSUPP }, { 3, 0, -EINVAL }, { 64, 0, -EINVAL },
		{ 0, 16, -EINVAL }, { 0, 96, -EINVAL }, { 0, 1024, -EINVAL },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(ports); i++) {
		struct property_entry properties[3] = { }, *next = properties;
		struct rig *rig;

		if (ports[i].io_width)
			*next++ = PROPERTY_ENTRY_U32("reg-io-width", ports[i].io_width);
		if (ports[i].burst_bytes)
			*next++ = PROPERTY_ENTRY_U32("dmd-drm,burst-bytes", ports[i].burst_bytes);

		KUNIT_EXPECT_EQ(test, bind_with(test, A_PL330, PORT, properties), ports[i].error);
		rig = test->priv;
		KUNIT_EXPECT_EQ(test, (u32)rig->mock.config.dst_addr_width, ports[i].width);
		KUNIT_EXPECT_EQ(test, rig->mock.config.dst_maxburst, ports[i].words);
	}
}

static void a_shortage_of_memory_is_forgotten(struct kunit *test)
{
	struct rig *rig = bind(test, AN_AXI_DMA);

	rig->mock.habits.pool = 1;
	rig->mock.habits.piece = 1;
	KUNIT_EXPECT_EQ(test, upload_all(rig), -ENOMEM);
	KUNIT_EXPECT_EQ(test, rig->dma.halvings, 0);

	rig->mock.habits.pool = 0;
	KUNIT_EXPECT_EQ(test, upload_all(rig), 0);
}

static void pages_out_of_reach_are_not_borrowed(struct kunit *test)
{
	struct rig *rig = bind(test, AN_AXI_DMA);

	rig->mock.pdev->dev.bus_dma_limit = PFN_PHYS(vmalloc_to_pfn(pixels)) + 63;
	KUNIT_EXPECT_FALSE(test, dmd_dma_borrow(rig->chunks, pixels, 96, 0));
	KUNIT_EXPECT_EQ(test, rig->chunks->num_segments, 0);
	KUNIT_EXPECT_TRUE(test, dmd_dma_borrow(rig->chunks, pixels, 64, 0));
	dmd_chunk_empty(rig->chunks);
}

static int make_pixels(struct kunit_suite *suite)
{
	struct rnd_state random;

	pixels = vmalloc(PIXEL_BYTES);
	if (!pixels)
		return -ENOMEM;

	prandom_seed_state(&random, 1);
	prandom_bytes_state(&random, pixels, PIXEL_BYTES);
	return 0;
}

static void free_pixels(struct kunit_suite *suite)
{
	vfree(pixels);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(an_engine_carries_video_patterns_and_streams, engines_gen_params),
	KUNIT_CASE_PARAM(all_arrives_within_the_limits, limits_gen_params),
	KUNIT_CASE_PARAM(an_unfit_channel_is_refused, unfit_gen_params),
	KUNIT_CASE(a_port_must_be_named_and_in_reach),
	KUNIT_CASE(the_port_sets_words_and_bursts),
	KUNIT_CASE(a_shortage_of_memory_is_forgotten),
	KUNIT_CASE(pages_out_of_reach_are_not_borrowed),
	{ }
};

static struct kunit_suite suite = {
	.name = "dmd_dma",
	.suite_init = make_pixels,
	.suite_exit = free_pixels,
	.exit = unbind,
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of the DMD's DMA transfers");
MODULE_LICENSE("GPL");
