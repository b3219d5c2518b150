// SPDX-License-Identifier: GPL-2.0-only
/*
 * The serializer inverts whole rows, which would light all that is outside a window or a mask.
 * So within those, an inverted entry shows a complement that is made here, when first needed.
 */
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

int dmd_set_window(struct dmd_set *set, const struct dmd_window *window, const uint16_t *mask)
{
	int ret = dmd_set_check_change(set);

	if (!ret && set->filled && set->pieces.room)
		return dmd_fail(-EINVAL, "a set in pieces takes its window before its images");
	if (!ret)
		ret = dmd_bounds_make(&set->bounds, set, window, mask);
	if (ret)
		return ret;

	/* What was written may lie outside the new window. */
	if (set->filled)
		memset(set->pixels, 0, set->pitch * set->shape.rows * set->shape.count);
	dmd_set_note_change(set, DMD_ALL_IMAGES);
	set->filled = false;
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

/* A set of @set's complements or, @with_plain, of its own images and then those */
static int derive(struct dmd_set *set, bool with_plain, struct dmd_set **out)
{
	struct dmd_set **derived = &set->complements[with_plain];
	struct dmd_shape shape = set->shape;
	int ret;

	if (set->pieces.room)
		return dmd_fail(-EOPNOTSUPP, "the set is too large for memory, so %s",
				"it cannot be inverted within its window; load the complements");
	if (!*derived) {
		shape.count <<= with_plain;
		ret = dmd_set_new(set->dmd, &shape, derived);
		if (ret)
			return dmd_fail_in(ret, "inverting within a window takes a set of %s",
					   with_plain ? "patterns and complements" : "complements");
		(*derived)->origin = set;
		(*derived)->transient = set->transient;
		dmd_keep_note_change(*derived, DMD_ALL_IMAGES);
	}
	*out = *derived;
	return dmd_bounds_refresh(*derived);
}

static size_t count_inverted(const struct dmd_entry *entries, size_t count)
{
	size_t inverted = 0;

	for (size_t i = 0; entries && i < count; i++)
		inverted += !!(entries[i].flags & DMD_ENTRY_INVERT);
	return inverted;
}

/* Those that were inverted show the pattern that is @shift further on. */
static int copy_entries(const struct dmd_entry *given, size_t count, u32 shift,
			struct dmd_entry **entries)
{
	*entries = calloc(count, sizeof(**entries));
	if (!*entries)
		return dmd_fail(-ENOMEM, "there is no memory for %zu entries", count);
	for (size_t i = 0; i < count; i++) {
		(*entries)[i] = given[i];
		(*entries)[i].pattern += given[i].flags & DMD_ENTRY_INVERT ? shift : 0;
		(*entries)[i].flags &= ~DMD_ENTRY_INVERT;
	}
	return 0;
}

int dmd_bounds_invert_set(struct dmd_set **set, struct dmd_request *request,
			  struct dmd_entry **entries)
{
	size_t inverted = (*set)->bounds ? count_inverted(request->entries, request->count) : 0;
	const struct dmd_shape *shape = &(*set)->shape;
	bool mixed = inverted < request->count;
	struct drm_dmd_sequence *sequence;
	struct dmd_program program;
	u32 patterns = shape->count;
	int ret;

	*entries = NULL;
	if (!inverted)
		return 0;

	/* As it was given, so that no index or offset reaches from one half into the other */
	ret = dmd_request_compile((*set)->dmd, request, &sequence, &program);
	if (ret)
		return ret;
	dmd_program_release(&program);
	free(sequence);

	if (shape->flags & DMD_SHAPE_PLANES)
		patterns *= DMD_PLANES_BITS / shape->depth;
	ret = derive(*set, mixed, set) ?:
	      copy_entries(request->entries, request->count, mixed ? patterns : 0, entries);
	if (ret)
		return ret;
	request->entries = *entries;
	request->shape.count = (*set)->shape.count;
	return 0;
}

int dmd_bounds_plain_entries(const struct dmd_bounds *bounds, const struct dmd_entry *given,
			     size_t count, struct dmd_entry **entries)
{
	size_t inverted = bounds ? count_inverted(given, count) : 0;

	*entries = NULL;
	if (!inverted)
		return 0;
	if (inverted < count)
		return dmd_fail(-EINVAL, "%zu of its %zu entries are inverted; %s", inverted, count,
				"within a window, push the image once for each kind");
	return copy_entries(given, count, 0, entries);
}

int dmd_bounds_invert_image(struct dmd_bounds *bounds, struct dmd_set *set, u32 index)
{
	return complement_image(bounds, set, index, set, index);
}
