// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: connectors' names
 *
 * DRM gives a connector the lowest number that no other has, on any card. An unbound
 * card keeps its connectors until its last file is closed, so LVDS-1 would come back
 * from a rebind as LVDS-2, where scripts and compositors' settings do not look for it.
 * The new connector therefore trades numbers with the dead one. Each still has one
 * that DRM has handed out, and gives that back in the end.
 */

#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/mutex.h>

#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_managed.h>

#include "dmd_name.h"

/*
 * A DMD's latest connector, with its video= options as they were given. The DMD goes by
 * name, since its device may be made anew.
 */
struct dmd_name {
	struct list_head node;
	struct drm_connector *connector;
	struct drm_cmdline_mode cmdline;
	char *dmd;
};

static LIST_HEAD(dmd_names);
static DEFINE_MUTEX(dmd_names_lock);

static void dmd_name_forget(struct drm_device *drm, void *data)
{
	struct dmd_name *name = data;

	guard(mutex)(&dmd_names_lock);

	list_del(&name->node);
}

static void dmd_name_take_over(struct drm_connector *connector, struct dmd_name *old)
{
	struct drm_connector *dead = old->connector;

	swap(connector->connector_type_id, dead->connector_type_id);
	swap(connector->name, dead->name);

	/* DRM has looked up video= on the kernel's command line by the other name. */
	connector->cmdline_mode = old->cmdline;
	connector->force = old->cmdline.force;
}

int dmd_keep_name(struct drm_connector *connector, struct device *dmd)
{
	struct drm_device *drm = connector->dev;
	struct dmd_name *name, *old;

	name = drmm_kzalloc(drm, sizeof(*name), GFP_KERNEL);
	if (!name)
		return -ENOMEM;

	name->connector = connector;
	name->dmd = drmm_kstrdup(drm, dev_name(dmd), GFP_KERNEL);
	if (!name->dmd)
		return -ENOMEM;

	mutex_lock(&dmd_names_lock);
	list_for_each_entry(old, &dmd_names, node) {
		if (old->connector->dev != drm && !old->connector->dev->registered &&
		    !strcmp(old->dmd, name->dmd)) {
			dmd_name_take_over(connector, old);
			list_del_init(&old->node);
			break;
		}
	}
	name->cmdline = connector->cmdline_mode;
	list_add(&name->node, &dmd_names);
	mutex_unlock(&dmd_names_lock);

	return drmm_add_action_or_reset(drm, dmd_name_forget, name);
}
