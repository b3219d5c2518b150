// SPDX-License-Identifier: GPL-2.0-only
/* DRM's CRC interface, from the serializer's CRC of the planes that it has shown. */

#include <drm/drm_drv.h>
#include <drm/drm_vblank.h>

#include "dmd_drv.h"

static const char *const dmd_crc_sources[] = { "auto" };

/* Also at each enable, since the FPGA may have been reloaded during suspend. */
void dmd_crc_apply(struct dmd_head *head)
{
	dmd_assign(head, DMD_CONTROL, DMD_CONTROL_CRC, READ_ONCE(head->crc.on));
}

/* A frame has ended. If it was not all @video, its CRC is that of no data, 0. */
void dmd_crc_add(struct dmd_head *head, bool video)
{
	u32 crc;

	lockdep_assert_held(&head->player.lock);

	if (!head->crc.on)
		return;
	if (head->crc.skip) {
		head->crc.skip--;
		return;
	}

	crc = video ? dmd_read(head, DMD_FRAME_CRC) : 0;
	drm_crtc_add_crc_entry(&head->crtc, true, drm_crtc_vblank_count(&head->crtc), &crc);
}

const char *const *dmd_crc_get_sources(struct drm_crtc *crtc, size_t *count)
{
	*count = ARRAY_SIZE(dmd_crc_sources);

	return dmd_crc_sources;
}

int dmd_crc_verify_source(struct drm_crtc *crtc, const char *source, size_t *values)
{
	if (source && match_string(dmd_crc_sources, ARRAY_SIZE(dmd_crc_sources), source) < 0)
		return -EINVAL;

	*values = 1;

	return 0;
}

/* DRM sets a source once when the CRC file is opened, and NULL when it is closed. */
int dmd_crc_set_source(struct drm_crtc *crtc, const char *source)
{
	struct dmd_head *head = crtc_to_head(crtc);
	int idx, ret;

	if (source) {
		ret = drm_crtc_vblank_get(crtc);
		if (ret)
			return ret;
	}

	spin_lock_irq(&head->player.lock);
	WRITE_ONCE(head->crc.on, !!source);
	/* The frame under way, and one whose event is still pending */
	head->crc.skip = 2;
	spin_unlock_irq(&head->player.lock);

	if (drm_dev_enter(crtc->dev, &idx)) {
		dmd_crc_apply(head);
		drm_dev_exit(idx);
	}

	if (!source)
		drm_crtc_vblank_put(crtc);

	return 0;
}
