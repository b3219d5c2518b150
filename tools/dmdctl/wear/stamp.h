/* SPDX-License-Identifier: GPL-2.0-only */
/* What one binding of the driver has had of the default wear file. */
#ifndef DMDCTL_STAMP_H
#define DMDCTL_STAMP_H

#include "counts.h"
#include "wear.h"

/**
 * struct stamp - a note that outlives dmdctl, but neither the boot nor the binding
 * @fd: its file in /run, locked; or -1
 * @spare: the name of the file that serves while that one cannot be written
 * @owner: the boot and the binding, as text
 * @exists: @owner has written one; if not, the rest is zero
 * @crc: of the contents that the driver was last given, or gave
 * @next_crc: of the contents that are about to replace them, or else the same
 * @file_system: on which those contents were; 0 while there has been no file
 * @from_new: the driver has counted from nothing, and no other file system has had its count
 */
struct stamp {
	int fd;
	char *spare;
	char owner[BINDING_NAME_SIZE];
	bool exists;
	u32 crc;
	u32 next_crc;
	u64 file_system;
	int from_new;
};

/* Waits for any other dmdctl that has it open. @path is the wear file's. */
void stamp_open(struct stamp *stamp, const struct wear_head *head, const char *path);
/* Returns false after printing the reason. */
bool stamp_write(struct stamp *stamp);
void stamp_close(struct stamp *stamp);

#endif
