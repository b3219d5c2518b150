/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SIMD_H
#define DMD_SIMD_H

/* Which SIMD variants a build has, and how it gets at the registers. */

#ifndef __KERNEL__

#if defined(__aarch64__) && defined(__AARCH64EL__)
#define DMD_HAS_NEON
#elif defined(__x86_64__)
#define DMD_HAS_AVX
#endif
#define dmd_simd_begin()	do { } while (0)
#define dmd_simd_end()		do { } while (0)

#elif defined(CONFIG_ARM64) && defined(CONFIG_KERNEL_MODE_NEON) && !defined(CONFIG_CPU_BIG_ENDIAN)

#include <asm/neon.h>

#define DMD_HAS_NEON
#define dmd_simd_begin()	kernel_neon_begin()
#define dmd_simd_end()		kernel_neon_end()

#elif defined(CONFIG_X86_64) && !defined(CONFIG_UML)

#include <asm/fpu/api.h>

#define DMD_HAS_AVX
#define dmd_simd_begin()	kernel_fpu_begin()
#define dmd_simd_end()		kernel_fpu_end()

#else

#define dmd_simd_begin()	do { } while (0)
#define dmd_simd_end()		do { } while (0)

#endif

#endif
