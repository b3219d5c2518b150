// SPDX-License-Identifier: GPL-2.0-only
/* The source's curves, sensor and fan, and a lid that is lifted while a user does as they like. */

#include "campaign.h"

void choose_source(struct rig *rig)
{
	struct dmd_config *config = &rig->config;

	config->interlock_input = !rig_is_controller(rig);
	if (!config->light.ungated && config->interlock_input && one_in(4)) {
		set(rig, "interface-minor", one_in(2) ? "1" : "0");
		config->interlock_line = true;
	} else if (config->light_kind->control != DMD_LIGHT_BY_POWER) {
		config->interlock_line = rig_is_controller(rig) || one_in(2);
	}

	/* Without its curve, such a source would give a third more than it is asked for. */
	if (config->light_kind->control == DMD_LIGHT_BY_LEVEL && rig->board->build.minor >= 2 &&
	    one_in(2)) {
		rig_fit_curves(rig, one_in(2) ? 0.1 : 0, 0.25);
		/* The tree's power has a margin for the curve's straight lines. */
		vb_board_dmd(rig->board, 0)->heat.light_watts *= 0.995;
	}

	config->cooling = (struct dmd_cooling_spec) {
		.has_sensor = one_in(2), .dim_mc = 120000, .stop_mc = 130000,
		.has_fan = one_in(2), .min_rpm = one_in(2) * 500,
	};
}

static void meddle(struct rig *rig)
{
	u32 choice = draw(0, 4);

	if (choice == 0)
		rig_blank(rig);
	else if (choice == 1 && rig->config.has_signal)
		set_number(rig, "", "video-unplugged", draw(0, 1));
	else if (choice == 1)
		rig_show(rig, rig->config.light.ungated ? DMD_LEVEL_FULL : 1000);
	else if (choice < 4)
		rig_show(rig, 0);
}

void lift_the_lid(struct rig *rig)
{
	static const struct fault ways[] = {
		{ "interlock", "open" }, { "interlock", "broken" }, { "interlock", "glitch" }
	};
	const struct vb_dmd *dmd = vb_board_dmd(rig->board, 0);
	u64 due = rig_now(rig) + draw(1, draw(0, 1) ? 60 * VB_MS : 900 * VB_MS);
	bool recovers = rig->config.self_recovery;
	u32 retries;

	rig->config.self_recovery = draw(0, 1);
	plan_at(rig, &ways[draw(0, 2)], due);
	while (rig_now(rig) < due) {
		meddle(rig);
		rig_run(rig, vb_min(due, rig_now(rig) + draw(1, 300 * VB_MS)));
	}

	rig_run(rig, rig_now(rig) + draw(1, 50 * VB_MS));
	expect(rig, !dmd->interlock.open || dmd_machine_rearm(&rig->machine) == -EBUSY,
	       "an open interlock has been rearmed");
	set(rig, "interlock", "closed");
	retries = rig->retries;
	for (u32 left = draw(1, 4); left; left--) {
		meddle(rig);
		rig_run(rig, rig_now(rig) + draw(1, 1500 * VB_MS));
	}
	rig_show(rig, 0);
	rig_run(rig, rig_now(rig) + (110 + rig->config.times.start_up_ms) * VB_MS);
	expect(rig, dmd->last_lit <= due + VB_MS && rig->retries == retries,
	       "the light has returned after the interlock");
	expect(rig, rig->machine.fault == DMD_FAULT_INTERLOCK, "the interlock is not named");

	rig->config.self_recovery = true;
	expect(rig, !dmd_machine_rearm(&rig->machine), "a closed interlock cannot be rearmed");
	for (int i = 0; i < 200 && (rig->machine.fault || !is_lit(rig)); i++)
		rig_run(rig, rig_now(rig) + 100 * VB_MS);
	expect(rig, !rig->machine.fault && is_lit(rig), "rearming has not brought the video back");
	rig->config.self_recovery = recovers;
}
