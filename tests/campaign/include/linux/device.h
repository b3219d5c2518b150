/* SPDX-License-Identifier: GPL-2.0-only */
/* Errors go to the campaign's own output. */
#ifndef CAMPAIGN_LINUX_DEVICE_H
#define CAMPAIGN_LINUX_DEVICE_H

#include <linux/kernel.h>

#define dev_err(dev, ...)	((void)(dev), fprintf(stderr, __VA_ARGS__))
#define container_of(pointer, type, member) \
	((type *)((char *)(pointer) - offsetof(type, member)))

#endif
