// SPDX-License-Identifier: GPL-2.0-only
/*
 * A driver that has just been loaded knows of no wear, and saving that would wipe
 * the record. So would saving over a file that has been put in its place since,
 * as by a late mount. A stamp therefore tells which contents of the default file
 * this instance of the device has been given, or has given.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "wear.h"

#define RUN_DIR		"/run/dmd"
#define STAMP_SIZE	128

/**
 * struct record - a wear file in hand
 * @head: the DMD that it is for
 * @path: its name
 * @is_default: it is the one that the next boot restores, by whatever name
 * @stamp_fd: for the default file, the stamp, locked; else or on failure -1
 */
struct record {
	const struct wear_head *head;
	char path[PATH_MAX];
	bool is_default;
	int stamp_fd;
};

static void record_open(struct record *record, const struct wear_head *head, const char *given)
{
	char *stamp_path = path_join(RUN_DIR, head->name);

	*record = (struct record) { .head = head, .stamp_fd = -1 };
	snprintf(record->path, sizeof(record->path), STATE_DIR "/%s.wear", head->name);
	record->is_default = !given || !strcmp(given, record->path) ||
			     is_same_file(given, record->path);
	if (record->is_default) {
		mkdir(RUN_DIR, 0755);
		record->stamp_fd = open(stamp_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
		/* The service and a user may save at once, and file and stamp must agree. */
		flock(record->stamp_fd, LOCK_EX);
	} else {
		snprintf(record->path, sizeof(record->path), "%s", given);
	}
	free(stamp_path);
}

/* Each binding of the driver is a new instance, but they count alike in each boot. */
static void make_stamp(const struct record *record, const struct wear *wear, char *text)
{
	FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
	char boot[40] = "";

	if (file && fscanf(file, "%39s", boot) != 1)
		*boot = '\0';
	if (file)
		fclose(file);
	memset(text, 0, STAMP_SIZE);
	snprintf(text, STAMP_SIZE, "%s %llu %08x\n", boot,
		 (u64)dmd_monitor_instance(record->head->monitor), wear->crc);
}

static bool stamp(const struct record *record, const struct wear *wear)
{
	char text[STAMP_SIZE];

	if (!record->is_default)
		return true;
	make_stamp(record, wear, text);
	if (pwrite(record->stamp_fd, text, sizeof(text), 0) == sizeof(text))
		return true;
	warnx("cannot write " RUN_DIR "/%s, without which %s is not saved over",
	      record->head->name, record->path);
	return false;
}

static bool may_replace(const struct record *record, const struct wear *saved)
{
	char found[STAMP_SIZE], text[STAMP_SIZE];

	if (!record->is_default)
		return true;
	make_stamp(record, saved, text);
	if (pread(record->stamp_fd, found, sizeof(found), 0) == sizeof(found) &&
	    !memcmp(found, text, sizeof(text)))
		return true;
	warnx("%s has not been restored since it changed or the driver was loaded; %s",
	      record->path, "run 'dmdctl wear restore' first, or remove it for a new DMD");
	return false;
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

bool wear_save(const struct wear_head *head, const char *given)
{
	struct wear device, saved = {};
	struct record record;
	bool ok;

	record_open(&record, head, given);
	ok = wear_read(head, &device);
	if (ok && !is_missing(record.path))
		ok = read_matching(record.path, &device, &saved) && may_replace(&record, &saved);
	/* What this driver does not count stays: the dew time, and the map behind a controller. */
	if (!device.counts_dew)
		device.dew_seconds = saved.dew_seconds;
	if (!device.map) {
		device.map = saved.map;
		saved.map = NULL;
	}
	if (ok && record.is_default)
		mkdir(STATE_DIR, 0700);
	ok = ok && wear_file_write(record.path, &device) && stamp(&record, &device);
	close(record.stamp_fd);
	free(device.map);
	free(saved.map);
	return ok;
}

bool wear_restore(const struct wear_head *head, const char *given)
{
	struct wear device, saved = {};
	struct record record;
	bool ok = true;

	record_open(&record, head, given);
	if (!given && is_missing(record.path))
		printf("%s does not exist yet, so %s counts as new\n", record.path,
		       head->name);
	else
		ok = wear_describe(head, &device) &&
		     read_matching(record.path, &device, &saved) &&
		     wear_write(head, &saved) && stamp(&record, &saved);
	close(record.stamp_fd);
	free(saved.map);
	return ok;
}
