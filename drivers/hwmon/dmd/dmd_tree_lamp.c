// SPDX-License-Identifier: GPL-2.0-only
/* A lamp's share of the DMD's device-tree node. */

#include <linux/device.h>
#include <linux/dmd/property.h>

#include "dmd_tree.h"

#define DMD_LAMP_MAX_MS		(3600 * MSEC_PER_SEC)

/* Both are assumed. */
#define DMD_LAMP_TRIES		3
#define DMD_LAMP_LINGER_MS	(30 * MSEC_PER_SEC)

static const char *const dmd_lamp_lines[] = { "light-enable-gpios", "lamp-lit-gpios" };

static int dmd_lamp_read_times(struct dmd_config *config, struct device *dev)
{
	struct dmd_lamp_times *times = &config->lamp;
	/* The least values catch seconds in the place of milliseconds. */
	const struct dmd_property list[] = {
		{ "dmd-drm,lamp-strike-ms", &times->strike_ms, 1, 100, 60000, true },
		{ "dmd-drm,lamp-warm-up-ms", &times->warm_up_ms, 1, 500, DMD_LAMP_MAX_MS, true },
		{ "dmd-drm,lamp-cool-down-ms", &times->cool_down_ms, 1, 1000, DMD_LAMP_MAX_MS,
		  true },
		{ "dmd-drm,lamp-tries", &times->tries, 1, 1, 10 },
		{ "dmd-drm,lamp-retry-ms", &times->retry_ms, 1, 500, DMD_LAMP_MAX_MS },
		{ "dmd-drm,lamp-linger-ms", &times->linger_ms, 1, 0, DMD_LAMP_MAX_MS },
	};
	int ret;

	times->tries = DMD_LAMP_TRIES;
	/* What a controller's mirrors show without video is not known. */
	times->linger_ms = config->wiring->has_serializer ? DMD_LAMP_LINGER_MS : 0;
	ret = dmd_read_properties(dev, list, ARRAY_SIZE(list));
	if (ret)
		return ret;

	times->retry_ms = times->retry_ms ?: times->cool_down_ms;
	if (times->retry_ms > times->cool_down_ms)
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,lamp-retry-ms is %u, must be at most dmd-drm,lamp-cool-down-ms, %u\n",
				     times->retry_ms, times->cool_down_ms);

	return 0;
}

int dmd_config_read_lamp(struct dmd_config *config, struct device *dev)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_lamp_lines); i++)
		if (!dmd_config_has(dev, dmd_lamp_lines[i]))
			return dev_err_probe(dev, -EINVAL, "%s is missing\n", dmd_lamp_lines[i]);

	if (!dmd_light_take_lamp(&config->part))
		return dev_err_probe(dev, -EINVAL,
				     "dmd-drm,light is \"lamp\", the %s's datasheet has no limits for one\n",
				     config->part.name);

	return dmd_lamp_read_times(config, dev);
}
