// SPDX-License-Identifier: GPL-2.0-only
/* The DMDs and parts that the options name. */
#include "command.h"

#define MAX_HEADS	64
#define MAX_PARTS	64

size_t find_heads(const struct dmd_device **heads)
{
	static struct dmd_device found[MAX_HEADS];
	int count;

	check_simulator_options();
	count = must(dmd_find(option_text(OPT_DEVICE), option_text(OPT_CONNECTOR), found,
			      MAX_HEADS));
	if (count > MAX_HEADS)
		die("there are over %u DMDs; choose with --device", MAX_HEADS);
	if (count)
		surround_simulator(found);
	*heads = found;
	return count;
}

size_t need_heads(const struct dmd_device **heads)
{
	size_t count = find_heads(heads);

	if (!count)
		die("found no DMD; are the modules loaded? dmesg tells why a probe failed");
	return count;
}

bool has_controller(const struct dmd_device *head)
{
	return !strcmp(head->wiring, "controller");
}

static void must_open(int error)
{
	if (error)
		die("%s%s", dmd_error(),
		    dmd_error_cause() == DMD_CAUSE_CARD_BUSY ? " (dmdctl --share)" :
		    dmd_error_cause() == DMD_CAUSE_OUTPUT ? " (dmdctl show --output)" : "");
}

struct dmd *open_head(const struct dmd_device *head, u32 flags)
{
	struct dmd *dmd;

	must_open(dmd_open(head->name, flags, &dmd));
	return dmd;
}

struct dmd *open_head_for_video(const struct dmd_device *head, u32 flags)
{
	struct dmd *dmd;

	must_open(dmd_open_video(head->name, option_text(OPT_OUTPUT), flags, &dmd));
	return dmd;
}

struct dmd *open_part(const char *part)
{
	char name[2 * DMD_NAME_SIZE];
	s64 min_pulse_ns = -1;
	struct dmd *dmd;

	if (option_text(OPT_MIN_PULSE))
		min_pulse_ns = option_time_ns(OPT_MIN_PULSE, UINT32_MAX, 0);
	snprintf(name, sizeof(name), "%s,%s", part, option_text(OPT_SOURCE) ?: "gated");
	must(dmd_open_part(name, min_pulse_ns, &dmd));
	return dmd;
}

const char *option_part(void)
{
	const char *names[MAX_PARTS + 1] = {};
	int index;

	option_needs(OPT_SOURCE, OPT_PART);
	option_needs(OPT_MIN_PULSE, OPT_PART);
	check_simulator_options();
	option_excludes(OPT_PART, OPT_DEVICE);
	option_excludes(OPT_PART, OPT_CONNECTOR);
	for (unsigned int i = 0; i < MAX_PARTS; i++)
		names[i] = dmd_part_name(i);
	index = option_choice(OPT_PART, names, -1);
	return index < 0 ? NULL : names[index];
}
