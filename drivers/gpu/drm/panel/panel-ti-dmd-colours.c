// SPDX-License-Identifier: GPL-2.0-only
/* Reads the colours of the light from the device tree. They only describe it. */

#include <linux/device.h>
#include <linux/dmd/colours.h>
#include <linux/dmd/part.h>
#include <linux/dmd/property.h>
#include <linux/of.h>

#include "panel-ti-dmd.h"

#define DMD_WHITE_MIN_PPM	200000
#define DMD_WHITE_MAX_PPM	500000

const struct dmd_colours dmd_srgb = {
	.xy_ppm = { 640000, 330000, 300000, 600000, 150000, 60000, 312700, 329000 },
	.gamma_hundredths = 220,
};

/* Whether @point is on the left of the line from @from to @to */
static bool dmd_is_left_of(const u32 *point, const u32 *from, const u32 *to)
{
	return ((s64)to[0] - from[0]) * ((s64)point[1] - from[1]) >
	       ((s64)to[1] - from[1]) * ((s64)point[0] - from[0]);
}

bool dmd_colours_are_valid(const struct dmd_colours *colours)
{
	const u32 *xy = colours->xy_ppm, *white = xy + 2 * DMD_PRIMARIES;

	if (min(white[0], white[1]) < DMD_WHITE_MIN_PPM ||
	    max(white[0], white[1]) > DMD_WHITE_MAX_PPM)
		return false;

	for (unsigned int i = 0; i < DMD_PRIMARIES; i++)
		if ((u64)xy[2 * i] + xy[2 * i + 1] > DMD_PPM)
			return false;

	return dmd_is_left_of(white, xy, xy + 2) && dmd_is_left_of(white, xy + 2, xy + 4) &&
	       dmd_is_left_of(white, xy + 4, xy);
}

int dmd_panel_read_colours(struct dmd_colours *colours, struct device *dev)
{
	static const char *const names[DMD_PRIMARIES] = { "red", "green", "blue" };
	u32 *xy = colours->xy_ppm, *white = xy + 2 * DMD_PRIMARIES;
	bool given = of_find_property(dev->of_node, "dmd-drm,primaries-ppm", NULL) ||
		     of_find_property(dev->of_node, "dmd-drm,white-point-ppm", NULL);
	const struct dmd_property list[] = {
		{ "dmd-drm,primaries-ppm", xy, 2 * DMD_PRIMARIES, 0, DMD_PPM, given },
		{ "dmd-drm,white-point-ppm", white, 2,
		  DMD_WHITE_MIN_PPM, DMD_WHITE_MAX_PPM, given },
		{ "dmd-drm,gamma-hundredths", &colours->gamma_hundredths, 1, 100, 300 },
	};
	int ret;

	*colours = dmd_srgb;
	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	for (unsigned int i = 0; i < DMD_PRIMARIES; i++) {
		const u32 *primary = xy + 2 * i, *next = xy + 2 * ((i + 1) % DMD_PRIMARIES);

		if (primary[0] + primary[1] > DMD_PPM)
			return dev_err_probe(dev, -EINVAL,
					     "%s: %s's x + y is %u, must be at most 1000000\n",
					     list[0].name, names[i], primary[0] + primary[1]);

		if (!dmd_is_left_of(white, primary, next))
			return dev_err_probe(dev, -EINVAL,
					     "%s must surround %s, in the order red, green, blue\n",
					     list[0].name, list[1].name);
	}

	return 0;
}
