// SPDX-License-Identifier: GPL-2.0-only
/* The primary plane: which pixels to slice, which way round, and which have changed. */

#include <linux/bitmap.h>
#include <linux/dmd/compat.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_damage_helper.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_gem_atomic_helper.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_print.h>

#include "dmd_crtc.h"
#include "dmd_fb.h"
#include "dmd_plane.h"

#define DMD_ROTATIONS	(DRM_MODE_ROTATE_0 | DRM_MODE_ROTATE_180 | DRM_MODE_REFLECT_MASK)

/* DRM has a code for R16, but refuses to make a framebuffer of it. */
static const struct {
	u32 fourcc;
	enum dmd_format format;
} dmd_formats[] = {
	{ DRM_FORMAT_XRGB8888, DMD_FORMAT_XRGB8888 },
	/* Premultiplied and over black, alpha changes nothing. */
	{ DRM_FORMAT_ARGB8888, DMD_FORMAT_XRGB8888 },
	{ DRM_FORMAT_XBGR8888, DMD_FORMAT_XBGR8888 },
	{ DRM_FORMAT_XRGB2101010, DMD_FORMAT_XRGB2101010 },
	{ DRM_FORMAT_RGB565, DMD_FORMAT_RGB565 },
	{ DRM_FORMAT_R8, DMD_FORMAT_R8 },
	{ DRM_FORMAT_R1, DMD_FORMAT_R1 },
	{ DRM_FORMAT_NV12, DMD_FORMAT_NV12 },
};

static const u64 dmd_modifiers[] = { DRM_FORMAT_MOD_LINEAR, DRM_FORMAT_MOD_INVALID };

static const struct dmd_optics *dmd_plane_optics(const struct drm_plane_state *state)
{
	return container_of(state->plane, struct dmd_plane, base)->optics;
}

/* DRM has checked that the format is in the table. */
static enum dmd_format dmd_plane_format(const struct drm_plane_state *state)
{
	unsigned int i = 0;

	while (dmd_formats[i].fourcc != state->fb->format->format)
		i++;

	return dmd_formats[i].format;
}

static bool dmd_plane_reflects(const struct drm_plane_state *state, unsigned int axis)
{
	return !!(state->rotation & axis) != !!(state->rotation & DRM_MODE_ROTATE_180);
}

/* Video is reflected to suit the mounting too. Patterns are in the mirrors' coordinates. */
bool dmd_video_reflects_y(const struct drm_plane_state *state)
{
	return dmd_plane_reflects(state, DRM_MODE_REFLECT_Y) != dmd_plane_optics(state)->reflect_y;
}

/* The first row of the array that the plane is on. */
static int dmd_plane_top(const struct drm_plane_state *state, u32 rows)
{
	bool mounted_y = dmd_plane_optics(state)->reflect_y;

	return mounted_y ? rows - state->dst.y2 : state->dst.y1;
}

bool dmd_plane_covers(const struct drm_plane_state *state, const struct drm_display_mode *mode)
{
	return state->visible && drm_rect_width(&state->dst) == mode->hdisplay &&
	       drm_rect_height(&state->dst) == mode->vdisplay;
}

/* Where the first visible pixel is in the buffer. */
static size_t dmd_plane_offset(const struct drm_plane_state *state)
{
	const struct drm_framebuffer *fb = state->fb;

	return fb->offsets[0] + (size_t)(state->src.y1 >> 16) * fb->pitches[0] +
	       drm_format_info_min_pitch(fb->format, 0, state->src.x1 >> 16);
}

/* Patterns go on below the visible ones, to the end of the buffer. */
void dmd_plane_get_strip(const struct drm_plane_state *state, struct dmd_strip *strip)
{
	const struct drm_framebuffer *fb = state->fb;
	size_t row_end = dmd_plane_offset(state) +
			 drm_format_info_min_pitch(fb->format, 0, drm_rect_width(&state->dst));

	strip->format = dmd_plane_format(state);
	strip->rows = min_t(size_t, (fb->obj[0]->size - row_end) / fb->pitches[0] + 1, U32_MAX);
	strip->reflect_y = dmd_plane_reflects(state, DRM_MODE_REFLECT_Y);
}

/* Where the plane begins in a row that the slicer has yet to reflect, so that it stays in place */
static int dmd_plane_left(const struct drm_plane_state *state, const struct drm_display_mode *mode)
{
	return dmd_plane_reflects(state, DRM_MODE_REFLECT_X) ? mode->hdisplay - state->dst.x2 :
							       state->dst.x1;
}

static void dmd_plane_get_chroma(const struct drm_plane_state *state, int row, bool upwards,
				 struct dmd_pixel_source *source)
{
	struct drm_framebuffer *fb = state->fb;

	source->chroma = dmd_fb_buffer(fb, 1) + fb->offsets[1] +
			 (size_t)(row / 2) * fb->pitches[1] + (state->src.x1 >> 16);
	source->chroma_pitch = upwards ? -(long)fb->pitches[1] : fb->pitches[1];
	source->chroma_odd = row % 2 != upwards;
	source->params.bt709 = state->color_encoding == DRM_COLOR_YCBCR_BT709;
	source->params.full_range = state->color_range == DRM_COLOR_YCBCR_FULL_RANGE;
	source->params.skew = source->window.left % 2;
	source->window.left += source->params.skew;
}

/* Fills in what is known of @source before its framebuffer is mapped. */
void dmd_plane_describe(const struct drm_plane_state *state, const struct dmd_job *job,
			struct dmd_pixel_source *source)
{
	bool video = job->kind == DMD_JOB_VIDEO;
	bool mounted_x = video && dmd_plane_optics(state)->reflect_x;

	*source = (struct dmd_pixel_source) {
		.params.layout = job->program.layout,
		.params.format = dmd_plane_format(state),
		.params.video = video,
		.params.reflect_x = dmd_plane_reflects(state, DRM_MODE_REFLECT_X) != mounted_x,
		.tag = dmd_fb_tag(state->fb),
		.offset = dmd_plane_offset(state),
		.pitch = state->fb->pitches[0],
		.rows = dmd_program_buffer_rows(&job->program),
		.uncached = dmd_fb_is_imported(state->fb),
		.paged = !dmd_fb_is_imported(state->fb),
	};
}

/* Fills in all of @source but the gamma table and the CTM. Returns its first row in the buffer. */
int dmd_plane_get_source(const struct drm_plane_state *state, const struct drm_display_mode *mode,
			 const struct dmd_job *job, struct dmd_pixel_source *source)
{
	const struct drm_format_info *format = state->fb->format;
	const struct drm_rect *dst = &state->dst;
	bool video = job->kind == DMD_JOB_VIDEO;
	bool upwards = video && dmd_video_reflects_y(state);
	int row = state->src.y1 >> 16;

	dmd_plane_describe(state, job, source);
	source->pages = dmd_map_pages(dmd_fb_map(state->fb), !video);
	if (!source->pages)
		source->pixels = dmd_fb_buffer(state->fb, 0) + source->offset;

	if (upwards) {
		row += drm_rect_height(dst) - 1;
		source->pixels += (drm_rect_height(dst) - 1) * source->pitch;
		source->pitch = -source->pitch;
	}

	if (!dmd_plane_covers(state, mode))
		source->window = (struct dmd_window) {
			.left = drm_format_info_min_pitch(format, 0, dmd_plane_left(state, mode)),
			.top = dmd_plane_top(state, source->rows),
			.width = drm_format_info_min_pitch(format, 0, drm_rect_width(dst)),
			.height = drm_rect_height(dst),
		};

	if (format->is_yuv)
		dmd_plane_get_chroma(state, row, upwards, source);

	return row;
}

/* Marks in @damage which of the picture's @rows differ between @old and @state. */
void dmd_plane_get_damage(const struct drm_plane_state *old, const struct drm_plane_state *state,
			  u32 rows, unsigned long *damage)
{
	struct drm_atomic_helper_damage_iter iter;
	int height = drm_rect_height(&state->dst);
	struct drm_rect clip;

	if (old->rotation != state->rotation || !drm_rect_equals(&old->dst, &state->dst)) {
		bitmap_fill(damage, rows);
		return;
	}

	drm_atomic_helper_damage_iter_init(&iter, old, state);
	drm_atomic_for_each_plane_damage(&iter, &clip) {
		int first = clamp(clip.y1 - (state->src.y1 >> 16), 0, height);
		int end = clamp(clip.y2 - (state->src.y1 >> 16), 0, height);

		bitmap_set(damage, dmd_plane_top(state, rows) +
			   (dmd_video_reflects_y(state) ? height - end : first), end - first);
	}
}

static int dmd_plane_atomic_check(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	struct drm_crtc_state *crtc_state = NULL;
	const struct drm_framebuffer *fb = new->fb;
	int ret;

	if (new->crtc)
		crtc_state = drm_atomic_get_new_crtc_state(state, new->crtc);

	ret = drm_atomic_helper_check_plane_state(new, crtc_state, DRM_PLANE_NO_SCALING,
						  DRM_PLANE_NO_SCALING, true, true);
	if (ret || !new->visible)
		return ret;

	if ((new->src.x1 >> 16 | new->dst.x1 | new->dst.x2) %
	    drm_format_info_block_width(fb->format, 0)) {
		drm_dbg_kms(plane->dev,
			    "x is %d in the source and %d to %d on the screen, but R1 needs multiples of 8\n",
			    new->src.x1 >> 16, new->dst.x1, new->dst.x2);
		return -EINVAL;
	}

	/* Two pixels share their chroma, and the black around the plane must not be one of them. */
	if (fb->format->is_yuv &&
	    ((new->src.x1 >> 16) % 2 ||
	     (drm_rect_width(&new->dst) % 2 &&
	      dmd_plane_left(new, &crtc_state->mode) + drm_rect_width(&new->dst) <
	      crtc_state->mode.hdisplay))) {
		drm_dbg_kms(plane->dev,
			    "x is %d in the source and the width %d, but NV12 needs even ones\n",
			    new->src.x1 >> 16, drm_rect_width(&new->dst));
		return -EINVAL;
	}

	/* DRM's own check of the size adds up in 32 bits. */
	for (int i = 0; i < fb->format->num_planes; i++) {
		u64 rows = DIV_ROUND_UP(fb->height, i ? fb->format->vsub : 1);
		u32 width = DIV_ROUND_UP(fb->width, i ? fb->format->hsub : 1);

		if (fb->offsets[i] + (rows - 1) * fb->pitches[i] +
		    drm_format_info_min_pitch(fb->format, i, width) > fb->obj[i]->size) {
			drm_dbg_kms(plane->dev, "the framebuffer is larger than its buffer\n");
			return -EINVAL;
		}
	}

	return 0;
}

static int dmd_plane_prepare_fb(struct drm_plane *plane, struct drm_plane_state *state)
{
	int ret;

	if (!state->fb)
		return 0;

	ret = drm_gem_plane_helper_prepare_fb(plane, state);
	if (ret || !state->visible)
		return ret;

	return dmd_map_get(dmd_fb_map(state->fb),
			   dmd_new_crtc_state(state->state, state->crtc)->sequence);
}

static void dmd_plane_cleanup_fb(struct drm_plane *plane, struct drm_plane_state *state)
{
	if (state->fb && state->visible)
		dmd_map_put(dmd_fb_map(state->fb));
}

static const struct drm_plane_helper_funcs dmd_plane_helper_funcs = {
	.prepare_fb = dmd_plane_prepare_fb,
	.cleanup_fb = dmd_plane_cleanup_fb,
	.atomic_check = dmd_plane_atomic_check,
};

static const struct drm_plane_funcs dmd_plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.destroy = drm_plane_cleanup,
	.reset = drm_atomic_helper_plane_reset,
	.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
};

int dmd_plane_init(struct dmd_plane *dmd_plane, struct drm_device *drm,
		   const struct dmd_optics *optics)
{
	struct drm_plane *plane = &dmd_plane->base;
	u32 fourccs[ARRAY_SIZE(dmd_formats)];
	int ret;

	dmd_plane->optics = optics;
	for (unsigned int i = 0; i < ARRAY_SIZE(fourccs); i++)
		fourccs[i] = dmd_formats[i].fourcc;

	ret = drm_universal_plane_init(drm, plane, 0, &dmd_plane_funcs, fourccs,
				       ARRAY_SIZE(fourccs), dmd_modifiers,
				       DRM_PLANE_TYPE_PRIMARY, NULL);
	if (ret)
		return ret;

	drm_plane_helper_add(plane, &dmd_plane_helper_funcs);
	drm_plane_enable_fb_damage_clips(plane);

	ret = drm_plane_create_rotation_property(plane, DRM_MODE_ROTATE_0, DMD_ROTATIONS);
	if (ret)
		return ret;

	ret = drm_plane_create_blend_mode_property(plane, BIT(DRM_MODE_BLEND_PREMULTI) |
						   BIT(DRM_MODE_BLEND_PIXEL_NONE));
	if (ret)
		return ret;

	return drm_plane_create_color_properties(plane, BIT(DRM_COLOR_YCBCR_BT601) |
						 BIT(DRM_COLOR_YCBCR_BT709),
						 BIT(DRM_COLOR_YCBCR_LIMITED_RANGE) |
						 BIT(DRM_COLOR_YCBCR_FULL_RANGE),
						 DRM_COLOR_YCBCR_BT709,
						 DRM_COLOR_YCBCR_LIMITED_RANGE);
}
