/* SPDX-License-Identifier: GPL-2.0-only */
/* The client's handles and sets, which it knows by number, and their light when the link fails. */
#ifndef DMDCTL_OBJECTS_H
#define DMDCTL_OBJECTS_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/util.h"

#define MAX_HANDLES	16
#define MAX_SETS	4096

/* What libdmd will read of a set's or a stream's pixels and masks. No window has 0 columns. */
struct form {
	struct dmd_raster raster;
	struct dmd_window window;
};

struct handle {
	u64 number;			/* 0 if the place is free */
	struct dmd *dmd;
	struct dmd_info info;
	struct form stream;
	bool drives;			/* it can give light */
	bool video;			/* it has shown video since its last stop */
	bool own_dead_man;		/* the client has set a dead-man time */
	bool hushed;			/* a silence has ended its run */
	bool hush_untold;
	bool finishing;			/* its run has played on since the link failed */
	u64 finish_ns;			/* from link_finish */
	u64 down_ns;			/* when the link failed, by dmd_now(), plus 1; or 0 */
	atomic_bool spared;		/* its run may play on after that */
};

struct set {
	struct set *next;
	u64 number;
	struct handle *handle;
	struct dmd_set *set;
	struct form form;
};

struct objects {
	/* Handles come and go under it, so that the link's thread can hold it and use them. */
	pthread_mutex_t lock;
	struct handle handles[MAX_HANDLES];
	struct set *sets;
	size_t num_sets;
	u64 last_number;
	u64 lease_ns;
};

static inline bool is_simulated(const struct handle *handle)
{
	return handle->info.flags & DMD_SIMULATED;
}

/* Each is NULL if there is none. Handle 0 is a free place. */
struct handle *objects_handle(struct objects *objects, u64 number);
struct set *objects_set(const struct objects *objects, u64 number);
/* The caller has seen that there is room. They return the number. */
s64 objects_add_handle(struct objects *objects, struct dmd *dmd, u32 flags);
s64 objects_add_set(struct objects *objects, const struct set *model);
void objects_close(struct objects *objects, struct handle *handle);
void objects_free_set(struct objects *objects, struct set *set);

/* After a call that may have changed the run: whether it would be let finish */
void handle_judge_run(struct handle *handle);
/*
 * Call it again and again while the link is down. It ends the light and, if the link is @gone,
 * closes the handles. Returns whether it has spared a sequence that is still finishing.
 */
bool objects_darken(struct objects *objects, bool gone);
/* The link is back. */
void objects_revive(struct objects *objects);

/* Only these two are for the link's thread. The second is for while the other is in a call. */
void objects_extend_leases(struct objects *objects, bool down);
void objects_force_dark(struct objects *objects);

#endif
