// SPDX-License-Identifier: GPL-2.0-only
/*
 * The serializer inverts whole rows, which would light all that is outside a window or a mask.
 * So within those, an inverted entry shows a complement that is made here, when first needed.
 */
#include "invert.h"
#include "keep.h"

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

int dmd_invert_set(struct dmd_set **set, struct dmd_request *request, struct dmd_entry **entries)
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

int dmd_invert_entries(const struct dmd_bounds *bounds, const struct dmd_entry *given, size_t count,
		       struct dmd_entry **entries)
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
