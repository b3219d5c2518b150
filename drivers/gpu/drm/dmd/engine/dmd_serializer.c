// SPDX-License-Identifier: GPL-2.0-only
/* Finds the serializer, and serves the interrupt that its heads share. */

#include <linux/bitfield.h>
#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/platform_device.h>
#include <linux/reset.h>

#include "dmd_region.h"
#include "dmd_serializer.h"

/* The core needs 16 cycles of its slowest clock in reset, and as many to leave it. */
#define DMD_RESET_US	100

static int dmd_identify(struct dmd_serializer *serializer, void __iomem *base, resource_size_t size)
{
	struct device *dev = serializer->dev;
	u32 id, version, heads;

	id = readl(base + DMD_ID);
	if (id != DMD_ID_MAGIC)
		return dev_err_probe(dev, -ENODEV,
				     "no serializer at reg: ID is %#x, not %#x (is the FPGA loaded?)\n",
				     id, DMD_ID_MAGIC);

	version = readl(base + DMD_VERSION);
	if (FIELD_GET(DMD_VERSION_MAJOR, version) != DMD_INTERFACE_MAJOR)
		return dev_err_probe(dev, -EINVAL, "interface version is %lu.%lu, need %d.x\n",
				     FIELD_GET(DMD_VERSION_MAJOR, version),
				     FIELD_GET(DMD_VERSION_MINOR, version), DMD_INTERFACE_MAJOR);

	heads = readl(base + DMD_HEADS);
	if (!heads || heads > DMD_MAX_HEADS)
		return dev_err_probe(dev, -EINVAL, "serializer has %u heads, need 1 to %d\n",
				     heads, DMD_MAX_HEADS);
	if (size < DMD_HEAD_BASE(heads))
		return dev_err_probe(dev, -EINVAL, "reg is %pa bytes long, %u heads need %#x\n",
				     &size, heads, DMD_HEAD_BASE(heads));

	serializer->base = base;
	serializer->minor = FIELD_GET(DMD_VERSION_MINOR, version);
	serializer->features = dmd_features_of(serializer->minor);
	serializer->num_heads = heads;
	serializer->tick_hz = readl(base + DMD_TICK_HZ);
	serializer->max_slots = readl(base + DMD_PROGRAM_SLOTS);

	return 0;
}

static void dmd_stop_clock(void *clk)
{
	clk_disable_unprepare(clk);
}

/* The kernel would stop an FPGA's clock that nobody has enabled, and a read would then hang. */
static int dmd_start_clocks(struct device *dev)
{
	struct clk_bulk_data *clocks;
	int count, ret;

	count = devm_clk_bulk_get_all(dev, &clocks);
	if (count < 0)
		return count;

	for (int i = 0; i < count; i++) {
		ret = clk_prepare_enable(clocks[i].clk);
		if (ret)
			return ret;

		ret = devm_add_action_or_reset(dev, dmd_stop_clock, clocks[i].clk);
		if (ret)
			return ret;
	}

	return 0;
}

/*
 * The line is never asserted again. An FPGA's reset usually reaches its bus and its DMA
 * controller too, whose driver would then hang the CPU.
 */
static int dmd_release_reset(struct device *dev)
{
	struct reset_control *reset = devm_reset_control_get_optional_shared(dev, NULL);
	int ret;

	if (IS_ERR_OR_NULL(reset))
		return PTR_ERR_OR_ZERO(reset);

	fsleep(DMD_RESET_US);
	ret = reset_control_deassert(reset);
	fsleep(DMD_RESET_US);

	return ret;
}

int dmd_serializer_init(struct dmd_serializer *serializer, struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct resource *res;
	void __iomem *base;
	int ret;

	serializer->dev = dev;
	mutex_init(&serializer->start_lock);

	base = devm_platform_get_and_ioremap_resource(pdev, 0, &res);
	if (IS_ERR(base))
		return PTR_ERR(base);

	ret = dmd_start_clocks(dev);
	if (ret)
		return dev_err_probe(dev, ret, "cannot start the clocks\n");

	ret = dmd_release_reset(dev);
	if (ret)
		return dev_err_probe(dev, ret, "cannot release the reset\n");

	ret = dmd_identify(serializer, base, resource_size(res));
	if (ret)
		return ret;

	for (unsigned int i = 0; i < serializer->num_heads; i++) {
		struct dmd_io *io = &serializer->io[i];

		io->dev = dev;
		io->index = i;
		io->base = base + DMD_HEAD_BASE(i);
		raw_spin_lock_init(&io->lock);
	}

	ret = dmd_region_claim(serializer);
	if (ret)
		return ret;

	serializer->irq = platform_get_irq(pdev, 0);
	if (serializer->irq < 0)
		return serializer->irq;

	serializer->slice_wq = alloc_workqueue("dmd-slice", WQ_UNBOUND | WQ_HIGHPRI, 0);

	return serializer->slice_wq ? 0 : -ENOMEM;
}

/* With the card, whose commits can still switch heads off when the hardware is gone */
void dmd_serializer_release(struct dmd_serializer *serializer)
{
	if (serializer->slice_wq)
		destroy_workqueue(serializer->slice_wq);
}

static irqreturn_t dmd_irq(int irq, void *data)
{
	struct dmd_serializer *serializer = data;
	bool handled = false;

	for (unsigned int i = 0; i < serializer->num_heads; i++)
		if (serializer->sequencers[i])
			handled |= dmd_sequencer_service(serializer->sequencers[i]);

	return IRQ_RETVAL(handled);
}

/* Once the engines' listeners are ready for events */
int dmd_serializer_request_irq(struct dmd_serializer *serializer)
{
	struct device *dev = serializer->dev;
	int ret;

	ret = devm_request_irq(dev, serializer->irq, dmd_irq, 0, dev_name(dev), serializer);

	return ret ? dev_err_probe(dev, ret, "cannot take the interrupt\n") : 0;
}
