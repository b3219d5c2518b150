/* SPDX-License-Identifier: GPL-2.0-only */
/* Image files, read without changing a sample. A bad file ends the program. */
#ifndef DMDCTL_IMAGE_H
#define DMDCTL_IMAGE_H

#include "base/util.h"

/**
 * struct image - one page of a file
 * @name: for messages: the path, and the page or member if the file has several. It lasts
 *	until the next page is read.
 * @page: its place in its file, or in its member of an archive, from 0
 * @width: in pixels
 * @height: in pixels
 * @channels: 1 is grey and 3 is red, green and blue; 2 and 4 add straight alpha
 * @bits: for each sample in @data: 1 (the first pixel in the top bit), 8 or 16
 * @white: the value of full light and of opaque; 0 if the file does not say
 * @scaled: the file has floats or wide numbers, and the sink's white, or else 1.0, has become
 *	65535. That is also @white, and the sink's white must not be applied again.
 * @gamma: light is the sample to this power; 0 means the sRGB curve
 * @animated: there are further frames, which cannot be read
 * @pitch: bytes from row to row
 * @data: rows from the top; 0 is black
 */
struct image {
	const char *name;
	u32 page;
	u32 width;
	u32 height;
	unsigned int channels;
	unsigned int bits;
	u32 white;
	bool scaled;
	double gamma;
	bool animated;
	size_t pitch;
	u8 *data;
};

/**
 * struct image_sink - what takes a page
 * @check: optional; sees a page's name and size before it is decoded
 * @take: gets the decoded page; its result is the reader's
 * @context: passed to both
 * @white: the number that means full light, or 0 if it was not given. Whole numbers up to
 *	65535 reach @take as they are if this is one too; others are scaled.
 * @inexact: a picture is wanted and no pattern, so JPEG will do
 * @width: that a page should have, or 0; it helps to tell how an array is meant
 * @height: likewise
 * @placed: a page may be smaller than that
 * @packed: an array of bytes contains eight pixels in each
 */
struct image_sink {
	void (*check)(const struct image *image, void *context);
	bool (*take)(const struct image *image, void *context);
	void *context;
	double white;
	bool inexact;
	u32 width;
	u32 height;
	bool placed;
	bool packed;
};

/* Sorts file names: letters in either case, and numbers by value. */
void names_sort(char **names, size_t count);
/* Moves the images among a folder's or an archive's @names to the front, and counts them. */
size_t names_pick_images(const char *where, char **names, size_t count);
/* For a name that names_pick_images() has not picked */
const char *name_why_unplayed(const char *name);
bool name_has_suffix(const char *name, const char *suffix);
bool image_has_known_suffix(const char *name);

/*
 * tifffile saves a stack of three or four planes just as it does planar RGB, and so does MATLAB.
 * Such a file is a stack, unless this has been called before it is opened or a sink is inexact.
 */
void image_prefer_colour(void);

/*
 * A path may also be "-" for standard input, or name a member as in "set.zip/1.png".
 * In the same way, "set.mat/masks" names a variable.
 * An archive's pages are those of its images. These are for one thread at a time,
 * and a sink must not call them.
 */
u32 image_count_pages(const char *path);
/* Returns what @sink does. Stacks stay open, so any order of pages is quick. */
bool image_read_page(const char *path, u32 page, const struct image_sink *sink);

/* Row @y as width * channels samples. */
void image_get_row(const struct image *image, u32 y, u16 *samples);

#endif
