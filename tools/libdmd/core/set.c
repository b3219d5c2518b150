// SPDX-License-Identifier: GPL-2.0-only
/* Sets of patterns: their formats, their memory, and filling it. */
#include "bounds.h"
#include "keep.h"

/* A dumb buffer's size has 32 bits, and no object of a program is larger than PTRDIFF_MAX. */
#define NARROW		(PTRDIFF_MAX == INT32_MAX)
#define MAX_BUFFER_MIB	(NARROW ? 2047 : 4095)

/* Fails on an impossible depth. */
static int raw_row_bytes(const struct dmd *dmd, const struct dmd_shape *shape)
{
	return dmd_raster_row_bytes(&(struct dmd_raster) {
		dmd->target.array.columns, 1, shape->depth, .flags = shape->flags & DMD_SHAPE_PLANES
	});
}

int dmd_shape_complete(const struct dmd *dmd, struct dmd_shape *shape)
{
	u32 least = shape->flags & DMD_SHAPE_REGION ? 1 : dmd->target.array.rows;
	u64 rows;

	if (dmd_has_controller(&dmd->device))
		return dmd_fail_controller(&dmd->device, "takes no patterns");
	shape->rows = shape->rows ?: dmd->target.array.rows;
	rows = (u64)shape->count * shape->rows;
	if (raw_row_bytes(dmd, shape) < 0)
		return -EINVAL;
	if (rows < least || rows > INT32_MAX)
		return dmd_fail(rows < least ? -EINVAL : -E2BIG,
				"the images have %llu rows in all; the %s needs %u to %d", rows,
				dmd->caps.part, least, INT32_MAX);
	return dmd_check_known("the shape", shape->flags & ~(DMD_SHAPE_PLANES | DMD_SHAPE_REGION),
			       shape->reserved, sizeof(shape->reserved));
}

/* At the store's own pitch, bits go to the DMA engine with no copy. */
u32 dmd_shape_row_bytes(const struct dmd *dmd, const struct dmd_shape *shape)
{
	struct dmd_layout layout = { .columns = dmd->target.array.columns };

	if (dmd_shape_format(shape) == DMD_FORMAT_R1)
		return dmd_plane_pitch(&layout);
	return raw_row_bytes(dmd, shape);
}

u64 dmd_shape_store_bytes(const struct dmd *dmd, const struct dmd_shape *shape)
{
	struct dmd_layout layout = {
		.columns = dmd->target.array.columns,
		.depth = dmd_pattern_planes(dmd_shape_format(shape), shape->depth),
		.values = 1,
	};

	return (u64)dmd_row_bytes(&layout) * shape->rows;
}

int dmd_shape_check_store(const struct dmd *dmd, const struct dmd_shape *shape)
{
	u64 bytes = dmd_shape_store_bytes(dmd, shape) * shape->count;

	if (bytes > dmd->target.store_bytes)
		return dmd_fail(-E2BIG, "%u images need %llu bytes, but the store has %u; %s",
				shape->count, bytes, dmd->target.store_bytes, "stream them");
	return 0;
}

int dmd_check_buffer(u32 row_bytes, u64 rows)
{
	u64 mib = DIV_ROUND_UP(row_bytes * rows, 1 << 20);

	if (mib > MAX_BUFFER_MIB)
		return dmd_fail(-E2BIG, "the images need a buffer of %llu MiB; the limit is %u%s",
				mib, MAX_BUFFER_MIB, NARROW ? " in a 32-bit program" : "");
	return 0;
}

int dmd_set_add(const struct dmd_set *model, u32 row_bytes, u64 rows, struct dmd_set **set)
{
	struct dmd *dmd = model->dmd;
	int ret = dmd_check_buffer(row_bytes, rows);

	if (!ret)
		ret = dmd->backend->new_set(model, row_bytes, rows, set);
	if (ret)
		return ret;
	(*set)->next = dmd->sets;
	dmd->sets = *set;
	return 0;
}

int dmd_set_new(struct dmd *dmd, const struct dmd_shape *shape, struct dmd_set **set)
{
	struct dmd_set model = { .dmd = dmd, .shape = *shape };
	int ret = dmd_check_driving(dmd);

	*set = NULL;
	if (!ret)
		ret = dmd_shape_complete(dmd, &model.shape);
	if (!ret)
		ret = dmd_shape_check_store(dmd, &model.shape);
	if (ret)
		return ret;

	for (u32 i = 0; i < dmd->num_modes && !model.mode; i++)
		if (dmd->modes[i].width == dmd->target.array.columns &&
		    dmd->modes[i].height == dmd->target.array.rows)
			model.mode = &dmd->modes[i];
	if (!model.mode)
		return dmd_fail(-EOPNOTSUPP, "the DMD has no mode of %ux%u, which patterns need",
				dmd->target.array.columns, dmd->target.array.rows);

	return dmd_set_add(&model, dmd_shape_row_bytes(dmd, shape),
			   max(shape->count * model.shape.rows, dmd->target.array.rows), set);
}

static void destroy(struct dmd_set *set)
{
	for (size_t i = 0; i < ARRAY_SIZE(set->complements); i++) {
		struct dmd_set *derived = set->complements[i];

		if (set->origin && set->origin->complements[i] == set)
			set->origin->complements[i] = NULL;
		if (!derived)
			continue;
		/* It may be waiting for its start. */
		if (derived == set->dmd->cue.scene.set)
			dmd_bounds_refresh(derived);
		derived->origin = NULL;
		derived->freed = true;
	}
	dmd_bounds_free(set->bounds);
	free(set->changed_images);
	set->dmd->backend->free_set(set);
}

void dmd_set_collect(struct dmd *dmd)
{
	struct dmd_set **at = &dmd->sets;

	while (*at) {
		struct dmd_set *set = *at;

		if (!set->freed || set->queued || set == dmd->shown) {
			at = &set->next;
			continue;
		}
		*at = set->next;
		destroy(set);
		/* That may have freed sets that come before it. */
		at = &dmd->sets;
	}
}

void dmd_set_free(struct dmd_set *set)
{
	if (!set)
		return;
	set->freed = true;
	dmd_set_collect(set->dmd);
}

void dmd_set_note_change(struct dmd_set *set, u32 index)
{
	set->filled = true;
	dmd_keep_note_change(set, index);
	for (size_t i = 0; i < ARRAY_SIZE(set->complements); i++)
		if (set->complements[i])
			dmd_keep_note_change(set->complements[i], index);
	if (set->complements[1] && index != DMD_ALL_IMAGES)
		dmd_keep_note_change(set->complements[1], set->shape.count + index);
}

int dmd_set_check_change(const struct dmd_set *set)
{
	int ret = dmd_check_driving(set->dmd);

	if (!ret && set->queued)
		return dmd_fail(-EBUSY, "the set is queued, so the change would be shown; %s",
				"use another set, or wait for its turn");
	return ret;
}

static int check_index(const struct dmd_set *set, u32 index)
{
	if (index >= set->shape.count)
		return dmd_fail(-EINVAL, "there is no image %u; the set has 0 to %u", index,
				set->shape.count - 1);
	return 0;
}

static int find_image(struct dmd_set *set, u32 index, void **pixels)
{
	int ret = dmd_set_check_change(set) ?: check_index(set, index), place;

	if (ret)
		return ret;
	place = dmd_pieces_place(set, index);
	if (place < 0)
		return place;
	*pixels = set->pixels + (size_t)place * set->shape.rows * set->pitch;
	return 0;
}

int dmd_set_image(struct dmd_set *set, uint32_t index, void **pixels, size_t *pitch)
{
	int ret = find_image(set, index, pixels);

	if (ret)
		return ret;
	/* The caller may write any image from there. */
	dmd_set_note_change(set, DMD_ALL_IMAGES);
	*pitch = set->pitch;
	return 0;
}

int dmd_set_write_within(struct dmd_set *set, const struct dmd_bounds *bounds, u32 index,
			 const void *pixels, size_t stride, u32 type)
{
	struct dmd_raster raster = dmd_set_raster(set), no_rows = raster;
	void *image = NULL;
	int ret;

	/* This only checks the arguments, whose refusal must cost no upload. */
	no_rows.rows = 0;
	ret = dmd_pack(&no_rows, set->pixels, set->pitch, pixels, bounds ? 0 : stride, type);
	if (!ret)
		ret = find_image(set, index, &image);
	if (ret)
		return ret;
	dmd_set_note_change(set, index);
	if (bounds)
		ret = dmd_pack_window(&raster, image, set->pitch, &bounds->window, bounds->mask,
				      pixels, stride, type);
	else
		ret = dmd_pack(&raster, image, set->pitch, pixels, stride, type);
	if (ret)
		dmd_pieces_unplace(set, index);
	return ret;
}

int dmd_set_write(struct dmd_set *set, uint32_t index, const void *pixels, size_t stride,
		  uint32_t type)
{
	return dmd_set_write_within(set, set->bounds, index, pixels, stride, type);
}

int dmd_set_read(const struct dmd_set *set, uint32_t index, void *raw, size_t room)
{
	int ret = dmd_check_driving(set->dmd) ?: check_index(set, index);
	struct dmd_raster raster = dmd_set_raster(set);
	size_t row_bytes = dmd_raster_row_bytes(&raster), bytes = row_bytes * raster.rows;
	const u8 *image;

	if (ret)
		return ret;
	if (set->pieces.room)
		return dmd_fail(-ENODATA, "the set is too large for memory; only the store has it");
	if (bytes > room || bytes > INT32_MAX)
		return dmd_fail(-E2BIG, "the image has %zu bytes, but there is room for %zu", bytes,
				min_t(size_t, room, INT32_MAX));

	image = set->pixels + (size_t)index * raster.rows * set->pitch;
	for (size_t y = 0; y < raster.rows; y++)
		memcpy((u8 *)raw + y * row_bytes, image + y * set->pitch, row_bytes);
	return bytes;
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
