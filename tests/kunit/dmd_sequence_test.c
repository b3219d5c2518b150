// SPDX-License-Identifier: GPL-2.0-only
/* The sequence compiler: video and rest programs, and the DMD_CAPS blob. */

#include <linux/module.h>

#include "dmd_sequence_fixture.h"

static const struct video_case {
	const char *name, *part;
	u32 scale, hz, depth;
	u32 cycles[2], lit_percent[2];	/* smooth, full */
} video_cases[] = {
	{ "DLP670RE 60", "DLP670RE", 1, 60, 10, { 8, 8 }, { 86, 90 } },
	{ "DLP670RE 50", "DLP670RE", 1, 50, 10, { 8, 8 }, { 86, 92 } },
	{ "DLP670RE 24", "DLP670RE", 1, 24, 10, { 16, 16 }, { 86, 93 } },
	{ "DLP800RE 60", "DLP800RE", 1, 60, 10, { 8, 8 }, { 86, 90 } },
	{ "DLP800RE 120", "DLP800RE", 1, 120, 8, { 4, 2 }, { 86, 88 } },
	{ "DLP800RE 50", "DLP800RE", 1, 50, 10, { 8, 8 }, { 86, 92 } },
	{ "DLP800RE 24", "DLP800RE", 1, 24, 10, { 16, 16 }, { 86, 93 } },
	{ "DLP470TE 4K 60", "DLP470TE", 2, 60, 8, { 4, 4 }, { 72, 72 } },
	{ "DLP470TE 4K 50", "DLP470TE", 2, 50, 8, { 8, 4 }, { 76, 77 } },
	{ "DLP470TE 4K 24", "DLP470TE", 2, 24, 8, { 16, 8 }, { 77, 78 } },
	{ "DLP470TE 60", "DLP470TE", 1, 60, 10, { 16, 8 }, { 86, 93 } },
	{ "DLP470TE 120", "DLP470TE", 1, 120, 10, { 4, 2 }, { 86, 90 } },
	{ "DLP470TE 240", "DLP470TE", 1, 240, 8, { 1, 1 }, { 85, 85 } },
	{ "DLP470TE 50", "DLP470TE", 1, 50, 10, { 16, 8 }, { 86, 94 } },
	{ "DLP470TE 24", "DLP470TE", 1, 24, 10, { 32, 16 }, { 86, 95 } },
	{ "DLP7000 60", "DLP7000", 1, 60, 10, { 16, 8 }, { 86, 94 } },
	{ "DLP7000 120", "DLP7000", 1, 120, 10, { 4, 4 }, { 86, 90 } },
	{ "DLP7000 50", "DLP7000", 1, 50, 10, { 16, 8 }, { 86, 95 } },
	{ "DLP7000 24", "DLP7000", 1, 24, 10, { 32, 16 }, { 86, 95 } },
	{ "DLP651LE 60", "DLP651LE", 1, 60, 10, { 8, 8 }, { 86, 90 } },
	{ "DLP651LE 120", "DLP651LE", 1, 120, 8, { 4, 2 }, { 86, 87 } },
	{ "DLP651LE 50", "DLP651LE", 1, 50, 10, { 8, 8 }, { 86, 92 } },
	{ "DLP651LE 24", "DLP651LE", 1, 24, 10, { 16, 16 }, { 86, 92 } },
};

KUNIT_ARRAY_PARAM_DESC(video, video_cases, name);

static int compile_picture(struct fixture *f, u32 scale, u32 hz, enum dmd_picture_mode picture)
{
	const struct dmd_array *array = &f->target.array;
	struct dmd_video_mode mode = {
		scale * array->columns, scale * array->rows, NSEC_PER_SEC / hz, .picture = picture,
	};

	dmd_program_release(&f->program);
	return dmd_compile_video(&f->target, &mode, &f->program);
}

static int compile_video(struct fixture *f, u32 scale, u32 hz)
{
	return compile_picture(f, scale, hz, DMD_PICTURE_SMOOTH);
}

static int compile_pair(struct fixture *f, u32 hz)
{
	struct dmd_video_mode mode = {
		f->target.array.columns, 2 * f->target.array.rows, NSEC_PER_SEC / hz,
		DRM_DMD_SIGNAL_STEREO,
	};

	dmd_program_release(&f->program);
	return dmd_compile_video(&f->target, &mode, &f->program);
}

static void stereo_has_its_limits(struct kunit *test)
{
	struct fixture *f = fixture_for(test, "DLP800RE");

	KUNIT_EXPECT_EQ(test, compile_pair(f, 60), 0);
	expect_refusal(test, compile_pair(f, 61), -EINVAL, "allows 60 Hz in stereo");
	f->target.optics.stereo_blank_ns = 4200000;
	expect_refusal(test, compile_pair(f, 60), -EINVAL, "glasses switch in 4200000 ns");
	f->target.optics.stereo_blank_ns = 0;
	f->target.array.max_refresh_hz = 0;
	expect_refusal(test, compile_pair(f, 250), -EINVAL, "each eye has 2000000 ns");
}

/* Each plane of the layout is lit under its own colour, for twice the one below. */
static void expect_binary_weights(struct kunit *test, const struct dmd_program *program,
				  int repeats)
{
	const struct dmd_layout *layout = &program->layout;
	u32 planes = layout->values * layout->depth * (layout->values / DMD_COLOURS);
	u32 *lit = kunit_kcalloc(test, planes, sizeof(*lit), GFP_KERNEL);
	u32 i;

	KUNIT_ASSERT_NOT_NULL(test, lit);
	for (i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];
		u32 plane = slot->address / dmd_plane_pitch(layout);

		KUNIT_ASSERT_LT(test, plane, planes);
		KUNIT_EXPECT_EQ(test, FIELD_GET(DMD_SLOT_GATES, slot->flags),
				BIT(plane / layout->depth % DMD_COLOURS));
		lit[plane] += slot->light_ticks;
	}

	for (i = 0; i < planes; i++) {
		u32 unit = lit[i / layout->depth % DMD_COLOURS * layout->depth];

		KUNIT_EXPECT_GE(test, unit, 100 * repeats);
		KUNIT_EXPECT_EQ(test, lit[i], unit << i % layout->depth);
	}

	/* 30 : 45 : 25, to within the rounding of each unit */
	KUNIT_EXPECT_LE(test, abs((int)(lit[0] * 3 - lit[layout->depth] * 2)), 3 * repeats);
	KUNIT_EXPECT_LE(test, abs((int)(lit[0] * 5 - lit[2 * layout->depth] * 6)), 6 * repeats);
}

static void video_example_modes(struct kunit *test)
{
	const struct video_case *c = test->param_value;
	struct fixture *f = fixture_for(test, c->part);
	const struct dmd_program *program = &f->program;

	for (u32 picture = DMD_PICTURE_SMOOTH; picture <= DMD_PICTURE_FULL; picture++) {
		KUNIT_ASSERT_EQ(test, compile_picture(f, c->scale, c->hz, picture), 0);
		KUNIT_EXPECT_EQ(test, program->pass_ticks, DIV_ROUND_CLOSEST(100000000, c->hz));
		KUNIT_EXPECT_EQ(test, program->layout.depth, c->depth);
		KUNIT_EXPECT_EQ(test, program->colour_cycles, c->cycles[picture]);
		KUNIT_EXPECT_EQ(test, program->lit_ppm / 10000, c->lit_percent[picture]);
		KUNIT_EXPECT_EQ(test, program->repeat, 0);
		KUNIT_EXPECT_EQ(test, program->slots[program->num_slots - 1].length,
				dmd_full_slot_ticks(&f->target));
		KUNIT_EXPECT_TRUE(test, dmd_program_continues(program, program));
		expect_binary_weights(test, program, DIV_ROUND_UP(48, c->hz));
	}
}

static void video_follows_the_shift_order(struct kunit *test)
{
	/* Odd pixels lie 24 planes on, and odd rows 48. */
	static const u32 offsets[] = { 48 * 256, 0, 72 * 256, 24 * 256 };
	struct fixture *f = fixture_for(test, "DLP470TE");
	u32 i, steps = 0;

	memcpy(f->target.optics.shift_order, "\2\0\3\1", 4);
	KUNIT_ASSERT_EQ(test, compile_video(f, 2, 60), 0);
	KUNIT_ASSERT_EQ(test, f->program.num_slots, 1 + 4 * 24);

	for (i = 0; i < 4 * 24; i++) {
		const struct dmd_slot *slot = &f->program.slots[1 + i];

		KUNIT_EXPECT_EQ(test, rounddown(slot->address, 24 * 256), offsets[i / 24]);
		KUNIT_EXPECT_EQ(test, slot->stride, 96 * 256);
		if (slot->flags & DMD_SLOT_ACTUATOR)
			KUNIT_EXPECT_EQ(test, FIELD_GET(DMD_SLOT_STEP, slot->flags), ++steps % 4);
	}
	KUNIT_EXPECT_EQ(test, steps, 4);
}

static void video_adapts_to_the_board(struct kunit *test)
{
	struct fixture *f = fixture_for(test, "DLP670RE");

	f->target.optics.min_pulse_ns = 5000;
	KUNIT_ASSERT_EQ(test, compile_video(f, 1, 60), 0);
	KUNIT_EXPECT_EQ(test, f->program.layout.depth, 9);

	f->target.store_bytes = 2 * 24 * 256 * 1200;
	KUNIT_ASSERT_EQ(test, compile_video(f, 1, 60), 0);
	KUNIT_EXPECT_EQ(test, f->program.layout.depth, 8);

	f->target.max_slots = 40;
	KUNIT_ASSERT_EQ(test, compile_video(f, 1, 60), 0);
	KUNIT_EXPECT_EQ(test, f->program.colour_cycles, 4);

	/* There is no room for a film's second showing, but the mode is not lost. */
	KUNIT_ASSERT_EQ(test, compile_video(f, 1, 24), 0);

	f = fixture_for(test, "DLP470TE");
	f->target.optics.shift_lead_ns = 5000000;
	KUNIT_ASSERT_EQ(test, compile_video(f, 2, 24), 0);
}

static void video_refusals(struct kunit *test)
{
	struct fixture *f = fixture_for(test, "DLP670RE");

	expect_refusal(test, compile_video(f, 2, 60), -EINVAL, "3840x2400, the array is 1920x1200");
	expect_refusal(test, compile_video(f, 1, 500), -EINVAL, "the link needs 2400000 ns");
	expect_refusal(test, compile_video(f, 1, 390), -EINVAL, "under 50%");
	KUNIT_EXPECT_EQ(test, compile_video(f, 1, 20), 0);
	expect_refusal(test, compile_video(f, 1, 19), -EINVAL, "not 100000 to 50000000 ns");
	f->target.optics.min_pulse_ns = 20000;
	expect_refusal(test, compile_video(f, 1, 60), -EINVAL, "shortest pulse is 20000 ns");
	f->target.max_slots = 23;
	expect_refusal(test, compile_video(f, 1, 60), -E2BIG, "takes 24 slots");
	f->target.store_bytes = 1 << 20;
	expect_refusal(test, compile_video(f, 1, 60), -E2BIG, "take 14745600 bytes");
	f->target.dclk_khz = 0;
	expect_refusal(test, compile_video(f, 1, 60), -EINVAL, "link clock in kHz is 0");

	f = fixture_for(test, "DLP800RE");
	f->target.array.columns = 1856;
	expect_refusal(test, compile_video(f, 1, 60), -EINVAL, "no multiple of 128");

	f = fixture_for(test, "DLP800RE");
	expect_refusal(test, compile_video(f, 1, 121), -EINVAL, "allows 120 Hz");

	f = fixture_for(test, "DLP470TE");
	f->target.optics.shift_lead_ns = 5000000;
	expect_refusal(test, compile_video(f, 2, 60), -EINVAL, "lead is 5000000 ns");
	f->target.optics.shift_lead_ns = 3170000;
	expect_refusal(test, compile_video(f, 2, 60), -EINVAL, "lead is 3170000 ns");
	f->target.optics.shift_lit_ns[1] = 800001;
	expect_refusal(test, compile_video(f, 2, 60), -EINVAL, "move in ns is 1000001");
	f->target.optics.shift_lit_ns[1] = 0;
	f->target.optics.has_actuator = false;
	expect_refusal(test, compile_video(f, 2, 60), -EINVAL, "needs a pixel-shift actuator");
}

static void rest_is_dark_and_binary(struct kunit *test)
{
	struct fixture *f = fixture_for(test, "DLP7000");
	u32 i;

	KUNIT_ASSERT_EQ(test, dmd_compile_rest(&f->target, &f->program), 0);
	KUNIT_ASSERT_EQ(test, f->program.num_slots, 8);
	KUNIT_EXPECT_EQ(test, f->program.lit_ppm, 0);
	KUNIT_EXPECT_EQ(test, f->program.pass_ticks, 255 * 4322);
	for (i = 0; i < 8; i++)
		KUNIT_EXPECT_EQ(test, f->program.slots[i].length,
				4322 << f->program.slots[i].address / 128);
}

static void rest_refusals(struct kunit *test)
{
	struct fixture *f = fixture_for(test, "DLP7000");

	f->target.store_bytes = 8 * 128 * 768 - 1;
	expect_refusal(test, dmd_compile_rest(&f->target, &f->program), -E2BIG, "786432 bytes");
	f->target.array.lanes = 4;
	f->target.dclk_khz = 10000;
	f->target.array.columns = 1920;
	expect_refusal(test, dmd_compile_rest(&f->target, &f->program), -EINVAL,
		       "a plane loads in 18432000 ns");
}

static void slot_encoding(struct kunit *test)
{
	static const struct dmd_slot slot = {
		0x20, -0x80, 3, 0x104, 5, 6, 7, 8, 9, 10, 11, 12, 13
	};
	static const u8 expected[DMD_SLOT_BYTES] = {
		0x20, 0, 0, 0x80, 0x80, 0xff, 0xff, 0xff, 3, 0, 4, 1, 5, 0, 0, 0,
		6, 0, 0, 0, 7, 0, 0, 0, 8, 0, 0, 0, 9, 0, 0, 0,
		10, 0, 0, 0, 11, 0, 0, 0, 12, 0, 0, 0, 13, 0, 0, 0,
	};
	u8 bytes[DMD_SLOT_BYTES];

	memset(bytes, 0xaa, sizeof(bytes));
	dmd_slot_encode(bytes, &slot, 0x80000000);
	KUNIT_EXPECT_MEMEQ(test, bytes, expected, sizeof(bytes));
}

/* Word by word, since clients that were built long ago rely on each place. */
static void caps_layout_is_fixed(struct kunit *test)
{
	static const struct dmd_target target = {
		.array = {
			.columns = 10, .rows = 11, .pitch_nm = 12, .lanes = 13, .dclk_min_khz = 15,
			.dclk_max_khz = 16, .max_refresh_hz = 17, .switching_ns = 18,
			.group_rows = 19, .group_reset_ns = 20, .max_static_ms = 21,
		},
		.optics = {
			.colour_share_ppm = { 22, 23, 24 }, .min_pulse_ns = 25,
			.shift_order = { 1, 3, 3, 1 }, .shift_lead_ns = 27, .shift_blank_ns = 28,
			.shift_lit_ns = { 7, 8 }, .has_actuator = true, .reflect_x = true,
			.frame_signal = 32, .stereo_blank_ns = 33,
		},
		.dclk_khz = 14, .tick_hz = 29, .max_slots = 30, .store_bytes = 31,
	};
	static const u32 expected[58] = {
		1, 0x10006, 0x44505044, 0, 0, 0, 0, 0, 0, 0, 10, 11, 12, 13, 14, 15,
		16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 0x01030301, 27, 28, 29, 30, 31, 32, 33,
		7, 8,
	};
	struct drm_dmd_caps caps;

	memset(&caps, 0xaa, sizeof(caps));
	dmd_target_to_caps(&target, "DPPD", &caps);
	KUNIT_ASSERT_EQ(test, sizeof(caps), sizeof(expected));
	KUNIT_EXPECT_MEMEQ(test, &caps, expected, sizeof(expected));
}

static void caps_round_trip(struct kunit *test)
{
	struct fixture *f = fixture_for(test, "DLP470TE");
	struct drm_dmd_caps caps, again;
	struct dmd_target target;

	f->target.optics.reflect_y = true;
	dmd_target_to_caps(&f->target, "DLP470TE", &caps);
	KUNIT_EXPECT_STREQ(test, &caps.part[0], "DLP470TE");
	KUNIT_EXPECT_EQ(test, caps.flags,
			DRM_DMD_CAP_PIXEL_SHIFT | DRM_DMD_CAP_ACTUATOR | DRM_DMD_CAP_REFLECT_Y |
			DRM_DMD_CAP_HOLD | DRM_DMD_CAP_SOFTWARE_TRIGGER | DRM_DMD_CAP_CARRY_EDGES |
			DRM_DMD_CAP_SOURCES_TOGETHER | DRM_DMD_CAP_BALANCE |
			DRM_DMD_CAP_BALANCE_WAITS | DRM_DMD_CAP_PAUSE | DRM_DMD_CAP_IN_LEVEL |
			DRM_DMD_CAP_TIMES);
	KUNIT_EXPECT_EQ(test, caps.rows, 1080);
	KUNIT_EXPECT_EQ(test, caps.shift_order[2], 3);

	KUNIT_ASSERT_EQ(test, dmd_target_from_caps(&target, &caps), 0);
	dmd_target_to_caps(&target, "DLP470TE", &again);
	KUNIT_EXPECT_MEMEQ(test, &caps, &again, sizeof(caps));

	caps.tick_hz = 0;
	KUNIT_EXPECT_EQ(test, dmd_target_from_caps(&target, &caps), -EINVAL);
}

static void features_by_version(struct kunit *test)
{
	u32 first = DMD_FEATURE_TIMED_START | DMD_FEATURE_HOLD | DMD_FEATURE_SOFTWARE_TRIGGER;
	u32 newest = first | DMD_FEATURE_CARRY_EDGES | DMD_FEATURE_LIT_TICKS |
		     DMD_FEATURE_STORE_BASE | DMD_FEATURE_PAUSE | DMD_FEATURE_IN_LEVEL |
		     DMD_FEATURE_STAMPS | DMD_FEATURE_IDLE | DMD_FEATURE_DARK |
		     DMD_FEATURE_SOURCE | DMD_FEATURE_WHEEL;

	KUNIT_EXPECT_EQ(test, dmd_features_of(0), 0);
	KUNIT_EXPECT_EQ(test, dmd_features_of(1), first);
	KUNIT_EXPECT_EQ(test, dmd_features_of(2), newest);

	/* A serializer that is newer than the driver has all that the driver knows of. */
	KUNIT_EXPECT_EQ(test, dmd_features_of(ARRAY_SIZE(dmd_features_added)), newest);
	KUNIT_EXPECT_EQ(test, dmd_features_of(0xffff), newest);
}

static void each_feature_has_its_own_cap(struct kunit *test)
{
	static const struct { u32 feature, flag; } cases[] = {
		{ DMD_FEATURE_HOLD, DRM_DMD_CAP_HOLD },
		{ DMD_FEATURE_SOFTWARE_TRIGGER, DRM_DMD_CAP_SOFTWARE_TRIGGER },
		{ DMD_FEATURE_CARRY_EDGES, DRM_DMD_CAP_CARRY_EDGES },
		{ DMD_FEATURE_IDLE, DRM_DMD_CAP_BALANCE_WAITS },
	};
	struct fixture *f = fixture_for(test, "DLP7000");
	struct drm_dmd_caps caps;
	struct dmd_target target;

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		f->target.features = cases[i].feature;
		dmd_target_to_caps(&f->target, "DLP7000", &caps);
		KUNIT_EXPECT_EQ(test, caps.flags,
				cases[i].flag | DRM_DMD_CAP_SOURCES_TOGETHER | DRM_DMD_CAP_BALANCE);
		KUNIT_ASSERT_EQ(test, dmd_target_from_caps(&target, &caps), 0);
		KUNIT_EXPECT_EQ(test, target.features, cases[i].feature);
	}
}

static struct kunit_case dmd_sequence_cases[] = {
	KUNIT_CASE_PARAM(video_example_modes, video_gen_params),
	KUNIT_CASE(video_follows_the_shift_order),
	KUNIT_CASE(video_adapts_to_the_board),
	KUNIT_CASE(video_refusals),
	KUNIT_CASE(rest_is_dark_and_binary),
	KUNIT_CASE(rest_refusals),
	KUNIT_CASE(slot_encoding),
	KUNIT_CASE(stereo_has_its_limits),
	KUNIT_CASE(caps_layout_is_fixed),
	KUNIT_CASE(caps_round_trip),
	KUNIT_CASE(features_by_version),
	KUNIT_CASE(each_feature_has_its_own_cap),
	{}
};

static struct kunit_suite dmd_sequence_suite = {
	.name = "dmd-sequence",
	.exit = fixture_exit,
	.test_cases = dmd_sequence_cases,
};

kunit_test_suite(dmd_sequence_suite);

MODULE_DESCRIPTION("Tests of the DMD sequence compiler");
MODULE_LICENSE("GPL");
