/* SPDX-License-Identifier: GPL-2.0-only */
/* What a serializer needs from a DMD beyond struct drm_panel. */
#ifndef LINUX_DMD_PANEL_H
#define LINUX_DMD_PANEL_H

#include <linux/dmd/colours.h>
#include <linux/dmd/part.h>
#include <linux/notifier.h>
#include <linux/workqueue.h>

#include <drm/drm_connector.h>
#include <drm/drm_panel.h>

struct dmd_supervisor;
struct drm_display_mode;

/**
 * struct dmd_portless - what stands in for a display driver that never calls
 * @on: the supervisor has been asked for light; guarded by the backlight's update_lock
 * @asleep: the system is suspending or going down
 * @pm: learns of the one
 * @reboot: and of the other
 */
struct dmd_portless {
	bool on;
	bool asleep;
	struct notifier_block pm;
	struct notifier_block reboot;
};

/**
 * struct dmd_panel - a DMD
 * @base: prepare powers it up, enable permits light, disable forbids it, and
 *	unprepare lets the mirrors rest and then powers down
 * @supervisor: its supervisor
 * @optics: from the device tree
 * @patterns_only: the device tree says that it is no display
 * @colours: at the shares in @optics: from the calibration or the device tree, or else sRGB's
 * @calibration: with a serializer, a word for what has become of the nvmem cell
 * @modes: from the device tree. A serializer sets the status of those that it cannot show.
 * @num_modes: how many
 * @bus_format: what a controller takes, as MEDIA_BUS_FMT_*
 * @bus_flags: and on which edges, as DRM_BUS_FLAG_*
 * @orientation: how a DMD behind a controller is mounted
 * @offer: tells user space that a modeset could end a fault
 * @connector: through which it does so; NULL until one has asked for the modes
 * @display: the device of @connector's driver, only ever compared
 * @display_leaving: that driver is being unbound
 * @display_notifier: learns of that
 * @portless: unused if the node has a port
 */
struct dmd_panel {
	struct drm_panel base;
	struct dmd_supervisor *supervisor;
	struct dmd_optics optics;
	bool patterns_only;
	struct dmd_colours colours;
	const char *calibration;
	struct drm_display_mode *modes;
	unsigned int num_modes;
	u32 bus_format;
	u32 bus_flags;
	enum drm_panel_orientation orientation;
	struct work_struct offer;
	struct drm_connector *connector;
	const struct device *display;
	bool display_leaving;
	struct notifier_block display_notifier;
	struct dmd_portless portless;
};

/* NULL if @panel is not a DMD. */
struct dmd_panel *dmd_panel_from_drm(struct drm_panel *panel);

#endif
