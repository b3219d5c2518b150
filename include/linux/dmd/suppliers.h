/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LINUX_DMD_SUPPLIERS_H
#define LINUX_DMD_SUPPLIERS_H

struct device;
struct device_node;

/*
 * Makes @dev, which is probing, unbind before each bound device that @node depends on,
 * however indirectly. @node's own device is not among those.
 *
 * Call it before taking anything from them, so that none can leave meanwhile, and again
 * afterwards, for those that have arrived meanwhile.
 */
int dmd_link_suppliers(struct device *dev, struct device_node *node);

#endif
