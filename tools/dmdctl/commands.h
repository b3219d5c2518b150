/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_COMMANDS_H
#define DMDCTL_COMMANDS_H

/* Each takes the operands, and returns the exit status. */
int command_info(int count, char **operands);
int command_plan(int count, char **operands);
int command_play(int count, char **operands);
int command_show(int count, char **operands);
int command_status(int count, char **operands);
int command_wear(int count, char **operands);

#endif
