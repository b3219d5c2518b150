// SPDX-License-Identifier: GPL-2.0-only
/* The card's file operations. They are DRM's own, with a note of who is calling. */

#include <linux/cleanup.h>
#include <linux/module.h>
#include <linux/slab.h>

#include <drm/drm_auth.h>
#include <drm/drm_file.h>
#include <drm/drm_gem.h>
#include <drm/drm_ioctl.h>

#include "dmd_caller.h"
#include "dmd_crtc.h"
#include "dmd_dirty.h"
#include "dmd_file.h"
#include "dmd_message.h"
#include "dmd_owner.h"

int dmd_file_open(struct drm_device *drm, struct drm_file *file)
{
	static atomic_long_t last_id = ATOMIC_LONG_INIT(DMD_CONSOLE);
	struct dmd_file *own = kzalloc(sizeof(*own), GFP_KERNEL);

	if (!own)
		return -ENOMEM;

	own->id = atomic_long_inc_return(&last_id);
	own->process = get_pid(task_tgid(current));
	file->driver_priv = own;

	return 0;
}

/* By now DRM has revoked any leases that the file gave. */
void dmd_file_postclose(struct drm_device *drm, struct drm_file *file)
{
	struct dmd_file *own = file->driver_priv;
	struct drm_crtc *crtc;

	if (file->is_master)
		dmd_owner_end_orphans(drm, own);
	drm_for_each_crtc(crtc, drm)
		dmd_dead_man_set(&to_dmd_crtc(crtc)->dead_man, own->id, 0);

	put_pid(own->process);
	kfree(own);
}

pid_t dmd_file_master_pid(struct drm_device *drm)
{
	struct drm_file *file;

	guard(mutex)(&drm->filelist_mutex);

	/* Oldest first, so that a lessor comes before its lessees. */
	list_for_each_entry_reverse(file, &drm->filelist, lhead)
		if (drm_is_current_master(file))
			return pid_vnr(((struct dmd_file *)file->driver_priv)->process);

	return 0;
}

static long dmd_call(long (*ioctl)(struct file *, unsigned int, unsigned long),
		     struct file *filp, unsigned int cmd, unsigned long arg)
{
	struct drm_file *file = filp->private_data;
	struct dmd_file *own = file->driver_priv;
	struct dmd_caller caller;
	long ret;

	if (own->process == task_tgid(current))
		dmd_let_thread_be_master(file, cmd);

	dmd_caller_enter(&caller, file);
	ret = ioctl(filp, cmd, arg);
	/* With ENOENT, the caller is a master but has named no framebuffer. */
	if ((!ret || ret == -ENOENT) && DRM_IOCTL_NR(cmd) == DRM_IOCTL_NR(DRM_IOCTL_MODE_DIRTYFB))
		ret = dmd_dirty_unnamed(file) ?: ret;
	dmd_caller_exit(&caller);

	/* DRM has no hook for this, and knows an ioctl by its number alone. */
	if (!ret && DRM_IOCTL_NR(cmd) == DRM_IOCTL_NR(DRM_IOCTL_MODE_REVOKE_LEASE))
		dmd_owner_end_orphans(file->minor->dev, NULL);

	return ret;
}

static long dmd_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	return dmd_call(drm_ioctl, filp, cmd, arg);
}

static long dmd_compat_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	return dmd_call(drm_compat_ioctl, filp, cmd, arg);
}

static int dmd_release(struct inode *inode, struct file *filp)
{
	struct dmd_caller caller;
	int ret;

	dmd_caller_enter(&caller, NULL);
	ret = drm_release(inode, filp);
	dmd_caller_exit(&caller);

	return ret;
}

const struct file_operations dmd_fops = {
	.owner = THIS_MODULE,
	.open = drm_open,
	.release = dmd_release,
	.unlocked_ioctl = dmd_ioctl,
	.compat_ioctl = PTR_IF(IS_ENABLED(CONFIG_COMPAT), dmd_compat_ioctl),
	.poll = drm_poll,
	.read = drm_read,
	.write = dmd_message_write,
	.llseek = noop_llseek,
	.mmap = drm_gem_mmap,
	DMD_FOP_FLAGS
};
