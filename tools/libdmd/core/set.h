/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SET_H
#define LIBDMD_SET_H

#include "pieces.h"

struct dmd_set {
	struct dmd *dmd;
	struct dmd_set *next;		/* in the handle's list */
	struct dmd_shape shape;		/* with the rows filled in; for video, the depth is 0 */
	const struct dmd_mode *mode;	/* one of the handle's */
	u8 *pixels;
	size_t pitch;
	struct dmd_pieces pieces;
	u32 queued;			/* how often it is in the handle's queue */
	struct dmd_bounds *bounds;	/* from dmd_set_window(), or NULL */
	struct dmd_set *complements[2];	/* within those, alone and behind the images; or NULL */
	struct dmd_set *origin;		/* in such a set, what it is made from */
	bool *changed_images;		/* which have changed; NULL for all or none */
	bool changed;			/* since it was last uploaded */
	bool filled;			/* some image has been */
	bool transient;			/* each use has new images, so the store need not keep it */
	bool freed;			/* by its user; it goes once it is no longer shown */
};

static inline enum dmd_format dmd_shape_format(const struct dmd_shape *shape)
{
	if (!shape->depth || shape->flags & DMD_SHAPE_PLANES)
		return DMD_FORMAT_XRGB8888;
	/* DRM makes no R16 framebuffer; the driver takes this as a plain 16-bit word. */
	if (shape->depth > 8)
		return DMD_FORMAT_RGB565;
	return shape->depth > 1 ? DMD_FORMAT_R8 : DMD_FORMAT_R1;
}

static inline struct dmd_raster dmd_set_raster(const struct dmd_set *set)
{
	bool planes = dmd_shape_format(&set->shape) == DMD_FORMAT_XRGB8888;

	return (struct dmd_raster) {
		set->mode->width, set->shape.rows, set->shape.depth ?: 1,
		.flags = planes ? DMD_SHAPE_PLANES : 0,
	};
}

/* Checks @shape, and fills in its rows. */
int dmd_shape_complete(const struct dmd *dmd, struct dmd_shape *shape);
u32 dmd_shape_row_bytes(const struct dmd *dmd, const struct dmd_shape *shape);
/* Bytes of the store for one image */
u64 dmd_shape_store_bytes(const struct dmd *dmd, const struct dmd_shape *shape);
/* Whether all of its images fit there */
int dmd_shape_check_store(const struct dmd *dmd, const struct dmd_shape *shape);
/* Whether one buffer can have that size */
int dmd_check_buffer(u32 row_bytes, u64 rows);
/* Makes and lists a copy of @model. */
int dmd_set_add(const struct dmd_set *model, u32 row_bytes, u64 rows, struct dmd_set **set);
/* Of one image */
/* Whether its images may be changed now */
int dmd_set_check_change(const struct dmd_set *set);
/* @index may be DMD_ALL_IMAGES. */
void dmd_set_note_change(struct dmd_set *set, u32 index);
/* dmd_set_write() within @bounds, which may be NULL */
int dmd_set_write_within(struct dmd_set *set, const struct dmd_bounds *bounds, u32 index,
			 const void *pixels, size_t stride, u32 type);
/* Destroys the freed sets that are no longer shown. */
void dmd_set_collect(struct dmd *dmd);

#endif
