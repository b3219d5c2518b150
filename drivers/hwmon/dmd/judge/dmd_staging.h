/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_STAGING_H
#define DMD_STAGING_H

#include <linux/slab.h>
#include <linux/string.h>

/**
 * struct dmd_staging - gathers a file that sysfs hands over a page at a time
 * @data: from kvmalloc(), or NULL. Its owner may take it once the file is whole.
 * @bytes: how much has come
 * @writer: who is writing it
 */
struct dmd_staging {
	void *data;
	size_t bytes;
	const void *writer;
};

/* A file of @size comes from one @writer, in order from its start. Returns 1 once it is whole. */
static inline int dmd_stage(struct dmd_staging *staging, size_t size, const void *writer,
			    const u8 *buf, loff_t offset, size_t count)
{
	if (offset + count > size)
		return -EFBIG;

	if (!offset) {
		staging->data = staging->data ?: kvmalloc(size, GFP_KERNEL);
		if (!staging->data)
			return -ENOMEM;
		staging->writer = writer;
	} else if (!staging->data || writer != staging->writer || offset != staging->bytes) {
		return -EINVAL;
	}

	memcpy((u8 *)staging->data + offset, buf, count);
	staging->bytes = offset + count;

	return staging->bytes == size;
}

#endif
