/* SPDX-License-Identifier: GPL-2.0-only */
/* Between image.c and the code for each file format. */
#ifndef DMDCTL_DECODER_H
#define DMDCTL_DECODER_H

#include <stdio.h>

#include "image.h"

/**
 * struct decoder - a file being read
 * @path: its name
 * @file: open at its start
 * @size: in bytes
 * @pages: how many it has
 * @page: the one being read, from 0
 * @image: that page
 * @sink: where pages go
 */
struct decoder {
	const char *path;
	FILE *file;
	u64 size;
	u32 pages;
	u32 page;
	struct image image;
	const struct image_sink *sink;
};

/* Allocates the image's data, once its size, channels and bits are set. */
void decoder_begin_page(struct decoder *decoder);
/* Hands the image on and frees it. Returns whether another page is wanted. */
bool decoder_end_page(struct decoder *decoder);

/* Each returns false if the sink stopped it. */
bool read_bmp(struct decoder *decoder);
bool read_png(struct decoder *decoder);
bool read_pnm(struct decoder *decoder);
bool read_tiff(struct decoder *decoder);

u32 count_pnm_pages(struct decoder *decoder);
u32 count_tiff_pages(struct decoder *decoder);

#endif
