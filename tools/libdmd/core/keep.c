// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sets stay in the store. The driver alone knows which are still there, and uploads any other
 * whole. All that it needs from here is which images have changed since their last commit.
 */
#include "keep.h"

/* Without a list, all images count as changed. So that is what a lack of memory leads to. */
void dmd_keep_note_change(struct dmd_set *set, u32 index)
{
	if (index == DMD_ALL_IMAGES || set->transient || set->pieces.room)
		dmd_keep_note_upload(set);
	else if (!set->changed)
		set->changed_images = calloc(set->shape.count, sizeof(*set->changed_images));
	if (set->changed_images)
		set->changed_images[index] = true;
	set->changed = true;
}

void dmd_keep_note_upload(struct dmd_set *set)
{
	free(set->changed_images);
	set->changed_images = NULL;
	set->changed = false;
}

/* Returns how many runs of changed images there are. @runs may be NULL. */
static u32 find_runs(const struct dmd_set *set, struct drm_dmd_rows *runs)
{
	u32 count = 0, rows = set->shape.rows;

	for (u32 first = 0, end; set->changed && first < set->shape.count; first = end + 1) {
		for (end = first; end < set->shape.count && dmd_keep_has_changed(set, end);)
			end++;
		if (end > first && runs)
			runs[count] = (struct drm_dmd_rows) { first * rows, (end - first) * rows };
		count += end > first;
	}
	return count;
}

int dmd_keep_describe(const struct dmd_scene *scene, struct drm_dmd_keep **keep)
{
	const struct dmd_set *set = scene->set, *shown = set->dmd->shown;
	size_t size;
	u32 count;

	*keep = NULL;
	if (!scene->sequence || set->transient || set->pieces.room)
		return 0;

	count = scene->upload ? find_runs(set, NULL) : 0;
	size = sizeof(**keep) + count * sizeof(struct drm_dmd_rows);
	*keep = malloc(size);
	if (!*keep)
		return dmd_fail(-ENOMEM, "there is no memory to list %u changes", count);
	/* Its framebuffer goes only after this commit, and till then would push others out. */
	(*keep)->flags = shown && shown != set && shown->freed ? DRM_DMD_KEEP_DROP_LAST : 0;
	(*keep)->num_changed = count ? find_runs(set, (*keep)->changed) : 0;
	return size;
}
