// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "board.h"

#define HEAD_STRIDE	0x1000

struct vb_board *vb_board_new(void)
{
	struct vb_board *board = vb_zalloc(sizeof(*board));

	board->program_slots = 262144;
	return board;
}

void vb_board_free(struct vb_board *board)
{
	for (u32 i = 0; i < board->heads; i++)
		vb_head_free(&board->unit[i].head);
	vb_trace_close(board);
	free(board);
}

bool vb_board_add(struct vb_board *board, const char *part)
{
	struct vb_unit *unit = &board->unit[board->heads];

	if (board->heads == VB_HEADS || !vb_head_init(&unit->head, part, &board->program_slots))
		return false;
	vb_dma_init(&unit->dma);
	vb_sensor_init(&unit->sensor, unit->head.dmd->part->die_diode);
	unit->trigger_period = VB_MS;
	unit->trigger_width = VB_US;
	board->heads++;
	return true;
}

struct vb_dmd *vb_board_dmd(struct vb_board *board, u32 head)
{
	return board->unit[head].head.dmd;
}

/* Starts the delay of each planned setting whose last edge has come. */
static void watch_pins(struct vb_board *board, u32 head)
{
	struct vb_unit *unit = &board->unit[head];
	u32 pins = 0, changed;

	for (int pin = 0; pin < VB_PINS; pin++)
		pins |= unit->head.dmd->rails.pin[pin] << pin;
	changed = pins ^ unit->pins;
	unit->pins = pins;

	for (u32 i = 0; changed && i < board->planned_count; i++) {
		struct vb_planned *planned = &board->planned[i];
		u32 edges = changed & ((pins & planned->rises) | (~pins & planned->falls));

		if (planned->head != head || !planned->edges)
			continue;
		planned->edges -= vb_min(planned->edges, __builtin_popcount(edges));
		if (!planned->edges)
			planned->due = board->now + planned->delay;
	}
}

static u64 next_event(const struct vb_board *board)
{
	u64 next = VB_NEVER;

	for (u32 i = 0; i < board->planned_count; i++)
		next = vb_min(next, board->planned[i].due);
	for (u32 i = 0; i < board->heads; i++) {
		const struct vb_unit *unit = &board->unit[i];

		next = vb_min(next, unit->dma.due);
		next = vb_min(next, unit->trigger_changes ? unit->trigger_due : VB_NEVER);
		/* These move the link and the mirrors, which a planned setting may wait for. */
		next = vb_sooner(next, unit->head.power_due, board->now);
		next = vb_sooner(next, unit->head.link_ready_at, board->now);
	}
	return next;
}

static void run_unit(struct vb_board *board, u32 head)
{
	struct vb_unit *unit = &board->unit[head];

	if (unit->dma.due <= board->now) {
		size_t bytes = vb_dma_deliver(&unit->dma, &board->bus, board->burst);

		vb_board_stream(board, head, board->burst, bytes);
		vb_dma_kick(&unit->dma, &board->bus, board->now);
	}
	if (unit->trigger_changes && unit->trigger_due <= board->now) {
		u64 width = vb_min(unit->trigger_width, unit->trigger_period / 2);

		unit->trigger_due += unit->trigger_changes-- % 2 ? unit->trigger_period - width :
								   width;
		vb_board_trigger(board, head, !unit->head.trigger_in);
	}
	watch_pins(board, head);
}

static void run_planned(struct vb_board *board)
{
	for (u32 i = 0; i < board->planned_count;) {
		struct vb_planned planned = board->planned[i];

		if (planned.due > board->now) {
			i++;
			continue;
		}
		memmove(&board->planned[i], &board->planned[i + 1],
			(--board->planned_count - i) * sizeof(planned));
		vb_world_set(board, planned.head, planned.name, planned.value, stderr);
	}
}

void vb_board_advance(struct vb_board *board, u64 now)
{
	while (board->now < now || next_event(board) <= board->now) {
		board->now = vb_max(board->now, vb_min(now, next_event(board)));
		for (u32 i = 0; i < board->heads; i++)
			vb_head_advance(&board->unit[i].head, board->now);
		for (u32 i = 0; i < board->heads; i++)
			run_unit(board, i);
		run_planned(board);
	}
}

u64 vb_board_quiet_until(const struct vb_board *board)
{
	u64 next = next_event(board);

	for (u32 i = 0; i < board->heads; i++)
		next = vb_min(next, vb_head_quiet_until(&board->unit[i].head));
	return next;
}

static struct vb_head *head_at(struct vb_board *board, u32 address)
{
	u32 index = address / HEAD_STRIDE - 1;

	return index < board->heads ? &board->unit[index].head : NULL;
}

u32 vb_board_read(struct vb_board *board, u32 address)
{
	const u32 common[] = {
		0x444d4453, 0x00010000, board->heads, VB_TICK_HZ, board->program_slots,
	};
	struct vb_head *head = head_at(board, address);
	u32 value = 0;

	if (head)
		value = vb_head_read(head, address % HEAD_STRIDE);
	else if (address < sizeof(common))
		value = common[address / 4];
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_READ, .head = head ? address / HEAD_STRIDE - 1 : 0,
		.address = address, .value = value,
	}, NULL);
	return value;
}

void vb_board_write(struct vb_board *board, u32 address, u32 value)
{
	struct vb_head *head = head_at(board, address);
	u32 index = address / HEAD_STRIDE - 1;

	if (!head)
		return;
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_WRITE, .head = index, .address = address, .value = value,
	}, NULL);
	vb_head_write(head, address % HEAD_STRIDE, value);
	watch_pins(board, index);
}

void vb_board_stream(struct vb_board *board, u32 head, const void *data, size_t bytes)
{
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_STREAM, .head = head, .bytes = bytes,
	}, data);
	vb_head_stream(&board->unit[head].head, data, bytes);
}

void vb_board_trigger(struct vb_board *board, u32 index, bool high)
{
	struct vb_head *head = &board->unit[index].head;

	if (head->trigger_in == high)
		return;
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_TRIGGER, .head = index, .value = high,
	}, NULL);
	head->trigger_in = high;
	head->count.trigger_edges += high;
	vb_seq_trigger_edge(head, high);
	vb_head_update(head);
}

void vb_board_power_fail(struct vb_board *board, u32 head, bool high)
{
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_POWER_FAIL, .head = head, .value = high,
	}, NULL);
	board->unit[head].head.power_fail = high;
	vb_head_update(&board->unit[head].head);
}

bool vb_board_irq(const struct vb_board *board)
{
	for (u32 i = 0; i < board->heads; i++) {
		const struct vb_unit *unit = &board->unit[i];

		if (unit->head.irq_status & unit->head.irq_enable && !unit->irq_lost)
			return true;
	}
	return false;
}

void vb_board_gpio(struct vb_board *board, u32 head, u32 line, bool high)
{
	struct vb_dmd *dmd = vb_board_dmd(board, head);

	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_GPIO, .head = head, .address = line, .value = high,
	}, NULL);
	if (line <= VB_PIN_RESET_OEZ)
		vb_dmd_set_pin(dmd, line, high);
	else if (line == VB_LINE_FAN)
		dmd->heat.fan_boost = high;
	watch_pins(board, head);
}

u32 vb_board_inputs(const struct vb_board *board, u32 head)
{
	const struct vb_unit *unit = &board->unit[head];
	const struct vb_rails *rails = &unit->head.dmd->rails;
	const struct vb_rail *rail = rails->rail;
	u32 lines = (vb_rails_good(rails) && !unit->power_bad) << VB_LINE_POWER_GOOD |
		    unit->head.power_fail << VB_LINE_POWER_FAIL;

	for (int id = VB_LOGIC; id <= VB_VRESET; id++)
		lines |= (rail[id].failed || rail[id].warning) << (VB_LINE_FAULT + id);
	return lines;
}

void vb_board_cut_power(struct vb_board *board)
{
	for (u32 head = 0; head < board->heads; head++) {
		for (u32 line = 0; line <= VB_PIN_RESET_OEZ; line++)
			vb_board_gpio(board, head, line, false);
	}
}
