// SPDX-License-Identifier: GPL-2.0-only
/* A DMD's attributes, by name. */
#include <limits.h>

#include "backend.h"

void dmd_monitor_close(struct dmd_monitor *monitor)
{
	if (monitor)
		monitor->backend->close_monitor(monitor);
	free(monitor);
}

uint64_t dmd_monitor_instance(const struct dmd_monitor *monitor)
{
	return monitor->instance;
}

int dmd_monitor_has(const struct dmd_monitor *monitor, const char *name)
{
	return dmd_monitor_read(monitor, name, NULL, 0) != -ENOENT;
}

int dmd_monitor_read(const struct dmd_monitor *monitor, const char *name, void *data, size_t size)
{
	return monitor->backend->transfer(monitor, name, false, data, min_t(size_t, size, INT_MAX));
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
	int ret = monitor->backend->transfer(monitor, name, true, (void *)data,
					     min_t(size_t, size, INT_MAX));

	if (ret >= 0 && (size_t)ret < size)
		return dmd_fail(-E2BIG, "%s takes only %d of %zu bytes", name, ret, size);
	return min(ret, 0);
}
