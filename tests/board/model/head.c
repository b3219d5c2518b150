// SPDX-License-Identifier: GPL-2.0-only
/* A head's power states, link and watchdog. */
#include "head.h"

/* How long a back end without a controller takes to start */
#define LINK_START_TICKS	(10 * VB_US)

bool vb_head_init(struct vb_head *head, const char *part, const struct vb_build *build)
{
	*head = (struct vb_head){ .dmd = vb_dmd_new(part), .build = build };
	if (!head->dmd)
		return false;
	head->dmd_type = head->dmd->part->type;
	head->reset_active_ticks = head->dmd->part->group_reset_ticks;
	head->chipset.seed = 1;
	head->dark_since = VB_NEVER;
	vb_store_init(&head->store);
	return true;
}

void vb_head_free(struct vb_head *head)
{
	vb_program_free(head->seq.playing);
	vb_program_free(head->seq.armed);
	vb_dmd_free(head->dmd);
	vb_store_free(&head->store);
}

void vb_head_raise(struct vb_head *head, u32 error)
{
	if ((head->error & error) == error)
		return;
	head->error |= error;
	head->irq_status |= VB_IRQ_ERROR;
	if (error != VB_ERROR_STREAM && head->power == VB_UNPARKED)
		vb_seq_stop(head);
}

static void start_link(struct vb_head *head)
{
	struct vb_dmd *dmd = head->dmd;

	vb_dmd_set_pin(dmd, VB_PIN_LINK, false);
	vb_dmd_set_pin(dmd, VB_PIN_LINK, true);
	head->link_ready_at = dmd->now + (dmd->part->controller_start_ticks ?: LINK_START_TICKS);
	head->floated = false;
}

static bool wants_to_run(const struct vb_head *head)
{
	return head->control & VB_LINK && head->control & VB_RUN &&
	       !(head->error & VB_ERROR_POWER_FAIL) &&
	       (!head->dmd->part->type || head->dmd_type == head->dmd->part->type);
}

static bool link_started(const struct vb_head *head)
{
	return head->dmd->rails.pin[VB_PIN_LINK] && !head->link_dead &&
	       head->dmd->now >= head->link_ready_at;
}

static bool link_ready(const struct vb_head *head)
{
	return link_started(head) && !head->link_dropped;
}

/* A controller resets mirrors by itself, so it is floated even if it has never run. */
static bool must_float(const struct vb_head *head)
{
	return head->dmd->part->float_ticks && link_started(head) && !head->floated &&
	       (head->link_dropped || head->error & VB_ERROR_POWER_FAIL);
}

/* A DLPC410 starts first and sets up its rails. Any other link waits for them. */
static bool link_may_start(const struct vb_head *head)
{
	return !head->chipset.fitted || head->dmd->part->controller_start_ticks ||
	       head->chipset.step == VB_CHIPSET_UP;
}

static void run_power(struct vb_head *head)
{
	struct vb_dmd *dmd = head->dmd;

	if (head->power == VB_UNPARKED && !(wants_to_run(head) && link_ready(head))) {
		vb_seq_stop(head);
		head->power = VB_PARK_DUE;
		head->power_due = dmd->last_reset + head->settle_ticks;
	}
	if (head->power == VB_PARK_DUE && dmd->now >= head->power_due) {
		vb_dmd_set_pin(dmd, VB_PIN_RUNNING, false);
		head->floated = dmd->part->float_ticks;
		head->power = VB_PARK_SETTLING;
		head->power_due = dmd->now + head->settle_ticks;
		if (!head->parked_early)
			head->power_due = vb_max(head->power_due,
						 dmd->now + dmd->part->float_ticks);
	}
	if (head->power == VB_PARK_SETTLING && dmd->now >= head->power_due)
		head->power = VB_PARKED;

	head->link_dropped |= head->power == VB_PARKED && !(head->control & VB_LINK);
	if (head->power == VB_PARKED && must_float(head)) {
		vb_rails_float(&dmd->rails, dmd->now);
		head->floated = true;
		head->power = VB_PARK_SETTLING;
		head->power_due = dmd->now + dmd->part->float_ticks;
	}

	if (head->power == VB_PARKED && head->link_dropped) {
		vb_dmd_set_pin(dmd, VB_PIN_LINK, false);
		head->link_dropped = false;
	}
	if (head->chipset.fitted)
		vb_chipset_run(&head->chipset, dmd,
			       head->control & VB_LINK || dmd->rails.pin[VB_PIN_LINK]);

	if (head->power == VB_PARKED) {
		/* Only a restart undoes a controller's PWR_FLOAT. */
		if (head->control & VB_LINK && link_may_start(head) &&
		    (!dmd->rails.pin[VB_PIN_LINK] || (head->floated && wants_to_run(head))))
			start_link(head);

		if (wants_to_run(head) && link_ready(head)) {
			vb_dmd_set_pin(dmd, VB_PIN_RUNNING, true);
			head->power = VB_UNPARKED;
			head->fed_at = dmd->now;
			vb_seq_stop(head);
		}
	}
	head->link_started = link_started(head);
	head->link_ready = link_ready(head);
}

static u64 watchdog_due(const struct vb_head *head)
{
	if (head->power != VB_UNPARKED || !head->watchdog_ticks || head->error & VB_ERROR_WATCHDOG)
		return VB_NEVER;
	return head->fed_at + head->watchdog_ticks;
}

u64 vb_head_next_power_event(const struct vb_head *head)
{
	u64 now = head->dmd->now;
	u64 next = vb_sooner(head->dmd->rails.next_event, watchdog_due(head), now);

	next = vb_sooner(next, head->link_ready_at, now);
	next = vb_sooner(next, head->power_due, now);
	next = vb_sooner(next, vb_lock_due(head), now);
	return vb_sooner(next, head->chipset.due, now);
}

/* Only patterns have marks, and they are the user's to play with or without light. */
static void judge_dark(struct vb_head *head)
{
	const struct vb_program *playing = head->seq.playing;
	u64 now = head->dmd->now;

	if (!playing || !playing->any_light || playing->any_mark || vb_head_lit(head))
		head->dark_since = VB_NEVER;
	else if (head->dark_since == VB_NEVER)
		head->dark_since = now;
}

static u64 run(struct vb_head *head)
{
	u64 next = VB_NEVER;

	if (head->power_fail)
		vb_head_raise(head, VB_ERROR_POWER_FAIL);
	vb_lock_run(head);
	if (vb_head_interlocked(head))
		vb_head_raise(head, VB_ERROR_INTERLOCK);
	run_power(head);
	if (head->dmd->now >= watchdog_due(head))
		vb_head_raise(head, VB_ERROR_WATCHDOG);
	if (head->power == VB_UNPARKED)
		next = vb_seq_run(head);
	judge_dark(head);
	head->dmd->curve.on = head->control & VB_CURVE;
	/* A board whose core has no permit output cannot wait for one. */
	head->dmd->optics.forbidden = head->build->minor >= 2 && !head->unwired &&
				      !vb_head_permits(head);
	return vb_min(next, vb_head_next_power_event(head));
}

void vb_head_update(struct vb_head *head)
{
	run(head);
}

void vb_head_advance(struct vb_head *head, u64 now)
{
	for (u64 next = run(head); next <= now; next = run(head))
		vb_dmd_advance(head->dmd, next);
	vb_dmd_advance(head->dmd, now);
}

u64 vb_head_quiet_until(const struct vb_head *head)
{
	u64 next = vb_head_next_power_event(head);

	if (head->power != VB_UNPARKED)
		return next;
	return vb_min(next, vb_min(vb_seq_quiet_until(head), vb_stamps_quiet_until(head)));
}
