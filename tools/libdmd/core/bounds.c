// SPDX-License-Identifier: GPL-2.0-only
/* Windows and masks, and the complement of an image within them. */
#include "bounds.h"
#include "keep.h"
#include "window.h"

void dmd_bounds_free(struct dmd_bounds *bounds)
{
	if (!bounds)
		return;
	free(bounds->white);
	free(bounds->mask);
	free(bounds);
}

int dmd_bounds_make(struct dmd_bounds **out, const struct dmd_set *set,
		    const struct dmd_window *window, const u16 *mask)
{
	struct dmd_raster raster = dmd_set_raster(set);
	size_t bytes = (size_t)raster.columns * raster.rows * sizeof(*mask);
	struct dmd_bounds model = {}, *bounds;
	int ret = dmd_fit_window(window, raster.columns, raster.rows, &model.window);

	if (ret)
		return ret;
	if (!set->shape.depth)
		return dmd_fail(-EINVAL, "a frame of video takes no window");
	if (mask && raster.flags & DMD_SHAPE_PLANES)
		return dmd_fail(-EINVAL, "XRGB8888 images take no mask");

	bounds = malloc(sizeof(*bounds));
	model.mask = mask ? malloc(bytes) : NULL;
	if (!bounds || (mask && !model.mask)) {
		free(model.mask);
		free(bounds);
		return dmd_fail(-ENOMEM, "there is no memory for a window");
	}
	if (mask)
		memcpy(model.mask, mask, bytes);
	*bounds = model;
	dmd_bounds_free(*out);
	*out = bounds;
	return 0;
}

static int complement_image(struct dmd_bounds *bounds, const struct dmd_set *from, u32 index,
			    struct dmd_set *to, u32 place)
{
	struct dmd_raster raster = dmd_set_raster(from);
	size_t bytes = from->pitch * raster.rows;
	int ret;

	if (bounds->white_depth != raster.depth) {
		bounds->white_depth = 0;
		free(bounds->white);
		bounds->white = calloc(1, bytes);
		if (!bounds->white)
			return dmd_fail(-ENOMEM, "there is no memory for an image");
		ret = dmd_pack_white(&raster, bounds->white, from->pitch, &bounds->window,
				     bounds->mask);
		if (ret)
			return ret;
		bounds->white_depth = raster.depth;
	}
	dmd_complement(&raster, to->pixels + place * bytes, bounds->white,
		       from->pixels + index * bytes, bytes);
	return 0;
}

int dmd_bounds_refresh(struct dmd_set *derived)
{
	const struct dmd_set *set = derived->origin;
	size_t bytes = derived->pitch * derived->shape.rows;
	int ret = 0;

	for (u32 i = 0; set && derived->changed && i < set->shape.count && !ret; i++) {
		u32 first = derived->shape.count - set->shape.count;

		if (!dmd_keep_has_changed(derived, i))
			continue;
		if (first)
			memcpy(derived->pixels + i * bytes, set->pixels + i * bytes, bytes);
		ret = complement_image(set->bounds, set, i, derived, first + i);
	}
	return ret;
}

int dmd_bounds_invert_image(struct dmd_bounds *bounds, struct dmd_set *set, u32 index)
{
	return complement_image(bounds, set, index, set, index);
}
