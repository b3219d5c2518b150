// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Thermal sensors
 *
 * A trip point is fixed, but the array's limit moves with its wear, and dimming holds
 * the array at that limit however little it is cooled. So its temperature cannot tell
 * a fan when it is needed. A second sensor gives the excess over the limit, undimmed.
 */

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/thermal.h>

#include "../dmd_core.h"

/* An error leaves the fans as they are, which will not do for a failed sensor. */
static int dmd_thermal_get_array(struct thermal_zone_device *zone, int *mc)
{
	struct dmd_supervisor *sv = thermal_zone_device_priv(zone);
	const struct dmd_machine *m = &sv->machine;

	guard(dmd)(sv);

	if (m->heat.known)
		*mc = dmd_present_array_mc(m);
	else if (dmd_sensor_has_failed(m))
		*mc = m->heat.spec->absolute_max_mc;
	else
		return -EAGAIN;

	return 0;
}

static int dmd_thermal_get_excess(struct thermal_zone_device *zone, int *mc)
{
	struct dmd_supervisor *sv = thermal_zone_device_priv(zone);

	guard(dmd)(sv);

	*mc = dmd_excess_mc(&sv->machine);

	return 0;
}

/* By their numbers in the device tree */
static const struct thermal_zone_device_ops dmd_thermal_sensors[] = {
	{ .get_temp = dmd_thermal_get_array },
	{ .get_temp = dmd_thermal_get_excess },
};

int devm_dmd_thermal_register(struct dmd_supervisor *sv)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(dmd_thermal_sensors); i++) {
		struct thermal_zone_device *zone;

		/* -ENODEV: the device tree has no zone for this one. */
		zone = devm_thermal_of_zone_register(sv->dev, i, sv, &dmd_thermal_sensors[i]);
		if (IS_ERR(zone) && PTR_ERR(zone) != -ENODEV)
			return dev_err_probe(sv->dev, PTR_ERR(zone),
					     "cannot register the zone of thermal sensor %u\n", i);
	}

	return 0;
}
