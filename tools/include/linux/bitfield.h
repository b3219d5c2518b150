/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_BITFIELD_H
#define TOOLS_LINUX_BITFIELD_H

#include <linux/bits.h>

static inline unsigned long FIELD_PREP(unsigned long mask, unsigned long value)
{
	return (value << __builtin_ctzl(mask)) & mask;
}

static inline unsigned long FIELD_GET(unsigned long mask, unsigned long word)
{
	return (word & mask) >> __builtin_ctzl(mask);
}

#endif
