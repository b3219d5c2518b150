// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "head.h"

enum { TICKS = VB_LOCK_REGISTERS, OFFSET = 0xe4, WINDOW = 0xe8, GAIN = 0xec, START = 0xf0,
	PERIOD = 0xf4, PHASE = 0xf8, SPEED = 0xfc };

#define INDEXES_TO_LOCK	16
#define FULL_SUM	0xffffffff

static bool driving(const struct vb_head *head)
{
	return head->lock.ticks && !(head->error & VB_ERROR_WHEEL);
}

static u16 speed(const struct vb_head *head)
{
	return driving(head) ? (head->lock.turning ? head->lock.sum : FULL_SUM) >> 16 : 0;
}

static void set_locked(struct vb_head *head, bool locked)
{
	struct vb_lock *lock = &head->lock;
	struct vb_dmd *dmd = head->dmd;

	lock->good = 0;
	if (locked == lock->locked)
		return;
	lock->locked = locked;
	lock->was_locked |= locked;
	lock->losses += !locked;
	if (locked) {
		lock->lock_ticks = dmd->now - lock->began;
		lock->worst_phase = 0;
	} else {
		lock->began = dmd->now;
	}
	head->irq_status |= VB_IRQ_LOCK;
	vb_dmd_excuse_pulse(dmd);
	dmd->wheel.locked_until = locked ? VB_NEVER : dmd->now;
}

static void begin_timetable(struct vb_head *head)
{
	struct vb_lock *lock = &head->lock;

	set_locked(head, false);
	lock->was_locked = false;
	lock->turning &= !!lock->ticks;
	lock->epoch = head->dmd->now;
	lock->began = lock->epoch;
	lock->check_due = lock->ticks ? lock->epoch + lock->window + 1 : 0;
}

u32 vb_lock_read(const struct vb_head *head, u32 offset)
{
	const struct vb_lock *lock = &head->lock;

	switch (offset) {
	case TICKS:
		return lock->ticks;
	case OFFSET:
		return lock->offset;
	case WINDOW:
		return lock->window;
	case GAIN:
		return lock->gain;
	case PERIOD:
		return lock->turning ? lock->period : 0;
	case PHASE:
		return lock->phase;
	case SPEED:
		return speed(head);
	default:
		return 0;
	}
}

void vb_lock_write(struct vb_head *head, u32 offset, u32 value)
{
	struct vb_lock *lock = &head->lock;
	u64 now = head->dmd->now;

	switch (head->build->minor >= 2 ? offset : 0) {
	case TICKS:
		lock->ticks = value & 0xffffff;
		begin_timetable(head);
		break;
	case OFFSET:
		lock->offset = value & 0xffffff;
		break;
	case WINDOW:
		lock->window = value & 0xffff;
		break;
	case GAIN:
		lock->gain = value & 0xf;
		break;
	case START:
		lock->start_due = now + (u32)(value - vb_time(head->build, now));
		break;
	}
}

static void steer(struct vb_lock *lock, s64 slip)
{
	s64 change = 512 * (slip - lock->last_slip) + 32 * slip + lock->phase;
	s64 sum = lock->sum + change * VB_BIT(lock->gain);

	lock->sum = sum < 0 ? 0 : vb_min(sum, FULL_SUM);
	lock->last_slip = slip;
}

static void take_index(struct vb_head *head)
{
	struct vb_lock *lock = &head->lock;
	u64 now = head->dmd->now, gap = now - lock->last_index;
	u32 late = (now - lock->epoch) % lock->ticks, error;

	if (lock->last_index && gap < lock->ticks >> 3)
		return;
	lock->phase = late >= lock->ticks / 2 ? late - lock->ticks : late;
	error = abs(lock->phase);
	if (lock->turning) {
		steer(lock, (s64)gap - lock->ticks);
	} else {
		lock->sum = FULL_SUM;
		lock->last_slip = lock->ticks / 2;
	}

	if (!lock->turning || error > lock->window >> !lock->locked)
		set_locked(head, false);
	else if (lock->locked)
		lock->worst_phase = vb_max(lock->worst_phase, error);
	else if (++lock->good == INDEXES_TO_LOCK)
		set_locked(head, true);
	lock->period = lock->turning ? gap : 0;
	lock->last_index = now;
	lock->turning = true;
	lock->seen = true;
}

static u64 slow_due(const struct vb_lock *lock)
{
	return lock->turning ? lock->last_index + lock->ticks + lock->ticks / 2 : VB_NEVER;
}

void vb_lock_run(struct vb_head *head)
{
	struct vb_wheel *wheel = &head->dmd->wheel;
	struct vb_lock *lock = &head->lock;
	u64 now = head->dmd->now;

	if (!lock->ticks && !lock->start_due && !wheel->drive && !wheel->speed)
		return;
	if (lock->start_due && now >= lock->start_due) {
		lock->start_due = 0;
		begin_timetable(head);
	}
	if (now >= slow_due(lock)) {
		lock->turning = false;
		set_locked(head, false);
		if (lock->was_locked)
			vb_head_raise(head, VB_ERROR_WHEEL);
		lock->was_locked = false;
	}
	if (vb_wheel_run(wheel, now) && driving(head))
		take_index(head);
	if (lock->check_due && now >= lock->check_due) {
		if (!lock->seen)
			set_locked(head, false);
		lock->seen = false;
		lock->check_due += lock->ticks;
	}
	if (wheel->drive != speed(head)) {
		wheel->drive = speed(head);
		vb_wheel_update(wheel, now);
	}
}

u64 vb_lock_due(const struct vb_head *head)
{
	const struct vb_lock *lock = &head->lock;
	u64 next = vb_min(vb_wheel_due(&head->dmd->wheel), slow_due(lock));

	return vb_min(next, vb_min(lock->start_due ?: VB_NEVER, lock->check_due ?: VB_NEVER));
}

u64 vb_lock_beat(const struct vb_lock *lock, u64 from, bool half)
{
	u64 beat = lock->epoch + lock->offset + half * (lock->ticks / 2);

	if (!lock->ticks)
		return VB_NEVER;
	if (from <= beat)
		return beat;
	return from + (lock->ticks - (from - beat) % lock->ticks) % lock->ticks;
}

bool vb_lock_forbids(const struct vb_head *head)
{
	const struct vb_lock *lock = &head->lock;

	return !lock->locked && (lock->ticks || (lock->fitted && head->build->minor >= 2));
}

void vb_lock_report(const struct vb_head *head, FILE *out)
{
	const struct vb_wheel *wheel = &head->dmd->wheel;
	const struct vb_lock *lock = &head->lock;

	if (!wheel->segments.count) {
		fputs("  \"wheel\": null,\n", out);
		return;
	}
	fprintf(out, "  \"wheel\": {\"rpm\": %.2f, \"drive\": %u, \"locked\": %s, ",
		vb_wheel_rpm(wheel), wheel->drive, vb_json_bool(lock->locked));
	fprintf(out, "\"lock_ns\": %llu, \"losses\": %llu, \"worst_degrees\": %.3f},\n",
		lock->lock_ticks * VB_TICK_NS, lock->losses,
		lock->ticks ? 360.0 * lock->worst_phase / lock->ticks : 0);
}
