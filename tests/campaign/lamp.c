// SPDX-License-Identifier: GPL-2.0-only
/* Boards with a lamp, whose minutes are seconds here. The model's rules judge the order. */

#include <string.h>

#include "campaign.h"

#define WARM_MC	50000

static const struct fault lamp_faults[] = {
	{ "lamp-failures", "1", "0" },
	{ "lamp-failures", "1000", "0" },
	{ "lamp-out", "1", "0" },
};

bool choose_lamp(struct rig *rig)
{
	struct dmd_config *config = &rig->config;
	struct dmd_light_source source = config->source;
	struct dmd_lamp_times times = { .tries = draw(1, 3), .cool_down_ms = draw(1000, 1500) };
	struct dmd_part part = config->part;
	struct dmd_light_limit limit;

	if (!dmd_light_take_lamp(&part))
		return false;
	source.power_uw = draw(10, 25) * 1000000;
	if (part.light.lamp_rows)
		source.band_ppm[DMD_BAND_UV] = 51;
	if (dmd_light_max_level(&part, &source, &limit) < DMD_LEVEL_FULL ||
	    part.heat.lit_max_mc || dmd_array_mc(&part.heat, 30000, source.power_uw) > WARM_MC)
		return false;

	times.strike_ms = draw(100, 300);
	times.retry_ms = draw(500, times.cool_down_ms);
	times.warm_up_ms = draw(500, 700);
	times.linger_ms = rig_is_controller(rig) ? 0 : draw(0, 1) * draw(0, 1500);
	config->part = part;
	config->source = source;
	set_number(rig, "", "light-watts", source.power_uw / 1000000);
	config->max_level = DMD_LEVEL_FULL;
	/* Worn mirrors would leave no room for a light that cannot be dimmed. */
	config->wear_averaging_s = 3600000;
	config->self_recovery = draw(0, 1);
	set(rig, "light", "pwm");
	rig_fit_lamp(rig, &times);
	set_number(rig, "lamp", "strike-us", draw(0, times.strike_ms * 1000));
	if (!rig_is_controller(rig) && draw(0, 1)) {
		rig_fit_switches(rig, true, true, draw(100, 30000), draw(100, 30000));
		rig->shutter_sensed = draw(0, 1);
	}
	return true;
}

/* The longest from a modeset until steady light, with every strike that is allowed */
static u32 longest_ms(const struct rig *rig)
{
	const struct dmd_lamp_times *times = &rig->config.lamp;

	return rig->config.times.start_up_ms + times->cool_down_ms + times->warm_up_ms + 400 +
	       times->tries * (times->strike_ms + times->retry_ms + 200);
}

static void run_ms(struct rig *rig, u32 ms)
{
	rig_run(rig, rig_now(rig) + ms * VB_MS);
}

static void interfere(struct rig *rig, const struct fault *board_fault)
{
	const struct fault *fault = draw(0, 2) ? &lamp_faults[draw(0, 2)] : board_fault;
	u64 due = rig_now(rig) + draw(1, 2500 * VB_MS), end = due + draw(0, 2500) * VB_MS;

	plan_at(rig, fault, due);
	excuse_both(rig, fault, fault, due);
	while (rig_now(rig) < end) {
		act_at_random(rig);
		run_ms(rig, draw(0, 1) ? draw(0, 300) : draw(0, 2500));
		expect(rig, true, "");
	}
	set(rig, fault->name, fault->good);
	run_ms(rig, 1300);
}

bool burn(struct rig *rig, const struct fault *board_fault)
{
	const struct vb_lamp *lamp = &vb_board_dmd(rig->board, 0)->lamp;
	const struct dmd_lamp_times *times = &rig->config.lamp;
	struct dmd_machine *m = &rig->machine;
	bool dead = !draw(0, 2);
	u64 strikes;

	rig_start(rig);
	rig_show(rig, 0);
	run_ms(rig, draw(0, 3000));
	interfere(rig, board_fault);

	m->requested = DMD_LEVEL_FULL;
	rig_show(rig, 0);
	run_ms(rig, longest_ms(rig));
	expect(rig, !m->fault && is_lit(rig) && m->lamp.state == DMD_LAMP_LIT,
	       "the lamp has not recovered");

	if (one_in(4)) {
		try_the_lid(rig);
		run_ms(rig, times->warm_up_ms);
	}

	strikes = lamp->strikes;
	rig_blank(rig);
	if (times->linger_ms > 10 && draw(0, 1)) {
		run_ms(rig, draw(0, times->linger_ms - 10) / 2);
		rig_show(rig, 0);
		run_ms(rig, 100);
		expect(rig, times->linger_ms < 400 || (is_lit(rig) && lamp->strikes == strikes),
		       "a short blank has cost a strike");
		rig_blank(rig);
	}

	if (dead) {
		run_ms(rig, times->linger_ms + 60);
		strikes = lamp->strikes;
		set(rig, "lamp-failures", "1000");
		rig_show(rig, 0);
		run_ms(rig, longest_ms(rig) + 3000);
		expect(rig, m->fault == DMD_FAULT_LAMP_STRIKE, "a dead lamp is not named");
		expect(rig, lamp->strikes == strikes + times->tries, "the strikes are not bounded");
		rig_blank(rig);
	}

	run_ms(rig, times->linger_ms + times->cool_down_ms + rig->config.rest_ms + 300);
	expect_off(rig, "the lamp's board has not powered down");
	return dead;
}
