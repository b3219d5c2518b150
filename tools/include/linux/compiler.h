/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_COMPILER_H
#define TOOLS_LINUX_COMPILER_H

/* The C library's __always_inline must come first, or it would clash with ours. */
#include <stdint.h>

#define DMD_HOST_ATTRIBUTE	__attribute__

#ifndef __always_inline
#define __always_inline		inline DMD_HOST_ATTRIBUTE((__always_inline__))
#endif
#define __aligned(bytes)	DMD_HOST_ATTRIBUTE((__aligned__(bytes)))
#define __maybe_unused		DMD_HOST_ATTRIBUTE((__unused__))
#define __packed		DMD_HOST_ATTRIBUTE((__packed__))
#define __printf(text, first)	DMD_HOST_ATTRIBUTE((__format__(__printf__, text, first)))
#define fallthrough		DMD_HOST_ATTRIBUTE((__fallthrough__))
#define noinline		DMD_HOST_ATTRIBUTE((__noinline__))

#define likely(x)		__builtin_expect(!!(x), 1)
#define unlikely(x)		__builtin_expect(!!(x), 0)

#endif
