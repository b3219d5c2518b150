// SPDX-License-Identifier: GPL-2.0-only
/* A DMD's attributes are the files in its supervisor's folder and its connector's. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kms.h"

int dmd_sysfs_open(struct dmd_monitor *monitor, const struct dmd_device *device)
{
	struct dmd_sysfs *sysfs = to_sysfs(monitor);
	char path[3 * DMD_NAME_SIZE];
	struct stat about;

	*sysfs = (struct dmd_sysfs) { .monitor.backend = &dmd_kms_backend, .connector = -1 };
	snprintf(path, sizeof(path), "/sys/class/hwmon/%s", device->hwmon);
	sysfs->hwmon = open(path, O_RDONLY | O_CLOEXEC);
	if (sysfs->hwmon < 0 || fstat(sysfs->hwmon, &about))
		return dmd_fail_errno("cannot open %s", path);
	/* sysfs gives each new folder a new inode. */
	sysfs->monitor.instance = about.st_ino;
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
}

int dmd_sysfs_open_file(const struct dmd_monitor *monitor, const char *name, int flags)
{
	const struct dmd_sysfs *sysfs = to_sysfs(monitor);
	int folder = strncmp(name, "sequence/", 9) ? sysfs->hwmon : sysfs->connector, fd;

	if (folder < 0 || *name == '/' || strstr(name, ".."))
		return dmd_fail(-ENOENT, "the DMD has no attribute %s", name);
	fd = openat(folder, name, flags | O_CLOEXEC);
	return fd < 0 ? dmd_fail_errno("cannot open %s", name) : fd;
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
