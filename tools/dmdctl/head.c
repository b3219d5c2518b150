// SPDX-License-Identifier: GPL-2.0-only
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "head.h"
#include "options.h"

#define DRM_CLASS	"/sys/class/drm"

/* Only a DMD's connector has a link named "dmd". */
static bool parse_entry(const char *name, struct head *head)
{
	char link[sizeof(head->dir) + 8];

	if (sscanf(name, "%31[^-]-%31s", head->card, head->connector) != 2)
		return false;
	snprintf(head->dir, sizeof(head->dir), DRM_CLASS "/%s-%s", head->card, head->connector);
	snprintf(link, sizeof(link), "%s/dmd", head->dir);
	return !access(link, F_OK);
}

static bool is_wanted(const struct head *head)
{
	const char *connector = option_text(OPT_CONNECTOR), *device = option_text(OPT_DEVICE);
	char real[PATH_MAX];

	if (device && strchr(device, '/')) {
		if (!realpath(device, real))
			die_errno("%s", device);
		device = basename(real);
	}
	return (!device || !strcmp(device, head->card)) &&
	       (!connector || !strcasecmp(connector, head->connector));
}

size_t find_heads(const struct head **heads)
{
	static struct head *found;
	size_t count = 0, used = 0;
	struct dirent **entries;
	int total = scandir(DRM_CLASS, &entries, NULL, versionsort);
	char others[256] = "";

	for (int i = 0; i < total; i++) {
		struct head head;
		bool is_dmd = parse_entry(entries[i]->d_name, &head);

		free(entries[i]);
		if (is_dmd && is_wanted(&head)) {
			found = xreallocarray(found, count + 1, sizeof(*found));
			found[count++] = head;
		} else if (is_dmd && used < sizeof(others)) {
			used += snprintf(others + used, sizeof(others) - used, "%s%s on %s",
					 used ? ", " : "", head.connector, head.card);
		}
	}
	if (total >= 0)
		free(entries);

	if (!count && used)
		die("no DMD matches %s; there is: %s",
		    option_text(OPT_CONNECTOR) ?: option_text(OPT_DEVICE), others);
	*heads = found;
	return count;
}

size_t need_heads(const struct head **heads)
{
	size_t count = find_heads(heads);

	if (!count)
		die("found no DMD; is the dmd-drm module loaded? dmesg tells why a probe failed");
	return count;
}
