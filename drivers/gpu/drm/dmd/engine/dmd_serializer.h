/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SERIALIZER_H
#define DMD_SERIALIZER_H

#include <linux/mutex.h>

#include "dmd_sequencer.h"

#define DMD_INTERFACE_MAJOR	1

struct platform_device;

/**
 * struct dmd_serializer - what the heads share
 * @dev: the device
 * @base: its common registers
 * @minor: the minor version of its interface
 * @features: its DMD_FEATURE_*
 * @start_lock: held to start a head in sync with the others
 * @irq: its interrupt
 * @tick_hz: its time base
 * @max_slots: its longest program
 * @num_heads: how many it is built with
 * @slice_wq: runs the slicer on further cores
 * @io: each head's registers
 * @sequencers: those that the interrupt serves; NULL for a head without a DMD
 */
struct dmd_serializer {
	struct device *dev;
	void __iomem *base;
	u32 minor;
	u32 features;
	struct mutex start_lock; /* see above */
	int irq;
	u32 tick_hz;
	u32 max_slots;
	unsigned int num_heads;
	struct workqueue_struct *slice_wq;
	struct dmd_io io[DMD_MAX_HEADS];
	struct dmd_sequencer *sequencers[DMD_MAX_HEADS];
};

int dmd_serializer_init(struct dmd_serializer *serializer, struct platform_device *pdev);
void dmd_serializer_release(struct dmd_serializer *serializer);
int dmd_serializer_request_irq(struct dmd_serializer *serializer);

#endif
