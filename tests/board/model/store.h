/* SPDX-License-Identifier: GPL-2.0-only */
/* A head's memory. The host commits only the pages that are written. */
#ifndef VB_STORE_H
#define VB_STORE_H

#include "base.h"

/* The unit of the stream, and so of the bookkeeping */
#define VB_BEAT_BYTES	32

/* One bit for each beat of the store */
struct vb_beats {
	u64 *words;
};

struct vb_store {
	u64 bytes;
	u8 *memory;
	struct vb_beats written;
};

void vb_beats_init(struct vb_beats *beats);
void vb_beats_free(struct vb_beats *beats);
void vb_beats_mark(struct vb_beats *beats, u64 address, u64 bytes);

/* Whether any beat that these bytes touch has the bit @marked. */
bool vb_beats_any(const struct vb_beats *beats, u64 address, u64 bytes, bool marked);

void vb_store_init(struct vb_store *store);
void vb_store_free(struct vb_store *store);

#endif
