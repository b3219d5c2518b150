// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <errno.h>

#include "counts.h"

#define BOOT_ID		ROOT "/proc/sys/kernel/random/boot_id"

int read_count(const struct dmd_monitor *monitor, const char *name, u64 *count)
{
	char text[32] = "";
	int size = dmd_monitor_read(monitor, name, text, sizeof(text) - 1);

	*count = strtoull(text, NULL, 10);
	if (size < 0)
		return size;
	return isdigit((unsigned char)*text) ? 0 : -ENODATA;
}

int write_count(struct dmd_monitor *monitor, const char *name, u64 count)
{
	char text[32];

	return dmd_monitor_write(monitor, name, text, sprintf(text, "%llu", count));
}

/* Each binding of the driver is a new instance, but they count alike in each boot. */
void name_binding(const struct dmd_monitor *monitor, char *name)
{
	FILE *file = fopen(BOOT_ID, "re");
	char boot[40] = "";

	if (file && fscanf(file, "%39s", boot) != 1)
		*boot = '\0';
	if (file)
		fclose(file);
	snprintf(name, BINDING_NAME_SIZE, "%s %llu ", boot, (u64)dmd_monitor_instance(monitor));
}
