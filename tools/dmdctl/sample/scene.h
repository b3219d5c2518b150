/* SPDX-License-Identifier: GPL-2.0-only */
/* What an SoC's display output shows, and the landed duty cycles that a controller makes of it. */
#ifndef DMDCTL_SCENE_H
#define DMDCTL_SCENE_H

#include <drm_fourcc.h>
#include <drm_mode.h>

#include "base/util.h"

#define SCENE_MAX_LAYERS	64
#define LAYER_MAX_PLANES	3

/* Why the picture cannot be known */
enum obstacle {
	OBSTACLE_NONE,
	OBSTACLE_NO_SAMPLES,
	OBSTACLE_NO_CONNECTOR,
	OBSTACLE_NO_MASTER,
	OBSTACLE_NO_PICTURE,
	OBSTACLE_TILED,
	OBSTACLE_PROTECTED,
	OBSTACLE_COVERED,
	OBSTACLE_FORMAT,
	OBSTACLE_SHAPE,
};

enum encoding { ENCODING_BT601, ENCODING_BT709, ENCODING_BT2020 };

/**
 * struct layer - one of KMS's planes, and its framebuffer
 * @place: its left and top edges in the mode
 * @size: its width and height there
 * @source: the left and top edges of what it shows of the framebuffer, in 16.16 bits
 * @source_size: the width and height of that, likewise
 * @rotation: DRM_MODE_ROTATE_* and DRM_MODE_REFLECT_*
 * @zpos: higher is nearer to the viewer
 * @faded: it has an alpha of its own, below 1
 * @coverage: its pixels' alpha has yet to be multiplied in
 * @encoding: of YCbCr
 * @full_range: likewise
 * @format: DRM_FORMAT_*
 * @modifier: DRM_FORMAT_MOD_*
 * @width: the framebuffer's
 * @height: likewise
 * @handles: the memory of each of the format's planes
 * @offsets: where they begin in it
 * @pitches: the bytes from one of their rows to the next
 * @pixels: copies of them, each with four bytes to spare
 */
struct layer {
	s32 place[2];
	u32 size[2];
	u32 source[2];
	u32 source_size[2];
	u32 rotation;
	s64 zpos;
	bool faded;
	bool coverage;
	enum encoding encoding;
	bool full_range;
	u32 format;
	u64 modifier;
	u32 width;
	u32 height;
	u32 handles[LAYER_MAX_PLANES];
	u32 offsets[LAYER_MAX_PLANES];
	u32 pitches[LAYER_MAX_PLANES];
	u8 *pixels[LAYER_MAX_PLANES];
};

/**
 * struct curve - a CRTC's table
 * @points: NULL if it has none
 * @count: how many
 */
struct curve {
	struct drm_color_lut *points;
	size_t count;
};

/**
 * struct scene - one CRTC
 * @size: its mode's width and height
 * @layers: its planes
 * @count: how many
 * @degamma: what it does first to their pixels
 * @matrix: and next; NULL for nothing
 * @gamma: and last
 */
struct scene {
	u32 size[2];
	struct layer layers[SCENE_MAX_LAYERS];
	size_t count;
	struct curve degamma;
	struct drm_color_ctm *matrix;
	struct curve gamma;
};

/**
 * struct controller - what TI's controller does with video
 * @mirrors: its DMD's columns and rows
 * @percent: red, green and blue's shares of a frame
 * @gamma: the power to which it raises a pixel's value
 */
struct controller {
	u32 mirrors[2];
	u32 percent[3];
	double gamma;
};

/**
 * struct component - where one of R, G, B or Y, Cb, Cr is
 * @plane: of the format
 * @step: bytes from one sample to the next
 * @shift: its lowest bit, in a little-endian word
 * @bits: how many it has
 * @halved: for each axis, 1 if two pixels share a sample
 */
struct component {
	u8 plane;
	u8 step;
	u8 shift;
	u8 bits;
	u8 halved[2];
};

/**
 * struct pixel_format - a pixel format
 * @fourcc: DRM_FORMAT_*
 * @components: its colours
 * @has_alpha: it also has that
 * @is_ycbcr: the colours are not RGB
 */
struct pixel_format {
	u32 fourcc;
	struct component components[3];
	bool has_alpha;
	bool is_ycbcr;
};

/* NULL if it cannot be read */
const struct pixel_format *pixel_format_find(u32 fourcc);

/* Finds the one layer that makes the picture, which needs no pixels yet. */
enum obstacle scene_choose(struct scene *scene, const struct controller *controller,
			   struct layer **layer);
void scene_release(struct scene *scene);

/* Writes a byte for each mirror, row by row; 255 is always on. */
void scene_duty(const struct scene *scene, const struct layer *layer,
		const struct controller *controller, u8 *duty);

#endif
