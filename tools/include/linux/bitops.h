/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_BITOPS_H
#define TOOLS_LINUX_BITOPS_H

#include <linux/bits.h>

#define __ffs(x)	((unsigned long)__builtin_ctzl(x))

#endif
