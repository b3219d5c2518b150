// SPDX-License-Identifier: GPL-2.0-only
#include "dmd.h"

/* A new arc gives this share of the light. */
#define FIRST_LEVEL		(VB_FULL_LEVEL / 4)

/* Still air cools this many times more slowly. */
#define STILL_AIR_FACTOR	4

/* From the loss of its arc until the ballast fires again by itself */
#define REFIRE_TICKS		(500 * VB_MS)

const char * const vb_lamp_signal_names[] = { "ok", "stuck-low", "stuck-high" };

void vb_lamp_init(struct vb_lamp *lamp)
{
	*lamp = (struct vb_lamp){
		.strike_ticks = 300 * VB_MS, .warm_up_ticks = 30 * VB_TICK_HZ,
		.cool_down_ticks = 60 * VB_TICK_HZ, .igniter_ticks = 6 * VB_TICK_HZ,
		.rest_ticks = 15 * VB_TICK_HZ,
		.fired_at = VB_NEVER, .fires_at = VB_NEVER, .lights_at = VB_NEVER,
	};
}

static bool fitted(const struct vb_dmd *dmd)
{
	return dmd->optics.source == VB_SOURCE_LAMP;
}

static double seconds(u64 ticks)
{
	return (double)ticks / VB_TICK_HZ;
}

static void pass_time(struct vb_lamp *lamp, u64 now)
{
	u64 cooled = lamp->blown ? now - lamp->seen :
		     now / STILL_AIR_FACTOR - lamp->seen / STILL_AIR_FACTOR;

	if (lamp->burning) {
		lamp->burnt_ticks += now - lamp->seen;
		lamp->hot_ticks = lamp->cool_down_ticks;
	} else {
		lamp->hot_ticks -= vb_min(lamp->hot_ticks, cooled);
	}
	lamp->seen = now;
}

static void fire(struct vb_dmd *dmd)
{
	struct vb_lamp *lamp = &dmd->lamp;

	lamp->strikes++;
	lamp->fires_at = VB_NEVER;
	lamp->fired_at = dmd->now;
	if (dmd->now < lamp->rested_at)
		vb_break(&dmd->rules, VB_RULE_LAMP_IGNITER, dmd->now,
			 "a strike came %.3f s before the igniter had rested",
			 seconds(lamp->rested_at - dmd->now));

	if (lamp->hot_ticks)
		vb_break(&dmd->rules, VB_RULE_LAMP_HOT, dmd->now,
			 "the lamp was struck with %.3f s of its cooling to go",
			 seconds(lamp->hot_ticks));
	else if (lamp->failures)
		lamp->failures--;
	else
		lamp->lights_at = dmd->now + lamp->strike_ticks;
}

static void follow_enable(struct vb_dmd *dmd)
{
	struct vb_lamp *lamp = &dmd->lamp;
	bool enabled = dmd->optics.enable &&
		       (lamp->behind_controller ? !lamp->starved : vb_optics_enabled(&dmd->optics));

	if (enabled && !lamp->enabled && !lamp->burning)
		lamp->fires_at = dmd->now;
	lamp->enabled = enabled;
	if (enabled)
		return;

	if (lamp->fired_at != VB_NEVER)
		lamp->rested_at = dmd->now + lamp->rest_ticks;
	lamp->fired_at = VB_NEVER;
	lamp->fires_at = VB_NEVER;
	lamp->lights_at = VB_NEVER;
	lamp->burning &= lamp->stuck;
}

static void follow_fan(struct vb_dmd *dmd)
{
	struct vb_lamp *lamp = &dmd->lamp;
	bool blown = lamp->fan || lamp->own_fan;

	if (!blown && lamp->burning)
		vb_break(&dmd->rules, VB_RULE_LAMP_FAN, dmd->now, "the lamp burns with no fan");
	else if (!blown && lamp->blown && lamp->hot_ticks)
		vb_break(&dmd->rules, VB_RULE_LAMP_RUN_ON, dmd->now,
			 "the fan stopped with %.3f s of the lamp's cooling to go",
			 seconds(lamp->hot_ticks));
	lamp->blown = blown;
}

void vb_lamp_run(struct vb_dmd *dmd)
{
	struct vb_lamp *lamp = &dmd->lamp;

	if (!fitted(dmd))
		return;

	pass_time(lamp, dmd->now);
	follow_enable(dmd);
	if (dmd->now >= lamp->fires_at)
		fire(dmd);
	if (dmd->now >= lamp->lights_at) {
		lamp->burning = true;
		lamp->ignitions++;
		lamp->lit_at = dmd->now;
		lamp->lights_at = VB_NEVER;
		lamp->fired_at = VB_NEVER;
		if (dmd->part->no_lamp)
			vb_break(&dmd->rules, VB_RULE_LAMP_UNRATED, dmd->now,
				 "the datasheet has no limits for a lamp");
	}
	if (lamp->fired_at != VB_NEVER && dmd->now - lamp->fired_at > lamp->igniter_ticks)
		vb_break(&dmd->rules, VB_RULE_LAMP_IGNITER, dmd->now,
			 "the igniter has fired for over %.3f s", seconds(lamp->igniter_ticks));
	follow_fan(dmd);
}

u64 vb_lamp_due(const struct vb_dmd *dmd)
{
	return vb_sooner(vb_sooner(VB_NEVER, dmd->lamp.lights_at, dmd->now), dmd->lamp.fires_at,
			 dmd->now);
}

u16 vb_lamp_level(const struct vb_dmd *dmd)
{
	const struct vb_lamp *lamp = &dmd->lamp;
	u64 age = dmd->now - lamp->lit_at;

	if (!lamp->burning)
		return 0;
	if (age >= lamp->warm_up_ticks)
		return VB_FULL_LEVEL;
	return FIRST_LEVEL + (VB_FULL_LEVEL - FIRST_LEVEL) * age / lamp->warm_up_ticks;
}

void vb_lamp_shine(struct vb_dmd *dmd, struct vb_beam *beam)
{
	if (!fitted(dmd))
		return;

	vb_lamp_run(dmd);
	beam->level = dmd->lamp.behind_controller ? 0 : vb_lamp_level(dmd);
	beam->until = vb_min(beam->until, vb_lamp_due(dmd));
}

bool vb_lamp_says_lit(const struct vb_dmd *dmd)
{
	const struct vb_lamp *lamp = &dmd->lamp;

	if (lamp->signal != VB_LAMP_SIGNAL_OK)
		return lamp->signal == VB_LAMP_SIGNAL_HIGH;
	return lamp->burning;
}

void vb_lamp_go_out(struct vb_dmd *dmd)
{
	struct vb_lamp *lamp = &dmd->lamp;

	vb_lamp_run(dmd);
	if (lamp->burning)
		lamp->fires_at = dmd->now + REFIRE_TICKS;
	lamp->burning = false;
}

void vb_lamp_cut_power(struct vb_dmd *dmd)
{
	vb_lamp_run(dmd);
	dmd->optics.enable &= !fitted(dmd);
	dmd->lamp.burning = false;
	dmd->lamp.fan = false;
	dmd->lamp.blown = false;
}

void vb_lamp_report(const struct vb_dmd *dmd, FILE *out)
{
	const struct vb_lamp *lamp = &dmd->lamp;
	const char *state = lamp->hot_ticks ? "cooling" : "cold";

	if (!fitted(dmd))
		return;
	if (lamp->burning)
		state = vb_lamp_level(dmd) < VB_FULL_LEVEL ? "warming" : "lit";
	else if (lamp->fired_at != VB_NEVER)
		state = "striking";

	fprintf(out, "  \"lamp\": {\"state\": \"%s\", \"enable\": %s, \"fan\": %s, ", state,
		vb_json_bool(dmd->optics.enable), vb_json_bool(lamp->blown));
	fprintf(out, "\"strikes\": %llu, \"ignitions\": %llu, \"burnt_ns\": %llu},\n",
		lamp->strikes, lamp->ignitions, lamp->burnt_ticks * VB_TICK_NS);
}
