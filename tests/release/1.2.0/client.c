// SPDX-License-Identifier: GPL-2.0-only
/*
 * A user of libdmd 1.2.0 that makes every call which 1.1.0 did not have. "client plan" needs no
 * device. "client play NAME" needs a DLP7000, real or simulated, and "client together NAME NAME"
 * two on one serializer. "client board NAME" needs a real one, and root.
 */
#include <dmd.h>
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define COLUMNS		1024
#define ROWS		768
#define ROW_BYTES	(COLUMNS / 8)
#define MS		1000000LL
#define SECOND		(1000 * MS)

#define CHECK(what)	check(what, __LINE__)
#define OK(call)	CHECK((call) == 0)

static const struct dmd_shape one_image = { .count = 1, .depth = 1 };
/* The test knows each pattern by how many of the leftmost columns it lights. */
static unsigned char bar[ROWS][COLUMNS];

static void check(int good, int line)
{
	if (!good)
		errx(1, "line %d failed; the last error was: %s", line, dmd_error());
}

static struct dmd_entry exposure(unsigned int ms)
{
	return (struct dmd_entry) {
		.exposure_ns = ms * MS, .dark_ns = MS, .level = DMD_FULL, .channels = DMD_LIGHT_ALL,
	};
}

/* A window of @columns that an image of ones fills */
static struct dmd_window window_of(unsigned int columns)
{
	memset(bar, 1, sizeof(bar));
	return (struct dmd_window) { .columns = columns / 8, .rows = ROWS / 8, .scale = 8 };
}

static struct dmd_set *set_of(struct dmd *dmd, unsigned int columns)
{
	struct dmd_window window = window_of(columns);
	struct dmd_set *set;

	OK(dmd_set_new_within(dmd, &one_image, NULL, 1 << 20, &set));
	CHECK(!dmd_set_in_pieces(set));
	OK(dmd_set_window(set, &window, NULL));
	OK(dmd_set_write(set, 0, bar, 0, DMD_PIXELS_U8));
	return set;
}

static void pixels(void)
{
	struct dmd_window small = { .columns = 2, .rows = 1, .left = DMD_CENTRE }, fitted;
	struct dmd_raster raster = { .columns = 8, .rows = 1, .depth = 1 };
	static const unsigned char row[8] = { 1, 1, 0, 0, 0, 0, 0, 1 };
	uint16_t values[8];
	unsigned char raw;

	CHECK(dmd_raster_row_bytes(&raster) == 1);
	OK(dmd_pack(&raster, &raw, 0, row, 0, DMD_PIXELS_U8));
	CHECK(raw == 0xc1);
	OK(dmd_fit_window(&small, 8, 1, &fitted));
	CHECK(fitted.left == 3 && fitted.scale == 1);
	OK(dmd_pack_window(&raster, &raw, 0, &small, NULL, row, 0, DMD_PIXELS_U8));
	OK(dmd_unpack(&raster, &raw, 0, 0, values));
	CHECK(raw == 0x18 && !values[2] && values[3] && values[4] && !values[5]);
	CHECK(dmd_guess_depth(255, 1, 0, 0) == 1 && dmd_guess_depth(200, 0, 255, 0) == 8);
}

static void plan(void)
{
	struct dmd_entry entry = exposure(2);
	struct dmd_part_info part;
	struct dmd_step step;
	struct dmd_info info;
	struct dmd *dmd;

	pixels();
	CHECK(!strcmp(dmd_format_time(1500000).text, "1.5 ms"));
	OK(dmd_get_part_info("dlp7000", &part));
	CHECK(!strcmp(part.compatible, "ti,dlp7000") && part.absolute_max_mc == 65000);

	OK(dmd_open("part:dlp7000", 0, &dmd));
	OK(dmd_plan(dmd, &one_image, &entry, 1, NULL, NULL));
	CHECK(dmd_get_timeline(dmd, &step, 1) > 0 && step.light.length_ns == 2 * MS);
	CHECK(!dmd_take_warning(dmd) && !dmd_now(dmd));
	dmd_close(dmd);

	OK(dmd_open_part("dlp7000,constant", -1, &dmd));
	dmd_get_info(dmd, &info);
	CHECK(info.source & DMD_SOURCE_UNGATED);
	dmd_close(dmd);
}

/* 8 columns for 1 ms twice, and then 16 columns for 2 ms, as one run */
static void queue(struct dmd *dmd)
{
	struct dmd_options twice = { .repeat = 2, .flags = DMD_PLAY_IN_SOFTWARE };
	struct dmd_entry first = exposure(1), second = exposure(2);
	struct dmd_set *narrow = set_of(dmd, 8), *wide = set_of(dmd, 16);
	static unsigned char raw[ROWS][ROW_BYTES];
	struct dmd_time times[3];
	struct dmd_dose dose;

	CHECK(dmd_set_read(wide, 0, raw, sizeof(raw)) == sizeof(raw));
	CHECK(raw[0][1] == 0xff && !raw[0][2]);

	first.flags = DMD_ENTRY_WAIT;
	OK(dmd_play(narrow, &first, 1, &twice));
	OK(dmd_queue(wide, &second, 1, NULL));
	CHECK(dmd_feed_queue(dmd) == 1);
	CHECK(dmd_wait_exposure(dmd, 0, DMD_UNTIL_BEGUN, 0) == -ETIMEDOUT);
	CHECK(dmd_get_exposure_fd(dmd) >= 0);
	OK(dmd_trigger(dmd));
	OK(dmd_sleep(dmd, SECOND, DMD_SLEEP_EXPOSURE));
	OK(dmd_wait_exposure(dmd, 0, 0, SECOND));
	OK(dmd_trigger(dmd));
	OK(dmd_wait(dmd, SECOND));

	OK(dmd_get_dose(dmd, DMD_DOSE_LATEST, &dose));
	CHECK(dose.asked == 3 && dose.exposures == 3 && dose.lit_ns == 4 * MS && !dose.warnings);
	CHECK(dmd_get_times(dmd, DMD_DOSE_LATEST, 0, times, 3) == 3);
	CHECK(llabs((int64_t)(times[2].start_ns - times[1].start_ns) - 2 * MS) < MS / 10);
	CHECK(times[2].start_ns < dmd_now(dmd));
}

/* 24 columns for 30 ms, twice, out of the five times that were asked for */
static void pause_and_stop(struct dmd *dmd)
{
	struct dmd_options options = { .repeat = 5, .first_exposure = 10 };
	struct dmd_entry entry = exposure(30);
	struct dmd_dose dose;

	OK(dmd_play(set_of(dmd, 24), &entry, 1, &options));
	CHECK(dmd_pause(dmd, DMD_AT_EXPOSURE, SECOND) == 1);
	OK(dmd_resume(dmd));
	OK(dmd_wait_exposure(dmd, 11, DMD_UNTIL_BEGUN, SECOND));
	OK(dmd_stop_at(dmd, DMD_AT_EXPOSURE, SECOND));
	OK(dmd_get_dose(dmd, DMD_DOSE_LATEST, &dose));
	CHECK(dose.flags == DMD_DOSE_STOPPED && dose.exposures == 2 && dose.resume_from == 12);
}

/* 32 columns for 4 ms */
static void stream(struct dmd *dmd)
{
	struct dmd_window window = window_of(32);
	struct dmd_entry entry = exposure(4);

	OK(dmd_stream_begin(dmd, &(struct dmd_shape) { .depth = 1 }, NULL));
	OK(dmd_stream_window(dmd, &window, NULL));
	OK(dmd_stream_push(dmd, bar, 0, DMD_PIXELS_U8, &entry, 1, SECOND));
	OK(dmd_stream_deepen(dmd, 2, SECOND));
	OK(dmd_wait(dmd, SECOND));
}

/* 40 columns, until the dead-man time ends them */
static void fall_silent(struct dmd *dmd)
{
	struct dmd_window window = window_of(40);
	struct dmd_status status;

	OK(dmd_set_lease(dmd, 10 * SECOND));
	OK(dmd_set_dead_man(dmd, DMD_MIN_DEAD_MAN_NS));
	OK(dmd_show_window(dmd, 1, &window, NULL, bar, 0, DMD_PIXELS_U8, NULL, NULL));
	OK(dmd_renew(dmd));
	dmd_extend_lease(dmd);
	OK(dmd_sleep(dmd, 2 * DMD_MIN_DEAD_MAN_NS, 0));
	CHECK(dmd_renew(dmd) == -EIO);
	OK(dmd_get_status(dmd, &status));
	CHECK(!strcmp(status.fault, "dead-man"));
}

/* What only the simulator has, after the light above */
static void simulate(struct dmd *dmd)
{
	struct dmd_sim_surroundings around;
	struct dmd_entry entry = exposure(1);
	static float light[ROWS][COLUMNS];
	struct dmd_sim_exposure seen[2];
	struct dmd_light_limit limit;
	uint64_t first, end;

	OK(dmd_sim_count(dmd, &first, &end));
	CHECK(first == 0 && end == 7);
	OK(dmd_sim_light(dmd, 2, 0, light[0], ROWS * COLUMNS));
	CHECK(light[5][15] == 1 && light[5][16] == 0);

	entry.flags = DMD_ENTRY_WAIT;
	OK(dmd_play(set_of(dmd, 8), &entry, 1, &(struct dmd_options) { .repeat = 2 }));
	CHECK(dmd_wait(dmd, DMD_FOREVER) == -EDEADLK);
	OK(dmd_sim_trigger(dmd, 1, 5 * MS, 0, 0));
	OK(dmd_sim_level(dmd, 1, 0));
	OK(dmd_wait(dmd, DMD_FOREVER));
	CHECK(dmd_sim_exposures(dmd, end, seen, 2) == 2);
	CHECK(seen[1].start_ns - seen[0].start_ns == 5 * MS && seen[1].lit_ns == MS);

	OK(dmd_sim_get_surroundings(dmd, &around));
	around.ambient_mc = 54000;
	OK(dmd_sim_set_surroundings(dmd, &around));
	OK(dmd_get_light_limit(dmd, &limit));
	CHECK(limit.cause == DMD_CAUSE_HEAT && limit.max_level < DMD_FULL);
	CHECK(dmd_show(set_of(dmd, 8), NULL, NULL) == -EINVAL);
	CHECK(dmd_error_cause() == DMD_CAUSE_HEAT);
}

static void play(const char *name)
{
	struct dmd *dmd, *second;
	struct dmd_info info;
	char *text;

	OK(dmd_open(name, 0, &dmd));
	CHECK(dmd_open(name, 0, &second) == -EBUSY && dmd_error_cause() == DMD_CAUSE_DMD_BUSY);
	OK(dmd_describe(dmd, &text));
	CHECK(!!strstr(text, "\"ti,dlp7000\""));
	free(text);

	queue(dmd);
	pause_and_stop(dmd);
	stream(dmd);
	fall_silent(dmd);
	dmd_get_info(dmd, &info);
	if (info.flags & DMD_SIMULATED)
		simulate(dmd);
	dmd_close(dmd);
}

/* 48 columns for 5 ms on each */
static void together(char **names)
{
	struct dmd_entry entry = exposure(5);
	struct dmd *dmds[2];

	for (int i = 0; i < 2; i++) {
		OK(dmd_open(names[i], DMD_OPEN_SHARED, &dmds[i]));
		OK(dmd_play(set_of(dmds[i], 48), &entry, 1,
			    &(struct dmd_options) { .flags = DMD_PLAY_CUE }));
	}
	OK(dmd_start_together(dmds, 2));
	for (int i = 0; i < 2; i++)
		OK(dmd_wait(dmds[i], SECOND));
	for (int i = 0; i < 2; i++)
		dmd_close(dmds[i]);
}

/* Video in the picture mode "full", with the shares for a warm white */
static struct dmd *video(const char *name, uint32_t *shares)
{
	struct dmd_balance balance;
	struct dmd_set *frame;
	struct dmd_mode mode;
	struct dmd *dmd;

	OK(dmd_open_video(name, NULL, 0, &dmd));
	OK(dmd_get_balance(dmd, &balance));
	OK(dmd_shares_for_white(&balance, 345700, 358500, shares));
	CHECK(shares[0] > balance.shares_ppm[0] && shares[2] < balance.shares_ppm[2]);
	OK(dmd_use_shares(dmd, shares));
	OK(dmd_use_picture_mode(dmd, "full"));
	OK(dmd_get_mode(dmd, 0, &mode));
	OK(dmd_video_new(dmd, &mode, &frame));
	OK(dmd_video_show(frame, DMD_VIDEO_PULSE));
	OK(dmd_sleep(dmd, 100 * MS, 0));
	return dmd;
}

/* Watches that video as another program would, and then ends it. */
static void board(const char *name)
{
	struct dmd_monitor *monitor;
	struct dmd_display display;
	struct dmd_balance balance;
	struct dmd_device device;
	struct dmd_dose dose;
	uint32_t shares[3];
	struct dmd *dmd;
	char text[8];

	CHECK(dmd_find(name, NULL, &device, 1) == 1);
	OK(dmd_monitor_open(&device, &monitor));
	CHECK(dmd_monitor_instance(monitor) && dmd_monitor_has(monitor, "temp1_input"));
	CHECK(dmd_monitor_read(monitor, "supervisor/part", text, 7) == 7);
	CHECK(!memcmp(text, "DLP7000", 7));
	CHECK(dmd_monitor_read(monitor, "no-such-file", text, 7) == -ENOENT);
	OK(dmd_monitor_dose(monitor, DMD_DOSE_LATEST, &dose));
	OK(dmd_monitor_write(monitor, "backlight/bl_power", "0", 1));

	dmd = video(name, shares);
	OK(dmd_get_display(&device, &display));
	CHECK(display.flags & DMD_DISPLAY_ON && !strcmp(display.connector, device.connector));
	OK(dmd_monitor_balance(monitor, &balance));
	CHECK(!memcmp(balance.shares_ppm, shares, sizeof(shares)));

	OK(dmd_end_light(&device));
	CHECK(!strcmp(dmd_monitor_text(monitor, "supervisor/fault").text, "stopped"));
	dmd_close(dmd);
	OK(dmd_rearm(&device));
	dmd_monitor_close(monitor);
}

int main(int argc, char **argv)
{
	if (argc == 2 && !strcmp(argv[1], "plan"))
		plan();
	else if (argc == 3 && !strcmp(argv[1], "play"))
		play(argv[2]);
	else if (argc == 4 && !strcmp(argv[1], "together"))
		together(argv + 2);
	else if (argc == 3 && !strcmp(argv[1], "board"))
		board(argv[2]);
	else
		errx(2, "usage: client plan | play NAME | together NAME NAME | board NAME");
	return 0;
}
