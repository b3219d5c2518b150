// SPDX-License-Identifier: GPL-2.0-only
/* What the device tree says of the video that goes into TI's controller. */

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/dmd/panel.h>
#include <linux/dmd/property.h>
#include <linux/media-bus-format.h>
#include <linux/of.h>
#include <linux/of_graph.h>

#include <drm/drm_connector.h>
#include <drm/drm_of.h>

#include "panel-ti-dmd.h"

#define DMD_POLARITY_UNSTATED	U32_MAX

static const char *const dmd_video_mappings[] = { "jeida-18", "jeida-24", "vesa-24" };

/* For each of those, and then for a parallel bus */
static const u32 dmd_video_bus_formats[] = {
	MEDIA_BUS_FMT_RGB666_1X7X3_SPWG, MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,
	MEDIA_BUS_FMT_RGB888_1X7X4_SPWG, MEDIA_BUS_FMT_RGB888_1X24,
};

/* DRM keeps those of the syncs with each mode, and the others with the connector. */
static const struct dmd_polarity {
	const char *name;
	bool per_mode;
} dmd_video_polarities[] = {
	{ "hsync-active", true },
	{ "vsync-active", true },
	{ "de-active" },
	{ "pixelclk-active" },
	{ "syncclk-active" },
};

static struct device_node *dmd_video_source(struct device *dev, u32 port)
{
	struct device_node *endpoint = of_graph_get_endpoint_by_regs(dev->of_node, port, -1);
	struct device_node *source = endpoint ? of_graph_get_remote_port(endpoint) : NULL;

	of_node_put(endpoint);

	return source;
}

/* The LVDS encoder splits the pixels. It reads the marks on these ports by the same call. */
static int dmd_video_check_links(struct dmd_panel *dmd, struct device *dev)
{
	struct device_node *first, *second = of_graph_get_port_by_id(dev->of_node, 1);
	int order;

	if (!second)
		return 0;
	of_node_put(second);

	if (dmd->bus_format == MEDIA_BUS_FMT_RGB888_1X24)
		return dev_err_probe(dev, -EINVAL, "data-mapping is missing, two ports need it\n");

	first = dmd_video_source(dev, 0);
	second = dmd_video_source(dev, 1);
	order = first && second ? drm_of_lvds_get_dual_link_pixel_order(first, second) : -EPIPE;
	of_node_put(first);
	of_node_put(second);

	if (order == -EPIPE)
		return dev_err_probe(dev, -EINVAL,
				     "port@0 and port@1 must each be linked both ways by remote-endpoint\n");
	if (order < 0)
		return dev_err_probe(dev, -EINVAL,
				     "one port must have dual-lvds-odd-pixels, and the other dual-lvds-even-pixels\n");

	return 0;
}

/* of_get_display_timings() passes over a polarity with no value, and takes 2 for 1. */
static int dmd_video_check_polarity(struct device *dev, struct device_node *timings,
				    const struct dmd_polarity *polarity)
{
	struct device_node *timing;
	unsigned int index = 0;
	u32 first = 0;

	for_each_child_of_node(timings, timing) {
		u32 level = DMD_POLARITY_UNSTATED;
		const char *problem = NULL;
		int ret;

		ret = of_property_read_u32(timing, polarity->name, &level);
		if (!index)
			first = level;

		if (ret != -EINVAL && level > 1)
			problem = "must be <0> or <1>";
		else if (!polarity->per_mode && level != first)
			problem = "must be the same in every timing";

		if (problem) {
			of_node_put(timing);
			return dev_err_probe(dev, -EINVAL, "display-timings %u: %s %s\n",
					     index, polarity->name, problem);
		}
		index++;
	}

	return 0;
}

static int dmd_video_check_polarities(struct device *dev)
{
	struct device_node *timings = of_get_child_by_name(dev->of_node, "display-timings");
	int ret = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_video_polarities) && !ret; i++)
		ret = dmd_video_check_polarity(dev, timings, &dmd_video_polarities[i]);
	of_node_put(timings);

	return ret;
}

static int dmd_video_read_rotation(struct dmd_panel *dmd, struct device *dev)
{
	if (drm_of_get_panel_orientation(dev->of_node, &dmd->orientation))
		return dev_err_probe(dev, -EINVAL, "rotation must be 0, 90, 180 or 270\n");

	if (dmd->orientation != DRM_MODE_PANEL_ORIENTATION_UNKNOWN &&
	    !of_graph_is_present(dev->of_node))
		return dev_err_probe(dev, -EINVAL,
				     "rotation needs a port; without one, boot with video=CONNECTOR:panel_orientation=\n");

	return 0;
}

int dmd_panel_read_video(struct dmd_panel *dmd, struct device *dev)
{
	unsigned int mapping = ARRAY_SIZE(dmd_video_mappings);
	int ret;

	ret = dmd_read_choice(dev, "data-mapping", dmd_video_mappings, mapping, &mapping);
	if (ret)
		return ret;

	dmd->bus_format = dmd_video_bus_formats[mapping];
	if (dmd->bus_format == MEDIA_BUS_FMT_RGB888_1X24)
		dmd->base.connector_type = DRM_MODE_CONNECTOR_DPI;

	ret = dmd_video_check_links(dmd, dev);
	if (ret)
		return ret;

	ret = dmd_video_check_polarities(dev);
	if (ret)
		return ret;

	return dmd_video_read_rotation(dmd, dev);
}
