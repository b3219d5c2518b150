/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_BITOPS_H
#define TOOLS_LINUX_BITOPS_H

#include <linux/bits.h>

#define __ffs(x)	((unsigned long)__builtin_ctzl(x))
#define hweight32(x)	((unsigned int)__builtin_popcount(x))

static inline int fls(unsigned int x)
{
	return x ? 32 - __builtin_clz(x) : 0;
}

#endif
