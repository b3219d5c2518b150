// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "board.h"

#define HEAD_STRIDE	0x1000

/* TIME first wraps this soon, so that a driver meets it in most tests. */
#define TICKS_TO_WRAP	(5U * (u32)VB_TICK_HZ)

/* From the release of its reset until the core answers */
#define RECOVERY_TICKS	(10 * VB_US)

struct vb_board *vb_board_new(void)
{
	struct vb_board *board = vb_zalloc(sizeof(*board));

	board->build = (struct vb_build){
		.minor = 2, .program_slots = 262144, .time_offset = -TICKS_TO_WRAP,
	};
	return board;
}

void vb_board_free(struct vb_board *board)
{
	for (u32 i = 0; i < board->heads; i++) {
		vb_landing_record(&board->unit[i].landing, NULL, false);
		vb_head_free(&board->unit[i].head);
	}
	vb_trace_close(board);
	free(board);
}

bool vb_board_add(struct vb_board *board, const char *part)
{
	struct vb_unit *unit = &board->unit[board->heads];

	if (board->heads == VB_HEADS || !vb_head_init(&unit->head, part, &board->build))
		return false;
	vb_dma_init(&unit->dma);
	vb_controller_init(&unit->controller);
	vb_landing_init(&unit->landing);
	vb_sensor_init(&unit->sensor, unit->head.dmd);
	vb_tmp75_init(&unit->window_sensor, unit->head.dmd, 0x48,
		      &unit->head.dmd->climate.window_celsius);
	vb_tmp75_init(&unit->source_sensor, unit->head.dmd, 0x49,
		      &unit->head.dmd->emitter.celsius);
	vb_humidity_sensor_init(&unit->humidity_sensor, unit->head.dmd);
	vb_expander_init(&unit->expander);
	vb_pwm_chip_init(&unit->pwm_chip);
	unit->i2c = (struct vb_i2c){
		.chips = { &unit->sensor.chip, &unit->window_sensor.chip,
			   &unit->humidity_sensor.chip, &unit->expander.chip,
			   &unit->pwm_chip.chip, &unit->source_sensor.chip },
		.due = VB_NEVER,
	};
	unit->good_when_off = true;
	memset(unit->edges, 0xff, sizeof(unit->edges));
	unit->trigger_period = VB_MS;
	unit->trigger_width = VB_US;
	board->heads++;
	return true;
}

struct vb_dmd *vb_board_dmd(struct vb_board *board, u32 head)
{
	return board->unit[head].head.dmd;
}

/* The next that the CPU may see. The sensors' conversions it has to ask for. */
static u64 next_outward_event(const struct vb_board *board)
{
	u64 next = VB_NEVER;

	for (u32 i = 0; i < board->planned_count; i++)
		next = vb_min(next, board->planned[i].due);
	for (u32 i = 0; i < board->heads; i++) {
		const struct vb_unit *unit = &board->unit[i];

		next = vb_min(next, vb_min(unit->dma.due, unit->i2c.due));
		next = vb_min(next, vb_port_due(&unit->head.port));
		next = vb_min(next, vb_optics_due(&unit->head.dmd->optics, board->now));
		next = vb_min(next, unit->trigger_changes ? unit->trigger_due : VB_NEVER);
		next = vb_min(next, vb_head_next_power_event(&unit->head));
		next = vb_min(next, vb_lamp_due(unit->head.dmd));
		if (unit->controller.fitted)
			next = vb_min(next, vb_min(unit->controller.due,
						   vb_lcdif_next_irq(&unit->lcdif)));
	}
	return next;
}

static u64 next_event(const struct vb_board *board)
{
	u64 next = next_outward_event(board);

	for (u32 i = 0; i < board->heads; i++) {
		const struct vb_unit *unit = &board->unit[i];

		next = vb_min(next, unit->sensor.due);
		next = vb_min(next, vb_min(unit->window_sensor.due, unit->source_sensor.due));
	}
	return next;
}

void vb_board_settle(struct vb_board *board, u32 head)
{
	struct vb_unit *unit = &board->unit[head];

	vb_lamp_run(unit->head.dmd);
	if (unit->controller.fitted) {
		vb_lcdif_run(&unit->lcdif, board->now,
			     vb_controller_frame_ticks(&unit->controller));
		vb_controller_run(&unit->controller, unit->head.dmd);
		vb_landing_run(&unit->landing, &unit->controller, &unit->lcdif, &board->bus,
			       unit->head.dmd, false);
	}
	vb_sensor_run(&unit->sensor);
	vb_watch(board, head);
}

static void run_port(struct vb_board *board, u32 head)
{
	struct vb_unit *unit = &board->unit[head];
	struct vb_port *port = &unit->head.port;

	vb_port_kick(port, &unit->dma, board->now);
	if (vb_port_due(port) <= board->now) {
		size_t bytes;

		if (port->failing && board->fail_channel && board->fail_channel(head))
			unit->dma.error = false;
		bytes = vb_port_deliver(port, board->burst);
		unit->head.count.port_bytes += bytes;
		if (bytes)
			vb_board_stream(board, head, board->burst, bytes);
		vb_port_kick(port, &unit->dma, board->now);
	}
}

static void run_unit(struct vb_board *board, u32 head)
{
	struct vb_unit *unit = &board->unit[head];

	if (unit->dma.due <= board->now) {
		size_t bytes = vb_dma_deliver(&unit->dma, &board->bus, board->burst);

		vb_board_stream(board, head, board->burst, bytes);
		vb_dma_kick(&unit->dma, &board->bus, board->now);
	}
	run_port(board, head);
	if (unit->trigger_changes && unit->trigger_due <= board->now) {
		u64 width = vb_min(unit->trigger_width, unit->trigger_period / 2);

		unit->trigger_due += unit->trigger_changes-- % 2 ? unit->trigger_period - width :
								   width;
		vb_board_trigger(board, head, !unit->head.trigger_in);
	}
	if (unit->window_sensor.due <= board->now)
		vb_tmp75_convert(&unit->window_sensor);
	if (unit->source_sensor.due <= board->now)
		vb_tmp75_convert(&unit->source_sensor);
	vb_board_settle(board, head);
	if (unit->i2c.due <= board->now)
		vb_board_finish_i2c(board, head);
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
		board->last_planned = board->now;
		vb_world_set(board, planned.head, planned.name, planned.value, stderr);
	}
}

void vb_board_advance(struct vb_board *board, u64 now)
{
	for (;;) {
		u64 next = next_event(board);

		if (board->now >= now && next > board->now)
			return;
		board->now = vb_max(board->now, vb_min(now, next));
		for (u32 i = 0; i < board->heads; i++)
			vb_head_advance(&board->unit[i].head, board->now);
		for (u32 i = 0; i < board->heads; i++)
			run_unit(board, i);
		run_planned(board);
	}
}

u64 vb_board_quiet_until(const struct vb_board *board)
{
	u64 next = next_outward_event(board);

	for (u32 i = 0; i < board->heads; i++)
		next = vb_min(next, vb_head_quiet_until(&board->unit[i].head));
	return next;
}

static struct vb_head *head_at(struct vb_board *board, u32 address)
{
	u32 index = address / HEAD_STRIDE - 1;

	return index < board->heads ? &board->unit[index].head : NULL;
}

/* Of the core's registers, only CONTROL and WHEEL_TICKS are cleared here. The mirrors park. */
static void drive_reset(struct vb_board *board, bool held)
{
	bool was_held = board->reset_ends == VB_NEVER;

	if (held == was_held)
		return;
	board->reset_ends = held ? VB_NEVER : board->now + RECOVERY_TICKS;
	board->core_resets += held;
	for (u32 i = 0; held && i < board->heads; i++) {
		board->unit[i].head.control = 0;
		vb_lock_write(&board->unit[i].head, VB_LOCK_REGISTERS, 0);
		vb_head_update(&board->unit[i].head);
	}
}

static bool answers(struct vb_board *board, u32 address)
{
	if (board->now < board->reset_ends)
		vb_break(&vb_board_dmd(board, 0)->rules, VB_RULE_CORE_IN_RESET, board->now,
			 "register %#x is used while the core is in reset", address);
	return board->now >= board->reset_ends;
}

u32 vb_board_read(struct vb_board *board, u32 address)
{
	u64 base = board->build.minor >= 2 ? board->build.store_base : 0;
	const u32 common[] = {
		0x444d4453, 0x00010000 | board->build.minor, board->heads, VB_TICK_HZ,
		board->build.program_slots,
		board->build.minor ? vb_time(&board->build, board->now) : 0,
		base | !!base, base >> 32,
	};
	struct vb_head *head = head_at(board, address);
	u32 value = 0;

	if (address == VB_CORE_RESET)
		value = board->reset_ends == VB_NEVER;
	else if (!answers(board, address))
		value = 0;
	else if (head)
		value = vb_head_read(head, address % HEAD_STRIDE);
	else if (address < sizeof(common))
		value = common[address / 4];
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_READ, .head = head ? address / HEAD_STRIDE - 1 : 0,
		.address = address, .value = value,
	}, NULL);
	if (head && address % HEAD_STRIDE == VB_PEEK_DATA)
		vb_watch_moment(board, address / HEAD_STRIDE - 1, VB_SIGNAL_PEEK);
	return value;
}

u64 vb_board_read_ticks(struct vb_board *board, u32 address)
{
	u64 ticks = board->register_read_ticks;

	if (address % HEAD_STRIDE == VB_PEEK_DATA)
		ticks += board->peek_read_ticks;
	if (address % HEAD_STRIDE == VB_FRAME_AGE && ++board->age_reads % 4 == 0)
		ticks += board->age_read_ticks;
	return ticks;
}

void vb_board_write(struct vb_board *board, u32 address, u32 value)
{
	struct vb_head *head = head_at(board, address);
	u32 index = address / HEAD_STRIDE - 1;

	if (address == VB_CORE_RESET) {
		vb_trace_add(board, (struct vb_record){
			.kind = VB_TRACE_WRITE, .address = address, .value = value,
		}, NULL);
		drive_reset(board, value & 1);
		return;
	}
	if (!answers(board, address) || !head)
		return;
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_WRITE, .head = index, .address = address, .value = value,
	}, NULL);
	vb_head_write(head, address % HEAD_STRIDE, value);
	vb_watch(board, index);
}

void vb_board_stream(struct vb_board *board, u32 head, const void *data, size_t bytes)
{
	vb_trace_add(board, (struct vb_record){
		.kind = VB_TRACE_STREAM, .head = head, .bytes = bytes,
	}, data);
	vb_head_stream(&board->unit[head].head, data, bytes);
	vb_watch_moment(board, head, VB_SIGNAL_STREAM);
}

void vb_board_port_write(struct vb_board *board, u32 head, u32 offset, u64 value, u32 bytes)
{
	struct vb_unit *unit = &board->unit[head];

	vb_port_write(&unit->head.port, &unit->dma, &unit->head.dmd->rules, board->now, offset,
		      value, bytes);
}

bool vb_board_port_request(const struct vb_board *board, u32 head)
{
	return vb_port_request(&board->unit[head].head.port, &board->unit[head].dma);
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
	vb_watch(board, head);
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
