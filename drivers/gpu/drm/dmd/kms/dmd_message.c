// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: messages
 *
 * KMS lets only the master change anything, and only when no other commit is under way. Ending
 * a light, and saying that it may stay on, must wait for neither. Nor should a trigger. So they
 * are messages that any file may write() to the card. None can start a sequence or a picture.
 */

#include <linux/device.h>
#include <linux/dmd/supervisor.h>
#include <linux/uaccess.h>

#include <drm/dmd_drm.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>

#include "dmd_attribute.h"
#include "dmd_caller.h"
#include "dmd_crtc.h"
#include "dmd_message.h"

static int dmd_message_trigger(struct dmd_engine *engine, unsigned long sender)
{
	struct dmd_play_status status;
	bool own;

	if (!dmd_has_feature(&engine->target, DMD_FEATURE_SOFTWARE_TRIGGER))
		return -EINVAL;

	dmd_sequencer_get_status(&engine->sequencer, &status);
	own = dmd_is_playing(&status) && dmd_job_is(status.job, DMD_JOB_PATTERNS) &&
	      status.job->owner == sender;
	dmd_sequencer_put_status(&status);
	if (!own)
		return -EPERM;

	dmd_sequencer_trigger(&engine->sequencer);

	return 0;
}

static int dmd_message_obey(struct drm_file *file, const struct drm_dmd_message *message)
{
	/* A lessee finds only the CRTCs that it has been lent. */
	struct drm_crtc *crtc = drm_crtc_find(file->minor->dev, file, message->crtc_id);
	const struct dmd_file *own = file->driver_priv;

	if (!crtc)
		return -ENOENT;

	switch (message->type) {
	case DRM_DMD_MESSAGE_STOP:
		if (message->value)
			return -EINVAL;
		dmd_supervisor_end_light(to_dmd_crtc(crtc)->engine->supervisor);
		return 0;
	case DRM_DMD_MESSAGE_DEAD_MAN:
		if (message->value > DRM_DMD_MAX_TIME_NS ||
		    (message->value && message->value < DRM_DMD_MIN_DEAD_MAN_NS))
			return -EINVAL;
		return dmd_dead_man_set(&to_dmd_crtc(crtc)->dead_man, own->id, message->value);
	case DRM_DMD_MESSAGE_TRIGGER:
		if (message->value)
			return -EINVAL;
		return dmd_message_trigger(to_dmd_crtc(crtc)->engine, own->id);
	case DRM_DMD_MESSAGE_WAKE_BEGUN:
	case DRM_DMD_MESSAGE_WAKE_ENDED:
		return dmd_sequencer_wake_at(&to_dmd_crtc(crtc)->engine->sequencer, message->value,
					     message->type == DRM_DMD_MESSAGE_WAKE_ENDED);
	default:
		return -EINVAL;
	}
}

ssize_t dmd_message_write(struct file *filp, const char __user *data, size_t size, loff_t *offset)
{
	struct drm_file *file = filp->private_data;
	struct drm_dmd_message message;
	int index, ret;

	if (size != sizeof(message))
		return -EINVAL;
	if (copy_from_user(&message, data, size))
		return -EFAULT;
	if (!drm_dev_enter(file->minor->dev, &index))
		return -ENODEV;

	ret = dmd_message_obey(file, &message);
	drm_dev_exit(index);

	return ret ?: (ssize_t)size;
}

/* Asking KMS for it would wait for a commit's upload. */
static ssize_t dmd_crtc_id_show(struct device *kdev, struct device_attribute *attr, char *buf)
{
	const struct drm_crtc *crtc = container_of(attr, struct dev_ext_attribute, attr)->var;

	return sysfs_emit(buf, "%u\n", crtc->base.id);
}

int dmd_message_register(struct dev_ext_attribute *file, struct drm_connector *connector,
			 struct drm_crtc *crtc)
{
	return dmd_attribute_add(file, connector, "crtc_id", dmd_crtc_id_show, crtc);
}
