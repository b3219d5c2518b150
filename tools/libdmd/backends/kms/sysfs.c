// SPDX-License-Identifier: GPL-2.0-only
/* A DMD's attributes are the files in the folders of its supervisor and its other devices. */
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kms.h"

int dmd_sysfs_open(struct dmd_monitor *monitor, const struct dmd_device *device)
{
	struct dmd_sysfs *sysfs = to_sysfs(monitor);
	char path[3 * DMD_NAME_SIZE];
	struct stat about;

	*sysfs = (struct dmd_sysfs) {
		.monitor.backend = &dmd_kms_backend, .connector = -1, .backlight = -1,
	};
	snprintf(path, sizeof(path), "/sys/class/hwmon/%s", device->hwmon);
	sysfs->hwmon = open(path, O_RDONLY | O_CLOEXEC);
	if (sysfs->hwmon < 0 || fstat(sysfs->hwmon, &about))
		return dmd_fail_errno("cannot open %s", path);
	/* sysfs gives each new folder a new inode. */
	sysfs->monitor.instance = about.st_ino;
	snprintf(path, sizeof(path), "/sys/class/backlight/%s", device->name);
	if (*device->name)
		sysfs->backlight = open(path, O_RDONLY | O_CLOEXEC);
	if (!*device->card)
		return 0;

	snprintf(path, sizeof(path), "/sys/class/drm/%s-%s", device->card, device->connector);
	sysfs->connector = open(path, O_RDONLY | O_CLOEXEC);
	return sysfs->connector < 0 ? dmd_fail_errno("cannot open %s", path) : 0;
}

void dmd_sysfs_close(struct dmd_monitor *monitor)
{
	close(to_sysfs(monitor)->hwmon);
	close(to_sysfs(monitor)->connector);
	close(to_sysfs(monitor)->backlight);
}

int dmd_sysfs_open_file(const struct dmd_monitor *monitor, const char *name, int flags)
{
	const struct dmd_sysfs *sysfs = to_sysfs(monitor);
	const struct {
		const char *prefix;
		int folder;
		const char *path;
	} places[] = {
		{ "sequence/", sysfs->connector, "sequence" },
		{ "connector/", sysfs->connector, "." },
		{ "serializer/", sysfs->connector, "../device" },
		{ "backlight/", sysfs->backlight, "." },
		{ "", sysfs->hwmon, "." },
	}, *place = places;
	char path[PATH_MAX];
	int fd;

	while (strncmp(name, place->prefix, strlen(place->prefix)))
		place++;
	if (place->folder < 0 || !*name || *name == '/' || strstr(name, ".."))
		return dmd_fail(-ENOENT, "the DMD has no attribute %s", name);
	snprintf(path, sizeof(path), "%s/%s", place->path, name + strlen(place->prefix));
	fd = openat(place->folder, path, flags | O_CLOEXEC);
	return fd < 0 ? dmd_fail_errno("cannot open %s", name) : fd;
}

void dmd_sysfs_read_text(int folder, const char *path, char *text, size_t size)
{
	int fd = openat(folder, path, O_RDONLY | O_CLOEXEC);
	ssize_t length = read(fd, text, size - 1);

	text[length < 0 ? 0 : length] = '\0';
	close(fd);
}

/* sysfs moves at most a page at a time. */
int dmd_sysfs_transfer(const struct dmd_monitor *monitor, const char *name, bool write, void *data,
		       size_t size)
{
	int fd = dmd_sysfs_open_file(monitor, name, write ? O_WRONLY : O_RDONLY), done = 0;
	ssize_t step = 1;

	if (fd < 0)
		return fd;
	for (; size && step > 0; size -= step, done += step)
		step = write ? pwrite(fd, data + done, size, done) :
			       pread(fd, data + done, size, done);
	if (step < 0)
		done = dmd_fail_errno("%s", name);
	close(fd);
	return done;
}
