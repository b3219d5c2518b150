// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the mounting on the kernel's command line
 *
 * DRM leaves the options of video= that turn the picture to each client. The console
 * obeys them through the plane, which the next client inherits. Some clients then turn
 * their picture again, and others reset the plane. So the driver adds these options to
 * the mounting, which holds for all video, and tells its clients that nothing is left to do.
 */

#include <linux/dmd/part.h>

#include <drm/drm_blend.h>
#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_print.h>

#include "dmd_mounting.h"

/* After a rebind, what DRM has set already comes from the options for another name. */
static int dmd_report_orientation(struct drm_connector *connector, enum drm_panel_orientation value)
{
	struct drm_property *property = connector->dev->mode_config.panel_orientation_property;

	if (connector->display_info.panel_orientation != DRM_MODE_PANEL_ORIENTATION_UNKNOWN) {
		connector->display_info.panel_orientation = value;
		return drm_object_property_set_value(&connector->base, property, value);
	}

	if (value == DRM_MODE_PANEL_ORIENTATION_NORMAL)
		return 0;

	return drm_connector_set_panel_orientation(connector, value);
}

int dmd_mounting_take_cmdline(struct dmd_optics *optics, struct drm_connector *connector)
{
	struct drm_cmdline_mode *cmdline = &connector->cmdline_mode;
	enum drm_panel_orientation orientation = cmdline->panel_orientation;
	unsigned int rotation = cmdline->rotation_reflection;
	bool turned = (orientation == DRM_MODE_PANEL_ORIENTATION_BOTTOM_UP) !=
		      !!(rotation & DRM_MODE_ROTATE_180);

	optics->reflect_x ^= turned != !!(rotation & DRM_MODE_REFLECT_X);
	optics->reflect_y ^= turned != !!(rotation & DRM_MODE_REFLECT_Y);

	cmdline->rotation_reflection &= DRM_MODE_ROTATE_90 | DRM_MODE_ROTATE_270;
	if (orientation != DRM_MODE_PANEL_ORIENTATION_LEFT_UP &&
	    orientation != DRM_MODE_PANEL_ORIENTATION_RIGHT_UP)
		orientation = DRM_MODE_PANEL_ORIENTATION_NORMAL;

	if (cmdline->rotation_reflection || orientation != DRM_MODE_PANEL_ORIENTATION_NORMAL)
		drm_notice(connector->dev,
			   "%s: video= asks for a quarter turn, which each program must make itself\n",
			   connector->name);

	return dmd_report_orientation(connector, orientation);
}
