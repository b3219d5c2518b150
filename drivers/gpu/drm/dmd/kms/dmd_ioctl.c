// SPDX-License-Identifier: GPL-2.0-only
/* DRM_IOCTL_DMD_TIMES. Like the ioctls for vblanks, it changes nothing and needs no master. */

#include <linux/slab.h>
#include <linux/uaccess.h>

#include <drm/drm_drv.h>

#include "../engine/dmd_engine.h"
#include "dmd_crtc.h"
#include "dmd_ioctl.h"

/* So many are copied with interrupts off. */
#define DMD_TIMES_AT_ONCE	1024U

int dmd_times_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct drm_dmd_times *query = data;
	struct drm_dmd_time *times;
	struct dmd_engine *engine;
	struct drm_crtc *crtc;
	int ret = -ENODEV, idx;

	if (query->flags & ~(DRM_DMD_TIMES_WAKE_BEGUN | DRM_DMD_TIMES_WAKE_ENDED) ||
	    query->reserved)
		return -EINVAL;

	crtc = drm_crtc_find(drm, file, query->crtc_id);
	if (!crtc)
		return -ENOENT;

	engine = to_dmd_crtc(crtc)->engine;
	if (!dmd_has_feature(&engine->target, DMD_FEATURE_STAMPS))
		return -EOPNOTSUPP;

	query->count = min(query->count, DMD_TIMES_AT_ONCE);
	times = kmalloc_array(query->count, sizeof(*times), GFP_KERNEL);
	if (!times)
		return -ENOMEM;

	if (drm_dev_enter(drm, &idx)) {
		ret = dmd_sequencer_get_times(&engine->sequencer, query, times);
		drm_dev_exit(idx);
	}
	if (!ret && query->count &&
	    copy_to_user(u64_to_user_ptr(query->times_ptr), times, query->count * sizeof(*times)))
		ret = -EFAULT;
	kfree(times);

	return ret;
}
