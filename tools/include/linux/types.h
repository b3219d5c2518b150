/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_TYPES_H
#define TOOLS_LINUX_TYPES_H

/*
 * This folder stands in for the kernel's headers when the compiler, the slicer
 * and the parts table are built for user space. Where the C library has a
 * header of the same name, it is included first, so that its users still work.
 */
#include_next <linux/types.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <linux/compiler.h>

#define DMD_HOST_TYPE(from, name) typedef from name

DMD_HOST_TYPE(__u8, u8);
DMD_HOST_TYPE(__u16, u16);
DMD_HOST_TYPE(__u32, u32);
DMD_HOST_TYPE(__u64, u64);
DMD_HOST_TYPE(__s8, s8);
DMD_HOST_TYPE(__s16, s16);
DMD_HOST_TYPE(__s32, s32);
DMD_HOST_TYPE(__s64, s64);

#endif
