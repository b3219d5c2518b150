// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: A receiver's signal
 *
 * Behind an HDMI or DisplayPort receiver, no display driver says when there is video.
 * The light goes off as soon as the signal falls, and the controller rests, so that a
 * modeset does not restart it. A signal that comes is no modeset: it releases no
 * latched fault and hastens no retry, since a loose cable must not cycle a broken board.
 */

#include "dmd_machine.h"

/* However the signal flaps, the light then flashes less than three times a second. */
#define DMD_SIGNAL_STEADY_MS	300

void dmd_follow_signal(struct dmd_machine *m)
{
	const struct dmd_fault_event event = { .kind = DMD_REPORT_SIGNAL };
	u64 now_ms = dmd_now_ms(m);

	if (!m->power->ops->has_signal(m->power)) {
		m->steady_ms = 0;
		m->no_signal = true;
		dmd_step_back(m);
		return;
	}

	if (!m->steady_ms)
		m->steady_ms = now_ms + DMD_SIGNAL_STEADY_MS;
	if (!m->no_signal || now_ms < m->steady_ms)
		return;

	m->no_signal = false;
	if (dmd_wants_video(m) && m->retry.state == DMD_RETRY_IDLE)
		m->ops->report(m, &event);
}
