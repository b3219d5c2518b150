// SPDX-License-Identifier: GPL-2.0-only
/* Sets of patterns: their formats, their memory, and filling it. */
#include <drm_fourcc.h>

#include "libdmd.h"

/* Linux has had it since 6.1, and libdrm only since later. */
#ifndef DRM_FORMAT_R1
#define DRM_FORMAT_R1	fourcc_code('R', '1', ' ', ' ')
#endif

#define MAX_BUFFER_MIB	4095

struct dmd_pixel_format dmd_shape_format(const struct dmd_shape *shape)
{
	if (shape->flags & DMD_SHAPE_PLANES)
		return (struct dmd_pixel_format) {
			DMD_FORMAT_XRGB8888, DRM_FORMAT_XRGB8888, 32, DMD_XRGB_DEPTH / shape->depth
		};
	/* DRM makes no R16 framebuffer; the driver takes this as a plain 16-bit word. */
	if (shape->depth > 8)
		return (struct dmd_pixel_format) { DMD_FORMAT_RGB565, DRM_FORMAT_RGB565, 16, 1 };
	if (shape->depth > 1)
		return (struct dmd_pixel_format) { DMD_FORMAT_R8, DRM_FORMAT_R8, 8, 1 };
	return (struct dmd_pixel_format) { DMD_FORMAT_R1, DRM_FORMAT_R1, 1, 1 };
}

int dmd_shape_complete(const struct dmd *dmd, struct dmd_shape *shape)
{
	u32 least = shape->flags & DMD_SHAPE_REGION ? 1 : dmd->target.array.rows;
	u64 rows;

	shape->rows = shape->rows ?: dmd->target.array.rows;
	rows = (u64)shape->count * shape->rows;
	if (dmd_check_depth(shape->depth))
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
	u32 bits = dmd_shape_format(shape).bits;

	return bits == 1 ? dmd_plane_pitch(&layout) : layout.columns * bits / 8;
}

u64 dmd_shape_store_bytes(const struct dmd *dmd, const struct dmd_shape *shape)
{
	struct dmd_layout layout = {
		.columns = dmd->target.array.columns,
		.depth = dmd_pattern_planes(dmd_shape_format(shape).format, shape->depth),
		.values = 1,
	};

	return (u64)dmd_row_bytes(&layout) * shape->rows;
}

int dmd_check_buffer(u32 row_bytes, u64 rows)
{
	u64 mib = DIV_ROUND_UP(row_bytes * rows, 1 << 20);

	if (mib > MAX_BUFFER_MIB)
		return dmd_fail(-E2BIG, "the images need a buffer of %llu MiB; the limit is %u",
				mib, MAX_BUFFER_MIB);
	return 0;
}

int dmd_set_add(const struct dmd_set *model, u32 row_bytes, u64 rows, struct dmd_set **out)
{
	int ret = dmd_check_buffer(row_bytes, rows);
	struct dmd_set *set;

	if (ret)
		return ret;
	set = malloc(sizeof(*set));
	if (!set)
		return dmd_fail(-ENOMEM, "there is no memory for a set");
	*set = *model;
	ret = dmd_kms_map(set, row_bytes, rows);
	if (ret) {
		free(set);
		return ret;
	}
	set->next = set->dmd->sets;
	set->dmd->sets = set;
	*out = set;
	return 0;
}

int dmd_set_new(struct dmd *dmd, const struct dmd_shape *shape, struct dmd_set **set)
{
	struct dmd_set model = { .dmd = dmd, .shape = *shape };
	u64 bytes;
	int ret;

	*set = NULL;
	ret = dmd_check_device(dmd, true) ?: dmd_shape_complete(dmd, &model.shape);
	if (ret)
		return ret;

	bytes = dmd_shape_store_bytes(dmd, &model.shape) * shape->count;
	if (bytes > dmd->target.store_bytes)
		return dmd_fail(-E2BIG, "%u images need %llu bytes, but the store has %u; %s",
				shape->count, bytes, dmd->target.store_bytes, "stream them");

	for (int i = dmd->connector->count_modes - 1; i >= 0; i--)
		if (dmd->connector->modes[i].hdisplay == dmd->target.array.columns &&
		    dmd->connector->modes[i].vdisplay == dmd->target.array.rows)
			model.mode = &dmd->connector->modes[i];
	if (!model.mode)
		return dmd_fail(-EOPNOTSUPP, "the DMD has no mode of %ux%u, which patterns need",
				dmd->target.array.columns, dmd->target.array.rows);

	model.fourcc = dmd_shape_format(shape).fourcc;
	model.bits = dmd_shape_format(shape).bits;
	return dmd_set_add(&model, dmd_shape_row_bytes(dmd, shape),
			   max(shape->count * model.shape.rows, dmd->target.array.rows), set);
}

void dmd_set_collect(struct dmd *dmd)
{
	struct dmd_set **link = &dmd->sets;

	while (*link) {
		struct dmd_set *set = *link;

		if (!set->freed || set == dmd->shown) {
			link = &set->next;
			continue;
		}
		*link = set->next;
		dmd_kms_unmap(set);
		free(set);
	}
}

void dmd_set_free(struct dmd_set *set)
{
	if (!set)
		return;
	set->freed = true;
	dmd_set_collect(set->dmd);
}

void dmd_stream_drop(struct dmd *dmd)
{
	if (!dmd->stream)
		return;
	dmd_set_free(dmd->stream->set);
	dmd_set_free(dmd->stream->spare);
	free(dmd->stream->batch);
	free(dmd->stream->last);
	free(dmd->stream);
	dmd->stream = NULL;
}

int dmd_set_image(struct dmd_set *set, uint32_t index, void **pixels, size_t *pitch)
{
	int ret = dmd_check_device(set->dmd, true);

	if (ret)
		return ret;
	if (index >= set->shape.count)
		return dmd_fail(-EINVAL, "there is no image %u; the set has 0 to %u", index,
				set->shape.count - 1);
	set->changed = true;
	*pixels = set->pixels + (size_t)index * set->shape.rows * set->pitch;
	*pitch = set->pitch;
	return 0;
}

int dmd_set_write(struct dmd_set *set, uint32_t index, const void *pixels, size_t stride,
		  uint32_t type)
{
	/* A frame of video has no depth, and lies as planes do. */
	struct dmd_raster raster = {
		.columns = set->mode->hdisplay,
		.depth = set->shape.depth ?: 1,
		.flags = set->bits == 32 ? DMD_SHAPE_PLANES : 0,
	};
	bool changed = set->changed;
	size_t pitch = 0;
	void *image = NULL;
	int ret = dmd_set_image(set, index, &image, &pitch);

	if (ret)
		return ret;
	/* With no rows, this only checks the arguments, whose refusal must cost no upload. */
	ret = dmd_pack(&raster, image, pitch, pixels, stride, type);
	if (ret) {
		set->changed = changed;
		return ret;
	}
	raster.rows = set->shape.rows;
	return dmd_pack(&raster, image, pitch, pixels, stride, type);
}
