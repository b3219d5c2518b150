/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_QUEUE_H
#define LIBDMD_QUEUE_H

#include "set.h"

/* One dmd_queue() that the driver has had no room for yet */
struct dmd_queued {
	struct dmd_queued *next;
	struct dmd_set *set;
	struct dmd_options options;
	size_t count;
	struct dmd_entry entries[];
};

/* As dmd_look(), after giving the driver what it has room for */
int dmd_queue_look(struct dmd *dmd);

static inline void dmd_queue_pop(struct dmd *dmd)
{
	struct dmd_queued *first = dmd->queue;

	dmd->queue = first->next;
	first->set->queued--;
	free(first);
}

/* Only frees it. Whatever replaces a run calls this, and queue.c calls those in turn. */
static inline void dmd_queue_drop(struct dmd *dmd)
{
	while (dmd->queue)
		dmd_queue_pop(dmd);
}

#endif
