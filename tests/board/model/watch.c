// SPDX-License-Identifier: GPL-2.0-only
#include "board.h"

/* The first fall of one of these begins the power-down. */
#define POWER_SIGNALS	((VB_BIT(VB_PIN_RESET_OEZ) - 1) | VB_BIT(VB_PIN_LINK) | \
			 VB_BIT(VB_SIGNAL_ENABLE))

const char *vb_signal_name(u32 signal)
{
	static const char * const names[VB_SIGNALS - VB_PINS] = {
		"enable", "ready", "light-enable", "source", "shutter", "peek", "i2c", "stream",
	};

	return signal < VB_PINS ? vb_pin_names[signal] : names[signal - VB_PINS];
}

/* Starts the delay of each planned setting whose last edge has come. */
static void count_edges(struct vb_board *board, u32 head, u32 rises, u32 falls)
{
	for (u32 i = 0; i < board->planned_count; i++) {
		struct vb_planned *planned = &board->planned[i];
		u32 edges = (rises & planned->rises) | (falls & planned->falls);

		if (planned->head != head || !planned->edges)
			continue;
		planned->edges -= vb_min(planned->edges, __builtin_popcount(edges));
		if (!planned->edges)
			planned->due = board->now + planned->delay;
	}
}

static void time_response(struct vb_unit *unit, u64 now, u32 falls)
{
	struct vb_response *response = &unit->response;
	u64 ticks = now - response->start;

	if (!unit->lit)
		response->light_off = vb_min(response->light_off, ticks);
	if (!(unit->signals & (VB_BIT(VB_PIN_RUNNING) | VB_BIT(VB_SIGNAL_READY))))
		response->park = vb_min(response->park, ticks);
	if (falls & POWER_SIGNALS || !(unit->signals & POWER_SIGNALS))
		response->power_down = vb_min(response->power_down, ticks);
	if (!(unit->signals & VB_BIT(VB_PIN_LOGIC)))
		response->logic_off = vb_min(response->logic_off, ticks);
}

static u32 signals(const struct vb_unit *unit)
{
	const struct vb_controller *controller = &unit->controller;
	u32 levels = controller->enable << VB_SIGNAL_ENABLE |
		     (controller->state == VB_CONTROLLER_READY) << VB_SIGNAL_READY |
		     controller->light_enable << VB_SIGNAL_LIGHT_ENABLE |
		     unit->head.dmd->optics.enable << VB_SIGNAL_SOURCE |
		     unit->head.dmd->optics.open << VB_SIGNAL_SHUTTER;

	for (int pin = 0; pin < VB_PINS; pin++)
		levels |= unit->head.dmd->rails.pin[pin] << pin;
	return levels;
}

void vb_watch(struct vb_board *board, u32 head)
{
	struct vb_unit *unit = &board->unit[head];
	u32 levels = signals(unit), changed = levels ^ unit->signals;
	bool lit = vb_head_lit(&unit->head) || unit->head.dmd->steady_level;

	if (!changed && lit == unit->lit)
		return;
	if (lit > unit->lit || changed & levels & POWER_SIGNALS)
		unit->response.under_way = false;
	unit->signals = levels;
	unit->lit = lit;

	for (u32 signal = 0; signal < VB_LEVELS; signal++) {
		if (changed & VB_BIT(signal))
			unit->edges[signal][levels >> signal & 1] = board->now;
	}
	count_edges(board, head, changed & levels, changed & ~levels);
	time_response(unit, board->now, changed & ~levels);
}

void vb_watch_moment(struct vb_board *board, u32 head, enum vb_signal signal)
{
	count_edges(board, head, VB_BIT(signal), 0);
}

void vb_watch_fault(struct vb_board *board, u32 head, const char *cause, bool present)
{
	struct vb_unit *unit = &board->unit[head];
	struct vb_response *response = &unit->response;

	if (present && !response->under_way) {
		*response = (struct vb_response){
			.start = board->now, .light_off = VB_NEVER, .park = VB_NEVER,
			.power_down = VB_NEVER, .logic_off = VB_NEVER,
		};
		snprintf(response->cause, sizeof(response->cause), "%s", cause);
		time_response(unit, board->now, 0);
	}
	response->under_way = present;
}
