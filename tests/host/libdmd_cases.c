// SPDX-License-Identifier: GPL-2.0-only
/* What libdmd does with no device: libdmd-cases NAME. It prints nothing unless a check fails. */
#include <err.h>
#include <pthread.h>

#include "core/set.h"

#define US		1000ULL
#define MS		1000000ULL

#define CHECK(what)	check(what, __LINE__)
#define OK(call)	CHECK((call) == 0)
#define FAILS(call, error, words)	CHECK((call) == -(error) && strstr(dmd_error(), words))
#define LIT(...)	((struct dmd_entry) { \
	.level = DMD_FULL, .channels = DMD_LIGHT_ALL, __VA_ARGS__ })
#define OPTIONS(...)	(&(struct dmd_options) { __VA_ARGS__ })
#define RASTER(...)	(&(struct dmd_raster) { __VA_ARGS__ })
#define SHAPE(...)	(&(struct dmd_shape) { __VA_ARGS__ })

static struct dmd *dmd;
static struct dmd_plan plan;

static void check(bool passed, int line)
{
	if (!passed)
		errx(1, "line %d: the last error was: %s", line, dmd_error());
}

static int plan_one(struct dmd_entry entry, const struct dmd_options *options)
{
	return dmd_plan(dmd, SHAPE(.count = 2, .depth = 1), &entry, 1, options, &plan);
}

static int plan_two(struct dmd_entry first, struct dmd_entry second, u32 flags)
{
	return dmd_plan(dmd, SHAPE(.count = 2, .depth = 1), (struct dmd_entry []) { first, second },
			2, OPTIONS(.flags = flags), &plan);
}

static int plan_shape(const struct dmd_shape *shape)
{
	return dmd_plan(dmd, shape, &LIT(.period_ns = 10 * MS), 1, NULL, &plan);
}

/* The DLP7000's mirrors switch in 12.5 us, and its rows load in 30.72 us. */
static void times(void)
{
	OK(plan_two(LIT(.exposure_ns = MS), LIT(.period_ns = 2 * MS, .dark_ns = 500 * US), 0));
	CHECK(plan.pass_ns == 3012500 && plan.flags == DMD_PLAY_GLOBAL);
	CHECK(dmd->planned_sequence->entries[1].exposure_ns == 1500 * US);
	CHECK(plan.store_bytes == 2 * 98304 && plan.store_images == 32426);

	OK(plan_one(LIT(), OPTIONS(.flags = DMD_PLAY_FASTEST)));
	CHECK(plan.pass_ns == 30720 && plan.flags == DMD_PLAY_PHASED && plan.exposure_ns == 4510);
	OK(plan_one(LIT(), OPTIONS(.flags = DMD_PLAY_FASTEST | DMD_PLAY_GLOBAL)));
	CHECK(plan.min_period_ns == 43220 && plan.exposure_ns == 30720);

	/* One entry that needs it is enough, but it is not chosen if it slows the whole. */
	OK(plan_two(LIT(.period_ns = MS), LIT(.period_ns = 40 * US), 0));
	CHECK(plan.flags == DMD_PLAY_PHASED && plan.pass_ns == 1040 * US);
	OK(plan_two(LIT(.exposure_ns = 2 * US), LIT(.exposure_ns = MS), DMD_PLAY_FASTEST));
	CHECK(plan.flags == DMD_PLAY_GLOBAL);

	OK(plan_one(LIT(.flags = DMD_ENTRY_HOLD), OPTIONS(.flags = DMD_PLAY_FASTEST)));
	CHECK(plan.flags == DMD_PLAY_GLOBAL && plan.pass_ns == 43220);
	OK(plan_one(LIT(.flags = DMD_ENTRY_HOLD, .period_ns = MS, .exposure_ns = 5 * US), NULL));
	CHECK(plan.pass_ns == MS);
}

static int plan_mixed(struct dmd_entry first)
{
	return dmd_plan(dmd, SHAPE(.count = 1, .depth = 8),
			(struct dmd_entry []) { first, LIT(.period_ns = MS) }, 2, NULL, &plan);
}

static void mixed(void)
{
	OK(plan_mixed(LIT(.exposure_ns = MS, .depth = 1)));
	CHECK(plan.pass_ns == 2012500 && plan.min_exposure_ns == 255 * US);
	OK(plan_mixed(LIT(.period_ns = MS, .depth = 1)));
	CHECK(plan.exposure_ns == dmd->planned_sequence->entries[1].exposure_ns);
	OK(plan_mixed(LIT(.period_ns = 100 * US, .depth = 1)));
	CHECK(plan.exposure_ns == 87500);
	OK(plan_mixed(LIT(.period_ns = MS, .depth = 1, .flags = DMD_ENTRY_HOLD)));
	FAILS(plan_mixed(LIT(.depth = 2, .flags = DMD_ENTRY_HOLD)), EINVAL, "only 1 bit");
	FAILS(plan_mixed(LIT(.period_ns = MS, .depth = 9)), EINVAL, "9 bits, but the set has 8");

	dmd->caps.flags &= ~DRM_DMD_CAP_ENTRY_DEPTH;
	FAILS(plan_mixed(LIT(.period_ns = MS, .depth = 1)), EOPNOTSUPP, "too old to mix");
	OK(plan_mixed(LIT(.period_ns = MS, .depth = 8)));
	CHECK(!dmd->planned_sequence->entries->depth);
}

static void refusals(void)
{
	struct dmd_entry good = LIT(.period_ns = MS);
	struct dmd_status status;
	struct dmd_set *set;
	struct dmd *other;

	FAILS(plan_one(LIT(), NULL), EINVAL, "the exposure is 0 ns; the shortest possible");
	CHECK(!dmd->planned_sequence);
	FAILS(plan_two(good, LIT(.period_ns = 25 * US), 0), EINVAL,
	      "entry 1: the rate is 40000/s; the highest for 1-bit patterns on the DLP7000 is");
	FAILS(plan_one(LIT(.period_ns = MS, .dark_ns = MS), NULL), EINVAL, "1 ms, which leaves no");
	FAILS(plan_one(LIT(.period_ns = MS, .dark_ns = 1, .exposure_ns = 1), NULL), EINVAL,
	      "any two");
	FAILS(plan_one(LIT(.period_ns = MS, .pattern = 2), NULL), EINVAL, "2; the set has 0 to 1");
	FAILS(plan_one(LIT(.period_ns = MS, .row_offset = 769), NULL), EINVAL, "strip has 1536");
	FAILS(plan_one(LIT(.flags = 0x100), NULL), EINVAL, "0x100 of the entry are unknown");
	FAILS(plan_one(LIT(.reserved[0] = 1), NULL), EINVAL, "reserved fields of the entry");
	FAILS(plan_one(good, OPTIONS(.flags = 1U << 31)), EINVAL, "of the options are unknown");
	FAILS(plan_one(good, OPTIONS(.flags = DMD_PLAY_GLOBAL | DMD_PLAY_PHASED)), EINVAL, "both");
	FAILS(plan_one(good, OPTIONS(.flags = DMD_PLAY_ENDLESS, .repeat = 2)), EINVAL, "both 2");
	FAILS(dmd_plan(dmd, SHAPE(.count = 1, .depth = 1), NULL, 0, NULL, NULL), EINVAL,
	      "no entries");

	FAILS(plan_shape(SHAPE(.count = 1, .depth = 13)), EINVAL, "13 bits; it must be from 1");
	FAILS(plan_shape(SHAPE(.depth = 1)), EINVAL, "0 rows in all; the DLP7000 needs 768");
	FAILS(plan_shape(SHAPE(.count = 32427, .depth = 1)), E2BIG, "the store has 3187671040");
	/* These are more than one buffer takes, and load in pieces. */
	OK(plan_shape(SHAPE(.count = 16213, .depth = 2)));
	FAILS(plan_shape(SHAPE(.count = 16214, .depth = 2)), E2BIG, "the store has 3187671040");
	FAILS(plan_shape(SHAPE(.count = 9, .depth = 1, .rows = 100, .flags = DMD_SHAPE_REGION)),
	      EINVAL, "100 rows, but 768 are of interest");

	FAILS(dmd_set_new(dmd, SHAPE(.count = 1, .depth = 1), &set), EPERM, "for planning only");
	FAILS(dmd_get_status(dmd, &status), EPERM, "for planning only");
	FAILS(dmd_wait(dmd, DMD_FOREVER), EPERM, "for planning only");
	FAILS(dmd_open_part("dlp9000", -1, &other), ENODEV, "'dlp9000'; it must be one of: DLP");
	FAILS(dmd_open("/no/such/card", 0, &other), ENOENT, "/no/such/card: No such file");
	CHECK(!other);

	dmd->caps.flags &= ~(DRM_DMD_CAP_HOLD | DRM_DMD_CAP_SOFTWARE_TRIGGER);
	FAILS(plan_one(LIT(.flags = DMD_ENTRY_HOLD), NULL), EOPNOTSUPP, "cannot hold a pattern");
	FAILS(plan_one(good, OPTIONS(.flags = DMD_PLAY_IN_SOFTWARE)), EOPNOTSUPP, "serializer 1.1");
}

static void *fail_elsewhere(void *unused)
{
	struct dmd *other;

	FAILS(dmd_open_part(NULL, -1, &other), ENODEV, "the part is ''");
	return NULL;
}

static void threads(void)
{
	pthread_t thread;

	FAILS(plan_one(LIT(), NULL), EINVAL, "the exposure");
	OK(pthread_create(&thread, NULL, fail_elsewhere, NULL));
	OK(pthread_join(thread, NULL));
	CHECK(strstr(dmd_error(), "the exposure"));
}

/* Often 0, mostly of a usual size, and sometimes of any */
static u64 any(unsigned int usual_bits)
{
	u64 value = (u64)random() << 33 ^ (u64)random() << 11 ^ random();

	if (random() % 2)
		return 0;
	return value >> (random() % 16 ? 64 - usual_bits : random() % 64);
}

/* Whatever is asked, there is a sentence or a plan that keeps the period. */
static void anything(void)
{
	unsigned int accepted = 0;

	for (int i = 0; i < 20000; i++) {
		struct dmd_shape shape = { 1 + any(3), 1 + any(3), i % 4 ? 0 : any(11), any(2) };
		struct dmd_entry entry = { any(22), any(22), any(24), any(1), any(2), any(3) };
		struct dmd_options options = { any(10), any(3), any(8), any(9), any(12), any(12) };

		dmd_fail(0, "%s", "");
		if (dmd_plan(dmd, &shape, &entry, 1, &options, &plan)) {
			CHECK(strlen(dmd_error()) > 20);
			continue;
		}
		accepted++;
		CHECK(!entry.period_ns || llabs((s64)(plan.pass_ns - entry.period_ns)) <= 40);
	}
	CHECK(accepted > 2000);
}

/* A back end in plain memory and in its own time, on which each sequence takes an hour */
#define HOUR		(3600000 * MS)

static struct {
	u64 now_ns;
	u64 end_ns;
	u32 uploads;
} toy;

static int toy_check(const struct dmd *dmd)
{
	return 0;
}

static int toy_new_set(const struct dmd_set *model, u32 row_bytes, u32 rows, struct dmd_set **set)
{
	*set = calloc(1, sizeof(**set) + row_bytes * rows);
	**set = *model;
	(*set)->pixels = (u8 *)(*set + 1);
	(*set)->pitch = row_bytes;
	return 0;
}

static int toy_acquire(struct dmd *dmd, unsigned int timeout_ms)
{
	return 0;
}

static void toy_release(struct dmd *dmd)
{
}

static int toy_commit(struct dmd *dmd, const struct dmd_scene *scene)
{
	toy.end_ns = toy.now_ns + HOUR;
	toy.uploads += scene->upload;
	return 0;
}

static void toy_off(struct dmd *dmd)
{
	dmd->shown = NULL;
}

static struct dmd_text toy_watch(struct dmd *dmd, enum dmd_watched which)
{
	static const struct dmd_text running[] = { { "none" }, { "running" }, { "0" } };

	if (which == DMD_WATCH_STATE && toy.now_ns >= toy.end_ns)
		return (struct dmd_text) { "done" };
	return running[which];
}

static bool toy_is_uploading(struct dmd *dmd)
{
	return false;
}

static u64 toy_now_ns(const struct dmd *dmd)
{
	return toy.now_ns;
}

static int toy_sleep(struct dmd *dmd, u64 ns, enum dmd_wake wake)
{
	toy.now_ns += min(ns, toy.end_ns - toy.now_ns);
	return 0;
}

static void toy_free_set(struct dmd_set *set)
{
	free(set);
}

static void use_toy(void)
{
	static const struct dmd_backend backend = {
		.check = toy_check, .new_set = toy_new_set,
		.free_set = toy_free_set, .acquire = toy_acquire, .release = toy_release,
		.commit = toy_commit, .off = toy_off, .watch = toy_watch,
		.is_uploading = toy_is_uploading, .now_ns = toy_now_ns, .sleep = toy_sleep,
	};
	static struct dmd_mode mode = { .width = 1024, .height = 768 };

	dmd->backend = &backend;
	dmd->modes = &mode;
	dmd->num_modes = 1;
}

static void own_time(void)
{
	struct dmd_set *set;

	use_toy();
	OK(dmd_set_new(dmd, SHAPE(.count = 1, .depth = 1), &set));
	OK(dmd_play(set, &LIT(.period_ns = HOUR), 1, NULL));
	FAILS(dmd_wait(dmd, HOUR / 4), ETIMEDOUT, "still playing");
	CHECK(toy.now_ns == HOUR / 4);
	OK(dmd_wait(dmd, DMD_FOREVER));
	CHECK(toy.now_ns == HOUR);

	/* A write whose arguments are refused costs no upload, and new flips do. */
	FAILS(dmd_set_write(set, 0, NULL, 0, DMD_PIXELS_U8), EINVAL, "no pixels");
	OK(dmd_show(set, NULL, NULL));
	CHECK(toy.uploads == 1);
	OK(dmd_show(set, NULL, OPTIONS(.flags = DMD_PLAY_FLIP_X)));
	CHECK(toy.uploads == 2);
}

static u32 stored_value(const struct dmd_set *set, u32 x, u32 y)
{
	const u8 *row = set->pixels + y * set->pitch;

	if (set->shape.depth == 1)
		return row[x / 8] >> (7 - x % 8) & 1;
	return (set->shape.depth <= 8 ? row[x] << 8 : row[2 * x] | row[2 * x + 1] << 8) >>
	       (16 - set->shape.depth);
}

/* A set in plain memory, from rows that are neither aligned nor back to back */
static void write_pixels(u32 depth, u32 type)
{
	enum { COLUMNS = 256, ROWS = 3, STRIDE = 2 * COLUMNS + 3 };
	u8 memory[ROWS * 2 * COLUMNS], in[ROWS * STRIDE + 1];
	u32 size = type == DMD_PIXELS_U8 ? 1 : 2, bits = min(depth, 8 * size);
	struct dmd_mode mode = { .width = COLUMNS };
	struct dmd_set set = {
		.dmd = dmd, .shape = { 1, depth, ROWS }, .mode = &mode, .pixels = memory,
		.pitch = 2 * COLUMNS,
	};
	u16 values[ROWS * COLUMNS];

	for (int i = 0; i < ROWS * COLUMNS; i++) {
		values[i] = depth > 1 ? random() % (1 << bits) : random() % 2 << i % (8 * size);
		memcpy(in + 1 + i / COLUMNS * STRIDE + i % COLUMNS * size, &values[i], size);
	}
	OK(dmd_set_write(&set, 0, in + 1, STRIDE, type));
	for (int i = 0; i < ROWS * COLUMNS; i++)
		CHECK(stored_value(&set, i % COLUMNS, i / COLUMNS) ==
		      (depth > 1 ? values[i] : !!values[i]));

	FAILS(dmd_set_write(&set, 1, in, 0, type), EINVAL, "no image 1; the set has 0 to 0");
	FAILS(dmd_set_write(&set, 0, in, 255, type), EINVAL, "the stride is 255 bytes, but a row");
	memset(in + 1 + 2 * STRIDE + 17 * size, 0xff, size);
	if (depth > 1 && depth < 8 * size)
		FAILS(dmd_set_write(&set, 0, in + 1, STRIDE, type), EINVAL, "column 17, row 2 is");
	free(set.changed_images);
}

static void pixels(void)
{
	use_toy();
	for (u32 depth = 1; depth <= 12; depth++) {
		write_pixels(depth, DMD_PIXELS_U8);
		write_pixels(depth, DMD_PIXELS_U16);
	}
}

/* Two rows of 72, with room between them that must stay as it is */
static void round_trip(u32 depth, u32 type)
{
	enum { COLUMNS = 72, PITCH = 2 * COLUMNS + 1 };
	u16 words[2 * COLUMNS], back[2 * COLUMNS];
	u8 bytes[2 * COLUMNS], raw[2 * PITCH];

	for (int i = 0; i < 2 * COLUMNS; i++) {
		words[i] = random() % (1 << (type == DMD_PIXELS_U8 ? min(depth, 8U) : depth));
		bytes[i] = words[i];
	}
	memset(raw, 0x5a, sizeof(raw));
	OK(dmd_pack(RASTER(COLUMNS, 2, depth), raw, PITCH,
		    type == DMD_PIXELS_U8 ? (void *)bytes : words, 0, type));
	CHECK(raw[dmd_raster_row_bytes(RASTER(COLUMNS, 2, depth))] == 0x5a);
	OK(dmd_unpack(RASTER(COLUMNS, 2, depth), raw, PITCH, 0, back));
	OK(memcmp(words, back, sizeof(back)));
}

/* Any value but 0 is on, whether or not the rows of either side follow each other. */
static void pack_mask(size_t stride, size_t pitch)
{
	enum { COLUMNS = 200, ROWS = 3 };
	u8 bytes[ROWS * 256], raw[ROWS * 32 + 1], wanted[sizeof(raw)];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = random() % 2 << random() % 8;
	memset(raw, 0x5a, sizeof(raw));
	memset(wanted, 0x5a, sizeof(wanted));
	for (size_t y = 0; y < ROWS; y++) {
		for (size_t x = 0; x < COLUMNS; x++) {
			u8 *to = &wanted[y * pitch + x / 8];

			*to = *to << 1 | !!bytes[y * stride + x];
		}
	}
	OK(dmd_pack(RASTER(COLUMNS, ROWS, 1), raw, pitch, bytes, stride, DMD_PIXELS_U8));
	OK(memcmp(raw, wanted, sizeof(raw)));
}

static void packing(void)
{
	const u8 planes[32] = { 0x21, 0x43, 0x65, 0xff };
	u16 values[8] = { 1, 0, 0x100, 0, 0, 0, 7, 7 };
	u8 raw[32];

	for (u32 depth = 1; depth <= DMD_MAX_DEPTH; depth++) {
		round_trip(depth, DMD_PIXELS_U8);
		round_trip(depth, DMD_PIXELS_U16);
	}
	pack_mask(200, 25);
	pack_mask(201, 25);
	pack_mask(200, 32);
	OK(dmd_pack(RASTER(8, 1, 1), raw, 0, values, 0, DMD_PIXELS_U16));
	CHECK(raw[0] == 0xa3);
	OK(dmd_pack(RASTER(8, 1, 10), raw, 0, values, 0, DMD_PIXELS_U16));
	OK(memcmp(raw, "\x40\0\0\0\0\x40", 6));
	FAILS(dmd_pack(RASTER(8, 1, 8), raw, 0, values, 0, DMD_PIXELS_U16), EINVAL,
	      "column 2, row 0 is 256");
	FAILS(dmd_pack(RASTER(8, 1, 9), raw, 15, values, 0, DMD_PIXELS_U16), EINVAL, "pitch is 15");
	FAILS(dmd_pack(RASTER(8, 1, 1), raw, 0, values, 0, 3), EINVAL, "0 to 2");
	FAILS(dmd_pack(RASTER(9, 1, 1), raw, 0, values, 0, DMD_PIXELS_U8), EINVAL, "multiple of 8");
	FAILS(dmd_raster_row_bytes(RASTER(8, 1, 1, DMD_SHAPE_REGION)), EINVAL, "are unknown");
	FAILS(dmd_unpack(RASTER(8, 1, 0), raw, 0, 0, values), EINVAL, "the depth is 0");

	for (u32 i = 0; i < 6; i++) {
		OK(dmd_unpack(RASTER(8, 1, 4, DMD_SHAPE_PLANES), planes, 0, i, values));
		CHECK(values[0] == i + 1 && !values[1]);
	}
	FAILS(dmd_unpack(RASTER(8, 1, 4, DMD_SHAPE_PLANES), planes, 0, 6, values), EINVAL,
	      "has 0 to 5");
}

static void depths(void)
{
	static const struct {
		double top;
		bool two_values;
		double white;
		u32 by_white;
		u32 given_8;
	} images[] = {
		{ 0, true, 255, 1, 1 }, { 0.1, true, 0.1, 1, 1 }, { 65535, true, 65535, 1, 1 },
		{ 1, true, 0, 1, 1 }, { 255, true, 0, 1, 1 }, { 65535, true, 0, 1, 1 },
		{ 254, true, 0, 8, 8 }, { 1, true, 255, 8, 8 }, { 255, false, 255, 8, 8 },
		{ 9, false, 15, 4, 8 }, { 9, false, 16, 5, 8 }, { 300, false, 65535, 12, 8 },
	};

	for (typeof(*images) *it = images; it < images + ARRAY_SIZE(images); it++) {
		CHECK(dmd_guess_depth(it->top, it->two_values, it->white, 0) == it->by_white);
		CHECK(dmd_guess_depth(it->top, it->two_values, it->white, 8) == it->given_8);
	}
}

static void timeline(void)
{
	struct dmd_entry green = LIT(.period_ns = 2 * MS, .exposure_ns = 500 * US,
				     .flags = DMD_ENTRY_TRIGGER_OUT);
	struct dmd_step steps[4] = {};

	FAILS(dmd_get_timeline(dmd, steps, 3), EINVAL, "no plan");
	green.channels = DMD_LIGHT_GREEN;
	green.level = 0x4000;
	OK(plan_two(LIT(.period_ns = MS), green, 0));
	/* The complement and the pattern again, in the dark */
	CHECK(dmd_get_timeline(dmd, steps, 4) == 4 && steps[2].whole.length_ns == MS);
	CHECK(steps[2].reset.length_ns && !steps[2].light.length_ns && !steps[2].flags);

	memset(steps, 0, sizeof(steps));
	OK(plan_two(LIT(.period_ns = MS), green, DMD_PLAY_NO_BALANCE));
	CHECK(dmd_get_timeline(dmd, steps, 1) == 3 && !steps[1].whole.length_ns);
	CHECK(dmd_get_timeline(dmd, steps, 4) == 3 && !steps[3].whole.length_ns);
	CHECK(steps[0].flags == DMD_STEP_ENDS_ENTRY && steps[0].load.length_ns == 30720);
	CHECK(steps[0].whole.length_ns == MS && steps[1].whole.start_ns == MS);
	CHECK(steps[1].reset.start_ns == MS && steps[1].reset.length_ns == 12500);
	CHECK(steps[1].light.start_ns == MS + 12500 && steps[1].light.length_ns == 500 * US);
	OK(memcmp(&steps[1].trigger_out, &steps[1].light, sizeof(steps[1].light)));
	CHECK(steps[1].flags == DMD_STEP_TRIGGER_OUT);
	CHECK(steps[1].channels == DMD_LIGHT_GREEN && steps[1].level == 0x4000);
	/* The long dark time ends in a step of its own. */
	CHECK(steps[2].flags == DMD_STEP_ENDS_ENTRY && !steps[2].light.length_ns);
	CHECK(steps[2].whole.start_ns + steps[2].whole.length_ns == 3 * MS);

	FAILS(plan_shape(SHAPE(.count = 16214, .depth = 2)), E2BIG, "the store has");
	FAILS(dmd_get_timeline(dmd, NULL, 0), EINVAL, "no plan");
}

static void parts(void)
{
	struct dmd_monitor *monitor;
	struct dmd_part_info part;
	struct dmd_info info;
	struct dmd *other;

	OK(dmd_get_part_info("dlp7000", &part));
	CHECK(!strcmp(part.name, "DLP7000") && !strcmp(part.compatible, "ti,dlp7000"));
	CHECK(part.absolute_min_mc < part.worn_max_mc && part.worn_max_mc <= part.new_max_mc &&
	      part.new_max_mc <= part.absolute_max_mc);
	FAILS(dmd_get_part_info("dlp9000", &part), ENODEV, "it must be one of: DLP");
	OK(dmd_error_cause());
	OK(strcmp(dmd_format_time(1500 * US).text, "1.5 ms"));

	FAILS(dmd_open("part:", 0, &other), ENODEV, "the part is ''");
	OK(dmd_open("part:dlp651le", 0, &other));
	dmd_get_info(other, &info);
	OK(strcmp(info.device.part, "DLP651LE"));
	FAILS(dmd_stop(other), EPERM, "for planning only");
	FAILS(dmd_monitor_open(&info.device, &monitor), EPERM, "no device to monitor");
	dmd_close(other);
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} cases[] = {
		{ "times", times }, { "refusals", refusals }, { "threads", threads },
		{ "anything", anything }, { "pixels", pixels }, { "packing", packing },
		{ "depths", depths }, { "timeline", timeline }, { "parts", parts },
		{ "mixed", mixed }, { "own-time", own_time }, {}
	};
	int which = 0;

	while (argc == 2 && cases[which].name && strcmp(cases[which].name, argv[1]))
		which++;
	CHECK(argc == 2 && cases[which].name);
	OK(dmd_open_part("dlp7000", -1, &dmd));
	cases[which].run();
	dmd_close(dmd);
	dmd = NULL;
	return 0;
}
