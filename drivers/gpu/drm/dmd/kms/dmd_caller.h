/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CALLER_H
#define DMD_CALLER_H

#include <linux/list.h>

struct drm_file;
struct task_struct;

/* The ID of no file, and one for the kernel's own clients. Files have those above. */
#define DMD_NOBODY	0UL
#define DMD_CONSOLE	1UL

/**
 * struct dmd_file - the driver's part of an open file
 * @id: a number that no other file has had
 * @process: the one that opened it
 * @painted: it has offered a framebuffer to a plane
 */
struct dmd_file {
	unsigned long id;
	struct pid *process;
	bool painted;
};

/**
 * struct dmd_caller - a task that is in an ioctl on a card, or is closing one
 * @node: in the list of all
 * @task: the task
 * @file: that of the ioctl; NULL when closing
 */
struct dmd_caller {
	struct list_head node;
	struct task_struct *task;
	struct drm_file *file;
};

void dmd_caller_enter(struct dmd_caller *caller, struct drm_file *file);
void dmd_caller_exit(struct dmd_caller *caller);
/* The file whose ioctl this task is in, or NULL if the kernel acts by itself. */
struct drm_file *dmd_caller_file(void);
/* That file's ID, or DMD_NOBODY. */
unsigned long dmd_caller_id(void);
bool dmd_caller_is_closing(void);
void dmd_caller_set_painted(void);

#endif
