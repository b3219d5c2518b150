// SPDX-License-Identifier: GPL-2.0-only
/* What the supervisor switches. Nothing here fails, and nothing takes time. */
#include "private.h"

#include <hw/dmd_wired_light.h>

#define board_of(at, member) \
	((struct dmd_sim_board *)((char *)(at) - offsetof(struct dmd_sim_board, member)))

static int set_rail(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	return 0;
}

static int set_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	return 0;
}

static void skip_time(struct dmd_power *power, u32 us)
{
}

static void forget(struct dmd_power *power)
{
}

static enum dmd_fault check_rails(struct dmd_power *power)
{
	return DMD_FAULT_NONE;
}

static enum dmd_interlock get_interlock(struct dmd_power *power)
{
	return DMD_INTERLOCK_CLOSED;
}

static const struct dmd_power_ops power_ops = {
	.set_rail = set_rail,
	.set_pin = set_pin,
	.wait = skip_time,
	.settle = skip_time,
	.forget = forget,
	.check = check_rails,
	.get_interlock = get_interlock,
};

static int start(struct dmd_port *port, unsigned int timeout_ms)
{
	return board_of(port, port)->config.part.power.type;
}

static void stop(struct dmd_port *port)
{
	board_of(port, port)->wheel = (struct dmd_wheel_status) {};
}

static int unpark(struct dmd_port *port, unsigned int watchdog_ms)
{
	return 0;
}

static int park(struct dmd_port *port)
{
	return 0;
}

static void ignore(struct dmd_port *port)
{
}

static void ignore_switch(struct dmd_port *port, bool on)
{
}

static enum dmd_port_fault get_fault(struct dmd_port *port)
{
	return DMD_PORT_OK;
}

static void get_wheel(struct dmd_port *port, struct dmd_wheel_status *status)
{
	*status = board_of(port, port)->wheel;
}

static const struct dmd_port_ops port_ops = {
	.start = start,
	.stop = stop,
	.unpark = unpark,
	.park = park,
	.halt = ignore,
	.set_idle = ignore_switch,
	.set_dark = ignore_switch,
	.feed = ignore,
	.get_fault = get_fault,
	.get_wheel = get_wheel,
};

static void set_gates(struct dmd_port *port, u16 level)
{
}

static u32 get_least_ppm(struct dmd_port *port)
{
	struct dmd_sim_board *board = board_of(port, port);
	u32 least_ppm = board->least_ppm;

	board->least_ppm = board->machine.demand.mean_ppm;
	return least_ppm;
}

static const struct dmd_gate_ops gate_ops = {
	.set_level = set_gates,
	.get_least_ppm = get_least_ppm,
};

static int set_shutter(struct dmd_beam *beam, bool open)
{
	board_of(beam, power.beam)->shutter_open = open;
	return 0;
}

static void halt_shutter(struct dmd_beam *beam)
{
	set_shutter(beam, false);
}

static int is_closed(struct dmd_beam *beam)
{
	return !board_of(beam, power.beam)->shutter_open;
}

static const struct dmd_shutter_ops shutter_ops = { set_shutter, halt_shutter, is_closed };

static void set_source(struct dmd_light *light, u16 level)
{
}

static u32 get_no_ppm(struct dmd_light *light)
{
	return 0;
}

static void set_ballast(struct dmd_light *light, bool on)
{
	board_of(light, power.light)->lamp_lit = on;
}

static int put_out(struct dmd_light *light)
{
	set_ballast(light, false);
	return 0;
}

static void set_fan(struct dmd_light *light, bool on)
{
}

static bool is_lit(struct dmd_light *light)
{
	return board_of(light, power.light)->lamp_lit;
}

/* These stand in for hw/dmd_wired_light.c. */
const struct dmd_light_kind dmd_constant_light = {
	.control = DMD_LIGHT_BY_SWITCH,
	.set_level = set_source,
	.get_least_ppm = get_no_ppm,
	.off = put_out,
};

const struct dmd_light_kind dmd_lamp_light = {
	.control = DMD_LIGHT_BY_SWITCH,
	.ballast = &(const struct dmd_ballast_ops) { set_ballast, set_fan, is_lit },
	.set_level = set_source,
	.get_least_ppm = get_no_ppm,
	.off = put_out,
};

/* A controller's description is read, and then refused. */
const struct dmd_light_kind dmd_pwm_light, dmd_enabled_light, dmd_controllers_light;
const struct dmd_light_kind dmd_controllers_lamp = { .ballast = &(struct dmd_ballast_ops) {} };

void dmd_sim_wire(struct dmd_sim_board *board)
{
	const struct dmd_config *config = &board->config;

	board->port = (struct dmd_port) { .ops = &port_ops, .gate_ops = &gate_ops };
	board->power = (struct dmd_power) {
		.ops = &power_ops,
		.wiring = config->wiring,
		.part = &config->part,
		.times = &config->times,
		.light.kind = config->light_kind,
		.beam.shutter = config->light.has_shutter ? &shutter_ops : NULL,
	};
	dmd_power_set_port(&board->power, &board->port);
}
