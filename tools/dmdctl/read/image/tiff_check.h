/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_TIFF_CHECK_H
#define DMDCTL_TIFF_CHECK_H

#include <tiffio.h>

#include "decoder.h"

/* A block is a strip or a tile. */
#define MAX_BLOCK_BYTES	(1024 * 1024 * 1024)

/* Ends the program if the @count bytes at @offset, which were unpacked to @data, are damaged. */
void tiff_check_block(TIFF *tiff, u64 offset, u64 count, u8 *data, size_t size);

#endif
