// SPDX-License-Identifier: GPL-2.0-only
/*
 * Stores that lie in the SoC's own memory. Their address is built into the core, and no
 * IOMMU is in its way, so an upload would overwrite whatever Linux kept there.
 */

#include <linux/device.h>
#include <linux/ioport.h>
#include <linux/of.h>
#include <linux/of_reserved_mem.h>
#include <linux/sizes.h>

#include "dmd_region.h"
#include "dmd_serializer.h"

static int dmd_region_check(struct dmd_serializer *serializer, struct device_node *node, u64 base)
{
	struct reserved_mem *region = of_reserved_mem_lookup(node);
	struct device *dev = serializer->dev;
	u64 bytes = 0;

	if (!region)
		return dev_err_probe(dev, -EINVAL,
				     "memory-region is %pOF, which was not reserved at boot\n",
				     node);

	if (!of_property_read_bool(node, "no-map") || !of_find_property(node, "reg", NULL))
		return dev_err_probe(dev, -EINVAL,
				     "memory-region is %pOF, which must have reg and no-map\n",
				     node);

	for (unsigned int i = 0; i < serializer->num_heads; i++)
		bytes += (u64)dmd_read(&serializer->io[i], DMD_STORE_KIB) * SZ_1K;

	/* An older core does not say where its stores are, so only their size can be checked. */
	if (!(serializer->features & DMD_FEATURE_STORE_BASE))
		base = region->base;

	if (base < region->base || bytes > region->size ||
	    base - region->base > region->size - bytes)
		return dev_err_probe(dev, -EINVAL,
				     "the stores take %llu KiB at %#llx, memory-region has %llu KiB at %#llx\n",
				     bytes / SZ_1K, base, (u64)region->size / SZ_1K,
				     (u64)region->base);

	/* A region that the kernel failed to reserve is still listed, but is busy as RAM. */
	if (!devm_request_mem_region(dev, base, bytes, dev_name(dev)))
		return dev_err_probe(dev, -EBUSY,
				     "memory-region is %pOF, which is in use: see /proc/iomem\n",
				     node);

	return 0;
}

int dmd_region_claim(struct dmd_serializer *serializer)
{
	u32 low = readl(serializer->base + DMD_STORE_BASE_LO);
	u64 high = readl(serializer->base + DMD_STORE_BASE_HI);
	u64 base = high << 32 | (low & DMD_STORE_BASE_ADDRESS);
	struct device *dev = serializer->dev;
	struct device_node *node;
	int ret;

	node = of_parse_phandle(dev->of_node, "memory-region", 0);
	if (!node && low & DMD_STORE_BASE_SYSTEM)
		return dev_err_probe(dev, -EINVAL,
				     "memory-region is missing, the stores are in system memory at %#llx\n",
				     base);
	if (!node)
		return 0;

	ret = dmd_region_check(serializer, node, base);
	of_node_put(node);

	return ret;
}
