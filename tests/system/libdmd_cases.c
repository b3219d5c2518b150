// SPDX-License-Identifier: GPL-2.0-only
/*
 * Clients of libdmd for the guest: libdmd-cases NAME [NUMBER...]. Each checks what the
 * calls return, and test_libdmd.py judges the light. The file "noise" holds four
 * images of 16-bit words, and then four binary ones of bytes.
 */
#include <dmd.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/types.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define COLUMNS		1024
#define ROWS		768
#define PIXELS		(COLUMNS * ROWS)
#define US		1000ULL
#define MS		1000000ULL

#define CHECK(what)	check(what, __LINE__)
#define OK(call)	CHECK((call) == 0)
#define FAILS(call, error, words)	CHECK((call) == -(error) && strstr(dmd_error(), words))
#define LIT(...)	((struct dmd_entry) { \
	.level = DMD_FULL, .channels = DMD_LIGHT_ALL, __VA_ARGS__ })
#define OPTIONS(...)	(&(struct dmd_options) { __VA_ARGS__ })
#define SHAPE(...)	(&(struct dmd_shape) { __VA_ARGS__ })

static const __u16 (*noise)[PIXELS];
static const __u8 (*bytes)[PIXELS];
static struct dmd *dmd;
static long numbers[3];

static void check(bool passed, int line)
{
	if (!passed)
		errx(1, "line %d: the last error was: %s", line, dmd_error());
}

static __u64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 * MS + now.tv_nsec;
}

static struct dmd_status status(void)
{
	struct dmd_status now;

	OK(dmd_get_status(dmd, &now));
	return now;
}

static bool is_lit(void)
{
	return !system("boardctl report | grep -qE '\"(light_on|holding)\": *true'");
}

static struct dmd_set *binary_set(void)
{
	struct dmd_set *set;

	OK(dmd_set_new(dmd, SHAPE(.count = 4, .depth = 1), &set));
	for (int i = 0; i < 4; i++)
		OK(dmd_set_write(set, i, bytes[i], 0, DMD_PIXELS_U8));
	return set;
}

static void play_one(struct dmd_set *set, __u32 pattern, const struct dmd_options *options)
{
	OK(dmd_play(set, &LIT(.pattern = pattern, .exposure_ns = 5 * MS), 1, options));
	OK(dmd_wait(dmd, DMD_FOREVER));
}

static void entries(void)
{
	struct dmd_entry list[] = {
		LIT(.pattern = 3, .exposure_ns = 100 * US, .dark_ns = 900 * US),
		LIT(.pattern = 0, .period_ns = 2 * MS, .flags = DMD_ENTRY_INVERT),
		LIT(.pattern = 1, .period_ns = MS, .dark_ns = 300 * US, .row_offset = 5),
		{ .pattern = 2, .exposure_ns = 50 * US, .level = 0x4000,
		  .channels = DMD_LIGHT_GREEN, .flags = DMD_ENTRY_TRIGGER_OUT },
	};
	struct dmd_set *set = binary_set();

	OK(dmd_play(set, list, 4, OPTIONS(.flags = DMD_PLAY_TEST_ONLY)));
	CHECK(!strcmp(status().sequence, "none"));
	OK(dmd_play(set, list, 4, OPTIONS(.repeat = 2)));
	/* Neither of these may disturb it. */
	FAILS(dmd_play(set, &LIT(.pattern = 4, .period_ns = MS), 1, NULL), EINVAL, "no pattern 4");
	dmd_set_free(set);
	OK(dmd_wait(dmd, DMD_FOREVER));
	CHECK(status().exposures == 8 && !strcmp(status().sequence, "done"));
}

/* Memory that changes behind the library's back shows whether there was an upload. */
static void uploads(void)
{
	struct dmd_set *set = binary_set();
	size_t pitch;
	void *bits;

	OK(dmd_set_image(set, 1, &bits, &pitch));
	OK(dmd_load(set, NULL));
	memset(bits, 0xff, pitch * ROWS);
	play_one(set, 1, NULL);
	OK(dmd_stop(dmd));
	play_one(set, 1, NULL);
	OK(dmd_set_image(set, 1, &bits, &pitch));
	play_one(set, 1, NULL);
	play_one(set, 2, OPTIONS(.flags = DMD_PLAY_FLIP_X | DMD_PLAY_FLIP_Y));
}

static void regions(void)
{
	struct dmd_set *set;

	OK(dmd_set_new(dmd, SHAPE(.count = 3, .depth = 1, .rows = 100, .flags = DMD_SHAPE_REGION),
		       &set));
	for (int i = 0; i < 3; i++)
		OK(dmd_set_write(set, i, bytes[i], 0, DMD_PIXELS_U8));
	play_one(set, 2, OPTIONS(.first_row = 50, .num_rows = 100));
	play_one(set, 1, OPTIONS(.first_row = 50, .num_rows = 100, .flags = DMD_PLAY_FLIP_Y));
	OK(dmd_stop(dmd));
}

static void depths(void)
{
	static __u16 words[PIXELS];
	struct dmd_set *set;

	for (int depth = 5; depth <= 12; depth += 7) {
		for (int i = 0; i < PIXELS; i++)
			words[i] = noise[0][i] >> (16 - depth);
		OK(dmd_set_new(dmd, SHAPE(.count = 1, .depth = depth), &set));
		OK(dmd_set_write(set, 0, words, 0, DMD_PIXELS_U16));
		play_one(set, 0, NULL);
		dmd_set_free(set);
	}
	OK(dmd_set_new(dmd, SHAPE(.count = 2, .depth = 1, .flags = DMD_SHAPE_PLANES), &set));
	OK(dmd_set_write(set, 1, noise, 0, DMD_PIXELS_RAW));
	play_one(set, 24 + 19, NULL);
}

static void show(void)
{
	struct dmd_set *set = binary_set();

	for (int i = 0; i < 4; i++) {
		OK(dmd_show(set, &LIT(.pattern = i), NULL));
		OK(dmd_wait(dmd, 0));
		usleep(2000);
	}
	OK(dmd_show_pixels(dmd, 1, bytes[1], 0, DMD_PIXELS_U8, NULL, NULL));
	CHECK(is_lit());
	OK(dmd_stop(dmd));
	CHECK(!is_lit());
}

static void show_grey(void)
{
	OK(dmd_show_pixels(dmd, 8, noise, 0, DMD_PIXELS_U8, NULL, NULL));
	OK(system("boardctl capture grey.pfm"));
}

static void on_alarm(int number)
{
}

static void triggers(void)
{
	struct pollfd event = { .fd = dmd_get_fd(dmd), .events = POLLIN };
	struct dmd_set *set = binary_set();
	struct dmd_entry list[3];

	FAILS(dmd_trigger(dmd), EINVAL, "plays no sequence");
	for (int i = 0; i < 3; i++)
		list[i] = LIT(.pattern = i, .flags = DMD_ENTRY_WAIT | DMD_ENTRY_HOLD);
	OK(dmd_play(set, list, 3, OPTIONS(.flags = DMD_PLAY_IN_SOFTWARE)));

	FAILS(dmd_wait(dmd, 30 * MS), ETIMEDOUT, "still playing");
	signal(SIGALRM, on_alarm);
	ualarm(5000, 0);
	FAILS(dmd_wait(dmd, DMD_FOREVER), EINTR, "LVDS-1");
	CHECK(!strcmp(status().sequence, "waiting") && !poll(&event, 1, 0));

	for (int i = 0; i < 3; i++) {
		OK(dmd_trigger(dmd));
		usleep(20000);
	}
	CHECK(!strcmp(status().sequence, "holding") && poll(&event, 1, 100) == 1);
	OK(dmd_wait(dmd, 0));
	CHECK(!poll(&event, 1, 0) && is_lit());
}

/* Its numbers: how many, their period in ns, and after which one to stall for 0.5 s, if any */
static void push_many(void)
{
	struct dmd_entry entry = LIT(.period_ns = numbers[1]);
	static __u8 image[PIXELS / 8];
	struct dmd_status end;

	OK(dmd_stream_begin(dmd, SHAPE(.depth = 1), NULL));
	memcpy(image, noise, sizeof(image));
	for (__u32 i = 0; i < numbers[0]; i++) {
		memcpy(image, &i, sizeof(i));
		if (i == 7)
			FAILS(dmd_stream_push(dmd, image, 0, DMD_PIXELS_RAW, &LIT(.exposure_ns = 1),
					      1, DMD_FOREVER), EINVAL, "image 7 of the stream");
		OK(dmd_stream_push(dmd, image, 0, DMD_PIXELS_RAW, &entry, 1, DMD_FOREVER));
		if (i && i == numbers[2])
			usleep(500000);
	}
	OK(dmd_wait(dmd, DMD_FOREVER));
	end = status();
	CHECK(end.exposures == numbers[0] && end.stream_entries == numbers[0]);
	printf("{\"gaps\": %u, \"period_ns\": %llu}\n", end.gaps, (__u64)end.stream_period_ns);
}

/* One batch plays, one is queued and one is full, so the fourth must wait. */
static void full_stream(void)
{
	struct dmd_entry entry = LIT(.exposure_ns = 400 * MS);
	size_t pitch;
	void *bits;

	OK(dmd_stream_begin(dmd, SHAPE(.depth = 1), NULL));
	for (int i = 0; i < 3; i++) {
		OK(dmd_stream_image(dmd, &bits, &pitch, 0));
		memset(bits, 0x55 << i, pitch * ROWS);
		OK(dmd_stream_push(dmd, NULL, 0, 0, &entry, 1, 0));
	}
	FAILS(dmd_stream_image(dmd, &bits, &pitch, 10 * MS), ETIMEDOUT, "still playing");
	OK(dmd_stop(dmd));
	CHECK(!is_lit());
	FAILS(dmd_stream_flush(dmd, 0), EINVAL, "no stream is open");
	usleep(900000);
}

/* The child stays, with what was the handle, for longer than the test looks. */
static void orphan(void)
{
	struct dmd_set *set = binary_set();
	int ready[2];
	char byte;

	OK(dmd_show(set, NULL, NULL));
	OK(pipe(ready));
	if (!fork()) {
		FAILS(dmd_show(set, NULL, NULL), EPERM, "not to a child");
		CHECK(write(ready[1], "", 1) == 1);
		sleep(3);
		return;
	}
	close(ready[1]);
	CHECK(read(ready[0], &byte, 1) == 1 && is_lit());
	raise(SIGKILL);
}

static void two_faults(void)
{
	struct dmd_set *set = binary_set();

	OK(dmd_play(set, &LIT(.period_ns = MS), 1, OPTIONS(.flags = DMD_PLAY_ENDLESS)));
	OK(system("boardctl set underrun 1 --after-us 50000"));
	FAILS(dmd_wait(dmd, DMD_FOREVER), EIO, "LVDS-1 is dark with a fault: underrun (the store");
	CHECK(!strcmp(status().fault, "underrun") && !is_lit());
	OK(dmd_show(set, NULL, NULL));
	CHECK(!strcmp(status().fault, "none") && is_lit());

	OK(dmd_play(set, &LIT(.period_ns = MS), 1, OPTIONS(.flags = DMD_PLAY_ENDLESS)));
	OK(system("boardctl set underrun 1; sleep 0.05"));
	FAILS(dmd_stop(dmd), EIO, "underrun");
	OK(dmd_show(set, NULL, NULL));
}

/* Seven images, of which the buffer takes two */
static struct dmd_set *set_in_pieces(const struct dmd_options *options)
{
	struct dmd_set *set;

	OK(dmd_set_new_within(dmd, SHAPE(.count = 7, .depth = 1), options, PIXELS / 4, &set));
	CHECK(dmd_set_in_pieces(set));
	return set;
}

static void fill_pieces(struct dmd_set *set, int first, int end, int shift)
{
	for (int i = first; i < end; i++)
		OK(dmd_set_write(set, i, bytes[(i + shift) % 4], 0, DMD_PIXELS_U8));
}

#define IS_LOST(set)	FAILS(dmd_play(set, &LIT(.period_ns = MS), 1, NULL), ENODATA, "only 0 of")
#define SUSPEND		"echo +2 >/sys/class/rtc/rtc0/wakealarm; echo freeze >/sys/power/state"

/* After each loss the set gets other images, so that stale ones would be seen. */
static void lose_pieces(void)
{
	struct dmd_set *set = set_in_pieces(NULL), *twin = set_in_pieces(NULL);

	fill_pieces(set, 0, 5, 0);
	FAILS(dmd_load(set, NULL), ENODATA, "only 5 of its 7 images");
	FAILS(dmd_set_write(set, 6, bytes[0], 0, DMD_PIXELS_U8), ENODATA, "in order");
	fill_pieces(set, 5, 7, 0);
	play_one(set, 4, NULL);

	fill_pieces(twin, 0, 7, 1);
	IS_LOST(set);
	play_one(twin, 4, NULL);
	dmd_set_free(twin);

	fill_pieces(set, 0, 7, 2);
	OK(dmd_load(set, NULL));
	OK(system(SUSPEND));
	IS_LOST(set);
	fill_pieces(set, 0, 3, 0);
	OK(system(SUSPEND));
	fill_pieces(set, 3, 4, 0);
	FAILS(dmd_set_write(set, 4, bytes[0], 0, DMD_PIXELS_U8), ENODATA, "a suspend");
	fill_pieces(set, 0, 7, 3);
	play_one(set, 4, NULL);

	/* The old image must not play in place of the one that did not arrive. */
	fill_pieces(set, 0, 1, 0);
	OK(system("boardctl set dma-error 1"));
	IS_LOST(set);
	IS_LOST(set);
	fill_pieces(set, 0, 7, 2);
	play_one(set, 4, NULL);

	OK(dmd_play(set, &(struct dmd_entry) { .period_ns = MS }, 1,
		    OPTIONS(.flags = DMD_PLAY_ENDLESS)));
	OK(system("boardctl set underrun 1"));
	FAILS(dmd_wait(dmd, DMD_FOREVER), EIO, "underrun");
	IS_LOST(set);
	fill_pieces(set, 0, 7, 1);
	play_one(set, 4, NULL);
}

/* Replaces and plays images at random, and prints the mask and flip of each exposure. */
static void mix_pieces(void)
{
	struct dmd_set *set = set_in_pieces(OPTIONS(.flags = DMD_PLAY_FLIP_Y));
	int masks[7] = { 0, 1, 2, 3, 0, 1, 2 };

	srand(numbers[0]);
	fill_pieces(set, 0, 7, 0);
	for (int step = 0; step < numbers[1]; step++) {
		int image = rand() % 7, what = rand() % 8, other = rand() % 4;

		if (what < 4) {
			OK(dmd_set_write(set, image, bytes[other], 0, DMD_PIXELS_U8));
			masks[image] = other;
		} else if (what < 7) {
			play_one(set, image, OPTIONS(.flags = other % 2 * DMD_PLAY_FLIP_Y));
			printf("%d %d\n", masks[image], other % 2);
		} else {
			OK(other % 2 ? dmd_stop(dmd) : dmd_load(set, NULL));
		}
	}
}

static void lose_driver(void)
{
	struct dmd_set *set = binary_set();

	OK(dmd_play(set, &LIT(.period_ns = MS), 1, OPTIONS(.flags = DMD_PLAY_ENDLESS)));
	OK(system("cd /sys/class/drm/card0/device; echo $(basename $(pwd -P)) >driver/unbind"));
	FAILS(dmd_wait(dmd, DMD_FOREVER), ENODEV, "its driver has gone");
	FAILS(dmd_show(set, NULL, NULL), ENODEV, "LVDS-1");
}

static void monitor(void)
{
	static char map[8 * PIXELS + 1];
	struct dmd_monitor *first, *second;
	struct dmd_device found[2];
	int size;

	CHECK(dmd_find(NULL, NULL, found, 2) == 2);
	OK(dmd_monitor_open(&found[0], &first));
	OK(dmd_monitor_open(&found[1], &second));
	CHECK(dmd_monitor_instance(first) != dmd_monitor_instance(second));
	OK(strcmp(dmd_monitor_text(second, "supervisor/part").text, "DLP651LE"));
	OK(dmd_play(binary_set(), &LIT(.flags = DMD_ENTRY_HOLD), 1, NULL));
	OK(dmd_wait(dmd, DMD_FOREVER));
	OK(strcmp(dmd_monitor_text(first, "sequence/state").text, "holding"));

	CHECK(dmd_monitor_has(first, "temp1_input") && !dmd_monitor_has(first, "temp9_input"));
	FAILS(dmd_monitor_read(first, "supervisor/../name", map, 1), ENOENT, "no attribute");
	size = dmd_monitor_read(first, "supervisor/wear_map", map, sizeof(map));
	CHECK(size >= PIXELS && !(size % PIXELS));
	OK(dmd_monitor_write(first, "supervisor/wear_map", map, size));
	OK(dmd_monitor_write(second, "supervisor/cold_seconds", "77", 2));
	OK(strcmp(dmd_monitor_text(second, "supervisor/cold_seconds").text, "77"));
	FAILS(dmd_monitor_write(second, "supervisor/cold_seconds", "x", 1), EINVAL, "cold_seconds");
	dmd_monitor_close(first);
	dmd_monitor_close(second);
}

static void sharing(void)
{
	struct dmd *other, *looker;
	struct dmd_device found[2];
	struct dmd_mode mode;
	struct dmd_set *set;

	CHECK(dmd_find(NULL, NULL, found, 2) == 2 && !strcmp(found[1].part, "DLP651LE"));
	FAILS(dmd_open("LVDS-9", 0, &other), ENODEV, "no DMD matches LVDS-9");
	FAILS(dmd_open("/dev/dri/card0", 0, &other), EBUSY, "has LVDS-1 open already");
	CHECK(dmd_error_cause() == DMD_CAUSE_DMD_BUSY);
	FAILS(dmd_open("lvds-2", 0, &other), EBUSY, "another program controls card0");
	CHECK(dmd_error_cause() == DMD_CAUSE_CARD_BUSY);
	OK(dmd_open(found[0].name, DMD_OPEN_LOOK, &looker));
	FAILS(dmd_stop(looker), EPERM, "for looking only");
	OK(dmd_error_cause());
	dmd_close(dmd);

	OK(dmd_open(NULL, DMD_OPEN_SHARED, &dmd));
	OK(dmd_open(found[1].connector, DMD_OPEN_SHARED, &other));
	OK(dmd_show(binary_set(), NULL, NULL));
	FAILS(dmd_find_mode(other, 640, 480, 0, &mode), EINVAL, "no mode 640x480; it has: 1280x");
	OK(dmd_find_mode(other, 0, 0, 0, &mode));
	OK(dmd_video_new(other, &mode, &set));
	OK(dmd_set_write(set, 0, noise, 0, DMD_PIXELS_RAW));
	OK(dmd_video_show(set, 0));
	OK(system("boardctl --head 1 report | grep -qE '\"light_on\": *true'"));
	dmd_close(other);
	CHECK(is_lit());
	dmd_close(looker);
}

/* Between two calls, a program that knows nothing of libdmd commits to the same head. */
static void intruder(void)
{
	static const char *const commands[] = {
		/* A black frame of R1 */
		"printf 'head 0\\nstrip 0 538980690 1024 768 128 1\\ncommit 0 strip 0\\n'",
		/* REFLECT_X, with the framebuffer that is there */
		"printf 'head 0\\ncommit 0 rotation 17\\n'",
	};
	struct dmd_set *set;
	char line[200];

	dmd_close(dmd);
	OK(dmd_open(NULL, DMD_OPEN_SHARED, &dmd));
	set = binary_set();
	play_one(set, 0, NULL);
	for (int i = 0; i < 2; i++) {
		snprintf(line, sizeof(line), "%s | pattern-shell | tail -1 | grep -q ' 0$'",
			 commands[i]);
		OK(system(line));
		play_one(set, i + 1, NULL);
	}
}

static void refusals_of_1_0(void)
{
	struct dmd_set *set = binary_set();

	FAILS(dmd_show(set, &LIT(.flags = DMD_ENTRY_HOLD), NULL), EOPNOTSUPP, "serializer 1.1");
	OK(dmd_show(set, NULL, NULL));
	FAILS(dmd_trigger(dmd), EOPNOTSUPP, "software trigger");
}

/* For tests/bench: how long the calls of a closed loop take, after the first. */
static void speed(void)
{
	static const char *const ways[] = { "index", "bits", "bytes" };
	struct dmd_set *set = binary_set();

	for (int way = 0; way < 3; way++) {
		__u64 sum = 0, worst = 0;

		for (int i = 0; i <= 100; i++) {
			__u64 ns = now_ns();

			OK(way ? dmd_show_pixels(dmd, 1, bytes[i % 4], 0, way - 1, NULL, NULL) :
				 dmd_show(set, &LIT(.pattern = i % 4), NULL));
			ns = i ? now_ns() - ns : 0;
			sum += ns;
			worst = ns > worst ? ns : worst;
			usleep(1000);
		}
		printf("%c\"show_%s_us\": %llu, ", way ? ',' : '{', ways[way], sum / 100 / US);
		printf("\"show_%s_worst_us\": %llu", ways[way], worst / US);
	}
	puts("}");
}

/* Prints for how long the second exposure of the strict run was lit. */
static void strict(void)
{
	struct dmd_entry entries[] = { LIT(.exposure_ns = MS), LIT(.exposure_ns = 500 * MS) };
	struct dmd_set *set = binary_set();
	struct dmd_dose dose;

	OK(dmd_play(set, entries, 1, OPTIONS(.flags = DMD_PLAY_STRICT)));
	OK(dmd_wait(dmd, DMD_FOREVER));
	for (int i = 0; i < 2; i++) {
		OK(dmd_play(set, entries, 2, OPTIONS(.flags = i * DMD_PLAY_STRICT)));
		usleep(20000);
		OK(dmd_stop(dmd));
		CHECK(dmd_wait(dmd, 0) == i * -EPIPE);
	}
	FAILS(dmd_wait(dmd, 0), EPIPE, "1 of 2 exposures were shown in full, and the next was cut");
	OK(dmd_get_dose(dmd, DMD_DOSE_LATEST, &dose));
	CHECK(dose.warnings == DMD_WARN_UNFINISHED && status().exposures == 1);
	printf("%llu\n", (__u64)dose.cut_ns);
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} cases[] = {
		{ "entries", entries }, { "uploads", uploads }, { "regions", regions },
		{ "depths", depths }, { "show", show }, { "show-grey", show_grey },
		{ "triggers", triggers }, { "stream", push_many }, { "full-stream", full_stream },
		{ "orphan", orphan }, { "fault", two_faults }, { "sharing", sharing },
		{ "refusals-of-1.0", refusals_of_1_0 }, { "unbind", lose_driver },
		{ "monitor", monitor }, { "speed", speed }, { "lose-pieces", lose_pieces },
		{ "mix-pieces", mix_pieces }, { "strict", strict }, { "intruder", intruder }, {}
	};
	int which = 0;

	noise = mmap(NULL, 4 * (sizeof(*noise) + sizeof(*bytes)), PROT_READ, MAP_PRIVATE,
		     open("noise", O_RDONLY), 0);
	CHECK(argc > 1 && argc < 6 && noise != MAP_FAILED);
	bytes = (const void *)(noise + 4);
	while (cases[which].name && strcmp(cases[which].name, argv[1]))
		which++;
	CHECK(cases[which].name);
	for (int i = 2; i < argc; i++)
		numbers[i - 2] = atol(argv[i]);

	OK(dmd_open(NULL, 0, &dmd));
	cases[which].run();
	dmd_close(dmd);
	return 0;
}
