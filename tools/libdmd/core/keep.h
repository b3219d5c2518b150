/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_KEEP_H
#define LIBDMD_KEEP_H

#include "set.h"

#define DMD_ALL_IMAGES	UINT32_MAX

/* Image @index of @set is about to differ from what was uploaded. */
void dmd_keep_note_change(struct dmd_set *set, u32 index);
/* None does any more. */
void dmd_keep_note_upload(struct dmd_set *set);

static inline bool dmd_keep_has_changed(const struct dmd_set *set, u32 index)
{
	return set->changed && (!set->changed_images || set->changed_images[index]);
}

/* Gives @scene's DMD_KEEP blob, which the caller frees, and returns its size; or 0 for none. */
int dmd_keep_describe(const struct dmd_scene *scene, struct drm_dmd_keep **keep);

#endif
