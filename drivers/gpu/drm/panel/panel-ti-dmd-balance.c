// SPDX-License-Identifier: GPL-2.0-only
/*
 * The white balance that a DMD starts with: the device tree's colour shares, or those of the
 * unit's own calibration in an nvmem cell. Documentation/balance.rst gives the cell's format.
 */

#include <linux/crc32.h>
#include <linux/device.h>
#include <linux/dmd/panel.h>
#include <linux/nvmem-consumer.h>
#include <linux/of.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "panel-ti-dmd.h"

#define DMD_CELL_NAME		"white-balance"
#define DMD_CELL_MAGIC		"DMDW"
#define DMD_CELL_VERSION	1

struct dmd_cell {
	u8 magic[4];
	__le32 version;
	__le32 share_ppm[3];
	__le32 xy_ppm[8];
	__le32 crc;
};

/* A unit has to light up to be calibrated, so a cell that cannot be used does not stop it. */
static __printf(3, 4) void dmd_cell_refuse(struct dmd_panel *dmd, const char *calibration,
					   const char *format, ...)
{
	va_list args;
	struct va_format why = { .fmt = format, .va = &args };

	va_start(args, format);
	dev_warn(dmd->base.dev, "nvmem cell %s %pV; using the device tree's colour shares\n",
		 DMD_CELL_NAME, &why);
	va_end(args);

	dmd->calibration = calibration;
}

static void dmd_cell_apply(struct dmd_panel *dmd, const struct dmd_cell *cell)
{
	bool has_colours = memchr_inv(cell->xy_ppm, 0, sizeof(cell->xy_ppm));
	struct dmd_colours colours = dmd->colours;
	u32 ppm[ARRAY_SIZE(cell->share_ppm)];

	for (unsigned int i = 0; i < ARRAY_SIZE(ppm); i++)
		ppm[i] = le32_to_cpu(cell->share_ppm[i]);
	for (unsigned int i = 0; has_colours && i < ARRAY_SIZE(cell->xy_ppm); i++)
		colours.xy_ppm[i] = le32_to_cpu(cell->xy_ppm[i]);

	if (dmd_is_one_colour(dmd->optics.colour_share_ppm)) {
		dmd_cell_refuse(dmd, "invalid", "is for three colours, and this head has one");
	} else if (!dmd_shares_are_valid(ppm)) {
		dmd_cell_refuse(dmd, "invalid",
				"has the shares %u %u %u, which must be at least %u each and add up to %u",
				ppm[0], ppm[1], ppm[2], DMD_MIN_SHARE_PPM, DMD_PPM);
	} else if (!dmd_colours_are_valid(&colours)) {
		dmd_cell_refuse(dmd, "invalid", "has impossible primaries or an impossible white");
	} else {
		memcpy(dmd->optics.colour_share_ppm, ppm, sizeof(ppm));
		dmd->colours = colours;
		dmd->calibration = "applied";
		dev_info(dmd->base.dev, "calibrated colour shares: %u %u %u ppm\n",
			 ppm[0], ppm[1], ppm[2]);
	}
}

static u32 dmd_cell_crc(const struct dmd_cell *cell)
{
	return ~crc32(~0, cell, offsetof(struct dmd_cell, crc));
}

/* What follows the record in a longer cell is ignored. */
static void dmd_cell_take(struct dmd_panel *dmd, const struct dmd_cell *cell, size_t size)
{
	if (size < sizeof(*cell))
		dmd_cell_refuse(dmd, "short", "has %zu bytes, must have %zu", size, sizeof(*cell));
	else if (!memchr_inv(cell, 0, sizeof(*cell)) || !memchr_inv(cell, 0xff, sizeof(*cell)))
		dmd_cell_refuse(dmd, "blank", "is blank");
	else if (memcmp(cell->magic, DMD_CELL_MAGIC, sizeof(cell->magic)))
		dmd_cell_refuse(dmd, "foreign", "begins with %4ph, not with \"%s\"", cell->magic,
				DMD_CELL_MAGIC);
	else if (le32_to_cpu(cell->crc) != dmd_cell_crc(cell))
		dmd_cell_refuse(dmd, "damaged", "is damaged: its CRC is %08x, its bytes give %08x",
				le32_to_cpu(cell->crc), dmd_cell_crc(cell));
	else if (le32_to_cpu(cell->version) != DMD_CELL_VERSION)
		dmd_cell_refuse(dmd, "foreign", "has version %u, this driver knows %u",
				le32_to_cpu(cell->version), DMD_CELL_VERSION);
	else
		dmd_cell_apply(dmd, cell);
}

static int dmd_panel_read_cell(struct dmd_panel *dmd, struct device *dev)
{
	struct nvmem_cell *cell;
	void *bytes;
	size_t size;

	if (of_property_match_string(dev->of_node, "nvmem-cell-names", DMD_CELL_NAME) < 0)
		return dev_err_probe(dev, -EINVAL, "nvmem-cell-names lacks \"%s\"\n",
				     DMD_CELL_NAME);

	cell = nvmem_cell_get(dev, DMD_CELL_NAME);
	if (cell == ERR_PTR(-EPROBE_DEFER))
		return dev_err_probe(dev, -EPROBE_DEFER, "waiting for nvmem cell %s\n",
				     DMD_CELL_NAME);
	if (IS_ERR(cell)) {
		dmd_cell_refuse(dmd, "unreadable", "cannot be had (%pe)%s", cell,
				IS_ENABLED(CONFIG_NVMEM) ? "" : " without CONFIG_NVMEM");
		return 0;
	}

	bytes = nvmem_cell_read(cell, &size);
	nvmem_cell_put(cell);
	if (IS_ERR(bytes)) {
		dmd_cell_refuse(dmd, "unreadable", "cannot be read (%pe)", bytes);
		return 0;
	}

	dmd_cell_take(dmd, bytes, size);
	kfree(bytes);

	return 0;
}

int dmd_panel_read_balance(struct dmd_panel *dmd, struct device *dev)
{
	int ret = dmd_panel_read_shares(dmd->optics.colour_share_ppm, dev);

	dmd->calibration = "none";
	if (ret || !of_find_property(dev->of_node, "nvmem-cells", NULL))
		return ret;

	return dmd_panel_read_cell(dmd, dev);
}
