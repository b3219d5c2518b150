/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_TREE_H
#define DMD_TREE_H

#include <linux/device.h>
#include <linux/of.h>

#include "machine/dmd_config.h"

static inline bool dmd_config_has(struct device *dev, const char *name)
{
	return of_find_property(dev->of_node, name, NULL);
}

int dmd_config_read(struct dmd_config *config, struct device *dev);

/* dmd_tree_light.c; the part and the wiring have been read. */
int dmd_config_read_light(struct dmd_config *config, struct device *dev);

/* dmd_tree_source.c; the kind of light has been read. */
int dmd_config_read_source(struct dmd_config *config, struct device *dev);

/* dmd_tree_lamp.c. It also gives the part its limits for a lamp. */
int dmd_config_read_lamp(struct dmd_config *config, struct device *dev);

/* dmd_tree_wheel.c. A light that has a wheel already needs one, and any other @may have one. */
int dmd_config_read_wheel(struct dmd_light_traits *light, struct device *dev, const char *kind,
			  bool may);

#endif
