/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_COMPILER_H
#define TOOLS_LINUX_COMPILER_H

/* The C library's __always_inline must come first, or it would clash with ours. */
#include <stdint.h>

#ifndef __always_inline
#define __always_inline		inline
#endif
#define __aligned(bytes)	__attribute((__aligned__(bytes)))
#define __printf(text, first)	__attribute((__format__(__printf__, text, first)))
#define noinline		__attribute((__noinline__))

#endif
