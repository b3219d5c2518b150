// SPDX-License-Identifier: GPL-2.0-only
/* The sequence compiler: patterns. */

#include <linux/module.h>

#include "dmd_sequence_fixture.h"

#define PHASED		DRM_DMD_SEQUENCE_PHASED
#define BY_LEVEL	DRM_DMD_SEQUENCE_GREY_BY_LEVEL

/* Two entries of 100 us and 100 us of dark, for two one-bit patterns. */
static struct fixture *sequence_for(struct kunit *test, const char *part)
{
	struct fixture *f = fixture_for(test, part);
	u32 i;

	f->sequence = kunit_kzalloc(test, struct_size(f->sequence, entries, 2), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, f->sequence);

	f->strip = (struct dmd_strip) { .format = DMD_FORMAT_RGB565, .rows = U32_MAX };
	f->sequence->version = DRM_DMD_VERSION;
	f->sequence->flags = DRM_DMD_SEQUENCE_NO_BALANCE;
	f->sequence->num_entries = 2;
	f->sequence->depth = 1;
	f->sequence->strip_rows = 2 * f->target.array.rows;
	for (i = 0; i < 2; i++)
		f->sequence->entries[i] = (struct drm_dmd_entry) {
			.exposure_ns = 100000,
			.dark_ns = 100000,
			.pattern = i,
			.level = DRM_DMD_LEVEL_FULL,
			.channels = DRM_DMD_CHANNEL_GREEN,
		};
	return f;
}

static int compile(struct fixture *f)
{
	dmd_program_release(&f->program);
	return dmd_compile_patterns(&f->target, f->sequence, struct_size(f->sequence, entries, 2),
				    &f->strip, &f->program);
}

static void abi_is_fixed(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, sizeof(struct drm_dmd_entry), 40);
	KUNIT_EXPECT_EQ(test, offsetof(struct drm_dmd_entry, depth), 32);
	KUNIT_EXPECT_EQ(test, sizeof(struct drm_dmd_sequence), 64);
	KUNIT_EXPECT_EQ(test, offsetof(struct drm_dmd_sequence, entries), 64);
}

static const struct rate_case {
	const char *name, *part;
	u32 flags, depth, rows, period_ns, exposure_ns;
} rate_cases[] = {
	{ "global", "DLP7000", 0, 1, 0, 43220, 30720 },
	{ "phased", "DLP7000", PHASED, 1, 0, 30720, 4510 },
	{ "500 rows", "DLP7000", 0, 1, 500, 32500, 20000 },
	{ "200 rows", "DLP7000", 0, 1, 200, 20500, 8000 },
	{ "grey by time", "DLP7000", 0, 8, 0, 477600, 255000 },
	{ "grey by level", "DLP7000", PHASED | BY_LEVEL, 8, 0, 245760, 36080 },
	{ "DLP670RE", "DLP670RE", 0, 1, 0, 100000, 90000 },
	{ "DLP800RE", "DLP800RE", 0, 1, 0, 100000, 90000 },
	{ "DLP470TE", "DLP470TE", 0, 1, 0, 53000, 40500 },
	{ "DLP651LE", "DLP651LE", 0, 1, 0, 106970, 96970 },
};

KUNIT_ARRAY_PARAM_DESC(rate, rate_cases, name);

static void fastest_rate(struct kunit *test)
{
	const struct rate_case *c = test->param_value;
	struct fixture *f = sequence_for(test, c->part);
	struct drm_dmd_entry *entries = f->sequence->entries;
	struct dmd_pattern_limits limits;

	f->sequence->flags = c->flags;
	f->sequence->depth = c->depth;
	f->sequence->num_rows = c->rows;
	KUNIT_ASSERT_EQ(test, dmd_pattern_limits(&f->target, f->sequence, 0, &limits), 0);
	KUNIT_EXPECT_EQ(test, limits.min_period_ns, c->period_ns);
	KUNIT_EXPECT_EQ(test, limits.fastest_exposure_ns, c->exposure_ns);

	entries[0].exposure_ns = c->exposure_ns;
	entries[0].dark_ns = 0;
	entries[1].exposure_ns = c->exposure_ns;
	entries[1].dark_ns = c->period_ns - c->exposure_ns;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, f->program.pass_ticks * 10, 2 * c->period_ns);

	entries[1].dark_ns -= 40;
	expect_refusal(test, compile(f), -EINVAL, "entry 1: the dark time");
}

static void entry_becomes_a_slot(struct kunit *test)
{
	static const struct dmd_slot expected = {
		.address = (768 - 5 + 100) * 128, .stride = 128, .first_row = 100, .rows = 200,
		.flags = DMD_SLOT_RESET_GLOBAL | DMD_SLOT_INVERT | DMD_SLOT_WAIT |
			 DMD_SLOT_TRIGGER_OUT | DMD_SLOT_MARK | DMD_SLOT_STAMP | BIT(21),
		.length = 20000, .load_delay = 1250, .light_start = 1550, .light_ticks = 10000,
		.level = 0x1234, .trigger_start = 1250, .trigger_ticks = 10300, .power = 0x1234,
	};
	struct fixture *f = sequence_for(test, "DLP7000");
	struct drm_dmd_entry *entry = &f->sequence->entries[1];

	f->strip.format = DMD_FORMAT_R1;
	f->sequence->flags |= DRM_DMD_SEQUENCE_IN_FALLING | DRM_DMD_SEQUENCE_FOLLOW;
	f->sequence->first_row = 100;
	f->sequence->num_rows = 200;
	f->sequence->trigger_in_delay_ns = 70;
	f->sequence->trigger_out_delay_ns = -3000;
	entry->flags = DRM_DMD_ENTRY_INVERT | DRM_DMD_ENTRY_WAIT | DRM_DMD_ENTRY_TRIGGER_OUT;
	entry->row_offset = -5;
	entry->level = 0x1234;

	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_ASSERT_EQ(test, f->program.num_slots, 3);
	KUNIT_EXPECT_MEMEQ(test, &f->program.slots[2], &expected, sizeof(expected));
	KUNIT_EXPECT_EQ(test, f->program.loop, 1);
	KUNIT_EXPECT_EQ(test, f->program.slots[0].rows, 768);
	KUNIT_EXPECT_EQ(test, f->program.slots[0].flags,
			DMD_SLOT_RESET_GLOBAL | DMD_SLOT_FILL | DMD_SLOT_TRIGGER_OUT);
	KUNIT_EXPECT_EQ(test, f->program.trigger, DMD_TRIGGER_IN_ENABLE | DMD_TRIGGER_IN_FALLING);
	KUNIT_EXPECT_EQ(test, f->program.trigger_delay, 7);
	KUNIT_EXPECT_TRUE(test, f->program.follow);

	f->strip.reflect_y = true;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, f->program.slots[2].address, (768 - 5 + 667) * 128);
	KUNIT_EXPECT_EQ(test, f->program.slots[2].stride, -128);
}

static void packed_planes(struct kunit *test)
{
	struct fixture *f = sequence_for(test, "DLP7000");

	f->strip.format = DMD_FORMAT_XRGB8888;
	f->sequence->entries[0].pattern = 23;
	f->sequence->entries[1].pattern = 25;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, f->program.layout.depth, 24);
	KUNIT_EXPECT_EQ(test, f->program.slots[0].address, 23 * 128);
	KUNIT_EXPECT_EQ(test, f->program.slots[1].address, (768 * 24 + 1) * 128);

	f->sequence->entries[1].pattern = 48;
	expect_refusal(test, compile(f), -EINVAL, "rows 1536 to 2303, the strip has 1536");
}

static u32 count_resets(const struct dmd_program *program)
{
	u32 resets = 0, i;

	for (i = 0; i < program->num_slots; i++)
		resets += !!(program->slots[i].flags & DMD_SLOT_RESET_GLOBAL);
	return resets;
}

static void long_exposures(struct kunit *test)
{
	struct fixture *f = sequence_for(test, "DLP7000");

	/* The part's static time is at most 9 s. */
	f->sequence->entries[0].exposure_ns = 8990000000;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, count_resets(&f->program), 2);

	f->sequence->entries[0].exposure_ns = 11000000000;
	f->sequence->entries[0].dark_ns = 6000000000;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, count_resets(&f->program), 3);
	KUNIT_EXPECT_EQ(test, f->program.pass_ticks, 1700020000);

	f = sequence_for(test, "DLP670RE");
	f->sequence->entries[0].exposure_ns = 100000000000;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, f->program.num_slots, 4);
	KUNIT_EXPECT_EQ(test, count_resets(&f->program), 2);
	KUNIT_EXPECT_EQ(test, f->program.pass_ticks, 10000030000);

	f->sequence->entries[0].flags = DRM_DMD_ENTRY_TRIGGER_OUT;
	expect_refusal(test, compile(f), -EINVAL, "over 42949672950 ns");
}

static void dark_time_shows_the_complement(struct kunit *test)
{
	struct fixture *f = sequence_for(test, "DLP7000");
	const struct dmd_slot *slots;

	f->sequence->flags = 0;
	f->sequence->entries[0].dark_ns = 900000;
	f->sequence->entries[1].dark_ns = 0;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_ASSERT_EQ(test, f->program.num_slots, 4);
	slots = f->program.slots;
	KUNIT_EXPECT_EQ(test, slots[1].flags,
			DMD_SLOT_RESET_GLOBAL | DMD_SLOT_INTERLEAVED | DMD_SLOT_INVERT);
	KUNIT_EXPECT_EQ(test, slots[1].length, 50000);
	KUNIT_EXPECT_EQ(test, slots[0].length + slots[2].length, 50000);
	KUNIT_EXPECT_EQ(test, f->program.even_ticks, 100000);

	f->target.max_slots = 2;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, f->program.unbalanced, 1);
	KUNIT_EXPECT_EQ(test, f->program.slots[0].length, 100000);
}

static void light_load(struct kunit *test)
{
	struct fixture *f = sequence_for(test, "DLP7000");
	struct drm_dmd_entry *entries = f->sequence->entries;

	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, f->program.mean_ppm, 500000);

	/* The worst 100 ms closes with 30 ms at full level, after 69 at a fifth and 1 of dark. */
	entries[0].exposure_ns = 200000000;
	entries[0].dark_ns = 1000000;
	entries[0].level = DRM_DMD_LEVEL_FULL / 5;
	entries[1].exposure_ns = 30000000;
	entries[1].dark_ns = 769000000;
	KUNIT_ASSERT_EQ(test, compile(f), 0);
	KUNIT_EXPECT_EQ(test, f->program.lit_ppm, 230000);
	KUNIT_EXPECT_EQ(test, f->program.mean_ppm, 438000);
	KUNIT_EXPECT_EQ(test, f->program.peak_level, DRM_DMD_LEVEL_FULL);
}

#define AT(field)	offsetof(struct drm_dmd_sequence, field)

static const struct refusal_case {
	size_t offset;
	u32 value;
	int error;
	const char *reason;
} refusal_cases[] = {
	{ AT(version), 2, -EINVAL, "version 2" },
	{ AT(flags), 0x80000000, -EINVAL, "unknown flags 0x80000000" },
	{ AT(flags), PHASED, -EINVAL, "global reset only" },
	{ AT(num_entries), 0, -EINVAL, "no entries" },
	{ AT(num_entries), 0x20000002, -EINVAL, "the blob has 144 bytes" },
	{ AT(depth), 0, -EINVAL, "depth is 0" },
	{ AT(depth), 13, -EINVAL, "depth is 13" },
	{ AT(depth), 7, -EINVAL, "shortest possible is 127000 ns" },
	{ AT(strip_rows), 0, -EINVAL, "the strip has 1200" },
	{ AT(strip_rows), U32_MAX, -E2BIG, "the store has" },
	{ AT(first_row), 1200, -EINVAL, "from row 1200" },
	{ AT(num_rows), U32_MAX, -EINVAL, "4294967295 rows of interest" },
	{ AT(trigger_in_delay_ns), 1000000001, -EINVAL, "trigger-in delay" },
	{ AT(trigger_out_delay_ns), 0x80000000, -EINVAL, "trigger-out delay" },
	{ AT(trigger_out_width_ns), 4, -EINVAL, "under a tick" },
	{ AT(lit_before_us), 1, -EINVAL, "sequence's reserved" },
	{ AT(entries[1].pattern), U32_MAX, -EINVAL, "pattern 4294967295" },
	{ AT(entries[0].row_offset), -1, -EINVAL, "rows -1 to 1198" },
	{ AT(entries[1].flags), 0x10, -EINVAL, "entry 1 has the unknown flags" },
	{ AT(entries[1].level), U32_MAX, -EINVAL, "unknown channels" },
	{ AT(entries[1].depth), 13, -EINVAL, "entry 1: the depth is 13 bits" },
	{ AT(entries[1].reserved), 1, -EINVAL, "entry 1's reserved" },
};

KUNIT_ARRAY_PARAM_DESC(refusal, refusal_cases, reason);

static void bad_field(struct kunit *test)
{
	const struct refusal_case *c = test->param_value;
	struct fixture *f = sequence_for(test, "DLP670RE");

	KUNIT_ASSERT_EQ(test, compile(f), 0);
	((u32 *)f->sequence)[c->offset / 4] = c->value;
	expect_refusal(test, compile(f), c->error, c->reason);
}

static void past_the_limits(struct kunit *test)
{
	struct fixture *f = sequence_for(test, "DLP7000");

	f->sequence->entries[1].dark_ns = U64_MAX;
	expect_refusal(test, compile(f), -EINVAL, "is over 86400000000000 ns");
	f->sequence->entries[1].dark_ns = DRM_DMD_MAX_TIME_NS;
	f->target.max_slots = 1000;
	expect_refusal(test, compile(f), -E2BIG, "entry 1 does not fit");
	f->sequence->depth = 8;
	f->sequence->flags = BY_LEVEL;
	f->sequence->entries[0].level = 1023;
	expect_refusal(test, compile(f), -EINVAL, "need at least 1024");
	f->strip.rows = 1535;
	expect_refusal(test, compile(f), -EINVAL, "its buffer only 1535");
	f->strip.format = DMD_FORMAT_R1;
	expect_refusal(test, compile(f), -EINVAL, "the format holds 1");
	f->strip.format = DMD_FORMAT_XBGR8888;
	expect_refusal(test, compile(f), -EINVAL, "must be R1");
}

static struct kunit_case dmd_patterns_cases[] = {
	KUNIT_CASE(abi_is_fixed),
	KUNIT_CASE_PARAM(fastest_rate, rate_gen_params),
	KUNIT_CASE(entry_becomes_a_slot),
	KUNIT_CASE(packed_planes),
	KUNIT_CASE(long_exposures),
	KUNIT_CASE(dark_time_shows_the_complement),
	KUNIT_CASE(light_load),
	KUNIT_CASE_PARAM(bad_field, refusal_gen_params),
	KUNIT_CASE(past_the_limits),
	{}
};

static struct kunit_suite dmd_patterns_suite = {
	.name = "dmd-patterns",
	.exit = fixture_exit,
	.test_cases = dmd_patterns_cases,
};

kunit_test_suite(dmd_patterns_suite);

MODULE_DESCRIPTION("Tests of the DMD pattern compiler");
MODULE_LICENSE("GPL");
