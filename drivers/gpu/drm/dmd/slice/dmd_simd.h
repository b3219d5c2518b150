/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SIMD_H
#define DMD_SIMD_H

/*
 * Which SIMD variants a build has, whether the CPU can run them, and how they get
 * at the registers. Makefile.objs has the same conditions.
 */

#include <linux/types.h>

#if defined(CONFIG_KERNEL_MODE_NEON) && !defined(CONFIG_CPU_BIG_ENDIAN)

#include <linux/dmd/compat.h>

#include <asm/neon.h>

#define DMD_HAS_NEON

/* Only for a task with interrupts on: a 32-bit kernel stops at anything else. */
#ifdef CONFIG_ARM64
#define dmd_simd_begin()	dmd_neon_begin()
#define dmd_simd_end()		dmd_neon_end()
#else
#define dmd_simd_begin()	kernel_neon_begin()
#define dmd_simd_end()		kernel_neon_end()
#endif

/* NEON is optional in ARMv7, and some Cortex-A9s lack it. */
static inline bool dmd_cpu_has_neon(void)
{
	return cpu_has_neon();
}

#elif defined(CONFIG_X86_64) && !defined(CONFIG_UML)

#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

#define DMD_HAS_AVX
#define dmd_simd_begin()	kernel_fpu_begin()
#define dmd_simd_end()		kernel_fpu_end()

static inline bool dmd_cpu_has_avx2(void)
{
	return boot_cpu_has(X86_FEATURE_AVX2) &&
	       cpu_has_xfeatures(XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL);
}

static inline bool dmd_cpu_has_avx512(void)
{
	return dmd_cpu_has_avx2() && boot_cpu_has(X86_FEATURE_AVX512BW) &&
	       boot_cpu_has(X86_FEATURE_AVX512VBMI) &&
	       cpu_has_xfeatures(XFEATURE_MASK_AVX512, NULL);
}

#else /* Other kernels have no SIMD variant, and user space owns its registers. */

#define dmd_simd_begin()	do { } while (0)
#define dmd_simd_end()		do { } while (0)

#if !defined(__KERNEL__) && defined(__AARCH64EL__)

#define DMD_HAS_NEON

static inline bool dmd_cpu_has_neon(void)
{
	return true;
}

#elif !defined(__KERNEL__) && defined(__ARMEL__)

#include <sys/auxv.h>

#define DMD_HAS_NEON

static inline bool dmd_cpu_has_neon(void)
{
	return getauxval(AT_HWCAP) & HWCAP_ARM_NEON;
}

#elif !defined(__KERNEL__) && defined(__x86_64__)

#define DMD_HAS_AVX

static inline bool dmd_cpu_has_avx2(void)
{
	return __builtin_cpu_supports("avx2");
}

static inline bool dmd_cpu_has_avx512(void)
{
	return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vbmi");
}

#endif
#endif

#endif
