// SPDX-License-Identifier: GPL-2.0-only
/* A DMD's attributes, which are files in two folders of sysfs. */
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libdmd.h"

/* An open folder stays with its device, whereas its name may pass to another. */
struct dmd_monitor {
	u64 instance;
	int hwmon;
	int connector;
};

int dmd_monitor_open(const struct dmd_device *device, struct dmd_monitor **out)
{
	struct dmd_monitor *monitor = calloc(1, sizeof(*monitor));
	char path[3 * DMD_NAME_SIZE];
	struct stat about;
	int ret;

	*out = NULL;
	if (!monitor)
		return dmd_fail(-ENOMEM, "there is no memory for a monitor");
	snprintf(path, sizeof(path), "/sys/class/drm/%s-%s", device->card, device->connector);
	monitor->connector = open(path, O_RDONLY | O_CLOEXEC);
	snprintf(path, sizeof(path), "/sys/class/hwmon/%s", *device->hwmon ? device->hwmon : "none");
	monitor->hwmon = open(path, O_RDONLY | O_CLOEXEC);
	if (monitor->hwmon < 0 || fstat(monitor->hwmon, &about)) {
		ret = dmd_fail_errno("cannot open %s", path);
		dmd_monitor_close(monitor);
		return ret;
	}
	monitor->instance = about.st_ino;
	*out = monitor;
	return 0;
}

void dmd_monitor_close(struct dmd_monitor *monitor)
{
	if (!monitor)
		return;
	close(monitor->hwmon);
	close(monitor->connector);
	free(monitor);
}

uint64_t dmd_monitor_instance(const struct dmd_monitor *monitor)
{
	return monitor->instance;
}

static int open_attribute(const struct dmd_monitor *monitor, const char *name, int flags)
{
	int folder = strncmp(name, "sequence/", 9) ? monitor->hwmon : monitor->connector, fd = -1;

	errno = ENOENT;
	if (folder >= 0 && *name != '/' && !strchr(name, '.'))
		fd = openat(folder, name, flags | O_CLOEXEC);
	return fd < 0 ? dmd_fail_errno("cannot open %s", name) : fd;
}

static int transfer(const struct dmd_monitor *monitor, const char *name, int flags, void *data,
		    size_t size)
{
	int fd = open_attribute(monitor, name, flags), done = 0;
	ssize_t step = 1;

	if (fd < 0)
		return fd;
	for (size = min_t(size_t, size, INT_MAX); size && step > 0; size -= step, done += step)
		step = flags == O_WRONLY ? pwrite(fd, data + done, size, done) :
					   read(fd, data + done, size);
	if (step < 0)
		done = dmd_fail_errno("%s", name);
	close(fd);
	return done;
}

int dmd_monitor_has(const struct dmd_monitor *monitor, const char *name)
{
	return transfer(monitor, name, O_PATH, NULL, 0) >= 0;
}

int dmd_monitor_read(const struct dmd_monitor *monitor, const char *name, void *data, size_t size)
{
	return transfer(monitor, name, O_RDONLY, data, size);
}

struct dmd_text dmd_monitor_text(const struct dmd_monitor *monitor, const char *name)
{
	struct dmd_text value = {};

	dmd_monitor_read(monitor, name, value.text, sizeof(value.text) - 1);
	*strchrnul(value.text, '\n') = '\0';
	return value;
}

int dmd_monitor_write(struct dmd_monitor *monitor, const char *name, const void *data, size_t size)
{
	int ret = transfer(monitor, name, O_WRONLY, (void *)data, size);

	if (ret >= 0 && (size_t)ret < size)
		return dmd_fail(-E2BIG, "%s takes only %d of %zu bytes", name, ret, size);
	return min(ret, 0);
}
