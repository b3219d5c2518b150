/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_PLAY_H
#define LIBDMD_PLAY_H

#include "handle.h"

/* Commits @scene, with an upload also if the store lacks its set. */
int dmd_present(struct dmd *dmd, struct dmd_scene scene, enum dmd_activity activity);
/* The handle's records after that commit. @number is from dmd_run_prepare(). */
void dmd_note_presented(struct dmd *dmd, const struct dmd_scene *scene, enum dmd_activity activity,
			u64 number);
/* As dmd_play(), to follow what plays. The driver must have room for that. */
int dmd_play_next(struct dmd_set *set, const struct dmd_entry *entries, size_t count,
		  const struct dmd_options *options);

#endif
