// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: vblank
 *
 * While video plays, a vblank is the serializer's FRAME event, timed by its own
 * counter. A sequence's pass may last microseconds or for ever, and a faulted
 * head has none, so at all other times a timer keeps vblanks coming at the
 * mode's rate. During video the same timer stands in for a lost interrupt.
 *
 * Video begins at any time between two of the timer's vblanks. Left to count by
 * timestamps, DRM would take a first frame that comes within half a frame for the
 * vblank before it, and keep that one's time. So the vblanks are counted here.
 */

#include <drm/drm_vblank.h>

#include "dmd_crtc.h"

/* How long a commit waits for a serializer that neither latches nor fails. */
#define DMD_LATCH_TIMEOUT_MS	1000

/* When the present frame began, be it the serializer's or the timer's. */
static ktime_t dmd_vblank_frame_start(struct dmd_vblank *vblank)
{
	u32 phase_ns;
	ktime_t now;

	if (vblank->paced)
		dmd_frame_timestamp(vblank->sequencer, &vblank->frame_count, &vblank->epoch);
	now = ktime_get();

	/* If frames have ceased and the engine's event has yet to come, count on. */
	if (vblank->paced && now - vblank->epoch < 2 * (s64)vblank->frame_ns)
		return vblank->epoch;

	div_u64_rem(now - vblank->epoch, vblank->frame_ns, &phase_ns);

	return now - phase_ns;
}

/* Brings the count up to date, and returns the time of the last vblank, which never goes back. */
static ktime_t dmd_vblank_last(struct dmd_vblank *vblank)
{
	ktime_t start = dmd_vblank_frame_start(vblank);

	lockdep_assert_held(&vblank->clock_lock);

	if (start > vblank->last) {
		vblank->count += DIV_ROUND_CLOSEST_ULL(start - vblank->last, vblank->frame_ns) ?: 1;
		vblank->last = start;
	}

	return vblank->last;
}

/* Sets the interrupt and the timer for the vblank after the one at @last. */
static void dmd_vblank_schedule(struct dmd_vblank *vblank, ktime_t last)
{
	u32 grace_ns = vblank->paced ? vblank->frame_ns / 4 : 0;
	ktime_t due = last + vblank->frame_ns + grace_ns;

	if (vblank->timer_on)
		hrtimer_start(&vblank->timer, max(due, ktime_get() + grace_ns), HRTIMER_MODE_ABS);
}

static void dmd_vblank_set_irq(struct dmd_vblank *vblank)
{
	dmd_frame_set_irq(vblank->sequencer, vblank->timer_on && vblank->paced);
}

/* Completes the flip that waits for a latch, if that has come or is overdue at @last. */
static void dmd_vblank_latch(struct dmd_vblank *vblank, bool armed, ktime_t last)
{
	struct drm_crtc *crtc = vblank->crtc;
	bool due;

	spin_lock(&crtc->dev->event_lock);
	due = vblank->event && last > (armed ? vblank->event_deadline : vblank->event_after);
	if (due) {
		drm_crtc_send_vblank_event(crtc, vblank->event);
		vblank->event = NULL;
	}
	spin_unlock(&crtc->dev->event_lock);

	if (due)
		drm_crtc_vblank_put(crtc);
}

/* Handles an event of the engine: reports a new vblank to DRM, and a latch. */
void dmd_vblank_update(struct dmd_vblank *vblank, bool video, bool armed)
{
	ktime_t last;
	bool wanted;

	spin_lock(&vblank->clock_lock);
	if (vblank->paced != video) {
		vblank->paced = video;
		vblank->whole_frame = false;
		dmd_vblank_set_irq(vblank);
	}
	wanted = vblank->timer_on;
	last = dmd_vblank_last(vblank);
	if (last != vblank->announced || !hrtimer_is_queued(&vblank->timer))
		dmd_vblank_schedule(vblank, last);
	spin_unlock(&vblank->clock_lock);

	if (last != vblank->announced) {
		vblank->announced = last;
		if (wanted) {
			drm_crtc_handle_vblank(vblank->crtc);
			dmd_crc_add(vblank->crc, vblank->whole_frame);
		}
		vblank->whole_frame = video;
	}

	dmd_vblank_latch(vblank, armed, last);
}

static enum hrtimer_restart dmd_vblank_timer(struct hrtimer *timer)
{
	dmd_sequencer_service(container_of(timer, struct dmd_vblank, timer)->sequencer);

	return HRTIMER_NORESTART;
}

static void dmd_vblank_queue(struct dmd_vblank *vblank, struct drm_crtc_state *state,
			     enum dmd_start start, ktime_t after)
{
	struct drm_pending_vblank_event *event = state->event;
	struct drm_crtc *crtc = vblank->crtc;
	bool now;

	if (!event)
		return;
	state->event = NULL;
	now = !state->active || start == DMD_START_QUEUED || drm_crtc_vblank_get(crtc);

	spin_lock_irq(&crtc->dev->event_lock);
	if (now) {
		drm_crtc_send_vblank_event(crtc, event);
	} else if (start == DMD_START_NEVER) {
		drm_crtc_arm_vblank_event(crtc, event);
	} else {
		vblank->event = event;
		vblank->event_after = after;
		vblank->event_deadline = ktime_add_ms(ktime_get(), DMD_LATCH_TIMEOUT_MS);
	}
	spin_unlock_irq(&crtc->dev->event_lock);

	/* Its time may be past already. */
	if (start == DMD_START_SOON)
		dmd_sequencer_service(vblank->sequencer);
}

/* A commit completes at its latch, at once if it is queued, and else at the next vblank. */
void dmd_vblank_queue_event(struct dmd_vblank *vblank, struct drm_crtc_state *state,
			    enum dmd_start start)
{
	dmd_vblank_queue(vblank, state, start, KTIME_MIN);
}

/* A pipelined flip completes at the next vblank by which the frame before is latched. */
void dmd_vblank_queue_flip(struct dmd_vblank *vblank, struct drm_crtc_state *state)
{
	ktime_t last;

	spin_lock_irq(&vblank->clock_lock);
	last = dmd_vblank_last(vblank);
	spin_unlock_irq(&vblank->clock_lock);

	dmd_vblank_queue(vblank, state, DMD_START_SOON, last);
}

int dmd_vblank_enable(struct drm_crtc *crtc)
{
	struct dmd_vblank *vblank = &to_dmd_crtc(crtc)->vblank;
	unsigned long flags;

	spin_lock_irqsave(&vblank->clock_lock, flags);
	vblank->timer_on = true;
	dmd_vblank_set_irq(vblank);
	dmd_vblank_schedule(vblank, dmd_vblank_last(vblank));
	spin_unlock_irqrestore(&vblank->clock_lock, flags);

	return 0;
}

/* The timer may be waiting for locks that DRM holds here, so it is left to run out. */
void dmd_vblank_disable(struct drm_crtc *crtc)
{
	struct dmd_vblank *vblank = &to_dmd_crtc(crtc)->vblank;
	unsigned long flags;

	spin_lock_irqsave(&vblank->clock_lock, flags);
	vblank->timer_on = false;
	dmd_vblank_set_irq(vblank);
	spin_unlock_irqrestore(&vblank->clock_lock, flags);
}

bool dmd_vblank_get_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq)
{
	struct dmd_vblank *vblank = &to_dmd_crtc(crtc)->vblank;
	unsigned long flags;

	spin_lock_irqsave(&vblank->clock_lock, flags);
	*time = dmd_vblank_last(vblank);
	spin_unlock_irqrestore(&vblank->clock_lock, flags);

	return true;
}

u32 dmd_vblank_get_counter(struct drm_crtc *crtc)
{
	struct dmd_vblank *vblank = &to_dmd_crtc(crtc)->vblank;
	unsigned long flags;
	u32 count;

	spin_lock_irqsave(&vblank->clock_lock, flags);
	dmd_vblank_last(vblank);
	count = vblank->count;
	spin_unlock_irqrestore(&vblank->clock_lock, flags);

	return count;
}

void dmd_vblank_on(struct dmd_vblank *vblank, const struct drm_display_mode *mode)
{
	spin_lock_irq(&vblank->clock_lock);
	vblank->frame_ns = dmd_mode_frame_ns(mode);
	vblank->epoch = ktime_get();
	spin_unlock_irq(&vblank->clock_lock);

	drm_crtc_set_max_vblank_count(vblank->crtc, U32_MAX);
	drm_crtc_vblank_on(vblank->crtc);
}

void dmd_vblank_off(struct dmd_vblank *vblank)
{
	drm_crtc_vblank_off(vblank->crtc);
	hrtimer_cancel(&vblank->timer);
}

void dmd_vblank_init(struct dmd_vblank *vblank, struct drm_crtc *crtc,
		     struct dmd_sequencer *sequencer, struct dmd_crc *crc)
{
	vblank->crtc = crtc;
	vblank->sequencer = sequencer;
	vblank->crc = crc;
	spin_lock_init(&vblank->clock_lock);
	/* Anything but zero, until there is a mode. */
	vblank->frame_ns = NSEC_PER_SEC;
	hrtimer_setup(&vblank->timer, dmd_vblank_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
