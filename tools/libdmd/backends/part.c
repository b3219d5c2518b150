// SPDX-License-Identifier: GPL-2.0-only
/* The back end for planning: a row of the driver's parts table, with no device. */
#include <strings.h>

#include "core/handle.h"

const char *dmd_part_name(unsigned int index)
{
	return dmd_part_get(index) ? dmd_part_get(index)->name : NULL;
}

/* NULL after dmd_fail(-ENODEV) */
static const struct dmd_part *find_part(const char *name)
{
	const struct dmd_part *part;
	char list[256] = "";
	size_t used = 0;

	for (unsigned int i = 0; (part = dmd_part_get(i)); i++) {
		if (name && !strcasecmp(name, part->name))
			return part;
		if (used < sizeof(list))
			used += snprintf(list + used, sizeof(list) - used, " %s", part->name);
	}
	dmd_fail(-ENODEV, "the part is '%.64s'; it must be one of:%s", name ?: "", list);
	return NULL;
}

int dmd_get_part_info(const char *name, struct dmd_part_info *info)
{
	const struct dmd_part *part = find_part(name);

	if (!part)
		return -ENODEV;
	*info = (struct dmd_part_info) {
		.absolute_min_mc = part->heat.absolute_min_mc,
		.absolute_max_mc = part->heat.absolute_max_mc,
		.new_max_mc = part->heat.derating_mc[DMD_DERATING_POINTS - 1],
		.worn_max_mc = part->heat.derating_mc[0],
	};
	snprintf(info->name, DMD_NAME_SIZE, "%s", part->name);
	snprintf(info->compatible, DMD_NAME_SIZE, "%s", part->compatible);
	return 0;
}

static int choose_light(struct dmd_target *target, const char *name)
{
	char list[128] = "";
	size_t used = 0;

	if (dmd_example_light(target, name))
		return 0;
	for (unsigned int i = 0; dmd_example_light_name(i) && used < sizeof(list); i++)
		used += snprintf(list + used, sizeof(list) - used, " %s",
				 dmd_example_light_name(i));
	return dmd_fail(-ENODEV, "the light is '%.64s'; it must be one of:%s", name, list);
}

int dmd_open_part(const char *name, int64_t min_pulse_ns, struct dmd **out)
{
	size_t length = name ? strcspn(name, ",") : 0;
	char part_name[DMD_NAME_SIZE + 1];
	const struct dmd_part *part;
	struct dmd_target target;
	struct dmd *dmd;

	*out = NULL;
	snprintf(part_name, sizeof(part_name), "%.*s", (int)min_t(size_t, length, DMD_NAME_SIZE),
		 name ?: "");
	part = find_part(part_name);
	if (!part)
		return -ENODEV;
	target = dmd_example_target(part);
	if (name[length] && choose_light(&target, name + length + 1))
		return -ENODEV;
	if (min_pulse_ns >= 0 && target.light.ungated)
		return dmd_fail(-EINVAL, "the mirrors alone time this light, so %s",
				"its shortest pulse cannot be chosen");
	if (min_pulse_ns > U32_MAX)
		return dmd_fail(-EINVAL, "the shortest pulse is %s; the longest possible is %s",
				dmd_format_time(min_pulse_ns).text, dmd_format_time(U32_MAX).text);

	dmd = calloc(1, sizeof(*dmd));
	if (!dmd)
		return dmd_fail(-ENOMEM, "there is no memory for a handle");
	dmd->backend = &dmd_part_backend;
	dmd->target = target;
	if (min_pulse_ns >= 0)
		dmd->target.optics.min_pulse_ns = min_pulse_ns;
	dmd_target_to_caps(&dmd->target, part->name, &dmd->caps);
	dmd->caps.flags |= DRM_DMD_CAP_PIECES | DRM_DMD_CAP_NUMBERED;
	dmd->caps.flags |= DRM_DMD_CAP_ENTRY_DEPTH;
	snprintf(dmd->device.part, DMD_NAME_SIZE, "%s", part->name);
	*out = dmd;
	return 0;
}

static int part_open(const char *name, u32 flags, struct dmd **dmd)
{
	return dmd_open_part(name, -1, dmd);
}

static int part_check(const struct dmd *dmd)
{
	return dmd_fail(-EPERM, "this %s is for planning only, and has no device", dmd->caps.part);
}

const struct dmd_backend dmd_part_backend = {
	.prefix = "part:",
	.open = part_open,
	.check = part_check,
};
