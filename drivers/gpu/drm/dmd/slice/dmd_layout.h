/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_LAYOUT_H
#define DMD_LAYOUT_H

#include <linux/types.h>

enum dmd_format {
	DMD_FORMAT_XRGB8888,
	DMD_FORMAT_XBGR8888,
	DMD_FORMAT_XRGB2101010,
	DMD_FORMAT_RGB565,
	DMD_FORMAT_R8,
	DMD_FORMAT_R1,
	DMD_FORMAT_NV12,
};

#define DMD_COLOURS		3
/* A white segment comes after the colours. */
#define DMD_WHITE		DMD_COLOURS
#define DMD_MAX_SEGMENTS	(DMD_COLOURS + 1)
#define DMD_TRIM_ONE		32768
/* The unit of the interleaved bit order, which is 16 bytes of each plane */
#define DMD_BLOCK_COLUMNS	128
#define DMD_MAX_COLUMNS		1920
#define DMD_VIDEO_MIN_DEPTH	8
#define DMD_VIDEO_MAX_DEPTH	10
#define DMD_PATTERN_MAX_DEPTH	12
#define DMD_XRGB_DEPTH		24

/**
 * struct dmd_layout - how rows of pixels lie in the store
 * @columns: mirrors in a row, a multiple of DMD_BLOCK_COLUMNS
 * @depth: planes for each value, least significant first
 * @values: values for each mirror in one row of pixels
 * @trim: with white, what each colour gives up of its excess over white's value, in parts
 *	of DMD_TRIM_ONE and below that. Otherwise 0.
 * @bits: video that can show fewer than DMD_VIDEO_MIN_DEPTH planes has that @depth all the
 *	same, and is dithered into this many of the lowest. Otherwise 0.
 * @colours: for monochrome video, a bit for each colour that counts towards its luminance
 *
 * The contract between the slicer, which writes planes, and the compiler,
 * whose slots read them. Each row of pixels becomes @values * @depth plane
 * rows side by side, and the next row of pixels follows. The values are:
 *
 * - video: red, green, blue, and in the "bright" picture mode white, the least of those;
 * - monochrome video: one value, the luminance;
 * - video with pixel shift: those of the even pixels, then of the odd ones;
 * - XRGB8888 patterns: one value of depth 24, plane n being bit n of the pixel;
 * - other patterns: one value, the top @depth bits of the pixel.
 *
 * R1 patterns have the linear bit order, and all other planes the interleaved one.
 */
struct dmd_layout {
	u32 columns;
	u32 depth;
	u32 values;
	u32 trim[DMD_COLOURS];
	u32 bits;
	u32 colours;
};

/* The planes of each value that video shows */
static inline u32 dmd_layout_bits(const struct dmd_layout *layout)
{
	return layout->bits ?: layout->depth;
}

/* Full light in 16 bits, of which the top @layout->depth are the planes */
static inline u32 dmd_layout_full(const struct dmd_layout *layout)
{
	return ((1U << dmd_layout_bits(layout)) - 1) << (16 - layout->depth);
}

static inline bool dmd_layout_has_white(const struct dmd_layout *layout)
{
	return layout->values == DMD_MAX_SEGMENTS || layout->values == 2 * DMD_MAX_SEGMENTS;
}

/* Values that a pixel of video has */
static inline u32 dmd_layout_segments(const struct dmd_layout *layout)
{
	return layout->colours ? 1 : DMD_COLOURS + dmd_layout_has_white(layout);
}

/* Pixels of one row that a mirror shows: 2 with pixel shift, else 1. */
static inline u32 dmd_layout_phases(const struct dmd_layout *layout)
{
	return layout->values > dmd_layout_segments(layout) ? 2 : 1;
}

/* Bits of a pixel that may contain patterns; 0 for formats that are for video only. */
static inline u32 dmd_pattern_bits(enum dmd_format format)
{
	switch (format) {
	case DMD_FORMAT_XRGB8888:
		return DMD_XRGB_DEPTH;
	/* DRM makes no R16 framebuffer, so this stands in as a plain 16-bit word. */
	case DMD_FORMAT_RGB565:
		return DMD_PATTERN_MAX_DEPTH;
	case DMD_FORMAT_R8:
		return 8;
	case DMD_FORMAT_R1:
		return 1;
	default:
		return 0;
	}
}

/* The layout's depth for patterns of @depth bits: an XRGB8888 frame contains several. */
static inline u32 dmd_pattern_planes(enum dmd_format format, u32 depth)
{
	return format == DMD_FORMAT_XRGB8888 ? DMD_XRGB_DEPTH : depth;
}

/* Bytes from one plane row to the next beside it: the store's word is 32. */
static inline u32 dmd_plane_pitch(const struct dmd_layout *layout)
{
	return (layout->columns / 8 + 31) & ~31U;
}

/* Bytes that one row of pixels becomes. */
static inline u32 dmd_row_bytes(const struct dmd_layout *layout)
{
	return layout->values * layout->depth * dmd_plane_pitch(layout);
}

#endif
