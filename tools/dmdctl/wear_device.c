// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "wear_device.h"

#define MAP_FILE	"supervisor/wear_map"
#define COLD_FILE	"supervisor/cold_seconds"

static bool failed_to(const char *what, const struct head *head)
{
	warn("cannot %s the wear of %s%s", what, head->name,
	     errno == EACCES ? ", which only root may" : "");
	return false;
}

bool wear_device_describe(const struct head *head, struct wear *wear)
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

bool wear_device_read(const struct head *head, struct wear *wear)
{
	size_t done = 0;
	ssize_t got = 0;
	int fd;

	if (!wear_device_describe(head, wear))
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

static bool write_attribute(int dir, const char *name, const void *data, size_t size)
{
	int fd = openat(dir, name, O_WRONLY | O_CLOEXEC);
	bool written = fd >= 0 && write_all(fd, data, size);

	if (fd >= 0)
		close(fd);
	return written;
}

bool wear_device_write(const struct head *head, const struct wear *wear)
{
	char text[32];

	snprintf(text, sizeof(text), "%llu", wear->cold_seconds);
	if (!write_attribute(head->hwmon_dir, MAP_FILE, wear->map, wear_map_bytes(wear)) ||
	    !write_attribute(head->hwmon_dir, COLD_FILE, text, strlen(text)))
		return failed_to("restore", head);
	return true;
}
