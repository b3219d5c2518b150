// SPDX-License-Identifier: GPL-2.0-only
/* The power sequence's operations and a controller's lights, on the model's lines. */

#include "rig.h"

enum { LINE_ENABLE = 1, LINE_LIGHT, LINE_READY = 5 };

#define GOOD		BIT(VB_LINE_POWER_GOOD)
#define FAIL		BIT(VB_LINE_POWER_FAIL)
#define READY		BIT(LINE_READY)
#define SIGNAL		BIT(VB_LINE_SIGNAL)

static struct rig *of_power(struct dmd_power *power)
{
	return container_of(power, struct rig, power);
}

static u32 bad_inputs(const struct rig *rig)
{
	u32 bad = (vb_board_inputs(rig->board, 0) ^ (GOOD | READY)) & (SIGNAL - 1);

	if (rig->masked || !rig->power.live)
		bad &= ~GOOD;
	if (!rig_is_controller(rig) || !rig->power.started || rig->power.starting)
		bad &= ~READY;
	return bad;
}

static void follow_interlock(struct rig *rig)
{
	bool open = !(vb_board_inputs(rig->board, 0) & BIT(VB_LINE_INTERLOCK));

	if (open && !rig->lid_open && rig->config.interlock_line) {
		rig->lid_opened = true;
		rig->alarm = true;
		dmd_power_halt(&rig->power, false);
	}
	rig->lid_open = open;
}

static void take_interrupts(struct rig *rig)
{
	u32 bad = bad_inputs(rig), edges = bad & ~rig->inputs;
	u32 signal = vb_board_inputs(rig->board, 0) & SIGNAL;

	if (rig->inputs & SIGNAL & ~signal) {
		rig->signal_lost = true;
		rig->alarm = true;
	}
	rig->inputs = bad | signal;
	rig->events |= edges;
	rig->alarm |= edges;
	if (edges)
		dmd_power_halt(&rig->power, false);
	/* A supply that fails does not wait for the shutter. */
	if (edges & (FAIL | GOOD | DMD_ALL_RAILS << VB_LINE_FAULT))
		rig_excuse_parking(rig, rig_now(rig) + rig->config.light.close_us * VB_US);
	follow_interlock(rig);
	if (vb_board_irq(rig->board))
		rig->alarm |= rig_take_irq(rig);
}

void rig_pass(struct rig *rig, u64 until, bool wake)
{
	for (take_interrupts(rig); rig_now(rig) < until && !(wake && rig->alarm);
	     take_interrupts(rig))
		rig_advance(rig, vb_min(until, vb_max(vb_board_quiet_until(rig->board),
						      rig_now(rig) + 1)));
}

static int set_rail(struct dmd_power *power, enum dmd_rail rail, bool on)
{
	struct rig *rig = of_power(power);

	rig->masked = on || power->wiring != &dmd_switched;
	if (power->wiring->supplies[rail])
		vb_board_gpio(rig->board, 0, rail, on);
	return 0;
}

static int set_pin(struct dmd_power *power, enum dmd_pin pin, bool high)
{
	static const u32 lines[] = { VB_PIN_PWRDNZ, VB_PIN_RESET_OEZ, LINE_ENABLE };

	if (pin != DMD_PIN_RESET_OEZ || power->part->power.needs_reset_oe)
		vb_board_gpio(of_power(power)->board, 0, lines[pin], high);
	return 0;
}

static void wait(struct dmd_power *power, u32 us)
{
	rig_pass(of_power(power), rig_now(of_power(power)) + us * VB_US, false);
}

static void settle(struct dmd_power *power, u32 us)
{
	struct rig *rig = of_power(power);
	u64 until = rig_now(rig) + us * VB_US;

	while (rig_now(rig) < until && !(rig->events & (FAIL | power->live << VB_LINE_FAULT))) {
		rig->alarm = false;
		rig_pass(rig, until, true);
	}
}

static void forget(struct dmd_power *power)
{
	of_power(power)->events = 0;
}

static enum dmd_fault check(struct dmd_power *power)
{
	struct rig *rig = of_power(power);
	u32 bad;

	rig->masked = power->wiring != &dmd_switched &&
		      (power->live != DMD_ALL_RAILS || power->starting);
	bad = rig->events | bad_inputs(rig);
	if (bad & FAIL)
		return DMD_FAULT_POWER_FAIL;
	if (bad >> VB_LINE_FAULT & power->live)
		return DMD_FAULT_REGULATOR;
	if (bad & GOOD)
		return DMD_FAULT_POWER_GOOD;
	return bad & READY ? DMD_FAULT_NOT_READY : DMD_FAULT_NONE;
}

static int is_ready(struct dmd_power *power)
{
	return vb_board_inputs(of_power(power)->board, 0) >> LINE_READY & 1;
}

static bool has_signal(struct dmd_power *power)
{
	struct rig *rig = of_power(power);
	bool lost = rig->signal_lost;

	rig->signal_lost = false;
	return !lost && vb_board_inputs(rig->board, 0) & SIGNAL;
}

static enum dmd_interlock get_interlock(struct dmd_power *power)
{
	struct rig *rig = of_power(power);
	bool opened = rig->lid_opened;

	rig->lid_opened = false;
	if (!(vb_board_inputs(rig->board, 0) & BIT(VB_LINE_INTERLOCK)))
		return DMD_INTERLOCK_OPEN;
	return opened ? DMD_INTERLOCK_TRIPPED : DMD_INTERLOCK_CLOSED;
}

const struct dmd_power_ops rig_power_ops = {
	set_rail, set_pin, wait, settle, forget, check, is_ready, has_signal, get_interlock
};

u32 rig_lit_ppm(struct rig *rig)
{
	u64 lit_ticks = vb_board_dmd(rig->board, 0)->lit_ticks;
	u32 ppm = (lit_ticks - rig->lit_ticks) * DMD_PPM / vb_max(rig_now(rig) - rig->looked, 1);

	rig->lit_ticks = lit_ticks;
	rig->looked = rig_now(rig);
	return ppm;
}

static struct rig *of_light(struct dmd_light *light)
{
	return container_of(light, struct rig, power.light);
}

static void pwm_set_level(struct dmd_light *light, u16 level)
{
	vb_board_dim(of_light(light)->board, 0, level);
	vb_board_gpio(of_light(light)->board, 0, LINE_LIGHT, level && !light->halted);
}

static u16 pwm_found_level(struct dmd_light *light)
{
	const struct vb_unit *unit = &of_light(light)->board->unit[0];

	return unit->head.dmd->steady_level ? unit->controller.level : 0;
}

static u32 pwm_get_least_ppm(struct dmd_light *light)
{
	return rig_lit_ppm(of_light(light));
}

static u32 own_get_least_ppm(struct dmd_light *light)
{
	return DMD_PPM;
}

static void pwm_halt(struct dmd_light *light)
{
	vb_board_gpio(of_light(light)->board, 0, LINE_LIGHT, false);
}

static int pwm_off(struct dmd_light *light)
{
	pwm_halt(light);
	return 0;
}

const struct dmd_light_kind rig_pwm_light = {
	.steady = true, .set_level = pwm_set_level, .get_least_ppm = pwm_get_least_ppm,
	.off = pwm_off, .halt = pwm_halt,
	.found_level = pwm_found_level,
};

/* The model's controller pays no heed to a line that its board does not have. */
const struct dmd_light_kind rig_enabled_light = {
	.control = DMD_LIGHT_BY_SWITCH, .steady = true, .set_level = pwm_set_level,
	.get_least_ppm = own_get_least_ppm, .off = pwm_off, .halt = pwm_halt,
	.found_level = pwm_found_level,
};

const struct dmd_light_kind rig_controllers_light = {
	.control = DMD_LIGHT_BY_POWER, .steady = true, .set_level = pwm_set_level,
	.get_least_ppm = own_get_least_ppm, .off = pwm_off, .halt = pwm_halt,
	.found_level = pwm_found_level,
};
