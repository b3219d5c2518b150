/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CHANNEL_H
#define DMD_CHANNEL_H

#include "dmd_io.h"

/* Of all that is sent, both in memory and in the store */
#define DMD_DMA_ALIGN	32

/**
 * struct dmd_channel - a head's DMA channel, and what it may be given
 * @chan: NULL while it is released
 * @dev: the device for which memory is mapped
 * @max_length: of a segment, as the controller says
 * @max_segments: in a transfer, likewise
 * @queues: a transfer may be prepared and issued while another is under way
 */
struct dmd_channel {
	struct dma_chan *chan;
	struct device *dev;
	u32 max_length;
	u32 max_segments;
	bool queues;
};

int dmd_channel_request(struct dmd_channel *channel, struct dmd_io *io);
void dmd_channel_release(struct dmd_channel *channel);

#endif
