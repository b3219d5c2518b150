/* SPDX-License-Identifier: GPL-2.0-only */
/* One image becomes a video frame, or the rows of a pattern. */
#ifndef DMDCTL_PICTURE_H
#define DMDCTL_PICTURE_H

#include "read/image/image.h"

/* Rows of pixels in memory */
struct canvas {
	u8 *pixels;
	size_t pitch;
	u32 width;
	u32 height;
};

/*
 * Draws @image, as large as fits with its aspect kept, in the middle of a black
 * XRGB8888 @canvas. Transparency is over black.
 */
void fit_image(const struct image *image, const struct canvas *canvas);
/* Likewise for a stereo pair: each half of @image goes into that half of @canvas. */
void fit_pair(const struct image *image, const struct canvas *canvas);
/* The top half for an @index of 0, and the bottom half for 1 */
struct canvas canvas_half(const struct canvas *canvas, unsigned int index);
/* Writes samples of up to 255 as XRGB8888. */
void copy_rgb(const struct image *image, u8 *pixels, size_t pitch);

/* @degrees is 0, 90, 180 or 270, clockwise. The result has no data. */
struct image rotated_shape(const struct image *image, unsigned int degrees);
/* Likewise, but not by 0, and with data that is to be freed */
struct image rotate_image(const struct image *image, unsigned int degrees);

#define COLOURS		3

/**
 * struct page - an image as shares of full light; begins as all zero, and may be reused
 * @grey: a value for each pixel, over black
 * @top: the highest
 * @white: the value of full light
 * @depth: bits that it needs as a pattern
 * @transparent: some pixel was not opaque
 * @lights: for a colour picture, the DMD_LIGHT_* that are not black in it; else 0. @grey is then
 *	one of its colours, and the other fields are for all three.
 * @is_nearly_grey: it is a colour picture, but by so few pixels that they may be a mistake
 */
struct page {
	u16 *grey;
	u16 top;
	u32 white;
	u32 depth;
	bool transparent;
	unsigned int lights;
	bool is_nearly_grey;
};

/**
 * struct page_rules - how to take an image's values
 * @white: from --white, or 0
 * @channels: DMD_LIGHT_*: the colour that it may have in place of grey; or 0
 * @splits: it may also be a colour picture
 * @colour: which of that is wanted, from 0 for red
 * @among_binary: no other image is known to be grey, so that 1 may be full light
 */
struct page_rules {
	double white;
	unsigned int channels;
	bool splits;
	unsigned int colour;
	bool among_binary;
};

/* An image that cannot be taken so ends the program. */
void page_read(struct page *page, const struct image *image, const struct page_rules *rules);

#endif
