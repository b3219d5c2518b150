/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A weighted sum of planes: light on a screen, or the time that each mirror is on.
 * Showing the same rows again only adds to their weight. The work for each mirror
 * is put off until the sum is wanted, or the rows are about to change.
 */
#ifndef VB_FILM_H
#define VB_FILM_H

#include "image.h"
#include "plane.h"

/* Of the image on the screen. Bit 0 is half a mirror to the right, bit 1 half a mirror down. */
#define VB_POSITIONS	4
#define VB_CHANNELS	3

/* In pixels of the result. One without a width is all of it. */
struct vb_region {
	u32 x, y, width, height;
};

struct vb_film;

struct vb_film *vb_film_new(u32 columns, u32 rows, struct vb_region region);
void vb_film_free(struct vb_film *film);

/* Adds @ticks of @mirrors at @level of 0xffff, to the channels in @gates. */
void vb_film_expose(struct vb_film *film, const struct vb_plane *mirrors, u32 gates, u16 level,
		    u32 position, u64 ticks);

/* Counts every channel as exposed for @ticks, with or without light. */
void vb_film_set_time(struct vb_film *film, u64 ticks);

/* @memory is about to change. */
void vb_film_release(struct vb_film *film, const u8 *memory, size_t bytes);

/*
 * The first @channels, each over the time that it was exposed. If the image has
 * moved, the result is twice as wide and high, and a mirror covers 2x2 pixels.
 */
struct vb_image *vb_film_develop(struct vb_film *film, u32 channels);

#endif
