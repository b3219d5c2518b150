/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_VBLANK_H
#define DMD_VBLANK_H

#include <linux/hrtimer.h>
#include <linux/math64.h>
#include <linux/spinlock.h>

#include <drm/drm_modes.h>

#include "../engine/dmd_engine.h"
#include "dmd_crc.h"

struct drm_crtc_state;
struct drm_pending_vblank_event;

/**
 * struct dmd_vblank - a head's frame timing
 * @crtc: whose
 * @sequencer: what makes the frames
 * @crc: is notified of each
 * @timer: makes the vblanks that no interrupt announces
 * @clock_lock: guards @frame_ns to @timer_on. DRM holds its own locks when it
 *	asks for these, so none of them is taken inside this one.
 * @frame_ns: the mode's frame time
 * @epoch: the time of some vblank
 * @frame_count: FRAME_COUNT at @epoch, if that came from the serializer
 * @last: the time of the last vblank that has been counted
 * @count: its number
 * @paced: video is playing, so the serializer's frames are the vblanks
 * @timer_on: DRM wants vblanks
 * @announced: the last vblank reported to DRM; only dmd_vblank_update() uses it
 * @whole_frame: video has played since then; likewise
 * @event: to send when the armed bank has been latched; under DRM's event lock
 * @event_after: but only at a vblank after this time
 * @event_deadline: when to send it regardless
 */
struct dmd_vblank {
	struct drm_crtc *crtc;
	struct dmd_sequencer *sequencer;
	struct dmd_crc *crc;
	struct hrtimer timer;
	spinlock_t clock_lock; /* see above */
	u32 frame_ns;
	ktime_t epoch;
	u32 frame_count;
	ktime_t last;
	u32 count;
	bool paced;
	bool timer_on;
	ktime_t announced;
	bool whole_frame;
	struct drm_pending_vblank_event *event;
	ktime_t event_after;
	ktime_t event_deadline;
};

static inline u64 dmd_mode_frame_ns(const struct drm_display_mode *mode)
{
	u64 pixels = (u64)mode->htotal * mode->vtotal;

	if (mode->clock <= 0)
		return U64_MAX;

	return DIV_ROUND_CLOSEST_ULL(pixels * USEC_PER_SEC, mode->clock);
}

void dmd_vblank_init(struct dmd_vblank *vblank, struct drm_crtc *crtc,
		     struct dmd_sequencer *sequencer, struct dmd_crc *crc);
void dmd_vblank_on(struct dmd_vblank *vblank, const struct drm_display_mode *mode);
void dmd_vblank_off(struct dmd_vblank *vblank);

void dmd_vblank_queue_event(struct dmd_vblank *vblank, struct drm_crtc_state *state,
			    enum dmd_start start);
void dmd_vblank_queue_flip(struct dmd_vblank *vblank, struct drm_crtc_state *state);
void dmd_vblank_update(struct dmd_vblank *vblank, bool video, bool armed);

/* &struct drm_crtc_funcs */
int dmd_vblank_enable(struct drm_crtc *crtc);
void dmd_vblank_disable(struct drm_crtc *crtc);
u32 dmd_vblank_get_counter(struct drm_crtc *crtc);
bool dmd_vblank_get_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq);

#endif
