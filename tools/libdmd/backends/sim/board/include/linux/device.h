/* SPDX-License-Identifier: GPL-2.0-only */
/* This folder is as much of the kernel as the driver's readers of the device tree need. */
#ifndef LIBDMD_SIM_LINUX_DEVICE_H
#define LIBDMD_SIM_LINUX_DEVICE_H

#include <linux/kernel.h>
#include <linux/of.h>
#include <linux/time64.h>

#define USEC_PER_SEC		1000000L
#define max3(a, b, c)		max_t(u64, max(a, b), c)
#define scnprintf(to, ...)	({ char *_to = (to); snprintf(_to, __VA_ARGS__); strlen(_to); })

#define ERR_PTR(error)		((void *)(intptr_t)(error))
#define PTR_ERR(pointer)	((intptr_t)(pointer))
#define IS_ERR(pointer)		((uintptr_t)(pointer) > (uintptr_t)-4096)

struct device {
	struct device_node *of_node;
};

/* What the driver would log becomes dmd_error(). */
__printf(3, 4) int dmd_tree_refuse(const struct device *dev, int error, const char *format, ...);
#define dev_err_probe	dmd_tree_refuse

#endif
