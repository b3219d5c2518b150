/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between the supported kernels. */
#ifndef LINUX_DMD_COMPAT_H
#define LINUX_DMD_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/version.h>

#include <drm/drm_fbdev_shmem.h>

#define DMD_FBDEV_DRIVER_OPS

static inline void dmd_fbdev_setup(struct drm_device *drm)
{
	drm_fbdev_shmem_setup(drm, 32);
}

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void dmd_hrtimer_setup(struct hrtimer *timer,
				     enum hrtimer_restart (*function)(struct hrtimer *),
				     clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup dmd_hrtimer_setup
#endif

#endif
