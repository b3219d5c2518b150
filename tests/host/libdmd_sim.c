// SPDX-License-Identifier: GPL-2.0-only
/* The simulator's light, names and record, and the helpers of all its cases. */
#include <sys/wait.h>
#include <unistd.h>

#include "libdmd_sim.h"

#define MOST_MIRRORS	(1920 * 1200)

struct dmd *dmd;
struct dmd_info info;

void open_dmd(const char *name)
{
	dmd_close(dmd);
	OK(dmd_open(name, 0, &dmd));
	dmd_get_info(dmd, &info);
}

unsigned int value_at(unsigned int seed, unsigned int depth, unsigned int x, unsigned int y)
{
	u32 mixed = x * x * 40503 + y * y * 9973 + x * y + seed * 7919 + 1;

	return mixed * 2654435761U >> (32 - depth);
}

const u16 *make_image(unsigned int seed, unsigned int depth)
{
	static u16 pixels[MOST_MIRRORS];

	for (unsigned int y = 0; y < info.rows; y++)
		for (unsigned int x = 0; x < info.columns; x++)
			pixels[y * info.columns + x] = value_at(seed, depth, x, y);
	return pixels;
}

struct dmd_set *make_set(unsigned int count, unsigned int depth, unsigned int seed)
{
	struct dmd_set *set;

	OK(dmd_set_new(dmd, &(struct dmd_shape) { count, depth }, &set));
	for (unsigned int i = 0; i < count; i++)
		OK(dmd_set_write(set, i, make_image(seed + i, depth), 0, DMD_PIXELS_U16));
	return set;
}

struct dmd_entry lit(unsigned int pattern, long long exposure_ns, long long period_ns,
		     unsigned int flags)
{
	return (struct dmd_entry) {
		.exposure_ns = exposure_ns, .period_ns = period_ns, .pattern = pattern,
		.flags = flags, .level = DMD_FULL, .channels = DMD_LIGHT_ALL,
	};
}

struct dmd_sim_exposure seen(u64 index)
{
	struct dmd_sim_exposure exposure;

	CHECK(dmd_sim_exposures(dmd, index, &exposure, 1) > 0);
	EQUAL(exposure.index, index);
	return exposure;
}

u64 first_seen(void)
{
	struct dmd_sim_exposure first, end;

	OK(dmd_sim_count(dmd, &first.index, &end.index));
	return first.index;
}

u64 count_seen(void)
{
	return first_seen() + dmd_sim_exposures(dmd, first_seen(), NULL, 0);
}

const float *light_of(u64 index, unsigned int channels)
{
	static float light[MOST_MIRRORS];

	OK(dmd_sim_light(dmd, index, channels, light, MOST_MIRRORS));
	return light;
}

static bool near(double one, double other, double doubt)
{
	return one - other <= doubt && other - one <= doubt;
}

bool shows(u64 index, unsigned int seed, unsigned int depth)
{
	const float *light = light_of(index, 0);
	double top = (1 << depth) - 1;

	for (unsigned int y = 0; y < info.rows; y++)
		for (unsigned int x = 0; x < info.columns; x++)
			if (!near(*light++ * top, value_at(seed, depth, x, y), 0.1))
				return false;
	return true;
}

struct dmd_dose dose(void)
{
	struct dmd_dose it;

	OK(dmd_get_dose(dmd, DMD_DOSE_LATEST, &it));
	return it;
}

bool state_is(const char *state)
{
	struct dmd_status status;

	OK(dmd_get_status(dmd, &status));
	return !strcmp(status.sequence, state);
}

/* Each part plays as its plan with no device says, at its highest rate too. */
static void play_as_planned(const char *name, unsigned int flags)
{
	struct dmd_entry entries[] = { lit(0, 0, 0, 0), lit(0, 0, 0, DMD_ENTRY_INVERT) };
	struct dmd_options options = { .flags = flags | DMD_PLAY_FASTEST, .repeat = 3 };
	struct dmd_shape shape = { 1, 1 };
	char text[640];
	struct dmd *planner;
	struct dmd_plan plan;
	struct dmd_time times[6];
	struct dmd_set *set;

	snprintf(text, sizeof(text), "sim:%s", name);
	open_dmd(text);
	CHECK(info.flags & DMD_SIMULATED);
	OK(dmd_open_part(name, -1, &planner));
	OK(dmd_plan(planner, &shape, entries, 2, &options, &plan));
	set = make_set(1, 1, 5);
	OK(dmd_play(set, entries, 2, &options));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(dmd_get_times(dmd, DMD_DOSE_LATEST, 0, times, 6), 6);
	for (int i = 0; i < 6; i++) {
		EQUAL(seen(i).start_ns, times[0].start_ns + i * plan.pass_ns / 2);
		EQUAL(seen(i).start_ns, times[i].start_ns);
		EQUAL(seen(i).lit_ns, plan.exposure_ns);
		EQUAL(seen(i).flags, 0);
	}
	EQUAL(dose().lit_ns, 6 * plan.exposure_ns);
	CHECK(shows(4, 5, 1));

	entries[1].exposure_ns = 10;
	EQUAL(dmd_plan(planner, &shape, entries, 2, &options, NULL), -EINVAL);
	snprintf(text, sizeof(text), "%s", dmd_error());
	FAILS(dmd_play(set, entries, 2, &options), EINVAL, text);
	dmd_close(planner);
}

static void case_parts(void)
{
	for (unsigned int i = 0; dmd_part_name(i); i++)
		play_as_planned(dmd_part_name(i), DMD_PLAY_GLOBAL);
	play_as_planned("dlp7000", DMD_PLAY_PHASED);
	play_as_planned("dlp7000,constant", 0);
}

static void case_light(void)
{
	struct dmd_entry entry = lit(0, 200 * MS, 0, 0);
	struct dmd_options options = {
		.flags = DMD_PLAY_FLIP_X | DMD_PLAY_FLIP_Y, .first_row = 100, .num_rows = 200,
	};
	struct dmd_set *set;
	const float *light;

	open_dmd("sim:dlp7000");
	OK(dmd_play(make_set(1, 12, 1), &entry, 1, NULL));
	/* What has yet to end has the light that it will have. */
	EQUAL(seen(0).flags, DMD_SIM_OPEN);
	CHECK(shows(0, 1, 12));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(seen(0).lit_ns, 200 * MS);
	CHECK(shows(0, 1, 12) && !shows(0, 2, 12));

	set = make_set(2, 3, 7);
	entry = lit(0, 7 * MS, 30 * MS, DMD_ENTRY_INVERT);
	entry.row_offset = 500;
	entry.level = DMD_FULL / 5;
	entry.channels = DMD_LIGHT_GREEN;
	OK(dmd_play(set, &entry, 1, &options));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(seen(1).level, DMD_FULL / 5);
	EQUAL(seen(1).channels, DMD_LIGHT_GREEN);
	light = light_of(1, DMD_LIGHT_GREEN);
	for (unsigned int y = 0; y < 768; y++) {
		unsigned int row = 500 + 767 - y;

		for (unsigned int x = 0; x < 1024; x++)
			CHECK(near(*light++ * 35, y < 100 || y >= 300 ? 0 :
				   7 - value_at(7 + row / 768, 3, 1023 - x, row % 768), 0.001));
	}
	light = light_of(1, DMD_LIGHT_RED);
	for (unsigned int i = 0; i < 1024 * 768; i++)
		CHECK(light[i] == 0);

	/* Stopped within its top plane, it has shown nothing of the others. */
	entry = lit(0, 7 * MS, 0, 0);
	OK(dmd_play(set, &entry, 1, NULL));
	OK(dmd_sleep(dmd, 3 * MS, 0));
	OK(dmd_stop(dmd));
	light = light_of(2, 0);
	for (unsigned int x = 0; x < 1024; x++)
		CHECK(light[x] == value_at(7, 3, x, 0) / 4);

	/* By level, the planes are lit for equal times, each at half the level of the last. */
	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_GREY_BY_LEVEL)));
	light = light_of(3, 0);
	for (unsigned int x = 0; x < 1024; x++)
		CHECK(near(light[x], value_at(7, 3, x, 0) / 12.0, 0.0001));

	FAILS(dmd_sim_light(dmd, 3, 0, (float *)light, 5), E2BIG, "room for 5");
	FAILS(dmd_sim_light(dmd, 3, 8, (float *)light, MOST_MIRRORS), EINVAL, "channels");
	FAILS(dmd_sim_light(dmd, 4, 0, (float *)light, MOST_MIRRORS), ERANGE, "no exposure 4");
}

/* The record keeps what was shown, whatever becomes of the set. */
static void case_changes(void)
{
	static const unsigned int seeds[] = { 0, 1, 9, 0, 4, 6, 7 };
	struct dmd_entry both[] = { lit(0, MS, 0, 0), lit(1, MS, 0, 0) };
	struct dmd_set *set, *other;

	open_dmd("sim:dlp7000");
	set = make_set(2, 1, 0);
	other = make_set(1, 1, 9);
	OK(dmd_play(set, both, 2, NULL));
	OK(dmd_set_write(set, 1, make_image(4, 1), 0, DMD_PIXELS_U16));
	OK(dmd_wait(dmd, DMD_FOREVER));
	OK(dmd_show(other, NULL, NULL));
	OK(dmd_play(set, both, 2, NULL));
	dmd_set_free(set);
	OK(dmd_wait(dmd, DMD_FOREVER));
	OK(dmd_show_pixels(dmd, 1, make_image(6, 1), 0, DMD_PIXELS_U16, NULL, NULL));
	OK(dmd_show_pixels(dmd, 1, make_image(7, 1), 0, DMD_PIXELS_U16, NULL, NULL));
	EQUAL(count_seen(), 7);
	for (int i = 0; i < 7; i++)
		CHECK(shows(i, seeds[i], 1));
}

static void case_pieces(void)
{
	struct dmd_entry entries[] = { lit(4, MS, 0, 0), lit(1, MS, 0, 0) };
	struct dmd_set *set;

	open_dmd("sim:dlp7000");
	OK(dmd_set_new_within(dmd, &(struct dmd_shape) { 5, 1 }, NULL, 2 * 128 * 768, &set));
	CHECK(dmd_set_in_pieces(set));
	for (int i = 0; i < 5; i++)
		OK(dmd_set_write(set, i, make_image(i, 1), 0, DMD_PIXELS_U16));
	OK(dmd_set_write(set, 1, make_image(8, 1), 0, DMD_PIXELS_U16));
	OK(dmd_play(set, entries, 2, NULL));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(count_seen(), 2);
	CHECK(shows(0, 4, 1) && shows(1, 8, 1));

	OK(dmd_show(make_set(1, 1, 0), NULL, NULL));
	FAILS(dmd_play(set, entries, 2, NULL), ENODATA, "too large for memory");
}

/* The top half is red, and the rest has the grey that sRGB makes 21.6% of white. */
static void show_video(const char *name, unsigned int flags)
{
	unsigned int top, bottom;
	struct dmd_set *frame;
	struct dmd_mode mode;
	struct dmd_plan plan;
	const float *light;
	double sum = 0;
	u32 *pixels;
	size_t pitch;

	open_dmd(name);
	top = info.rows / 4 * (flags ? 3 : 1);
	bottom = info.rows - top;
	OK(dmd_find_mode(dmd, info.columns, info.rows, 60, &mode));
	OK(dmd_video_new(dmd, &mode, &frame));
	OK(dmd_set_image(frame, 0, (void **)&pixels, &pitch));
	for (unsigned int i = 0; i < mode.width * mode.height; i++)
		pixels[i] = i < mode.width * mode.height / 2 ? 0xff0000 : 0x808080;
	OK(dmd_video_show(frame, flags));
	OK(dmd_video_show(frame, flags));
	OK(dmd_sleep(dmd, 60 * SECOND, 0));
	EQUAL(count_seen(), 2);
	EQUAL(seen(0).flags & ~DMD_SIM_PULSE, DMD_SIM_VIDEO);
	CHECK(near(seen(1).start_ns, seen(0).start_ns + mode.frame_ns, 20));
	OK(dmd_plan_video(dmd, &mode, &plan));
	CHECK(near(seen(1).lit_ns, plan.pass_ns * plan.lit_ppm / 1e6, 100));

	light = light_of(1, DMD_LIGHT_BLUE);
	for (unsigned int i = 0; i < 16 * info.columns; i++)
		sum += light[bottom * info.columns + i];
	CHECK(near(sum / 16 / info.columns / (seen(1).level / 65535.0), 0.216, 0.01));
	if (info.source != (DMD_SOURCE_UNGATED | DMD_SOURCE_SHUTTER | DMD_SOURCE_ENABLE))
		CHECK(light[top * info.columns] == 0 &&
		      light_of(1, DMD_LIGHT_RED)[top * info.columns] > 0.4);
	FAILS(dmd_wait(dmd, DMD_FOREVER), EDEADLK, "video has no end");
}

static void case_video(void)
{
	show_video("sim:dlp7000", 0);
	show_video("sim:dlp7000", DMD_PLAY_FLIP_Y);
	show_video("sim:dlp7000,constant", 0);
	show_video("sim:dlp800re,wheel", 0);
	show_video("sim:dlp670re,lamp", 0);
}

static void case_names(void)
{
	struct dmd *other, *look;
	struct dmd_monitor *monitor;
	struct dmd_display display;
	struct dmd_device device;
	struct dmd_dose kept;
	int status;

	FAILS(dmd_open("sim:dlp9", 0, &other), ENODEV, "dlp9");
	FAILS(dmd_open("sim:dlp7000#0", 0, &other), ENODEV, "from 1 to 99");
	FAILS(dmd_find("sim:dlp7000", "HDMI-A-1", &device, 1), ENODEV, "HDMI-A-1");
	EQUAL(dmd_find("sim:dlp7000", NULL, &device, 1), 1);
	open_dmd(device.name);
	FAILS(dmd_open("sim:DLP7000#1", 0, &other), EBUSY, "open already");
	OK(dmd_open("sim:dlp7000", DMD_OPEN_LOOK, &look));
	OK(dmd_monitor_open(&device, &monitor));
	OK(dmd_show(make_set(1, 1, 0), NULL, NULL));
	OK(dmd_sleep(look, seen(0).start_ns + MS - dmd_now(look), 0));
	OK(dmd_get_display(&device, &display));
	CHECK(display.flags & DMD_DISPLAY_ON);
	OK(strcmp(dmd_monitor_text(monitor, "sequence/state").text, "holding"));
	OK(strcmp(dmd_monitor_text(monitor, "serializer/interface_version").text, "1.2"));
	CHECK(!dmd_monitor_has(monitor, "sequence/nothing"));
	EQUAL(dmd_monitor_write(monitor, "sequence/state", "x", 1), -EACCES);

	/* A child has no part in the parent's DMD, and can have one of its own. */
	if (!fork()) {
		FAILS(dmd_stop(dmd), EPERM, "child");
		open_dmd("sim:dlp7000");
		EQUAL(count_seen(), 0);
		_exit(0);
	}
	CHECK(wait(&status) > 0 && !status);

	dmd_close(dmd);
	dmd = look;
	OK(dmd_sleep(look, MS, 0));
	OK(dmd_monitor_dose(monitor, DMD_DOSE_LATEST, &kept));
	EQUAL(kept.lit_ns, MS);
	EQUAL(seen(0).flags, 0);
	dmd_monitor_close(monitor);
	open_dmd("sim:dlp7000");
	EQUAL(count_seen(), 0);
	EQUAL(dmd_now(dmd), 0);

	OK(dmd_open("part:dlp7000", 0, &other));
	FAILS(dmd_sim_trigger(other, 1, 0, 0, 0), EOPNOTSUPP, "not simulated");
	FAILS(dmd_sleep(other, 1, 0), EPERM, "planning only");
	dmd_close(other);
}

/* Old planes push their exposures out of the record, but not out of the times. */
static void case_record(void)
{
	struct dmd_entry entry = lit(0, 100 * US, 0, 0);
	u64 first, end, most = DMD_SIM_KEPT_BYTES / (128 * 768);
	struct dmd_sim_exposure exposure;
	struct dmd_time time;
	size_t pitch;
	void *pixels;

	open_dmd("sim:dlp7000");
	OK(dmd_stream_begin(dmd, &(struct dmd_shape) { 50, 1 }, NULL));
	for (unsigned int i = 0; i < most + 500; i++) {
		OK(dmd_stream_image(dmd, &pixels, &pitch, DMD_FOREVER));
		OK(dmd_stream_push(dmd, NULL, 0, DMD_PIXELS_RAW, &entry, 1, DMD_FOREVER));
	}
	OK(dmd_wait(dmd, DMD_FOREVER));
	first = first_seen();
	end = count_seen();
	EQUAL(end, most + 500);
	CHECK(end - first > most - 100 && end - first <= most + 100);
	FAILS(dmd_sim_exposures(dmd, 0, &exposure, 1), ERANGE, "512 MiB");
	EQUAL(dmd_get_times(dmd, DMD_DOSE_LATEST, 0, &time, 1), end);
	EQUAL(time.flags, 0);
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} cases[] = {
		{ "parts", case_parts }, { "light", case_light }, { "changes", case_changes },
		{ "pieces", case_pieces }, { "video", case_video }, { "names", case_names },
		{ "record", case_record }, { "triggers", case_triggers }, { "level", case_level },
		{ "holds", case_holds }, { "stops", case_stops }, { "pauses", case_pauses },
		{ "queue", case_queue }, { "streams", case_streams }, { "faults", case_faults },
		{ "together", case_together }, { "endless", case_endless }, { "heat", case_heat },
		{ "mixture", case_mixture }, { "work", case_work },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		if (strcmp(argv[1], cases[i].name))
			continue;
		cases[i].run();
		dmd_close(dmd);
		return 0;
	}
	return 2;
}
