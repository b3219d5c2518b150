/* SPDX-License-Identifier: GPL-2.0-only */
/* libtiff and libmatio stop unpacking once they have enough, which is before the checksum. */
#ifndef DMDCTL_DEFLATE_H
#define DMDCTL_DEFLATE_H

#include "decoder.h"

/* Whether @size bytes at @offset are a zlib stream with a right checksum, of up to @limit bytes */
bool deflate_is_intact(int fd, u64 offset, u64 size, u64 limit, bool reversed_bits);
/* Whether the stream that ends at @end has the checksum of @data, which is quicker to find out */
bool deflate_matches(int fd, u64 end, const u8 *data, size_t size);

#endif
