// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: vblank
 *
 * While video plays, a vblank is the serializer's FRAME event, dated by its own
 * counter. A sequence's pass may last microseconds or for ever, and a faulted
 * head has none, so at all other times a timer keeps vblanks coming at the
 * mode's rate. During video the same timer stands in for a lost interrupt.
 */

#include <drm/drm_vblank.h>

#include "dmd_drv.h"

/* How long a commit waits for a serializer that neither latches nor fails. */
#define DMD_LATCH_TIMEOUT_MS	1000

/* The time of the last vblank. */
static ktime_t dmd_vblank_last(struct dmd_head *head)
{
	struct dmd_vblank *vblank = &head->vblank;
	ktime_t now = ktime_get();
	u32 count, age, phase_ns;

	lockdep_assert_held(&vblank->clock_lock);

	if (vblank->paced) {
		while ((count = dmd_read(head, DMD_FRAME_COUNT)) != vblank->frame_count) {
			age = dmd_read(head, DMD_FRAME_AGE);
			now = ktime_get();
			vblank->frame_count = count;
			vblank->epoch = now - mul_u64_u32_div(age, NSEC_PER_SEC,
							      head->target.tick_hz);
		}
		/* If frames have ceased and the player has yet to notice, count on. */
		if (now - vblank->epoch < 2 * (s64)vblank->frame_ns)
			return vblank->epoch;
	}

	div_u64_rem(now - vblank->epoch, vblank->frame_ns, &phase_ns);

	return now - phase_ns;
}

/* Sets the interrupt and the timer for the vblank after the one at @last. */
static void dmd_vblank_schedule(struct dmd_head *head, ktime_t last)
{
	struct dmd_vblank *vblank = &head->vblank;
	u32 grace_ns = vblank->paced ? vblank->frame_ns / 4 : 0;
	ktime_t due = last + vblank->frame_ns + grace_ns;

	if (vblank->timer_on)
		hrtimer_start(&vblank->timer, max(due, ktime_get() + grace_ns), HRTIMER_MODE_ABS);
}

static void dmd_vblank_set_irq(struct dmd_head *head)
{
	dmd_assign(head, DMD_IRQ_ENABLE, DMD_IRQ_FRAME,
		   head->vblank.timer_on && head->vblank.paced);
}

void dmd_vblank_set_paced(struct dmd_head *head, bool paced)
{
	struct dmd_vblank *vblank = &head->vblank;

	spin_lock(&vblank->clock_lock);
	if (vblank->paced != paced) {
		vblank->paced = paced;
		vblank->whole_frame = false;
		dmd_vblank_set_irq(head);
	}
	spin_unlock(&vblank->clock_lock);
}

static void dmd_vblank_send_event(struct dmd_head *head)
{
	struct drm_device *drm = &head->dmd->drm;

	spin_lock(&drm->event_lock);
	drm_crtc_send_vblank_event(&head->crtc, head->vblank.event);
	spin_unlock(&drm->event_lock);
	head->vblank.event = NULL;
	drm_crtc_vblank_put(&head->crtc);
}

/* Tells DRM of a vblank that is new to it, and completes a flip that is due. */
void dmd_vblank_update(struct dmd_head *head)
{
	struct dmd_vblank *vblank = &head->vblank;
	bool paced, wanted;
	ktime_t last;

	spin_lock(&vblank->clock_lock);
	paced = vblank->paced;
	wanted = vblank->timer_on;
	last = dmd_vblank_last(head);
	if (last != vblank->announced || !hrtimer_is_queued(&vblank->timer))
		dmd_vblank_schedule(head, last);
	spin_unlock(&vblank->clock_lock);

	if (last != vblank->announced) {
		vblank->announced = last;
		if (wanted) {
			drm_crtc_handle_vblank(&head->crtc);
			dmd_crc_add(head, vblank->whole_frame);
		}
		vblank->whole_frame = paced;
	}

	if (vblank->event && (!head->player.armed || last > vblank->event_deadline))
		dmd_vblank_send_event(head);
}

static enum hrtimer_restart dmd_vblank_timer(struct hrtimer *timer)
{
	dmd_player_service(container_of(timer, struct dmd_head, vblank.timer));

	return HRTIMER_NORESTART;
}

void dmd_vblank_queue_event(struct dmd_head *head, struct drm_pending_vblank_event *event,
			    enum dmd_event_time when)
{
	struct drm_device *drm = &head->dmd->drm;
	struct drm_crtc *crtc = &head->crtc;

	if (when != DMD_EVENT_NOW && drm_crtc_vblank_get(crtc))
		when = DMD_EVENT_NOW;

	if (when == DMD_EVENT_AT_LATCH) {
		spin_lock_irq(&head->player.lock);
		head->vblank.event = event;
		head->vblank.event_deadline = ktime_add_ms(ktime_get(), DMD_LATCH_TIMEOUT_MS);
		spin_unlock_irq(&head->player.lock);
		/* The latch may be past already. */
		dmd_player_service(head);
		return;
	}

	spin_lock_irq(&drm->event_lock);
	if (when == DMD_EVENT_AT_VBLANK)
		drm_crtc_arm_vblank_event(crtc, event);
	else
		drm_crtc_send_vblank_event(crtc, event);
	spin_unlock_irq(&drm->event_lock);
}

int dmd_vblank_enable(struct drm_crtc *crtc)
{
	struct dmd_head *head = crtc_to_head(crtc);
	struct dmd_vblank *vblank = &head->vblank;
	unsigned long flags;

	spin_lock_irqsave(&vblank->clock_lock, flags);
	vblank->timer_on = true;
	dmd_vblank_set_irq(head);
	dmd_vblank_schedule(head, dmd_vblank_last(head));
	spin_unlock_irqrestore(&vblank->clock_lock, flags);

	return 0;
}

/* The timer may be waiting for locks that DRM holds here, so it is left to run out. */
void dmd_vblank_disable(struct drm_crtc *crtc)
{
	struct dmd_head *head = crtc_to_head(crtc);
	unsigned long flags;

	spin_lock_irqsave(&head->vblank.clock_lock, flags);
	head->vblank.timer_on = false;
	dmd_vblank_set_irq(head);
	spin_unlock_irqrestore(&head->vblank.clock_lock, flags);
}

bool dmd_vblank_get_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq)
{
	struct dmd_head *head = crtc_to_head(crtc);
	unsigned long flags;

	spin_lock_irqsave(&head->vblank.clock_lock, flags);
	*time = dmd_vblank_last(head);
	spin_unlock_irqrestore(&head->vblank.clock_lock, flags);

	return true;
}

void dmd_vblank_on(struct dmd_head *head, const struct drm_display_mode *mode)
{
	struct dmd_vblank *vblank = &head->vblank;

	spin_lock_irq(&vblank->clock_lock);
	vblank->frame_ns = dmd_mode_frame_ns(mode);
	vblank->epoch = ktime_get();
	spin_unlock_irq(&vblank->clock_lock);

	drm_crtc_vblank_on(&head->crtc);
}

void dmd_vblank_off(struct dmd_head *head)
{
	drm_crtc_vblank_off(&head->crtc);
	hrtimer_cancel(&head->vblank.timer);
}

void dmd_vblank_init(struct dmd_head *head)
{
	struct dmd_vblank *vblank = &head->vblank;

	spin_lock_init(&vblank->clock_lock);
	/* Anything but zero, until there is a mode. */
	vblank->frame_ns = NSEC_PER_SEC;
	hrtimer_setup(&vblank->timer, dmd_vblank_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
