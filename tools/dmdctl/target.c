// SPDX-License-Identifier: GPL-2.0-only
#include "options.h"
#include "target.h"

void target_of_display(struct dmd_target *target, const struct display *display)
{
	if (dmd_target_from_caps(target, &display->caps))
		die("%s has a %s property that this dmdctl cannot use", display->head->connector,
		    DRM_DMD_CAPS_PROPERTY);
}

void target_of_part(struct dmd_target *target, const struct dmd_part *part)
{
	*target = dmd_example_target(part);
	target->optics.min_pulse_ns = option_short_time_ns(OPT_MIN_PULSE, UINT32_MAX,
							   target->optics.min_pulse_ns);
}

const struct dmd_part *part_from_option(void)
{
	const char **names;
	size_t count = 0;
	int index;

	option_needs(OPT_MIN_PULSE, OPT_PART);
	option_excludes(OPT_PART, OPT_DEVICE);
	option_excludes(OPT_PART, OPT_CONNECTOR);

	while (dmd_part_get(count))
		count++;
	names = xcalloc(count + 1, sizeof(*names));
	while (count--)
		names[count] = dmd_part_get(count)->name;
	index = option_choice(OPT_PART, names, -1);
	free(names);
	return index < 0 ? NULL : dmd_part_get(index);
}
