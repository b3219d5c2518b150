/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SIM_STORE_H
#define LIBDMD_SIM_STORE_H

#include "core/set.h"

/* A simulated head's store */
struct dmd_sim_store {
	u64 generation;		/* rises whenever it loses its content */
	u64 old_bytes;		/* of jobs, and of planes that only jobs still refer to */
};

/* A program, with the planes that it reads as they were at its commit */
struct dmd_sim_job {
	u32 refs;
	u32 id;			/* as in "sequence/id"; 0 for video */
	struct dmd_program program;
	struct dmd_sim_store *store;
	u64 image_bytes;
	u32 first_image;
	u32 num_images;
	struct dmd_sim_image **images;	/* NULL where it reads none */
};

static inline bool dmd_sim_is_video(const struct dmd_sim_job *job)
{
	return !job->id;
}

/* For struct dmd_backend. Freeing needs the lock. */
int dmd_sim_new_set(const struct dmd_set *model, u32 row_bytes, u32 rows, struct dmd_set **set);
void dmd_sim_set_release(struct dmd_sim_store *store, struct dmd_set *set);
/* What the compiler needs to know of @scene's set */
struct dmd_strip dmd_sim_strip(const struct dmd_scene *scene);

/*
 * Slices what the store lacks of @scene's set, and gives @job its planes. It returns 1 if the
 * driver would have stopped @playing to do so, which may be NULL.
 */
int dmd_sim_upload(struct dmd_sim_job *job, const struct dmd_scene *scene,
		   const struct dmd_sim_job *playing);

/* Row @y of those that @slot loads */
const u8 *dmd_sim_job_row(const struct dmd_sim_job *job, const struct dmd_slot *slot, u32 y);

/* Takes over @program, even if it returns NULL after dmd_fail(). */
struct dmd_sim_job *dmd_sim_job_new(struct dmd_sim_store *store, struct dmd_program *program);
/* @job may be NULL. */
void dmd_sim_job_put(struct dmd_sim_job *job);

static inline struct dmd_sim_job *dmd_sim_job_get(struct dmd_sim_job *job)
{
	job->refs++;
	return job;
}

#endif
