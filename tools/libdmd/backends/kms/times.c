// SPDX-License-Identifier: GPL-2.0-only
/* Asking the driver for the times of exposures. */
#include "kms.h"

int dmd_kms_get_times(struct dmd *dmd, struct drm_dmd_times *query)
{
	query->crtc_id = to_kms(dmd)->crtc;
	if (!drmIoctl(to_kms(dmd)->card, DRM_IOCTL_DMD_TIMES, query))
		return 0;
	if (errno == ENODEV)
		return dmd_fail_gone(dmd);
	if (errno == ENODATA)
		return dmd_fail(-ENODATA, "the run's times are gone, since two more have begun");
	return dmd_fail_errno("cannot read the times of %s", dmd->device.connector);
}
