/* SPDX-License-Identifier: GPL-2.0-only */
/* Where a TIFF's pages lie, since one directory may contain many. */
#ifndef DMDCTL_TIFF_STACK_H
#define DMDCTL_TIFF_STACK_H

#include <tiffio.h>

#include "decoder.h"

/**
 * struct tiff_directory - contains @copies * @planes * @depth pages, in that order
 * @offset: in the file
 * @copy_bytes: from one copy's data to the next
 * @number: among all the file's directories, from 0
 * @first_page: from 0
 * @copies: a truncated stack describes its first image, and the others follow its data
 * @planes: the samples, if each is a page and not a colour; or else 1
 * @depth: of a volume; or else 1
 * @from_array: tifffile chose the tags, and its user only the values
 * @saved_again: another program has since written the file, and may have chosen other tags
 */
struct tiff_directory {
	u64 offset;
	u64 copy_bytes;
	u32 number;
	u32 first_page;
	u32 copies;
	u32 planes;
	u32 depth;
	bool from_array;
	bool saved_again;
};

/* A tag's values as they lie in the file */
struct tiff_values {
	u64 offset;
	u64 count;
	unsigned int size;
};

/* Counts the decoder's pages, and returns @count directories. */
struct tiff_directory *tiff_list_directories(struct decoder *decoder, TIFF *tiff, size_t *count);

/* If the first directory's @description is OME's, puts them into the order that it gives. */
void tiff_follow_ome(struct decoder *decoder, const char *description,
		     struct tiff_directory **directories, size_t *count);

/* The last such tag of the current directory, of which libtiff may keep less. */
struct tiff_values tiff_find_values(TIFF *tiff, u16 tag);
u64 tiff_get_value(TIFF *tiff, const struct tiff_values *values, u64 index);

#endif
