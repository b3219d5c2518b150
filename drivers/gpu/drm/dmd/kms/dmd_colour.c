// SPDX-License-Identifier: GPL-2.0-only
/*
 * Says in sysfs what the gamma table and the CTM do to the light. To read the properties, a
 * monitor would have to open the card, and would become its master if it has none.
 */

#include <linux/device.h>
#include <linux/sysfs.h>

#include <drm/drm_color_mgmt.h>
#include <drm/drm_connector.h>
#include <drm/drm_crtc.h>
#include <drm/drm_property.h>

#include "dmd_attribute.h"
#include "dmd_colour.h"

static int dmd_emit_gamma(char *buf, const struct drm_property_blob *blob)
{
	const struct drm_color_lut *table = blob->data;
	int last = drm_color_lut_size(blob) - 1;
	const struct drm_color_lut *low = &table[last / 2], *high = &table[(last + 1) / 2];

	return sysfs_emit(buf, "gamma_white %u %u %u\ngamma_grey %u %u %u\n", table[last].red,
			  table[last].green, table[last].blue, (low->red + high->red) / 2,
			  (low->green + high->green) / 2, (low->blue + high->blue) / 2);
}

/* A coefficient's sign is a bit of its own, and 32 bits are its fraction. */
static u32 dmd_row_white(const u64 *row)
{
	s64 sum = 0;

	for (unsigned int i = 0; i < 3; i++)
		sum += (row[i] >> 63 ? -1 : 1) * (s64)(row[i] << 1 >> 17);

	return clamp_t(s64, sum, 0, U16_MAX);
}

static ssize_t dmd_colour_show(struct device *kdev, struct device_attribute *attr, char *buf)
{
	struct drm_crtc *crtc = container_of(attr, struct dev_ext_attribute, attr)->var;
	int at = 0, ret = drm_modeset_lock_single_interruptible(&crtc->mutex);

	if (ret)
		return ret;

	if (crtc->state->gamma_lut)
		at = dmd_emit_gamma(buf, crtc->state->gamma_lut);
	if (crtc->state->ctm) {
		const u64 *matrix = crtc->state->ctm->data;

		at += sysfs_emit_at(buf, at, "matrix_white %u %u %u\n", dmd_row_white(matrix),
				    dmd_row_white(matrix + 3), dmd_row_white(matrix + 6));
	}
	drm_modeset_unlock(&crtc->mutex);

	return at;
}

int dmd_colour_register(struct dev_ext_attribute *file, struct drm_connector *connector,
			struct drm_crtc *crtc)
{
	return dmd_attribute_add(file, connector, "colour", dmd_colour_show, crtc);
}
