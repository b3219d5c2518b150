// SPDX-License-Identifier: GPL-2.0-only
/* Runs the driver's slicer, in every variant that this CPU has. */

#include <kunit/test.h>
#include <linux/module.h>
#include <linux/prandom.h>

#include "../../drivers/gpu/drm/dmd/slice/dmd_variant.h"

#define BUFFER_BYTES	110000

struct fixture {
	struct dmd_slicer *slicer;
	void *scratch;
	u8 *pixels, *planes, *expected;
};

static void *alloc_aligned(struct kunit *test, size_t size)
{
	void *memory = kunit_kzalloc(test, size + 63, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, memory);
	return PTR_ALIGN(memory, 64);
}

static int slice_test_init(struct kunit *test)
{
	struct fixture *f = alloc_aligned(test, sizeof(*f));

	f->slicer = alloc_aligned(test, dmd_slicer_size());
	f->scratch = alloc_aligned(test, dmd_slice_scratch_size());
	f->pixels = alloc_aligned(test, BUFFER_BYTES);
	f->planes = alloc_aligned(test, BUFFER_BYTES);
	f->expected = alloc_aligned(test, BUFFER_BYTES);
	test->priv = f;
	return 0;
}

/* Slices with each variant, and expects the same @bytes from all. */
static void expect_planes(struct kunit *test, const u8 *src, long pitch, u32 y, u32 rows, u32 bytes)
{
	const struct dmd_variant *variant;
	struct fixture *f = test->priv;

	for (u32 i = 0; (variant = dmd_variant_get(i)); i++) {
		memset(f->planes, 0xa5, bytes + 1);
		dmd_slicer_set_variant(f->slicer, variant);
		dmd_slice_rows(f->slicer, f->scratch, f->planes, src, pitch, y, rows);
		KUNIT_ASSERT_EQ_MSG(test, memcmp(f->planes, f->expected, bytes), 0, "%s",
				    variant->name);
		KUNIT_ASSERT_EQ_MSG(test, f->planes[bytes], 0xa5, "%s", variant->name);
	}
}

#define VIDEO(name, depth, values) \
	.layout = { 256, depth, values }, .format = DMD_FORMAT_##name, .video = true
#define PATTERN(name, depth) \
	.layout = { 256, depth, 1 }, .format = DMD_FORMAT_##name
#define REFLECT	.reflect_x = true

/* One pixel in a black row sets the same byte in each of some planes. */
static const struct pixel_case {
	const char *name;
	struct dmd_slice_params params;
	u32 offset;
	u8 pixel[4];
	u64 planes;
	u32 byte;
	u8 value;
} pixel_cases[] = {
	{ "R1", { PATTERN(R1, 1) }, 2, { 0xc1 }, 0x1, 2, 0xc1 },
	{ "R1 reflected", { PATTERN(R1, 1), REFLECT }, 2, { 0xc1 }, 0x1, 29, 0x83 },
	{ "R8", { PATTERN(R8, 8) }, 35, { 0xa6 }, 0xa6, 3, 0x04 },
	{ "R8, second block", { PATTERN(R8, 8) }, 255, { 0x01 }, 0x01, 31, 0x80 },
	{ "R8, top bits", { PATTERN(R8, 3) }, 35, { 0xdf }, 0x6, 3, 0x04 },
	{ "R8 reflected", { PATTERN(R8, 8), REFLECT }, 35, { 0xa6 }, 0xa6, 28, 0x20 },
	{ "word", { PATTERN(RGB565, 12) }, 2 * 17, { 0x5f, 0xc3 }, 0xc35, 1, 0x02 },
	{ "word, top bits", { PATTERN(RGB565, 9) }, 2 * 17, { 0xff, 0xc3 }, 0x187, 1, 0x02 },
	{ "word reflected", { PATTERN(RGB565, 12), REFLECT }, 0, { 0x5f, 0xc3 }, 0xc35, 31, 0x80 },
	{ "24 planes", { PATTERN(XRGB8888, 24) }, 4 * 130, { 0x56, 0x34, 0x12, 0xff },
	  0x123456, 18, 0x01 },
	{ "XRGB8888 red", { VIDEO(XRGB8888, 10, 3) }, 4 * 35, { 0, 0, 0xff, 0xff },
	  0x3ff, 3, 0x04 },
	{ "XBGR8888 blue", { VIDEO(XBGR8888, 9, 3) }, 4 * 35, { 0, 0, 0xff }, 0x7fc0000, 3, 0x04 },
	{ "XRGB2101010 green", { VIDEO(XRGB2101010, 8, 3) }, 0, { 0x00, 0xfc, 0x0f, 0xc0 },
	  0xff00, 0, 0x01 },
	{ "RGB565 magenta", { VIDEO(RGB565, 8, 3) }, 2, { 0x1f, 0xf8 }, 0xff00ff, 1, 0x01 },
	{ "R8 white", { VIDEO(R8, 10, 3) }, 16, { 0xff }, 0x3fffffff, 0, 0x02 },
	{ "R1 white", { VIDEO(R1, 8, 3) }, 2, { 0x40 }, 0xffffff, 1, 0x02 },
	{ "white segment", { VIDEO(XRGB8888, 8, 4) }, 4 * 35, { 0xff, 0xff, 0xff },
	  0xffffffff, 3, 0x04 },
	{ "yellow has no white", { VIDEO(XRGB8888, 8, 4) }, 4 * 35, { 0, 0xff, 0xff },
	  0xffff, 3, 0x04 },
	{ "even pixel", { VIDEO(XRGB8888, 8, 6) }, 4 * 70, { 0, 0xff }, 0xff00, 3, 0x04 },
	{ "odd pixel", { VIDEO(XRGB8888, 8, 6) }, 4 * 71, { 0, 0xff }, 0xff00000000, 3, 0x04 },
	{ "even pixel reflected", { VIDEO(XRGB8888, 8, 6), REFLECT }, 0, { 0, 0xff },
	  0xff00000000, 31, 0x80 },
};

KUNIT_ARRAY_PARAM_DESC(pixel, pixel_cases, name);

static void one_pixel(struct kunit *test)
{
	const struct pixel_case *c = test->param_value;
	const struct dmd_layout *layout = &c->params.layout;
	struct fixture *f = test->priv;

	memcpy(f->pixels + c->offset, c->pixel, sizeof(c->pixel));
	for (u32 plane = 0; plane < layout->values * layout->depth; plane++)
		if (c->planes >> plane & 1)
			f->expected[32 * plane + c->byte] = c->value;

	dmd_slicer_setup(f->slicer, &c->params);
	expect_planes(test, f->pixels, 0, 5, 1, dmd_row_bytes(layout));
}

/* The mean of a colour over the first 16x16 mirrors, in millionths of full light. */
static u32 patch_light_ppm(const u8 *planes, const struct dmd_layout *layout, u32 colour)
{
	u32 sum = 0;

	for (u32 y = 0; y < 16; y++, planes += dmd_row_bytes(layout))
		for (u32 bit = 0; bit < layout->depth; bit++)
			for (u32 x = 0; x < 16; x++)
				sum += (planes[32 * (colour * layout->depth + bit) + x] & 1) << bit;
	return div_u64(1000000ULL * sum, 256 * (BIT(layout->depth) - 1));
}

static void expect_light(struct kunit *test, const struct dmd_slice_params *params, u32 colour,
			 u32 ppm, u32 tolerance_ppm)
{
	struct fixture *f = test->priv;
	u32 got;

	dmd_slice_rows(f->slicer, f->scratch, f->planes, f->pixels, 0, 0, 16);
	got = patch_light_ppm(f->planes, &params->layout, colour);
	KUNIT_EXPECT_LE_MSG(test, max(got, ppm) - min(got, ppm), tolerance_ppm,
			    "code %u at depth %u gives %u ppm, not %u", f->pixels[0],
			    params->layout.depth, got, ppm);
}

static void grey_follows_srgb(struct kunit *test)
{
	static const struct {
		u8 code;
		u32 ppm, tolerance_ppm;
	} greys[] = {
		{ 0, 0, 0 }, { 1, 304, 20 }, { 10, 3035, 150 }, { 64, 51269, 400 },
		{ 128, 215861, 400 }, { 188, 502886, 400 }, { 254, 991102, 400 },
		{ 255, 1000000, 0 },
	};
	struct dmd_slice_params params = { VIDEO(XRGB8888, 8, 3) };
	struct fixture *f = test->priv;

	for (; params.layout.depth <= DMD_VIDEO_MAX_DEPTH; params.layout.depth++) {
		dmd_slicer_setup(f->slicer, &params);
		for (u32 i = 0; i < ARRAY_SIZE(greys); i++) {
			memset(f->pixels, greys[i].code, 4 * 256);
			expect_light(test, &params, i % DMD_COLOURS, greys[i].ppm,
				     greys[i].tolerance_ppm);
		}
	}
}

static void gamma_comes_before_the_decode(struct kunit *test)
{
	struct dmd_slice_params params = { VIDEO(XRGB8888, 10, 3) };
	struct fixture *f = test->priv;
	struct dmd_gamma_entry *gamma = alloc_aligned(test, DMD_GAMMA_SIZE * sizeof(*gamma));

	gamma[7] = (struct dmd_gamma_entry){ { 0xffff, 0x8080, 0 } };
	params.gamma = gamma;
	dmd_slicer_setup(f->slicer, &params);
	memset(f->pixels, 7, 4 * 256);

	expect_light(test, &params, 0, 1000000, 0);
	expect_light(test, &params, 1, 215861, 20);
	expect_light(test, &params, 2, 0, 0);
}

static void invalid_parameters_give_darkness(struct kunit *test)
{
	static const struct dmd_slice_params invalid[] = {
		{ VIDEO(XRGB8888, 7, 3) }, { VIDEO(XRGB8888, 11, 3) }, { VIDEO(R8, 8, 1) },
		{ VIDEO(R8, 8, 5) }, { { 256, 8, 4, { DMD_TRIM_ONE } }, DMD_FORMAT_R8, true },
		{ PATTERN(R8, 9) }, { PATTERN(RGB565, 13) }, { PATTERN(R1, 2) },
		{ PATTERN(XRGB8888, 8) }, { PATTERN(XBGR8888, 24) },
		{ { 200, 8, 1 }, DMD_FORMAT_R8 }, { { 2048, 8, 1 }, DMD_FORMAT_R8 },
		{ { 256, 8, 1 }, DMD_FORMAT_NV12 },
		{ { 256, 8, 1 }, DMD_FORMAT_NV12 + 1 },
	};
	struct fixture *f = test->priv;

	memset(f->pixels, 0xff, 4 * 2048);
	for (u32 i = 0; i < ARRAY_SIZE(invalid); i++) {
		KUNIT_EXPECT_FALSE_MSG(test, dmd_slice_params_valid(&invalid[i]), "case %u", i);
		dmd_slicer_setup(f->slicer, &invalid[i]);
		expect_planes(test, f->pixels, 0, 0, 2, 2 * dmd_row_bytes(&invalid[i].layout));
	}
}

static void variants_equal_the_portable_one(struct kunit *test)
{
	static const u64 ctm[] = {
		0x140000000, BIT_ULL(63) | 0x40000000, 0, 0x12000000, 0xeb000000, 0x03000000,
		0x04000000, 0x17000000, 0xe5000000,
	};
	struct dmd_gamma_entry *gamma = alloc_aligned(test, DMD_GAMMA_SIZE * sizeof(*gamma));
	const struct dmd_variant *portable = NULL;
	const u32 rows = 5, pitch = 15401;
	struct fixture *f = test->priv;
	struct rnd_state random;

	for (u32 i = 0; dmd_variant_get(i); i++) {
		portable = dmd_variant_get(i);
		kunit_info(test, "variant %s\n", portable->name);
	}
	KUNIT_ASSERT_STREQ(test, portable->name, "portable");

	prandom_seed_state(&random, 1);
	prandom_bytes_state(&random, f->pixels, (rows + 1) * pitch);
	prandom_bytes_state(&random, gamma, DMD_GAMMA_SIZE * sizeof(*gamma));

	for (u32 trial = 0; trial < 80;) {
		u32 dice = prandom_u32_state(&random);
		bool video = dice & BIT(0);
		struct dmd_slice_params params = {
			.layout.columns = 128 * (1 + (dice >> 8) % 15),
			.layout.depth = 1 + (dice >> 16) % 24,
			.layout.values = video ? (3 + (dice >> 30 & 1)) << (dice >> 1 & 1) : 1,
			.layout.trim = { 0, dice % DMD_TRIM_ONE, DMD_TRIM_ONE - 1 },
			.format = prandom_u32_state(&random) % (DMD_FORMAT_R1 + 1),
			.video = video,
			.reflect_x = dice & BIT(2),
			.gamma = dice & BIT(3) ? gamma : NULL,
			.ctm = dice & BIT(5) ? ctm : NULL,
		};
		long step = dice & BIT(4) ? (long)pitch : -(long)pitch;
		const u8 *src = f->pixels + trial + (step < 0 ? (rows - 1) * pitch : 0);

		if (!dmd_slice_params_valid(&params))
			continue;
		dmd_slicer_setup(f->slicer, &params);
		dmd_slicer_set_variant(f->slicer, portable);
		dmd_slice_rows(f->slicer, f->scratch, f->expected, src, step, trial, rows);
		expect_planes(test, src, step, trial, rows, rows * dmd_row_bytes(&params.layout));
		trial++;
	}
}

static struct kunit_case slice_cases[] = {
	KUNIT_CASE_PARAM(one_pixel, pixel_gen_params),
	KUNIT_CASE(grey_follows_srgb),
	KUNIT_CASE(gamma_comes_before_the_decode),
	KUNIT_CASE(invalid_parameters_give_darkness),
	KUNIT_CASE(variants_equal_the_portable_one),
	{}
};

static struct kunit_suite slice_suite = {
	.name = "dmd_slice",
	.init = slice_test_init,
	.test_cases = slice_cases,
};

kunit_test_suite(slice_suite);

MODULE_DESCRIPTION("KUnit tests for the DMD slicer");
MODULE_LICENSE("GPL");
