// SPDX-License-Identifier: GPL-2.0-only
/*
 * A user of libdmd 1.1.0 that makes every call of its header. "client plan" needs no device,
 * "client play" needs the DLP7000 named dmd-0, and "client video" any DMD on a serializer.
 */
#include <dmd.h>
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define COLUMNS		1024
#define ROWS		768
#define US		1000ULL
#define SECOND		1000000000LL

#define CHECK(what)	check(what, __LINE__)
#define OK(call)	CHECK((call) == 0)

static void check(int good, int line)
{
	if (!good)
		errx(1, "line %d failed; the last error was: %s", line, dmd_error());
}

/* An exposure of @pattern in white. */
static struct dmd_entry exposure(unsigned int pattern, uint64_t us)
{
	return (struct dmd_entry) {
		.exposure_ns = us * US, .dark_ns = 500 * US, .pattern = pattern,
		.level = DMD_FULL, .channels = DMD_LIGHT_ALL,
	};
}

/* A byte for each mirror; the first @columns of each row are on. */
static const unsigned char *bar(unsigned int columns)
{
	static unsigned char pixels[ROWS][COLUMNS];

	memset(pixels, 0, sizeof(pixels));
	for (int row = 0; row < ROWS; row++)
		memset(pixels[row], 1, columns);
	return pixels[0];
}

/* The same in the library's own memory, with a bit for each mirror. */
static void draw_bar(unsigned char *pixels, size_t pitch, unsigned int columns)
{
	for (int row = 0; row < ROWS; row++, pixels += pitch) {
		memset(pixels, 0, COLUMNS / 8);
		memset(pixels, 0xff, columns / 8);
	}
}

static void plan(void)
{
	struct dmd_entry entries[] = { exposure(0, 1000), exposure(1, 2000) };
	struct dmd_options fastest = { .flags = DMD_PLAY_FASTEST | DMD_PLAY_PHASED };
	struct dmd_entry untimed = { .level = DMD_FULL, .channels = DMD_LIGHT_ALL };
	struct dmd_shape shape = { .count = 2, .depth = 1 };
	unsigned int known = 0;
	struct dmd_info info;
	struct dmd_plan plan;
	struct dmd_mode mode;
	struct dmd_set *set;
	struct dmd *dmd;

	for (unsigned int i = 0; dmd_part_name(i); i++)
		known += !!strstr("DLP670RE DLP800RE DLP470TE DLP7000 DLP651LE", dmd_part_name(i));
	CHECK(known == 5);
	CHECK(dmd_fault_meaning("too-hot") && !dmd_fault_meaning("none"));

	OK(dmd_open_part("dlp7000", 2 * US, &dmd));
	dmd_get_info(dmd, &info);
	CHECK(!strcmp(info.device.part, "DLP7000") && info.columns == COLUMNS && info.rows == ROWS);
	CHECK(info.switching_ns == 12500 && info.min_pulse_ns == 2 * US && !info.num_modes);
	CHECK(info.flags & DMD_CAN_HOLD && info.flags & DMD_CAN_PHASE);

	OK(dmd_plan(dmd, &shape, entries, 2, NULL, &plan));
	CHECK(plan.pass_ns == 4000 * US && plan.exposure_ns == 1000 * US && plan.lit_ppm == 750000);
	CHECK(plan.flags == DMD_PLAY_GLOBAL && plan.store_bytes == 2 * ROWS * COLUMNS / 8);
	OK(dmd_plan(dmd, &shape, &untimed, 1, &fastest, &plan));
	CHECK(plan.flags == DMD_PLAY_PHASED && plan.min_period_ns == 30720);

	OK(dmd_find_mode(dmd, 0, 0, 50, &mode));
	CHECK(mode.width == COLUMNS && mode.height == ROWS && mode.frame_ns == SECOND / 50);
	OK(dmd_plan_video(dmd, &mode, &plan));
	CHECK(plan.pass_ns == SECOND / 50 && plan.planes >= 8 && plan.colour_cycles);

	entries[1].pattern = 2;
	CHECK(dmd_plan(dmd, &shape, entries, 2, NULL, &plan) == -EINVAL && *dmd_error());
	CHECK(dmd_set_new(dmd, &shape, &set) == -EPERM);
	dmd_close(dmd);
}

/* Exposures of 1, 2, 1 and 2 ms, and one of 3 ms on a trigger; the bars have 8 and 16 columns. */
static void play_a_set(struct dmd *dmd)
{
	struct dmd_entry entries[] = { exposure(0, 1000), exposure(1, 2000) };
	struct dmd_options software = { .flags = DMD_PLAY_IN_SOFTWARE };
	struct dmd_shape shape = { .count = 2, .depth = 1 };
	struct pollfd event = { .events = POLLIN };
	struct dmd_options twice = { .repeat = 2 };
	struct dmd_entry waits = exposure(0, 3000);
	struct dmd_status status;
	struct dmd_set *set;
	size_t pitch;
	void *pixels;

	OK(dmd_set_new(dmd, &shape, &set));
	OK(dmd_set_write(set, 0, bar(8), 0, DMD_PIXELS_U8));
	OK(dmd_set_image(set, 1, &pixels, &pitch));
	draw_bar(pixels, pitch, 16);
	OK(dmd_load(set, NULL));
	OK(dmd_play(set, entries, 2, &twice));
	OK(dmd_wait(dmd, DMD_FOREVER));
	OK(dmd_get_status(dmd, &status));
	CHECK(status.exposures == 4 && !strcmp(status.sequence, "done"));
	CHECK(!strcmp(status.fault, "none") && status.temperature_mc > 15000);

	waits.flags = DMD_ENTRY_WAIT;
	OK(dmd_play(set, &waits, 1, &software));
	CHECK(dmd_wait(dmd, SECOND / 100) == -ETIMEDOUT);
	event.fd = dmd_get_fd(dmd);
	OK(dmd_trigger(dmd));
	while (dmd_wait(dmd, 0) == -ETIMEDOUT)
		CHECK(poll(&event, 1, 1000) == 1);
	OK(dmd_wait(dmd, 0));
	dmd_set_free(set);
}

/* Exposures of 4 and 5 ms, with bars of 24 and 32 columns. */
static void play_a_stream(struct dmd *dmd)
{
	struct dmd_entry first = exposure(0, 4000), second = exposure(0, 5000);
	struct dmd_shape shape = { .depth = 1 };
	struct dmd_status status;
	size_t pitch;
	void *pixels;

	OK(dmd_stream_begin(dmd, &shape, NULL));
	OK(dmd_stream_push(dmd, bar(24), COLUMNS, DMD_PIXELS_U8, &first, 1, SECOND));
	OK(dmd_stream_flush(dmd, SECOND));
	OK(dmd_stream_image(dmd, &pixels, &pitch, SECOND));
	draw_bar(pixels, pitch, 32);
	OK(dmd_stream_push(dmd, NULL, 0, DMD_PIXELS_RAW, &second, 1, SECOND));
	OK(dmd_stream_finish(dmd, SECOND));
	OK(dmd_wait(dmd, SECOND));
	OK(dmd_get_status(dmd, &status));
	CHECK(status.stream_entries == 2 && status.exposures == 2);
}

/* Bars of 40 and 48 columns, each lit until the next call. */
static void show(struct dmd *dmd)
{
	struct dmd_shape shape = { .count = 1, .depth = 1 };
	struct dmd_set *set;

	OK(dmd_set_new(dmd, &shape, &set));
	OK(dmd_set_write(set, 0, bar(40), 0, DMD_PIXELS_U8));
	OK(dmd_show(set, NULL, NULL));
	OK(dmd_show_pixels(dmd, 1, bar(48), 0, DMD_PIXELS_U8, NULL, NULL));
	OK(dmd_stop(dmd));
}

static void play(void)
{
	struct dmd_device device;
	struct dmd *dmd, *look;

	CHECK(dmd_find("dmd-0", NULL, &device, 1) == 1);
	CHECK(!strcmp(device.part, "DLP7000") && !strcmp(device.wiring, "switched"));
	CHECK(!strcmp(device.card, "card0") && !strcmp(device.connector, "LVDS-1"));
	CHECK(dmd_open("no-such-dmd", 0, &dmd) == -ENODEV);
	OK(dmd_open(device.hwmon, DMD_OPEN_SHARED, &dmd));
	OK(dmd_open(device.connector, DMD_OPEN_LOOK, &look));
	CHECK(dmd_stop(look) == -EPERM);
	play_a_set(dmd);
	play_a_stream(dmd);
	show(dmd);
	dmd_close(look);
	dmd_close(dmd);
}

/* Shows the first 64 columns in white, flipped to the right edge, while @command runs. */
static void video(const char *name, const char *command)
{
	struct dmd_set *frame;
	struct dmd_mode mode;
	struct dmd *dmd;
	size_t pitch;
	void *pixels;

	OK(dmd_open(name, 0, &dmd));
	OK(dmd_get_mode(dmd, 0, &mode));
	CHECK(mode.flags & DMD_MODE_PREFERRED);
	OK(dmd_video_new(dmd, &mode, &frame));
	OK(dmd_set_image(frame, 0, &pixels, &pitch));
	for (unsigned int row = 0; row < mode.height; row++)
		memset((unsigned char *)pixels + row * pitch, 0xff, 64 * 4);
	OK(dmd_video_show(frame, DMD_PLAY_FLIP_X));
	OK(system(command));
	dmd_close(dmd);
}

int main(int argc, char **argv)
{
	if (argc == 2 && !strcmp(argv[1], "plan"))
		plan();
	else if (argc == 2 && !strcmp(argv[1], "play"))
		play();
	else if (argc == 4 && !strcmp(argv[1], "video"))
		video(argv[2], argv[3]);
	else
		errx(2, "usage: client plan | play | video NAME COMMAND");
	return 0;
}
