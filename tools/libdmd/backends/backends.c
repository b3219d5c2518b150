// SPDX-License-Identifier: GPL-2.0-only
/* The start of a DMD's name chooses its back end. */
#include "core/backend.h"

/* The last has no prefix, and takes every other name. */
static const struct dmd_backend *const backends[] = {
	&dmd_part_backend, &dmd_sim_backend, &dmd_kms_backend,
};

/* Takes the prefix off @name. */
static const struct dmd_backend *choose(const char **name)
{
	const struct dmd_backend *const *it = backends;

	while (strncmp(*name ?: "", (*it)->prefix, strlen((*it)->prefix)))
		it++;
	if (*name)
		*name += strlen((*it)->prefix);
	return *it;
}

int dmd_find(const char *name, const char *connector, struct dmd_device *devices, size_t room)
{
	const struct dmd_backend *backend = choose(&name);

	return backend->find ? backend->find(name, connector, devices, room) : 0;
}

static int begin_open(u32 flags, struct dmd **dmd)
{
	*dmd = NULL;
	return dmd_check_known("opening", flags & ~(DMD_OPEN_SHARED | DMD_OPEN_LOOK), NULL, 0);
}

int dmd_open(const char *name, uint32_t flags, struct dmd **dmd)
{
	const struct dmd_backend *backend = choose(&name);

	return begin_open(flags, dmd) ?: backend->open(name, flags, dmd);
}

int dmd_open_video(const char *name, const char *output, uint32_t flags, struct dmd **dmd)
{
	const struct dmd_backend *backend = choose(&name);

	if (begin_open(flags, dmd))
		return -EINVAL;
	return backend->open_video ? backend->open_video(name, output, flags, dmd) :
				     backend->open(name, flags, dmd);
}

int dmd_get_display(const struct dmd_device *device, struct dmd_display *display)
{
	const char *name = device->name;
	const struct dmd_backend *backend = choose(&name);

	*display = (struct dmd_display) {};
	if (!*name || !backend->get_display)
		return dmd_fail(-EPERM, "this %s has no device, and so no display", device->part);
	return backend->get_display(device, display);
}

int dmd_end_light(const struct dmd_device *device)
{
	const char *name = device->name;
	const struct dmd_backend *backend = choose(&name);

	if (!*name || !backend->end_light)
		return dmd_fail(-EPERM, "this %s has no device, and so no light", device->part);
	return backend->end_light(device);
}

int dmd_monitor_open(const struct dmd_device *device, struct dmd_monitor **out)
{
	const char *name = device->name;
	const struct dmd_backend *backend = choose(&name);
	struct dmd_monitor *monitor;
	int ret;

	*out = NULL;
	if (!*name || !backend->open_monitor)
		return dmd_fail(-EPERM, "this %s has no device to monitor", device->part);
	monitor = malloc(backend->monitor_size);
	if (!monitor)
		return dmd_fail(-ENOMEM, "there is no memory for a monitor");
	ret = backend->open_monitor(monitor, device);
	if (ret)
		dmd_monitor_close(monitor);
	else
		*out = monitor;
	return ret;
}

int dmd_rearm(const struct dmd_device *device)
{
	struct dmd_monitor *monitor;
	int ret = dmd_monitor_open(device, &monitor);

	if (ret)
		return ret;
	ret = dmd_monitor_write(monitor, "supervisor/interlock", "rearm", strlen("rearm"));
	dmd_monitor_close(monitor);

	switch (ret) {
	case -EBUSY:
		return dmd_fail(ret, "the interlock of %s is still open", device->name);
	case -EACCES:
		return dmd_fail(ret, "rearming %s needs %s", device->name,
				"the right to write to supervisor/interlock, as root has");
	case -ENOENT:
		return dmd_fail(-EOPNOTSUPP, "the driver of %s is too old to have an interlock",
				device->name);
	default:
		return ret;
	}
}
