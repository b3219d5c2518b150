/* SPDX-License-Identifier: GPL-2.0-only */
/* Where __neon is defined, a function with it may use intrinsics. Call it if dmd_has_neon(). */
#ifndef LIBDMD_NEON_H
#define LIBDMD_NEON_H

#if defined(__ARM_NEON)

#include <arm_neon.h>

#define __neon
#define dmd_has_neon()	1

/* Distributions build for ARMv7 without NEON. GCC can allow it in one function; clang cannot. */
#elif defined(__ARM_FP) && __ARM_ARCH == 7 && !defined(__clang__)

#include <arm_neon.h>
#include <sys/auxv.h>

#define __neon		__attribute__((__target__("fpu=neon")))
#define dmd_has_neon()	(getauxval(AT_HWCAP) & HWCAP_ARM_NEON)

#endif

#endif
