/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_KERNEL_H
#define TOOLS_LINUX_KERNEL_H

#include_next <linux/kernel.h>

#include <asm/byteorder.h>
#include <stdarg.h>
#include <stdio.h>

#include <linux/bitops.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/types.h>

#define S16_MAX		INT16_MAX
#define S32_MIN		INT32_MIN
#define U16_MAX		UINT16_MAX
#define U32_MAX		UINT32_MAX
#define U64_MAX		(~0ULL)
#define S64_MAX		((s64)(U64_MAX >> 1))

#define cpu_to_le32(x)	__cpu_to_le32(x)

#define ALIGN(x, to)	__ALIGN_KERNEL(x, to)
#define ARRAY_SIZE(a)	(sizeof(a) / sizeof(*(a)))

#endif
