/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SHOW_H
#define DMD_SHOW_H

#include <linux/kref.h>

#include "sequence/dmd_sequence.h"

enum dmd_show_kind {
	DMD_SHOW_VIDEO,
	DMD_SHOW_PATTERNS,
	DMD_SHOW_REST,
};

/**
 * struct dmd_show - a compiled program, which does not change once it is shared
 * @ref: held by CRTC states, by banks and by the wear sampler
 * @kind: what it was compiled from
 * @id: for patterns, the blob's ID
 * @strip: for patterns, the buffer that it was compiled for
 * @program: the compiler's result
 */
struct dmd_show {
	struct kref ref;
	enum dmd_show_kind kind;
	u32 id;
	struct dmd_strip strip;
	struct dmd_program program;
};

struct dmd_show *dmd_show_alloc(enum dmd_show_kind kind);
/* Both take NULL. Putting may sleep. */
struct dmd_show *dmd_show_get(struct dmd_show *show);
void dmd_show_put(struct dmd_show *show);

static inline bool dmd_show_is(const struct dmd_show *show, enum dmd_show_kind kind)
{
	return show && show->kind == kind;
}

/* The compiler has checked that this fits the store. */
static inline u32 dmd_program_plane_bytes(const struct dmd_program *program)
{
	return program->source_rows * dmd_row_bytes(&program->layout);
}

#endif
