// SPDX-License-Identifier: GPL-2.0-only
/*
 * Decides which way wear may flow between the driver and a file. A driver that has
 * just been loaded knows of no wear, and saving that would wipe the record. One that
 * has been given the file knows more than the file does. And if a late mount brings
 * the file, each knows something that the other does not. The stamp tells these apart.
 */
#include <endian.h>
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stamp.h"

#define DEFAULT_FILE	ROOT STATE_DIR "/%s.wear"

/**
 * struct record - a wear file in hand
 * @head: the DMD that it is for
 * @path: its name
 * @is_default: it is the one that the next boot restores, by whatever name
 * @file_system: where it was when it was read; 0 if nowhere
 * @stamp: only for the default file
 */
struct record {
	const struct wear_head *head;
	char path[PATH_MAX];
	bool is_default;
	u64 file_system;
	struct stamp stamp;
};

static u64 file_system_of(const char *path)
{
	struct stat status;

	return stat(path, &status) ? 0 : status.st_dev;
}

static void record_open(struct record *record, const struct wear_head *head, const char *given)
{
	*record = (struct record) { .head = head, .stamp.fd = -1 };
	snprintf(record->path, sizeof(record->path), DEFAULT_FILE, head->name);
	record->is_default = !given || !strcmp(given, record->path) ||
			     is_same_file(given, record->path);
	if (record->is_default)
		stamp_open(&record->stamp, head, record->path);
	else
		snprintf(record->path, sizeof(record->path), "%s", given);
}

/* Notes that the driver has all that is in @wear, which is the file's contents. */
static bool mark_known(struct record *record, const struct wear *wear)
{
	struct stamp *stamp = &record->stamp;

	if (stamp->file_system && stamp->file_system != record->file_system)
		stamp->from_new = false;
	stamp->crc = wear->crc;
	stamp->next_crc = wear->crc;
	stamp->file_system = record->file_system;
	return !record->is_default || stamp_write(stamp);
}

static bool is_known(const struct record *record, const struct wear *saved)
{
	const struct stamp *stamp = &record->stamp;

	return stamp->exists && (saved->crc == stamp->crc || saved->crc == stamp->next_crc);
}

/* As opposed to a backup that someone has copied over the file. */
static bool came_late(const struct record *record)
{
	return record->stamp.exists && record->stamp.file_system != record->file_system;
}

static bool is_missing(const char *path)
{
	return access(path, F_OK) && errno == ENOENT;
}

/* Reads the file, which must be sound and of @device's part. */
static bool read_matching(struct record *record, const struct wear *device, struct wear *saved)
{
	const char *path = record->path;

	record->file_system = file_system_of(path);
	if (!wear_file_read(path, saved))
		return false;
	if (!strcmp(saved->part, device->part) && saved->columns == device->columns &&
	    saved->rows == device->rows)
		return true;
	warnx("%s is from a %s of %ux%u, not this %s; it is left as it is", path, saved->part,
	      saved->columns, saved->rows, device->part);
	return false;
}

static bool has_symlink(const char *path)
{
	char *copy = xstrdup(path), target;
	bool found = false;

	for (char *part = copy; !found && strlen(part) > 1; part = dirname(part))
		found = readlink(part, &target, 1) > 0;
	free(copy);
	return found;
}

/*
 * A count that began from nothing is added to the file's. Any other may share a past
 * with the file, so the worse of the two stands.
 */
static void combine(struct wear *device, const struct wear *saved, bool add)
{
	for (size_t i = 0; device->map && saved->map && i < wear_mirrors(device); i++) {
		int live = le16toh(device->map[i]) - DUTY_EVEN;
		int stored = le16toh(saved->map[i]) - DUTY_EVEN;
		int worse = abs(live) > abs(stored) ? live : stored;
		int duty = DUTY_EVEN + (add ? live + stored : worse);

		device->map[i] = htole16(clamp(duty, 0, UINT16_MAX));
	}
	device->cold_seconds = add ? device->cold_seconds + saved->cold_seconds :
				     max(device->cold_seconds, saved->cold_seconds);
	device->dew_seconds = add ? device->dew_seconds + saved->dew_seconds :
				    max(device->dew_seconds, saved->dew_seconds);
}

/* Gives the driver a file that came late, on top of the wear that it has, in @device. */
static bool catch_up(struct record *record, struct wear *device, const struct wear *saved)
{
	combine(device, saved, record->stamp.from_new);
	/* First, so that nothing is added twice if this is cut short. */
	record->stamp.from_new = false;
	stamp_write(&record->stamp);
	return wear_write(record->head, device) &&
	       wear_write_logbook(record->head, &saved->logbook) && mark_known(record, saved);
}

/* Returns whether the driver now has all that is in @saved, so that it may be replaced. */
static bool take_in(struct record *record, struct wear *device, const struct wear *saved)
{
	if (!record->is_default)
		return true;
	if (is_known(record, saved)) {
		record->stamp.crc = saved->crc;
		return true;
	}
	if (came_late(record))
		return catch_up(record, device, saved);
	warnx("%s has not been restored since it changed or the driver was loaded; %s",
	      record->path, "run 'dmdctl wear restore' first, or remove it for a new DMD");
	return false;
}

/* Wherever this fails or is killed, the stamp knows the file that is left. */
static bool replace(struct record *record, struct wear *wear)
{
	wear_file_seal(wear);
	if (record->is_default) {
		mkdir(ROOT STATE_DIR, 0700);
		record->stamp.from_new |= !record->stamp.exists;
		record->stamp.next_crc = wear->crc;
		if (!stamp_write(&record->stamp))
			return false;
	}
	if (!wear_file_write(record->path, wear))
		return false;
	if (!record->file_system)
		record->file_system = file_system_of(record->path);
	return mark_known(record, wear);
}

bool wear_save(const struct wear_head *head, const char *given)
{
	struct wear device, saved = {};
	struct record record;
	bool ok;

	record_open(&record, head, given);
	ok = wear_read(head, &device);
	if (ok && !is_missing(record.path))
		ok = read_matching(&record, &device, &saved) && take_in(&record, &device, &saved);
	/* What this driver does not count stays: the logbook, the dew time or the map. */
	device.logbook = saved.logbook;
	if (!device.counts_dew)
		device.dew_seconds = saved.dew_seconds;
	if (!device.map) {
		device.map = saved.map;
		saved.map = NULL;
	}
	ok = ok && wear_read_logbook(head, &device.logbook) && replace(&record, &device);
	stamp_close(&record.stamp);
	free(device.map);
	free(saved.map);
	return ok;
}

/* This is no failure, since the service has to go on and save. */
static bool begin_without_file(struct record *record)
{
	if (has_symlink(record->path))
		printf("%s is linked to a file that is not there yet; %s\n", record->path,
		       "'dmdctl wear save' takes it in when it comes");
	else
		printf("%s does not exist yet, so %s counts as new\n", record->path,
		       record->head->name);
	if (record->stamp.exists)
		return true;
	if (!wear_write_new(record->head))
		return false;
	record->stamp.from_new = true;
	stamp_write(&record->stamp);
	return true;
}

static bool restore(struct record *record, bool named, struct wear *device, struct wear *saved)
{
	if (!wear_describe(record->head, device) || !read_matching(record, device, saved))
		return false;
	if (!named && is_known(record, saved)) {
		printf("%s already has the wear in %s\n", record->head->name, record->path);
		return true;
	}
	if (!named && came_late(record))
		return wear_read(record->head, device) && catch_up(record, device, saved);
	record->stamp.from_new = false;
	return wear_write(record->head, saved) &&
	       wear_write_logbook(record->head, &saved->logbook) && mark_known(record, saved);
}

bool wear_restore(const struct wear_head *head, const char *given)
{
	struct wear device = {}, saved = {};
	struct record record;
	bool ok;

	record_open(&record, head, given);
	if (!given && is_missing(record.path))
		ok = begin_without_file(&record);
	else
		ok = restore(&record, given, &device, &saved);
	stamp_close(&record.stamp);
	free(device.map);
	free(saved.map);
	return ok;
}

bool wear_has_moved(struct wear_head *head)
{
	u64 before = head->file_system;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), DEFAULT_FILE, head->name);
	head->file_system = file_system_of(path);
	return head->file_system && head->file_system != before;
}
