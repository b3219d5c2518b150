/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_COMMANDS_H
#define DMDCTL_COMMANDS_H

/* Each takes the operands, and returns the exit status. */
int command_show(int count, char **operands);

#endif
