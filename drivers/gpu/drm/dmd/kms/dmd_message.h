/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_MESSAGE_H
#define DMD_MESSAGE_H

#include <linux/fs.h>

struct dev_ext_attribute;
struct drm_connector;
struct drm_crtc;

ssize_t dmd_message_write(struct file *filp, const char __user *data, size_t size, loff_t *offset);

/* The connector's file "crtc_id", which goes with the connector */
int dmd_message_register(struct dev_ext_attribute *file, struct drm_connector *connector,
			 struct drm_crtc *crtc);

#endif
