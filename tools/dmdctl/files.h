/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_FILES_H
#define DMDCTL_FILES_H

#include "util.h"

struct file_list {
	char **paths;
	size_t count;
};

/* The files that @operands name, in the order in which they are to play. */
struct file_list list_files(int count, char **operands);
void file_list_free(struct file_list *list);

#endif
