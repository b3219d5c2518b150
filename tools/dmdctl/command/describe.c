// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl describe: a board, as the simulator takes it. */
#include "command.h"

int command_describe(int count, char **operands)
{
	const struct dmd_device *heads;
	struct dmd *dmd;
	char *text;

	need_heads(&heads);
	dmd = open_head(heads, DMD_OPEN_LOOK);
	must(dmd_describe(dmd, &text));
	fputs(text, stdout);
	free(text);
	dmd_close(dmd);
	return EXIT_SUCCESS;
}
