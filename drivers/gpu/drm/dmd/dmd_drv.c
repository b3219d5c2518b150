// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: overview
 *
 * The serializer is an FPGA core that replays bit planes from its own memory
 * on up to four digital micromirror devices. Each is a head, with one plane,
 * CRTC, LVDS bridge and connector. A commit cuts what has changed into planes,
 * sends them by DMA to a part of the store that is not being shown, and arms a
 * switch for the end of the frame. Between commits the CPU has nothing to do.
 *
 * kms/ has the KMS objects, and engine/ the hardware, with no sight of DRM's state.
 * kms/dmd_update.c is a frame from top to bottom.
 *
 * Power, light and heat belong to each DMD's supervisor, not to this driver.
 */

#include <linux/dmd/suppliers.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_gem.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_prime.h>
#include <drm/drm_sysfs.h>
#include <drm/drm_vblank.h>

#include "engine/dmd_port.h"
#include "kms/dmd_check.h"
#include "kms/dmd_colour.h"
#include "kms/dmd_dirty.h"
#include "kms/dmd_fb.h"
#include "kms/dmd_file.h"
#include "kms/dmd_gem.h"
#include "kms/dmd_head.h"
#include "kms/dmd_message.h"

#define DMD_MAX_FB_SIZE		16384

/**
 * struct dmd_drm_device - one serializer's card
 * @drm: DRM's part
 * @serializer: the hardware that the heads share
 * @properties: those of the CRTCs
 * @heads: those that have a DMD come first. They lie here, since DRM's clean-up
 *	outlasts any later allocation.
 */
struct dmd_drm_device {
	struct drm_device drm;
	struct dmd_serializer serializer;
	struct dmd_crtc_properties properties;
	struct dmd_head heads[DMD_MAX_HEADS];
};

#define to_dmd_drm_device(d)	container_of(d, struct dmd_drm_device, drm)

#define dmd_for_each_head(dmd) \
	for (struct dmd_head *head = (dmd)->heads, *end = head + DMD_MAX_HEADS; \
	     head < end && head->panel; head++)

/* The store is written with the DMD powered, and flips may come faster than vblanks. */
static void dmd_atomic_commit_tail(struct drm_atomic_state *state)
{
	struct drm_device *drm = state->dev;
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	int i;

	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		dmd_update_wait(&to_dmd_crtc(crtc)->update);

	drm_atomic_helper_commit_modeset_disables(drm, state);
	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		dmd_recovery_commit(&container_of(crtc, struct dmd_head, crtc.base)->recovery,
				    state);
	drm_atomic_helper_commit_modeset_enables(drm, state);
	dmd_update_commit(state);
	dmd_settings_commit(state);
	drm_atomic_helper_commit_hw_done(state);
	drm_atomic_helper_wait_for_flip_done(drm, state);
	drm_atomic_helper_cleanup_planes(drm, state);
}

static const struct drm_mode_config_funcs dmd_mode_config_funcs = {
	.fb_create = dmd_fb_create_op,
	.atomic_check = dmd_atomic_check,
	.atomic_commit = drm_atomic_helper_commit,
};

static const struct drm_mode_config_helper_funcs dmd_mode_config_helper_funcs = {
	.atomic_commit_tail = dmd_atomic_commit_tail,
};

static const struct drm_driver dmd_drm_driver = {
	.driver_features = DRIVER_MODESET | DRIVER_ATOMIC | DRIVER_GEM,
	.fops = &dmd_fops,
	.open = dmd_file_open,
	.postclose = dmd_file_postclose,
	.gem_create_object = dmd_gem_create_object,
	.dumb_create = dmd_gem_dumb_create,
	DMD_PRIME_OPS(dmd_gem_import),
	DMD_DRIVER_OPS,
	.name = "dmd",
	.desc = "Digital micromirror serializer",
	.major = 1,
	.minor = 2,
};

static int dmd_mode_config_init(struct dmd_drm_device *dmd)
{
	struct drm_mode_config *config = &dmd->drm.mode_config;
	int ret;

	ret = drmm_mode_config_init(&dmd->drm);
	if (ret)
		return ret;

	config->min_width = 1;
	config->min_height = 1;
	config->max_width = DMD_MAX_FB_SIZE;
	config->max_height = DMD_MAX_FB_SIZE;
	config->preferred_depth = 24;
	config->funcs = &dmd_mode_config_funcs;
	config->helper_private = &dmd_mode_config_helper_funcs;

	return dmd_crtc_create_properties(&dmd->properties, &dmd->drm);
}

static int dmd_create_heads(struct dmd_drm_device *dmd)
{
	struct dmd_head *head = dmd->heads;

	for (unsigned int i = 0; i < dmd->serializer.num_heads; i++) {
		int ret;

		dmd_control_quiesce(&dmd->serializer.io[i]);
		ret = dmd_head_init(head, &dmd->drm, &dmd->serializer, &dmd->properties, i);
		if (ret)
			return ret;
		if (head->panel)
			head++;
	}

	if (head == dmd->heads)
		return dev_err_probe(dmd->drm.dev, -EINVAL,
				     "no port has an endpoint that leads to a DMD\n");

	return 0;
}

/*
 * Files may stay open. dmd_crtc_atomic_check() lets no CRTC be enabled once the
 * card is unplugged, so no commit after this one comes near the hardware.
 */
static void dmd_remove(struct platform_device *pdev)
{
	struct dmd_drm_device *dmd = platform_get_drvdata(pdev);

	dmd_for_each_head(dmd)
		dmd_progress_unregister(&head->progress);
	drm_dev_unplug(&dmd->drm);
	drm_atomic_helper_shutdown(&dmd->drm);
	dmd_for_each_head(dmd)
		dmd_head_finish(head);
}

static void dmd_release(struct drm_device *drm, void *serializer)
{
	dmd_serializer_release(serializer);
}

/*
 * DRM announces the card before its connectors exist, and each connector before a driver
 * can add files to it. So the card's uevents wait until everything is there.
 */
static void dmd_announce(struct drm_device *drm)
{
	dev_set_uevent_suppress(drm->primary->kdev, false);
	kobject_uevent(&drm->primary->kdev->kobj, KOBJ_ADD);
	drm_sysfs_hotplug_event(drm);
}

static bool dmd_has_display(struct dmd_drm_device *dmd)
{
	dmd_for_each_head(dmd)
		if (!head->crtc.patterns_only)
			return true;

	return false;
}

static ssize_t master_pid_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_drm_device *dmd = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", dmd_file_master_pid(&dmd->drm));
}
static DEVICE_ATTR_RO(master_pid);

static ssize_t interface_version_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_drm_device *dmd = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d.%u\n", DMD_INTERFACE_MAJOR, dmd->serializer.minor);
}
static DEVICE_ATTR_RO(interface_version);

static struct attribute *dmd_attrs[] = {
	&dev_attr_master_pid.attr,
	&dev_attr_interface_version.attr,
	NULL
};

static const struct attribute_group dmd_group = { .attrs = dmd_attrs };

static int dmd_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct dmd_drm_device *dmd;
	int ret;

	dmd = devm_drm_dev_alloc(dev, &dmd_drm_driver, struct dmd_drm_device, drm);
	if (IS_ERR(dmd))
		return PTR_ERR(dmd);
	platform_set_drvdata(pdev, dmd);

	ret = dmd_link_suppliers(dev, dev->of_node);
	if (ret)
		return ret;

	ret = drmm_add_action(&dmd->drm, dmd_release, &dmd->serializer);
	if (ret)
		return ret;

	ret = dmd_serializer_init(&dmd->serializer, pdev);
	if (ret)
		return ret;

	/* Only 32-bit arm has the first option, and its defconfigs often lack the second. */
	if (IS_ENABLED(CONFIG_NEON) && !IS_ENABLED(CONFIG_KERNEL_MODE_NEON))
		dev_notice_once(dev, "without CONFIG_KERNEL_MODE_NEON, video is much slower\n");

	ret = dmd_mode_config_init(dmd);
	if (ret)
		return ret;

	ret = dmd_create_heads(dmd);
	if (ret)
		return ret;

	ret = dmd_link_suppliers(dev, dev->of_node);
	if (ret)
		return ret;

	ret = devm_device_add_group(dev, &dmd_group);
	if (ret)
		return ret;

	ret = drm_vblank_init(&dmd->drm, dmd->drm.mode_config.num_crtc);
	if (ret)
		return ret;

	drm_mode_config_reset(&dmd->drm);
	dmd_for_each_head(dmd)
		if (!head->plane.base.state || !head->crtc.base.state ||
		    !head->output.connector->state)
			return -ENOMEM;

	ret = dmd_serializer_request_irq(&dmd->serializer);
	if (ret)
		return ret;

	dmd_for_each_head(dmd) {
		ret = dmd_port_attach(&head->engine);
		if (ret)
			return ret;
	}

	dmd_for_each_head(dmd)
		dmd_output_detect(&head->output);

	dev_set_uevent_suppress(dmd->drm.primary->kdev, true);
	ret = drm_dev_register(&dmd->drm, 0);
	if (ret) {
		/* A late failure leaves this set, and DRM's clean-up would warn of it. */
		dmd->drm.registered = false;
		return ret;
	}

	dmd_for_each_head(dmd) {
		ret = dmd_progress_register(&head->progress, head->output.connector,
					    head->panel->base.dev);
		if (!ret)
			ret = dmd_colour_register(&head->colour, head->output.connector,
						  &head->crtc.base);
		if (!ret)
			ret = dmd_message_register(&head->crtc_id, head->output.connector,
						   &head->crtc.base);
		if (!ret)
			ret = dmd_settings_register(head->output.connector);
		if (!ret)
			ret = dmd_balance_register(&head->balance, head->output.connector,
						   head->panel);
		if (ret) {
			dmd_remove(pdev);
			return ret;
		}
	}

	dmd_announce(&dmd->drm);
	if (dmd_has_display(dmd)) {
		dmd_fbdev_setup(&dmd->drm);
		dmd_dirty_widen_console(&dmd->drm);
	}

	return 0;
}

static void dmd_power_off(struct dmd_drm_device *dmd)
{
	dmd_for_each_head(dmd) {
		dmd_supervisor_power_off(head->panel->supervisor);
		dmd_supervisor_let_port_sleep(head->panel->supervisor, true);
	}
}

static void dmd_shutdown(struct platform_device *pdev)
{
	struct dmd_drm_device *dmd = platform_get_drvdata(pdev);

	drm_atomic_helper_shutdown(&dmd->drm);
	dmd_power_off(dmd);
}

static int dmd_suspend(struct device *dev)
{
	struct dmd_drm_device *dmd = dev_get_drvdata(dev);
	u32 playing = 0;
	int ret;

	dmd_for_each_head(dmd)
		if (dmd_sequencer_plays_patterns(&head->engine.sequencer))
			playing |= drm_crtc_mask(&head->crtc.base);

	ret = drm_mode_config_helper_suspend(&dmd->drm);
	if (ret)
		return ret;

	/* A sequence that resumes clears this again. */
	dmd_for_each_head(dmd)
		if (playing & drm_crtc_mask(&head->crtc.base))
			dmd_sequencer_set_failure(&head->engine.sequencer, DMD_FAILURE_SUSPEND);
	dmd_power_off(dmd);

	return 0;
}

static int dmd_resume(struct device *dev)
{
	struct dmd_drm_device *dmd = dev_get_drvdata(dev);

	dmd_for_each_head(dmd)
		dmd_supervisor_let_port_sleep(head->panel->supervisor, false);

	return drm_mode_config_helper_resume(&dmd->drm);
}

static DEFINE_SIMPLE_DEV_PM_OPS(dmd_pm_ops, dmd_suspend, dmd_resume);

static const struct of_device_id dmd_of_match[] = {
	{ .compatible = "dmd-drm,serializer" },
	{ }
};
MODULE_DEVICE_TABLE(of, dmd_of_match);

static struct platform_driver dmd_platform_driver = {
	.probe = dmd_probe,
	.DMD_REMOVE = dmd_remove,
	.shutdown = dmd_shutdown,
	.driver = {
		.name = "dmd-drm",
		.of_match_table = dmd_of_match,
		.pm = pm_sleep_ptr(&dmd_pm_ops),
	},
};
module_platform_driver(dmd_platform_driver);

MODULE_DESCRIPTION("DRM driver for an FPGA serializer of digital micromirror devices");
MODULE_LICENSE("GPL");
