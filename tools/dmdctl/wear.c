// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl wear: draws the mirrors' wear, and carries it across boots. */
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "commands.h"
#include "head.h"
#include "image/image.h"
#include "options.h"
#include "report.h"
#include "wear_file.h"

#define MAP_FILE	"supervisor/wear_map"
#define COLD_FILE	"supervisor/cold_seconds"
#define RUN_DIR		"/run/dmd"
#define EVEN_DUTY	32768

static bool failed_to(const char *what, const struct head *head)
{
	warn("cannot %s the wear of %s%s", what, head->name,
	     errno == EACCES ? ", which only root may" : "");
	return false;
}

/* All but the map. */
static bool describe(const struct head *head, struct wear *wear)
{
	int dir = head->hwmon_dir;
	double columns = read_number(dir, "supervisor/columns");
	double rows = read_number(dir, "supervisor/rows");
	double cold_seconds = read_number(dir, COLD_FILE);

	*wear = (struct wear) {};
	if (!(columns > 0 && rows > 0 && cold_seconds >= 0))
		return failed_to("read", head);
	wear->columns = columns;
	wear->rows = rows;
	wear->cold_seconds = cold_seconds;
	memcpy(wear->part, read_attribute(dir, "supervisor/part").text, sizeof(wear->part) - 1);
	return true;
}

static bool read_device(const struct head *head, struct wear *wear)
{
	size_t done = 0;
	ssize_t got = 0;
	int fd;

	if (!describe(head, wear))
		return false;
	fd = openat(head->hwmon_dir, MAP_FILE, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return failed_to("read", head);

	wear->map = xcalloc(wear_map_bytes(wear), 1);
	do {
		done += got;
		got = read(fd, (u8 *)wear->map + done, wear_map_bytes(wear) - done);
	} while (got > 0);
	close(fd);
	return done == wear_map_bytes(wear) || failed_to("read", head);
}

static bool write_file_at(int dir, const char *name, int flags, const void *data, size_t size)
{
	int fd = openat(dir, name, O_WRONLY | O_CLOEXEC | flags, 0644);
	bool written = fd >= 0 && write_all(fd, data, size);

	if (fd >= 0)
		close(fd);
	return written;
}

/*
 * A driver that has just been loaded knows of no wear, and saving that would wipe
 * the record. So a stamp under /run tells which instance of the device the default
 * file is known to belong to; sysfs gives each new instance a new inode.
 */
static struct attribute instance_of(const struct head *head)
{
	struct attribute instance;
	struct stat about = {};

	fstat(head->hwmon_dir, &about);
	snprintf(instance.text, sizeof(instance.text), "%llu", (u64)about.st_ino);
	return instance;
}

static void stamp(const struct head *head)
{
	struct attribute instance = instance_of(head);
	char *path = path_join(RUN_DIR, head->name);

	mkdir(RUN_DIR, 0755);
	if (!write_file_at(AT_FDCWD, path, O_CREAT | O_TRUNC, instance.text, strlen(instance.text)))
		warn("%s", path);
	free(path);
}

static bool is_stamped(const struct head *head)
{
	char *path = path_join(RUN_DIR, head->name);
	bool stamped = !strcmp(read_attribute(AT_FDCWD, path).text, instance_of(head).text);

	free(path);
	return stamped;
}

static const char *file_of(const struct head *head, const char *given)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), STATE_DIR "/%s.wear", head->name);
	return given ?: path;
}

static bool is_missing(const char *path)
{
	return access(path, F_OK) && errno == ENOENT;
}

/* Reads @path, which must be sound and of @device's part. */
static bool read_matching(const char *path, const struct wear *device, struct wear *saved)
{
	if (!wear_file_read(path, saved))
		return false;
	if (!strcmp(saved->part, device->part) && saved->columns == device->columns &&
	    saved->rows == device->rows)
		return true;
	warnx("%s is from a %s of %ux%u, not this %s; it is left as it is", path, saved->part,
	      saved->columns, saved->rows, device->part);
	return false;
}

static bool save(const struct head *head, const char *given)
{
	const char *path = file_of(head, given);
	struct wear device, saved = {};
	bool ok = read_device(head, &device);

	if (ok && !is_missing(path)) {
		ok = read_matching(path, &device, &saved);
		if (ok && !given && !is_stamped(head)) {
			warnx("%s has not been restored since the driver was loaded; %s", path,
			      "run 'dmdctl wear restore' first, or remove it for a new DMD");
			ok = false;
		}
	}
	if (ok && !given)
		mkdir(STATE_DIR, 0700);
	ok = ok && wear_file_write(path, &device);
	if (ok && !given)
		stamp(head);
	free(device.map);
	free(saved.map);
	return ok;
}

static bool write_device(const struct head *head, const struct wear *saved, u64 cold_seconds)
{
	char text[32];

	snprintf(text, sizeof(text), "%llu", saved->cold_seconds);
	if (!write_file_at(head->hwmon_dir, MAP_FILE, 0, saved->map, wear_map_bytes(saved)))
		return failed_to("restore", head);
	/* The driver lets this count only rise. */
	if (saved->cold_seconds > cold_seconds &&
	    !write_file_at(head->hwmon_dir, COLD_FILE, 0, text, strlen(text)))
		return failed_to("restore", head);
	return true;
}

static bool restore(const struct head *head, const char *given)
{
	const char *path = file_of(head, given);
	struct wear device, saved = {};
	bool ok;

	if (!given && is_missing(path)) {
		printf("%s does not exist yet, so %s counts as new\n", path, head->name);
		return true;
	}
	ok = describe(head, &device) && read_matching(path, &device, &saved) &&
	     write_device(head, &saved, device.cold_seconds);
	if (ok)
		stamp(head);
	free(saved.map);
	return ok;
}

/* One bad file does not keep the other DMDs' from being served. */
static bool for_heads(bool (*act)(const struct head *head, const char *given),
		      const struct head *heads, size_t count, const char *given)
{
	bool ok = true;

	for (size_t i = 0; i < count; i++)
		ok &= act(&heads[i], given);
	return ok;
}

static int transfer(bool saving, const char *given)
{
	u64 every_ns = option_time_ns(OPT_EVERY, 0);
	struct timespec every = { every_ns / NS_PER_S, every_ns % NS_PER_S };
	const struct head *heads;
	bool ok, stopped;
	sigset_t stop;
	size_t count;

	if (option_text(OPT_FROM) || option_text(OPT_JSON))
		die_usage("--from and --json are for drawing the map");
	if (option_text(OPT_EVERY) && (!saving || every_ns < NS_PER_S))
		die_usage("--every is for 'wear save', and must be at least 1s");
	count = need_heads(&heads);
	if (given && count > 1)
		die_usage("there are %zu DMDs and one file; choose with --connector", count);

	/* No signal leaves half a job behind. */
	sigemptyset(&stop);
	sigaddset(&stop, SIGINT);
	sigaddset(&stop, SIGTERM);
	sigprocmask(SIG_BLOCK, &stop, NULL);
	do {
		stopped = !every_ns || sigtimedwait(&stop, NULL, &every) > 0;
		ok = for_heads(saving ? save : restore, heads, count, given);
	} while (!stopped);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* White is 50/50; red is a mirror that is mostly on, and blue one that is mostly off. */
static void draw(const struct wear *wear, const char *path)
{
	size_t count = (size_t)wear->columns * wear->rows, worst = 0;
	u8 *rgb = xcalloc(count, 3);
	int worst_distance = 0;

	for (size_t i = 0; i < count; i++) {
		int offset = le16toh(wear->map[i]) - EVEN_DUTY;
		u8 pale = 255 - (abs(offset) * 255 + EVEN_DUTY / 2) / EVEN_DUTY;

		rgb[3 * i] = offset > 0 ? 255 : pale;
		rgb[3 * i + 1] = pale;
		rgb[3 * i + 2] = offset > 0 ? pale : 255;
		if (abs(offset) > worst_distance) {
			worst_distance = abs(offset);
			worst = i;
		}
	}
	image_write_png(path, rgb, wear->columns, wear->rows);
	free(rgb);

	report_open(REPORT_OBJECT, NULL, NULL);
	report_text("part", "part", wear->part);
	report_number("cold_hours", "time in the cold", wear->cold_seconds / 3600.0, " h");
	report_open(REPORT_ROW, "worst_mirror", "worst mirror");
	report_number("column", "column", worst % wear->columns, "");
	report_number("row", "row", worst / wear->columns, "");
	report_number("duty_percent", "on", le16toh(wear->map[worst]) * 100.0 / UINT16_MAX,
		      "% of the time");
	report_close();
	if (!option_text(OPT_JSON))
		report_text(NULL, "map", path);
	report_close();
}

int command_wear(int count, char **operands)
{
	const char *first = count ? operands[0] : "wear.png", *suffix = strrchr(first, '.');
	const struct head *heads;
	struct wear wear;
	bool ok;

	if (!strcmp(first, "save") || !strcmp(first, "restore"))
		return transfer(!strcmp(first, "save"), count > 1 ? operands[1] : NULL);

	/* This also keeps a slip of the hand from drawing over a wear file. */
	if (count > 1 || !suffix || strcasecmp(suffix, ".png") || option_text(OPT_EVERY))
		die_usage("wear takes 'save', 'restore' or the name of a .png file to draw");
	if (option_text(OPT_FROM))
		ok = wear_file_read(option_text(OPT_FROM), &wear);
	else
		ok = need_heads(&heads) && read_device(heads, &wear);
	if (ok)
		draw(&wear, first);
	free(wear.map);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
