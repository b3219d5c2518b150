// SPDX-License-Identifier: GPL-2.0-only
/* The DMDs of this machine, as sysfs shows them. */
#include <glob.h>
#include <limits.h>
#include <strings.h>

#include "kms.h"

/* Where the symlink @name in @dir leads; @target has PATH_MAX bytes. */
static bool follow(const char *dir, const char *name, char *target)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", dir, name);
	return realpath(path, target);
}

static void find_connector(struct dmd_device *device, const char *device_path)
{
	char target[PATH_MAX];
	glob_t found = {};

	glob("/sys/class/drm/card*-*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *path = found.gl_pathv[i];

		if (follow(path, "dmd", target) && !strcmp(target, device_path) &&
		    sscanf(kbasename(path), "%63[^-]-%63s", device->card, device->connector) == 2)
			break;
	}
	globfree(&found);
}

static bool describe(struct dmd_device *device, const char *hwmon)
{
	struct dmd_sysfs sysfs;
	char path[PATH_MAX];
	bool is_dmd;

	*device = (struct dmd_device) {};
	strscpy(device->hwmon, kbasename(hwmon), DMD_NAME_SIZE);
	is_dmd = !dmd_sysfs_open(&sysfs.monitor, device) &&
		 !strcmp(dmd_monitor_text(&sysfs.monitor, "name").text, "dmd") &&
		 follow(hwmon, "device", path);
	if (is_dmd) {
		struct dmd_text wiring = dmd_monitor_text(&sysfs.monitor, "supervisor/wiring");
		struct dmd_text part = dmd_monitor_text(&sysfs.monitor, "supervisor/part");

		strscpy(device->name, kbasename(path), DMD_NAME_SIZE);
		strscpy(device->part, part.text, DMD_NAME_SIZE);
		/* Release 1.0.0 has only the one, and does not name it. */
		strscpy(device->wiring, *wiring.text ? wiring.text : "switched", DMD_NAME_SIZE);
		find_connector(device, path);
	}
	dmd_sysfs_close(&sysfs.monitor);
	return is_dmd;
}

static bool is_wanted(const struct dmd_device *device, const char *name, const char *connector)
{
	if (connector && strcasecmp(connector, device->connector))
		return false;
	return !name || !strcmp(name, device->name) || !strcmp(name, device->hwmon) ||
	       !strcmp(name, device->card) || !strcasecmp(name, device->connector);
}

/* "LVDS-10" comes after "LVDS-9". */
static int compare_devices(const void *left, const void *right)
{
	const struct dmd_device *a = left, *b = right;

	if (!strcmp(a->connector, b->connector))
		return strverscmp(a->name, b->name);
	if (!*a->connector || !*b->connector)
		return *a->connector ? -1 : 1;
	return strverscmp(a->connector, b->connector);
}

int dmd_sysfs_find(const char *name, const char *connector, struct dmd_device *devices, size_t room)
{
	char real[PATH_MAX], others[256] = "";
	const char *short_name = name;
	size_t count = 0, used = 0;
	struct dmd_device *wanted;
	glob_t found = {};

	if (name && strchr(name, '/')) {
		if (!realpath(name, real))
			return dmd_fail_errno("%s", name);
		short_name = kbasename(real);
	}

	glob("/sys/class/hwmon/*", 0, NULL, &found);
	wanted = calloc(found.gl_pathc + 1, sizeof(*wanted));
	for (size_t i = 0; wanted && i < found.gl_pathc; i++) {
		struct dmd_device *it = &wanted[count];

		if (!describe(it, found.gl_pathv[i]))
			continue;
		if (is_wanted(it, short_name, connector))
			count++;
		else if (used < sizeof(others))
			used += snprintf(others + used, sizeof(others) - used, " %s (%s %s)",
					 it->name, *it->card ? it->card : it->hwmon,
					 *it->card ? it->connector : "without a serializer");
	}
	globfree(&found);
	if (!wanted)
		return dmd_fail(-ENOMEM, "there is no memory for a list of DMDs");

	qsort(wanted, count, sizeof(*wanted), compare_devices);
	for (size_t i = 0; i < min(count, room); i++)
		devices[i] = wanted[i];
	free(wanted);
	if (!count && used)
		return dmd_fail(-ENODEV, "no DMD matches %s; there is:%s", connector ?: name,
				others);
	return count;
}
