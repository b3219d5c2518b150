// SPDX-License-Identifier: GPL-2.0-only
/* The node colour-wheel, within the DMD's. <linux/dmd/wheel.h> judges what it says. */

#include <linux/string.h>

#include "dmd_tree.h"

#define DMD_WHEEL_NODE			"colour-wheel"
#define DMD_RATE_CELLS			(sizeof(struct dmd_wheel_rate) / sizeof(u32))

#define dmd_wheel_refuse(dev, format, ...) \
	dev_err_probe(dev, -EINVAL, DMD_WHEEL_NODE ": " format "\n", __VA_ARGS__)

static int dmd_wheel_read_colours(struct dmd_wheel *wheel, struct device *dev,
				  struct device_node *node)
{
	static const char *const names[] = { "red", "green", "blue", "white", "yellow" };
	static const u8 colours[] = {
		DMD_WHEEL_RED, DMD_WHEEL_GREEN, DMD_WHEEL_BLUE, DMD_WHEEL_WHITE, DMD_WHEEL_YELLOW
	};
	static const char property[] = "dmd-drm,segments";
	int count = of_property_count_strings(node, property);
	const char *values[DMD_WHEEL_SEGMENTS];

	if (count < 0)
		return dmd_wheel_refuse(dev, "%s is missing, or is no list of names", property);
	if (count > DMD_WHEEL_SEGMENTS)
		return dmd_wheel_refuse(dev, "%s has %d names, must have at most %d", property,
					count, DMD_WHEEL_SEGMENTS);

	of_property_read_string_array(node, property, values, count);
	for (int i = 0; i < count; i++) {
		int index = match_string(names, ARRAY_SIZE(names), values[i]);

		if (index < 0)
			return dmd_wheel_refuse(dev,
						"%s has \"%s\", must be red, green, blue, white or yellow",
						property, values[i]);
		wheel->colours[i] = colours[index];
	}
	wheel->num_segments = count;

	return 0;
}

/* Returns how many cells there are. */
static int dmd_wheel_read_cells(struct device *dev, struct device_node *node, const char *name,
				u32 *cells, int least, int most)
{
	int count = of_property_read_variable_u32_array(node, name, cells, least, most), bytes;

	if (count >= 0)
		return count;
	if (!of_find_property(node, name, &bytes))
		return dmd_wheel_refuse(dev, "%s is missing", name);
	if (least == most)
		return dmd_wheel_refuse(dev, "%s has %d bytes, must have %d cells", name, bytes,
					least);

	return dmd_wheel_refuse(dev, "%s has %d bytes, must have %d to %d cells", name, bytes,
				least, most);
}

static int dmd_wheel_read_angles(struct dmd_wheel *wheel, struct device *dev,
				 struct device_node *node)
{
	static const char spokes[] = "dmd-drm,spoke-degrees";
	int count = wheel->num_segments, ret;

	ret = dmd_wheel_read_cells(dev, node, "dmd-drm,segment-degrees", wheel->degrees, count,
				   count);
	if (ret < 0)
		return ret;

	ret = dmd_wheel_read_cells(dev, node, spokes, wheel->spoke_degrees, 1, count);
	if (ret < 0)
		return ret;
	if (ret != 1 && ret != count)
		return dmd_wheel_refuse(dev, "%s has %d cells, must have 1 or %d", spokes, ret,
					count);
	for (; ret < count; ret++)
		wheel->spoke_degrees[ret] = wheel->spoke_degrees[0];

	ret = dmd_wheel_read_cells(dev, node, "dmd-drm,index-offset-millidegrees",
				   &wheel->index_millidegrees, 1, 1);

	return min(ret, 0);
}

static int dmd_wheel_read_rates(struct dmd_wheel *wheel, struct device *dev,
				struct device_node *node)
{
	static const char turns[] = "dmd-drm,turns-per-frame";
	u32 cells[DMD_WHEEL_RATES * DMD_RATE_CELLS];
	int ret;

	ret = dmd_wheel_read_cells(dev, node, turns, cells, DMD_RATE_CELLS, ARRAY_SIZE(cells));
	if (ret < 0)
		return ret;
	if (ret % DMD_RATE_CELLS)
		return dmd_wheel_refuse(dev, "%s has %d cells, must have rows of <hz turns frames>",
					turns, ret);

	memcpy(wheel->rates, cells, ret * sizeof(*cells));
	wheel->num_rates = ret / DMD_RATE_CELLS;

	return 0;
}

static int dmd_wheel_read_lock(struct dmd_wheel *wheel, struct device *dev,
			       struct device_node *node)
{
	const struct {
		const char *name;
		u32 *value;
		u32 usual, min, max;
	} list[] = {
		{ "dmd-drm,lock-window-millidegrees", &wheel->window_millidegrees,
		  DMD_WHEEL_USUAL_WINDOW, DMD_WHEEL_MIN_WINDOW, DMD_WHEEL_MAX_WINDOW },
		{ "dmd-drm,lock-timeout-ms", &wheel->lock_timeout_ms, 10000, 1000, 120000 },
		{ "dmd-drm,top-rpm", &wheel->top_rpm, 16000, DMD_WHEEL_MIN_RPM, 60000 },
		{ "dmd-drm,time-constant-ms", &wheel->time_constant_ms, 500, 50, 10000 },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(list); i++) {
		u32 value = list[i].usual;

		if (of_find_property(node, list[i].name, NULL) &&
		    dmd_wheel_read_cells(dev, node, list[i].name, &value, 1, 1) < 0)
			return -EINVAL;
		if (value < list[i].min || value > list[i].max)
			return dmd_wheel_refuse(dev, "%s is %u, must be %u to %u", list[i].name,
						value, list[i].min, list[i].max);
		*list[i].value = value;
	}

	return 0;
}

/* The loop needs some drive to spare, to catch up with its timetable. */
static int dmd_wheel_check_motor(const struct dmd_wheel *wheel, struct device *dev)
{
	for (unsigned int i = 0; i < wheel->num_rates; i++) {
		u32 rpm = dmd_wheel_rpm(&wheel->rates[i]);

		if (wheel->top_rpm < rpm + rpm / 20)
			return dmd_wheel_refuse(dev,
						"dmd-drm,top-rpm is %u, must be 5%% over the %u rpm for %u Hz",
						wheel->top_rpm, rpm, wheel->rates[i].hz);
	}

	return 0;
}

static int dmd_wheel_read(struct dmd_wheel *wheel, struct device *dev, struct device_node *node)
{
	char why[DMD_WHY_BYTES];
	int ret;

	if (dmd_config_has(dev, "dmd-drm,patterns-only"))
		return dmd_wheel_refuse(dev, "%s is set, patterns cannot be played through a wheel",
					"dmd-drm,patterns-only");

	ret = dmd_wheel_read_colours(wheel, dev, node) ?: dmd_wheel_read_angles(wheel, dev, node) ?:
	      dmd_wheel_read_rates(wheel, dev, node) ?: dmd_wheel_read_lock(wheel, dev, node);
	if (ret)
		return ret;

	if (dmd_wheel_check(wheel, why, sizeof(why)))
		return dmd_wheel_refuse(dev, "%s", why);

	return dmd_wheel_check_motor(wheel, dev);
}

int dmd_config_read_wheel(struct dmd_light_traits *light, struct device *dev, const char *kind,
			  bool may)
{
	struct device_node *node = of_get_child_by_name(dev->of_node, DMD_WHEEL_NODE);
	int ret = 0;

	if (!node && light->has_wheel)
		ret = dev_err_probe(dev, -EINVAL, "the %s light needs the node %s\n", kind,
				    DMD_WHEEL_NODE);
	else if (node && !may)
		ret = dev_err_probe(dev, -EINVAL, "%s does not belong to the %s light\n",
				    DMD_WHEEL_NODE, kind);
	else if (node)
		ret = dmd_wheel_read(&light->wheel, dev, node);

	light->has_wheel = node;
	of_node_put(node);

	return ret;
}
