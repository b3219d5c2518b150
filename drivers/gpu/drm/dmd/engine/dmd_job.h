/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_JOB_H
#define DMD_JOB_H

#include <linux/kref.h>

#include "../sequence/dmd_sequence.h"

enum dmd_job_kind {
	DMD_JOB_VIDEO,
	DMD_JOB_PATTERNS,
	DMD_JOB_REST,
};

/**
 * struct dmd_job - a program and what it is for; it does not change once it is shared
 * @ref: CRTC states, banks and the wear sampler each have one
 * @kind: what it was compiled from
 * @id: for patterns, the blob's ID
 * @owner: for patterns, the ID of the file that asked for them
 * @strip: for patterns, the buffer that it was compiled for
 * @upside_down: for video, as in &dmd_video_mode
 * @program: the compiler's result
 */
struct dmd_job {
	struct kref ref;
	enum dmd_job_kind kind;
	u32 id;
	unsigned long owner;
	struct dmd_strip strip;
	bool upside_down;
	struct dmd_program program;
};

struct dmd_job *dmd_job_alloc(enum dmd_job_kind kind);
/* Both take NULL. Putting may sleep. */
struct dmd_job *dmd_job_get(struct dmd_job *job);
void dmd_job_put(struct dmd_job *job);

static inline bool dmd_job_is(const struct dmd_job *job, enum dmd_job_kind kind)
{
	return job && job->kind == kind;
}

/* The compiler has checked that this fits the store. */
static inline u32 dmd_program_plane_bytes(const struct dmd_program *program)
{
	return program->source_rows * dmd_row_bytes(&program->layout);
}

#endif
