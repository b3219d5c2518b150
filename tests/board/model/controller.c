// SPDX-License-Identifier: GPL-2.0-only
#include "controller.h"

/* How long the host gets to put the light out when the controller stops by itself */
#define READY_LOST_TICKS	(2 * VB_MS)
/* And when a receiver reports that the video has gone */
#define SIGNAL_LOST_TICKS	(5 * VB_MS)

void vb_controller_init(struct vb_controller *controller)
{
	*controller = (struct vb_controller){
		.start_ticks = 2000 * VB_MS, .park_ticks = 20 * VB_MS, .video_hz = 60,
		.due = VB_NEVER,
	};
}

bool vb_controller_has_signal(const struct vb_controller *controller, const struct vb_dmd *dmd)
{
	const struct vb_datasheet *part = dmd->part;
	u32 scale = part->actuator && controller->width > part->columns ? 2 : 1;

	return controller->width == scale * part->columns &&
	       controller->height == scale * part->rows && !controller->unplugged;
}

bool vb_controller_has_video(const struct vb_controller *controller, const struct vb_dmd *dmd)
{
	return vb_controller_has_signal(controller, dmd) &&
	       dmd->now >= controller->video_since + vb_controller_frame_ticks(controller);
}

static void enter(struct vb_controller *controller, enum vb_controller_state state, u64 ends)
{
	controller->state = state;
	controller->state_ends = ends;
	if (state != VB_CONTROLLER_PARKING)
		controller->drives_light = state == VB_CONTROLLER_READY;
}

static void follow_pins(struct vb_controller *controller, struct vb_dmd *dmd)
{
	const struct vb_rail *supply = &dmd->rails.rail[VB_LOGIC];
	u64 now = dmd->now;
	bool enable = controller->enable &&
		      !(controller->watchdog_parks && vb_controller_starved(controller, now));

	if (!enable && (controller->state == VB_CONTROLLER_STARTING ||
			controller->state == VB_CONTROLLER_READY))
		enter(controller, VB_CONTROLLER_PARKING, now + controller->park_ticks);
	if (controller->state == VB_CONTROLLER_PARKING && now >= controller->state_ends)
		enter(controller, VB_CONTROLLER_OFF, 0);

	if (!supply->good) {
		if (controller->state != VB_CONTROLLER_OFF)
			vb_break(&dmd->rules, VB_RULE_PARK_TIME, now,
				 "power went before the controller had its %.0f us to park",
				 vb_us(controller->park_ticks));
		if (controller->enable)
			vb_break(&dmd->rules, VB_RULE_INPUT_WITHOUT_LOGIC, now,
				 "the controller is enabled with its supply at %.2f V",
				 supply->volts);
		enter(controller, VB_CONTROLLER_OFF, 0);
		return;
	}

	if (controller->state == VB_CONTROLLER_READY && controller->dead) {
		enter(controller, VB_CONTROLLER_OFF, 0);
		controller->excused_until = now + READY_LOST_TICKS;
	}
	if (controller->state == VB_CONTROLLER_OFF && enable)
		enter(controller, VB_CONTROLLER_STARTING, now + controller->start_ticks);
	if (controller->state == VB_CONTROLLER_STARTING && now >= controller->state_ends &&
	    !controller->dead)
		enter(controller, VB_CONTROLLER_READY, 0);
}

static void follow_video(struct vb_controller *controller, const struct vb_dmd *dmd)
{
	bool signal = vb_controller_has_signal(controller, dmd), video;

	if (signal && !controller->had_signal)
		controller->video_since = dmd->now;
	controller->had_signal = signal;

	video = vb_controller_has_video(controller, dmd);
	if (controller->had_video && !video) {
		/* A display driver restarts the boot loader's video before it tells any panel. */
		if (controller->boot_video)
			controller->video_excused_until =
				dmd->now + 2 * vb_controller_frame_ticks(controller);
		if (controller->signal_line)
			controller->video_excused_until = dmd->now + SIGNAL_LOST_TICKS;
		controller->boot_video = false;
	}
	controller->had_video = video;
}

static void judge_light(const struct vb_controller *controller, struct vb_dmd *dmd)
{
	if (!controller->had_video && dmd->now >= controller->video_excused_until)
		vb_break(&dmd->rules, VB_RULE_VIDEO_FIRST, dmd->now,
			 "light before a whole frame of the DMD's size; the video is %ux%u",
			 controller->width, controller->height);
	if (controller->light == VB_LIGHT_PWM && controller->state != VB_CONTROLLER_READY &&
	    dmd->now >= controller->excused_until)
		vb_break(&dmd->rules, VB_RULE_LIGHT_PARKED, dmd->now,
			 "light while the controller is not ready");
}

void vb_controller_run(struct vb_controller *controller, struct vb_dmd *dmd)
{
	bool alone = controller->light == VB_LIGHT_CONTROLLER_ALONE;
	bool shines = (alone || controller->light_enable) &&
		      !vb_controller_starved(controller, dmd->now);
	struct vb_beam beam = { .colours = VB_WHITE };

	follow_pins(controller, dmd);
	follow_video(controller, dmd);
	dmd->controller_on = controller->state != VB_CONTROLLER_OFF;
	if (controller->light != VB_LIGHT_PWM)
		controller->level = controller->drives_light ? 0xffff : 0;
	beam.level = shines ? controller->level : 0;
	vb_emitter_shine(dmd, &beam);
	dmd->steady_level = beam.level;
	if (dmd->optics.source == VB_SOURCE_LAMP) {
		dmd->lamp.starved = vb_controller_starved(controller, dmd->now);
		vb_lamp_run(dmd);
		dmd->steady_level = vb_lamp_level(dmd);
	}
	if (dmd->steady_level && !alone)
		judge_light(controller, dmd);

	controller->due = vb_sooner(VB_NEVER, controller->state_ends, dmd->now);
	controller->due = vb_sooner(controller->due, controller->excused_until, dmd->now);
	controller->due = vb_sooner(controller->due, controller->video_excused_until, dmd->now);
	controller->due = vb_sooner(controller->due, controller->fed_until, dmd->now);
}
