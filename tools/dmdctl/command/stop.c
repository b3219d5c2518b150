// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl stop: ends the light of DMDs that other programs are using. */
#include "command.h"

int command_stop(int count, char **operands)
{
	const struct dmd_device *heads;
	size_t found = need_heads(&heads);
	int status = EXIT_SUCCESS;

	/* One that cannot be stopped must not leave the others lit. */
	for (size_t i = 0; i < found; i++) {
		if (!dmd_end_light(&heads[i]))
			continue;
		warnx("%s", dmd_error());
		status = EXIT_FAILURE;
	}
	return status;
}
