// SPDX-License-Identifier: GPL-2.0-only
/* Boards with a constant light, and a shutter that sticks. */

#include <string.h>

#include "campaign.h"

#define WARM_MC	50000

bool choose_constant(struct rig *rig)
{
	const struct dmd_config *config = &rig->config;
	bool enable = one_in(2), shutter = !one_in(3);

	/* The probe refuses a light that is too dense. One that is too warm would never shine. */
	if (config->max_level < DMD_LEVEL_FULL || config->part.heat.lit_max_mc ||
	    dmd_array_mc(&config->part.heat, 30000, config->source.power_uw) > WARM_MC)
		return false;

	rig_fit_constant(rig, enable, shutter, draw(100, 30000), draw(100, 30000));
	rig->shutter_sensed = shutter && !one_in(4);
	rig->config.park_in_light = !enable && !shutter && one_in(3);
	return true;
}

bool beam_falls(struct rig *rig)
{
	return rig->config.light.ungated && vb_optics_passes(&vb_board_dmd(rig->board, 0)->optics);
}

bool is_held_off(struct rig *rig)
{
	const struct vb_dmd *dmd = vb_board_dmd(rig->board, 0);

	return beam_falls(rig) && !rig->config.park_in_light && dmd->rails.pin[VB_PIN_RUNNING] &&
	       rig->machine.state == DMD_STATE_RESTING && !is_lit(rig);
}

void excuse_both(struct rig *rig, const struct fault *one, const struct fault *other, u64 due)
{
	if (!strcmp(one->name, "link-dead") || !strcmp(one->name, "chipset-dead"))
		rig_excuse_parking(rig, due + rig->config.light.close_us * VB_US);
	if (!strcmp(one->bad, "stuck-open") && !rig->config.light.has_enable &&
	    strcmp(other->name, "underrun"))
		rig_excuse_parking(rig, VB_NEVER);
}

void stick(struct rig *rig)
{
	struct dmd_machine *m = &rig->machine;
	bool open = draw(0, 1);
	u32 ms = rig->config.rest_ms + 70;

	set(rig, "shutter", open ? "stuck-open" : "stuck-closed");

	/* Each of these closes the shutter. */
	switch (draw(0, 3)) {
	case 0:
		rig_blank(rig);
		break;
	case 1:
		m->requested = 0;
		dmd_apply_level(m);
		break;
	case 2:
		dmd_machine_interrupt(m, DMD_FAULT_STOPPED, "");
		break;
	default:
		set(rig, "underrun", "1");
		ms += 50;
	}
	rig_run(rig, rig_now(rig) + ms * VB_MS);
	set(rig, "underrun", "0");
	expect(rig, !open || m->fault, "a shutter that is stuck open is no fault");

	m->requested = DMD_LEVEL_FULL;
	rig_show(rig, draw(0, 1) * DMD_LEVEL_FULL);
	rig_run(rig, rig_now(rig) + draw(40, 3000) * VB_MS);
	expect(rig, m->fault == DMD_FAULT_SHUTTER, "a stuck shutter is not named");
	expect(rig, !is_lit(rig), "light leaves past a stuck shutter");

	set(rig, "shutter", "ok");
	rig_run(rig, rig_now(rig) + 300 * VB_MS);
	expect_off(rig, "it has stayed on behind a shutter that has come free");
}
