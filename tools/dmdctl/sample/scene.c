// SPDX-License-Identifier: GPL-2.0-only
/* Which pictures can be known from one framebuffer. */
#include "scene.h"

#define RGB8888(red, green, blue) { { 0, 4, red, 8 }, { 0, 4, green, 8 }, { 0, 4, blue, 8 } }
#define RGB888(red, blue) { { 0, 3, red, 8 }, { 0, 3, 8, 8 }, { 0, 3, blue, 8 } }
#define RGB2101010(red, blue) { { 0, 4, red, 10 }, { 0, 4, 10, 10 }, { 0, 4, blue, 10 } }
#define PACKED(luma, cb, cr) \
	{ { 0, 2, luma, 8 }, { 0, 4, cb, 8, { 1 } }, { 0, 4, cr, 8, { 1 } } }, .is_ycbcr = true
#define TWO_PLANES(cb, cr, ...) \
	{ { 0, 1, 0, 8 }, { 1, 2, cb, 8, { __VA_ARGS__ } }, { 1, 2, cr, 8, { __VA_ARGS__ } } }, \
	.is_ycbcr = true
#define THREE_PLANES(cb, cr) \
	{ { 0, 1, 0, 8 }, { cb, 1, 0, 8, { 1, 1 } }, { cr, 1, 0, 8, { 1, 1 } } }, .is_ycbcr = true

#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

static const struct pixel_format formats[] = {
	{ DRM_FORMAT_XRGB8888, RGB8888(16, 8, 0) },
	{ DRM_FORMAT_ARGB8888, RGB8888(16, 8, 0), .has_alpha = true },
	{ DRM_FORMAT_XBGR8888, RGB8888(0, 8, 16) },
	{ DRM_FORMAT_ABGR8888, RGB8888(0, 8, 16), .has_alpha = true },
	{ DRM_FORMAT_RGBX8888, RGB8888(24, 16, 8) },
	{ DRM_FORMAT_BGRX8888, RGB8888(8, 16, 24) },
	{ DRM_FORMAT_RGB888, RGB888(16, 0) },
	{ DRM_FORMAT_BGR888, RGB888(0, 16) },
	{ DRM_FORMAT_XRGB2101010, RGB2101010(20, 0) },
	{ DRM_FORMAT_ARGB2101010, RGB2101010(20, 0), .has_alpha = true },
	{ DRM_FORMAT_XBGR2101010, RGB2101010(0, 20) },
	{ DRM_FORMAT_ABGR2101010, RGB2101010(0, 20), .has_alpha = true },
	{ DRM_FORMAT_RGB565, { { 0, 2, 11, 5 }, { 0, 2, 5, 6 }, { 0, 2, 0, 5 } } },
	{ DRM_FORMAT_YUYV, PACKED(0, 8, 24) },
	{ DRM_FORMAT_UYVY, PACKED(8, 0, 16) },
	{ DRM_FORMAT_NV12, TWO_PLANES(0, 8, 1, 1) },
	{ DRM_FORMAT_NV21, TWO_PLANES(8, 0, 1, 1) },
	{ DRM_FORMAT_NV16, TWO_PLANES(0, 8, 1, 0) },
	{ DRM_FORMAT_YUV420, THREE_PLANES(1, 2) },
	{ DRM_FORMAT_YVU420, THREE_PLANES(2, 1) },
};

const struct pixel_format *pixel_format_find(u32 fourcc)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (formats[i].fourcc == fourcc)
			return &formats[i];
	return NULL;
}

/* How many of the mode's pixels it has */
static u64 visible_area(const struct scene *scene, const struct layer *layer)
{
	u64 area = 1;

	for (int axis = 0; axis < 2; axis++) {
		s64 end = min_t(s64, (s64)layer->place[axis] + layer->size[axis],
				scene->size[axis]);

		area *= max(end - max(layer->place[axis], 0), 0);
	}
	return area;
}

/* KMS sees to this. But a framebuffer's number may go to a smaller one while a plane is read. */
static bool source_fits(const struct layer *layer)
{
	return (u64)layer->source[0] + layer->source_size[0] <= (u64)layer->width << 16 &&
	       (u64)layer->source[1] + layer->source_size[1] <= (u64)layer->height << 16;
}

enum obstacle scene_choose(struct scene *scene, const struct controller *controller,
			   struct layer **layer)
{
	const struct pixel_format *format;
	struct layer *top = NULL;
	size_t visible = 0;
	bool tied = false;

	/* The controller stretches the picture or adds bars, and does not say which. */
	if ((u64)scene->size[0] * controller->mirrors[1] !=
	    (u64)scene->size[1] * controller->mirrors[0])
		return OBSTACLE_SHAPE;

	for (struct layer *it = scene->layers; it < scene->layers + scene->count; it++) {
		if (!visible_area(scene, it))
			continue;
		visible++;
		if (top && it->zpos < top->zpos)
			continue;
		tied = top && it->zpos == top->zpos;
		top = it;
	}
	if (!top || !source_fits(top))
		return OBSTACLE_NO_PICTURE;

	format = pixel_format_find(top->format);
	if (visible > 1 && (tied || (format && format->has_alpha) ||
			    visible_area(scene, top) < (u64)scene->size[0] * scene->size[1]))
		return OBSTACLE_COVERED;
	if (top->modifier != DRM_FORMAT_MOD_LINEAR)
		return OBSTACLE_TILED;
	if (!format)
		return OBSTACLE_FORMAT;
	if (top->faded || (top->coverage && format->has_alpha))
		return OBSTACLE_COVERED;

	*layer = top;
	return OBSTACLE_NONE;
}

void scene_release(struct scene *scene)
{
	for (size_t i = 0; i < scene->count; i++)
		for (int plane = 0; plane < LAYER_MAX_PLANES; plane++)
			free(scene->layers[i].pixels[plane]);
	free(scene->degamma.points);
	free(scene->matrix);
	free(scene->gamma.points);
	*scene = (struct scene) {};
}
