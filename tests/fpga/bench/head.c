// SPDX-License-Identifier: GPL-2.0-only
/* Shows the model's DMD what one head of the gateware does, and logs it for the tests. */
#include <stdlib.h>

#include "bench.h"

/*
 * The gateware only waits while a DLPC410 starts, so the bench's starts in 30 us
 * instead of 220 ms. Nothing else differs from the datasheet.
 */
#define CONTROLLER_START_TICKS	(30 * VB_US)

/* How soon after a command a light pulse that it cuts short must end */
#define COMMAND_TICKS		8

struct port head_port(struct head *head, const char *name)
{
	struct port port = bench_port(head->bench, name);

	port.bits /= head->bench->head_count;
	port.bytes += head->index * port.bits / 8;
	port.shift = head->index * port.bits % 8;
	return port;
}

static void prepare(struct head *head, struct vb_dmd *dmd)
{
	dmd->part = &head->part;
	vb_dmd_preset_powered(dmd);
	vb_camera_record_exposures(&dmd->camera, ~0U, false);
}

void head_init(struct head *head, const char *part, bool has_dlpc410)
{
	struct vb_head *model = &head->bench->model->unit[head->index].head;

	head->dmd = vb_dmd_new(part);
	head->part = *head->dmd->part;
	if (has_dlpc410)
		head->part.controller_start_ticks = CONTROLLER_START_TICKS;
	vb_board_add(head->bench->model, part);
	prepare(head, head->dmd);
	prepare(head, model->dmd);
	if (has_dlpc410) {
		model->dmd_type = head->bench->world.dmd_type;
		model->link_dead = !head->bench->world.init_ticks;
		head->dlpc410 = dlpc410_new(head);
	} else {
		head->back_end = back_end_new(head);
	}
	head->memory = memory_new(head, model->store.bytes);

	head->gates = head_port(head, "light_gates");
	head->level = head_port(head, "light_level");
	head->step = head_port(head, "actuator_step");
	head->trigger_out = head_port(head, "trigger_out");
	head->trigger_in = head_port(head, "trigger_in");
	head->power_fail = head_port(head, "power_fail");
	head->permit = head_port(head, "light_permit");
	head->interlock = head_port(head, "interlock_open");
	put(head->trigger_in, 0);
	put(head->power_fail, 0);
	put(head->interlock, 0);
	wheel_init(head);
	model->lock.fitted = head->bench->world.wheel_fitted;
}

void head_free(struct head *head)
{
	memory_free(head->memory);
	vb_dmd_free(head->dmd);
	free(head->back_end);
	free(head->dlpc410);
	free(head->events);
}

static void note(struct head *head, enum event_kind kind, u32 value)
{
	head->events = vb_grow(head->events, head->event_count, sizeof(*head->events));
	head->events[head->event_count++] = (struct event){ head->bench->now, kind, value };
	head->last[kind] = value;
	vb_dmd_advance(head->dmd, head->bench->now);
}

static bool changed(struct head *head, enum event_kind kind, u32 value)
{
	if (value == head->last[kind])
		return false;
	note(head, kind, value);
	return true;
}

void head_link(struct head *head, bool on)
{
	if (changed(head, EVENT_LINK, on))
		vb_dmd_set_pin(head->dmd, VB_PIN_LINK, on);
}

/* A reset that lands the row before it is whole lands bits that were never written. */
void head_row_begins(struct head *head, u32 row)
{
	note(head, EVENT_ROW, row);
	if (row < head->part.rows)
		vb_dmd_load(head->dmd, &(struct vb_span){ .first = row, .rows = 1, .stale = true },
			    head->bench->now + 1);
	else
		bench_fault(head->bench, "there is no row %u", row);
}

void head_row_ends(struct head *head, u32 row, const u8 *bits)
{
	vb_dmd_advance(head->dmd, head->bench->now);
	if (row < head->part.rows)
		vb_dmd_write_row(head->dmd, row, bits);
}

void head_reset(struct head *head, u32 groups)
{
	note(head, EVENT_RESET, groups);
	vb_dmd_reset(head->dmd, groups);
}

void head_park(struct head *head)
{
	note(head, EVENT_PARK, 1);
	vb_dmd_set_pin(head->dmd, VB_PIN_RUNNING, false);
}

void head_tick(struct head *head)
{
	struct bench *bench = head->bench;

	if (bench->now == head->trigger_rises)
		put(head->trigger_in, 1);
	if (head->dlpc410)
		dlpc410_tick(head->dlpc410);
	else
		back_end_tick(head->back_end);

	wheel_tick(head);

	/* A wheel's lock comes and goes at any time. */
	if (changed(head, EVENT_GATES, get(head->gates)) &&
	    (bench->now - COMMAND_TICKS <= bench->commanded || bench->world.wheel_fitted))
		vb_dmd_excuse_pulse(head->dmd);
	changed(head, EVENT_LEVEL, get(head->level));
	vb_dmd_set_light(head->dmd, head->last[EVENT_GATES], head->last[EVENT_LEVEL]);
	if (changed(head, EVENT_STEP, get(head->step)))
		vb_dmd_set_step(head->dmd, head->last[EVENT_STEP]);
	changed(head, EVENT_TRIGGER, get(head->trigger_out));
	changed(head, EVENT_IRQ, get(bench->irq));
	changed(head, EVENT_PERMIT, get(head->permit));
	changed(head, EVENT_INDEX, get(head->wheel.index));
	changed(head, EVENT_SPEED, get(head->wheel.drive));
}
