/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_CRC_H
#define DMD_CRC_H

#include <linux/types.h>

struct dmd_head;
struct drm_crtc;

/**
 * struct dmd_crc - a head's CRC capture, under &dmd_player.lock
 * @on: CRCs are wanted
 * @skip: frames to go until FRAME_CRC covers a whole one
 */
struct dmd_crc {
	bool on;
	unsigned int skip;
};

void dmd_crc_apply(struct dmd_head *head);
void dmd_crc_add(struct dmd_head *head, bool video);

/* &struct drm_crtc_funcs */
const char *const *dmd_crc_get_sources(struct drm_crtc *crtc, size_t *count);
int dmd_crc_verify_source(struct drm_crtc *crtc, const char *source, size_t *values);
int dmd_crc_set_source(struct drm_crtc *crtc, const char *source);

#endif
