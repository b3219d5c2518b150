/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A board on which TI's display controller runs the DMD, and the light beside it. The
 * controller is modelled only by its enable, its ready output and its video input. The
 * logic rail stands for its supply; its high rails and mirrors are its own affair.
 */
#ifndef VB_CONTROLLER_H
#define VB_CONTROLLER_H

#include "dmd.h"

enum vb_controller_state {
	VB_CONTROLLER_OFF, VB_CONTROLLER_STARTING, VB_CONTROLLER_READY, VB_CONTROLLER_PARKING,
};

/* Who drives the light: a PWM, or the controller, with the light's enable in the way or alone */
enum vb_light { VB_LIGHT_PWM, VB_LIGHT_CONTROLLER, VB_LIGHT_CONTROLLER_ALONE };

struct vb_controller {
	/* Its inputs */
	bool enable, light_enable;
	u16 level;		/* the PWM's duty */
	u32 width, height;	/* of the video; 0 without */
	u64 video_since, fed_until;
	bool had_signal, had_video;	/* as last seen */
	bool boot_video;	/* the video is still the boot loader's */

	enum vb_controller_state state;
	bool drives_light;	/* from being ready until it has parked: the worst case */
	u64 state_ends, excused_until, video_excused_until;
	u64 due;

	/* The world */
	bool fitted, dead;
	bool watchdog_parks;	/* the watchdog takes its enable away too */
	u32 light;
	bool unplugged, signal_line;	/* of a receiver in front of it */
	u64 start_ticks, park_ticks, watchdog_ticks;
	u32 video_hz;
};

void vb_controller_init(struct vb_controller *controller);

/* Due at @due, at each event of the rails, and after any change. */
void vb_controller_run(struct vb_controller *controller, struct vb_dmd *dmd);

/* Whether video of a size that it can show arrives. A receiver's EDID offers no other. */
bool vb_controller_has_signal(const struct vb_controller *controller, const struct vb_dmd *dmd);

/* Whether it has had a whole frame of a size that it can show. */
bool vb_controller_has_video(const struct vb_controller *controller, const struct vb_dmd *dmd);

static inline u64 vb_controller_frame_ticks(const struct vb_controller *controller)
{
	return VB_TICK_HZ / controller->video_hz;
}

static inline bool vb_controller_starved(const struct vb_controller *controller, u64 now)
{
	return controller->watchdog_ticks && now >= controller->fed_until;
}

#endif
