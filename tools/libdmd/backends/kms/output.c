// SPDX-License-Identifier: GPL-2.0-only
/* Which output of the SoC's own card feeds a display controller. */
#include <fcntl.h>
#include <glob.h>
#include <strings.h>
#include <unistd.h>

#include "kms.h"

bool dmd_sysfs_has_port(const struct dmd_sysfs *sysfs)
{
	return !faccessat(sysfs->hwmon, "device/of_node/port", F_OK, 0) ||
	       !faccessat(sysfs->hwmon, "device/of_node/ports", F_OK, 0);
}

/* Takes the names from a connector's @path, unless that is a serializer's. */
static bool name_output(struct dmd_device *output, const char *path)
{
	char link[4 * DMD_NAME_SIZE];

	snprintf(link, sizeof(link), "%s/dmd", path);
	return access(link, F_OK) &&
	       sscanf(kbasename(path), "%63[^-]-%63s", output->card, output->connector) == 2;
}

/* A panel learns its connector when a master first asks that for its modes. */
static void probe_outputs(const glob_t *connectors)
{
	for (size_t i = 0; i < connectors->gl_pathc; i++) {
		struct dmd_device output;
		int card;

		if (!name_output(&output, connectors->gl_pathv[i]))
			continue;
		card = dmd_kms_open_node(&output);
		if (card < 0)
			continue;
		drmModeFreeConnector(dmd_kms_find_connector(card, output.connector, true));
		close(card);
	}
}

static int choose_output(struct dmd_device *device, const glob_t *connectors, const char *name,
			 bool named_by_user)
{
	struct dmd_device it = *device;
	char others[200] = "";
	size_t used = 0;

	for (size_t i = 0; i < connectors->gl_pathc; i++) {
		if (!name_output(&it, connectors->gl_pathv[i]))
			continue;
		if (!strcasecmp(name, it.connector)) {
			*device = it;
			return 0;
		}
		if (used < sizeof(others))
			used += snprintf(others + used, sizeof(others) - used, " %s", it.connector);
	}

	if (!used)
		return dmd_fail(-ENODEV, "%s is behind a display controller, and %s; %s",
				device->name, "no display output is there to feed it",
				"is the SoC's display driver loaded?");
	if (named_by_user)
		return dmd_fail(-ENODEV, "there is no output %.64s; there is:%s", name, others);
	return dmd_fail_with(-ENODEV, DMD_CAUSE_OUTPUT, NULL,
			     "it is not known which output feeds %s; name one of:%s", device->name,
			     others);
}

int dmd_sysfs_find_output(struct dmd_device *device, const char *wanted, bool probe)
{
	glob_t connectors = {};
	struct dmd_sysfs sysfs;
	struct dmd_text known;
	int ret = dmd_sysfs_open(&sysfs.monitor, device);

	if (ret)
		goto close;

	glob("/sys/class/drm/card*-*", 0, NULL, &connectors);
	known = dmd_monitor_text(&sysfs.monitor, "supervisor/connector");
	ret = choose_output(device, &connectors, wanted ?: known.text, wanted);
	if (ret && !wanted && probe && dmd_sysfs_has_port(&sysfs)) {
		probe_outputs(&connectors);
		known = dmd_monitor_text(&sysfs.monitor, "supervisor/connector");
		ret = choose_output(device, &connectors, known.text, false);
	}
	globfree(&connectors);
close:
	dmd_sysfs_close(&sysfs.monitor);
	return ret;
}
