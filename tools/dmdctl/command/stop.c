// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl stop and rearm: end the light, and allow it again, whichever program has the DMD. */
#include "command.h"

/* One that fails must not keep the others from having their turn. */
static int act_on_heads(int (*act)(const struct dmd_device *device))
{
	const struct dmd_device *heads;
	size_t found = need_heads(&heads);
	int status = EXIT_SUCCESS;

	for (size_t i = 0; i < found; i++) {
		if (!act(&heads[i]))
			continue;
		warnx("%s", dmd_error());
		status = EXIT_FAILURE;
	}
	return status;
}

int command_stop(int count, char **operands)
{
	return act_on_heads(dmd_end_light);
}

int command_rearm(int count, char **operands)
{
	return act_on_heads(dmd_rearm);
}
