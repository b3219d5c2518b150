// SPDX-License-Identifier: GPL-2.0-only
/* What is no error of any call, but which the program's user should hear of. */
#include <stdarg.h>
#include <stdio.h>

#include "warning.h"

void dmd_warn(struct dmd *dmd, const char *format, ...)
{
	struct dmd_warnings *warnings = &dmd->warnings;
	size_t used = warnings->pending ? strlen(warnings->text) : 0;
	char text[sizeof(warnings->text)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);

	if (used && (strstr(warnings->text, text) || used + strlen(text) + 2 >= sizeof(text)))
		return;
	if (used)
		used += sprintf(warnings->text + used, "; ");
	strscpy(warnings->text + used, text, sizeof(text) - used);
	warnings->pending = true;
}

void dmd_warn_of_wear(struct dmd *dmd, const struct dmd_program *program)
{
	if (program->unbalanced)
		dmd_warn(dmd, "%u dark times show no complement, since the serializer's %u slots %s",
			 program->unbalanced, dmd->target.max_slots,
			 "are used up; to even out the mirrors' wear, stream the exposures");
}

struct dmd_text dmd_read_failure(const struct dmd *dmd)
{
	if (!dmd->monitor)
		return (struct dmd_text) { "none" };
	return dmd_monitor_text(dmd->monitor, "sequence/failure");
}

void dmd_look_back(struct dmd *dmd)
{
	struct dmd_warnings *warnings = &dmd->warnings;

	if (dmd->activity == DMD_IDLE || dmd->activity == DMD_STOPPED || warnings->failure_seen)
		return;

	if (!strcmp(dmd_read_failure(dmd).text, "suspend")) {
		warnings->failure_seen = true;
		warnings->suspended = true;
	} else if (warnings->pulse_end_ns && dmd->backend->now_ns(dmd) > warnings->pulse_end_ns) {
		warnings->pulse_end_ns = 0;
		dmd_warn(dmd, "the trigger pulse ended before the held light: %s %s",
			 "the serializer's longest pulse is",
			 dmd_format_time(dmd_ticks_to_ns(&dmd->target, DMD_PULSE_OPEN)).text);
	}
}

const char *dmd_take_warning(struct dmd *dmd)
{
	struct dmd_warnings *warnings = &dmd->warnings;
	bool pending;

	if (warnings->suspended)
		dmd_warn(dmd, "a suspend ended the patterns on %s, and it was dark from then on",
			 dmd->device.connector);
	pending = warnings->pending;
	warnings->suspended = false;
	warnings->pending = false;
	return pending ? warnings->text : NULL;
}
