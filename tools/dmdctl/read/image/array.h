/* SPDX-License-Identifier: GPL-2.0-only */
/* A page of plain numbers, as numpy and MATLAB keep it. */
#ifndef DMDCTL_ARRAY_H
#define DMDCTL_ARRAY_H

#include "decoder.h"

/**
 * struct array - how a page lies in memory
 * @kind: as in numpy: 'b' for bools, 'u' or 'i' for integers, 'f' for floats
 * @item_size: in bytes
 * @big_endian: of the items
 * @fortran: the row changes fastest and the sample slowest, and not the other way round
 * @width: in pixels
 * @height: in pixels
 * @samples: for each pixel: 1, 3 or 4
 */
struct array {
	char kind;
	unsigned int item_size;
	bool big_endian;
	bool fortran;
	u32 width;
	u32 height;
	unsigned int samples;
};

static inline u64 array_bytes(const struct array *array)
{
	return (u64)array->width * array->height * array->samples * array->item_size;
}

/* Begins the decoder's page, and returns zeros for the caller to overwrite with its items. */
u8 *array_begin_page(struct decoder *decoder, const struct array *array);
/* Fills the page from those, and frees them. */
void array_end_page(struct decoder *decoder, const struct array *array, u8 *data);

#endif
