/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_TYPES_H
#define TOOLS_LINUX_TYPES_H

/*
 * This folder stands in for the kernel's headers when the compiler, the slicer
 * and the supervisor are built for user space. Where the C library has a
 * header of the same name, it is included first, so that its users still work.
 */
#include_next <linux/types.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <linux/compiler.h>

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;
typedef __s16 s16;
typedef __s32 s32;
typedef __s64 s64;

#endif
