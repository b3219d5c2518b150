/* SPDX-License-Identifier: GPL-2.0-only */
/* What reading tells of each of the files' images: its own depth, and whether it has colour. */
#ifndef DMDCTL_MIX_H
#define DMDCTL_MIX_H

#include "picture.h"

/**
 * struct mixed_image - one image, which is one page of the set or three
 * @first_page: the set's
 * @depth: bits that it needs; 0 until it has been read
 * @is_colour: its pages are its red, green and blue
 * @is_stacked: it is a further page of the array that the image before is in
 */
struct mixed_image {
	u32 first_page;
	u8 depth;
	bool is_colour;
	bool is_stacked;
};

/**
 * struct mix - all of them
 * @images: NULL if they can have neither colour nor a depth of their own
 * @count: how many
 * @pictures: how many have colour
 * @has_depths: an image may play at less than the set's depth
 * @has_colours: and may have colour
 * @shallow: how many do the former, from mix_finish()
 */
struct mix {
	struct mixed_image *images;
	u32 count;
	u32 pictures;
	bool has_depths;
	bool has_colours;
	u32 shallow;
};

/* The caller has set the count and what the images may have. */
void mix_open(struct mix *mix);
/* @page is what page_read() made of @image, or NULL if that has one bit. */
void mix_note(struct mix *mix, u32 index, const struct image *image, const struct page *page);
/* Makes room for the colours that have been noted, and returns the set's number of pages. */
u32 mix_lay_out(struct mix *mix);
/* To be called when each has been noted, in a set of @depth. */
void mix_finish(struct mix *mix, u32 depth);

/* @index may be the count, whose first page is the end. */
static inline u32 mix_first_page(const struct mix *mix, u32 index)
{
	return mix->pictures ? mix->images[index].first_page : index;
}

u32 mix_image_of(const struct mix *mix, u32 page);
/* Gives an entry for @page its depth and colour. */
void mix_apply(const struct mix *mix, u32 page, u32 set_depth, struct dmd_entry *entry);

#endif
