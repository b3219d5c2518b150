/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_UNALIGNED_H
#define TOOLS_LINUX_UNALIGNED_H

#include <linux/types.h>

static inline u16 get_unaligned_le16(const void *from)
{
	const u8 *bytes = from;

	return bytes[0] | bytes[1] << 8;
}

static inline u32 get_unaligned_le32(const void *from)
{
	return get_unaligned_le16(from) | (u32)get_unaligned_le16((const u8 *)from + 2) << 16;
}

static inline void put_unaligned_le32(u32 value, void *to)
{
	for (int i = 0; i < 4; i++)
		((u8 *)to)[i] = value >> 8 * i;
}

#endif
