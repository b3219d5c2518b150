// SPDX-License-Identifier: GPL-2.0-only
/*
 * Takes a head's DMA channel, and judges by its capabilities whether it can feed the stream.
 * Documentation/buffers.rst lists the habits of the DMA drivers that are allowed for here.
 */

#include <linux/dma-mapping.h>
#include <linux/dmaengine.h>
#include <linux/iommu.h>
#include <linux/log2.h>
#include <linux/platform_device.h>
#include <linux/property.h>

#include "dmd_channel.h"

#define DMD_MAX_WORD_BYTES	DMA_SLAVE_BUSWIDTH_16_BYTES
#define DMD_MAX_BURST_BYTES	512

static __printf(2, 3) int dmd_refuse(struct dmd_io *io, const char *format, ...)
{
	va_list args;
	struct va_format reason = { format, &args };
	int ret;

	va_start(args, format);
	ret = dev_err_probe(io->dev, -EOPNOTSUPP, "DMA channel \"head%u\" %pV\n", io->index,
			    &reason);
	va_end(args);

	return ret;
}

static bool dmd_channel_sends(const struct dma_slave_caps *caps)
{
	/* Not every controller reports its capabilities. */
	if (!caps->directions || caps->directions & BIT(DMA_MEM_TO_DEV))
		return true;

	/*
	 * Some releases of xilinx_dma give DMA_MEM_TO_DEV itself for its bit, which then reads as
	 * memory to memory. A channel that really copies memory has a width for its destination.
	 */
	return caps->directions == DMA_MEM_TO_DEV && !caps->dst_addr_widths;
}

/* In bytes. Where there is no memcpy for it to describe, copy_align is about all transfers. */
static u32 dmd_channel_alignment(struct dma_device *controller)
{
	u32 align = controller->copy_align;

	if (dma_has_cap(DMA_MEMCPY, controller->cap_mask))
		return 1;

	/* It should be an exponent, but dma-axi-dmac gives bytes. */
	return is_power_of_2(align) ? align : BIT(align % BITS_PER_TYPE(u32));
}

static int dmd_channel_check(struct dmd_channel *channel, struct dmd_io *io,
			     const struct dma_slave_caps *caps, const struct resource *port)
{
	struct dma_device *controller = channel->chan->device;

	if (!controller->device_prep_slave_sg)
		return dmd_refuse(io, "cannot send from memory to the device: %s",
				  dma_has_cap(DMA_MEMCPY, controller->cap_mask) ?
				  "it only copies memory" : "it takes no scatter lists");
	if (!dmd_channel_sends(caps))
		return dmd_refuse(io, "cannot send from memory to the device: wrong direction");
	if (dmd_channel_alignment(controller) > DMD_DMA_ALIGN)
		return dmd_refuse(io, "needs data aligned to %u bytes, packets have %u",
				  dmd_channel_alignment(controller), DMD_DMA_ALIGN);
	if (!channel->max_length)
		return dmd_refuse(io, "takes segments of %u bytes, need %u",
				  dma_get_max_seg_size(channel->dev), DMD_DMA_ALIGN);

	/* A stream has one width. A controller with a choice would write to address 0. */
	if (!port && controller->device_config && hweight32(caps->dst_addr_widths) > 1)
		return dmd_refuse(io, "writes to an address, but reg-names has no such entry");
	if (port && !device_iommu_mapped(channel->dev) && port->start > dma_get_mask(channel->dev))
		return dmd_refuse(io, "cannot reach its port at %pa", &port->start);

	return 0;
}

static int dmd_channel_configure(struct dmd_channel *channel, struct dmd_io *io,
				 const struct dma_slave_caps *caps, const struct resource *port)
{
	struct dma_slave_config config = {
		.direction = DMA_MEM_TO_DEV,
		.dst_addr = port ? port->start : 0,
	};
	u32 width = DMD_MAX_WORD_BYTES, burst = DMD_DMA_ALIGN;
	int ret;

	if (device_property_read_u32(io->dev, "reg-io-width", &width)) {
		while (width && !(caps->dst_addr_widths & BIT(width)))
			width /= 2;
	} else if (width != 4 && width != 8 && width != DMD_MAX_WORD_BYTES) {
		return dev_err_probe(io->dev, -EINVAL, "reg-io-width is %u, need 4, 8 or 16\n",
				     width);
	} else if (caps->dst_addr_widths && !(caps->dst_addr_widths & BIT(width))) {
		return dmd_refuse(io, "has no words of %u bytes, which reg-io-width asks for",
				  width);
	}

	device_property_read_u32(io->dev, "dmd-drm,burst-bytes", &burst);
	if (!is_power_of_2(burst) || burst < DMD_DMA_ALIGN || burst > DMD_MAX_BURST_BYTES)
		return dev_err_probe(io->dev, -EINVAL,
				     "dmd-drm,burst-bytes is %u, need a power of 2 from %u to %u\n",
				     burst, DMD_DMA_ALIGN, DMD_MAX_BURST_BYTES);
	if (port && caps->min_burst * width > burst)
		return dmd_refuse(io, "has bursts of %u bytes or more, dmd-drm,burst-bytes is %u",
				  caps->min_burst * width, burst);

	if (!channel->chan->device->device_config)
		return 0;

	config.dst_addr_width = width;
	if (width)
		config.dst_maxburst = max(min_not_zero(burst / width, caps->max_burst),
					  caps->min_burst);

	ret = dmaengine_slave_config(channel->chan, &config);
	if (ret)
		return dev_err_probe(io->dev, ret,
				     "DMA channel \"head%u\" rejects %u words of %u bytes at %pa\n",
				     io->index, config.dst_maxburst, width, &config.dst_addr);

	return 0;
}

int dmd_channel_request(struct dmd_channel *channel, struct dmd_io *io)
{
	struct dma_slave_caps caps = { };
	char name[sizeof("head0")];
	struct resource *port;
	struct dma_chan *chan;
	int ret;

	scnprintf(name, sizeof(name), "head%u", io->index);
	chan = dma_request_chan(io->dev, name);
	if (IS_ERR(chan))
		return dev_err_probe(io->dev, PTR_ERR(chan),
				     "dmas and dma-names give no channel \"%s\"\n", name);

	port = platform_get_resource_byname(to_platform_device(io->dev), IORESOURCE_MEM, name);
	dma_get_slave_caps(chan, &caps);

	channel->chan = chan;
	channel->dev = dmaengine_get_dma_device(chan);
	channel->max_length = ALIGN_DOWN(dma_get_max_seg_size(channel->dev), DMD_DMA_ALIGN);
	channel->max_segments = caps.max_sg_burst ?: U32_MAX;
	/*
	 * No capability says that a queue works. Those that write to ports stop the running
	 * transfer to prepare another (imx-sdma), never start the next (dw-axi-dmac) or call back
	 * out of order (pl330). One that cannot tell how far it has come may count one transfer
	 * for each interrupt, though two have ended (dma-axi-dmac).
	 */
	channel->queues = !port &&
			  chan->device->residue_granularity != DMA_RESIDUE_GRANULARITY_DESCRIPTOR;

	ret = dmd_channel_check(channel, io, &caps, port);
	if (!ret)
		ret = dmd_channel_configure(channel, io, &caps, port);
	if (ret) {
		dma_release_channel(chan);
		channel->chan = NULL;
	}

	return ret;
}

/* Afterwards no memory is read, and no callback runs: for pl330, terminating is not enough. */
void dmd_channel_release(struct dmd_channel *channel)
{
	if (!channel->chan)
		return;

	dmaengine_terminate_sync(channel->chan);
	dma_release_channel(channel->chan);
	channel->chan = NULL;
}
