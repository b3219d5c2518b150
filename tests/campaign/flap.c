// SPDX-License-Identifier: GPL-2.0-only
/* A fault that comes and goes, also in the middle of a retry, while a user does as they like. */

#include <string.h>

#include "campaign.h"

/* The longest pause, a sensor's first result, and a power-up */
#define BACK_MS		36000
#define MOST_RETRIES	6

enum asked { VIDEO, PATTERN, BLANK };

/* The user answers an offer as a compositor would. */
static void run(struct rig *rig, u32 ms)
{
	u64 until = rig_now(rig) + ms * VB_MS;

	while (rig_now(rig) < until) {
		u32 retries = rig->retries;

		rig_run(rig, vb_min(until, rig_now(rig) + 500 * VB_MS));
		if (rig->retries != retries && !rig->config.self_recovery)
			rig_show(rig, 0);
	}
}

static enum asked act(struct rig *rig)
{
	enum asked asked = draw(VIDEO, BLANK);

	if (asked == PATTERN && rig_is_controller(rig))
		asked = VIDEO;
	if (asked == BLANK)
		rig_blank(rig);
	else
		rig_show(rig, asked == PATTERN ? rig->config.max_level / 16 + 1 : 0);
	return asked;
}

static bool comes_back(struct rig *rig)
{
	for (u32 ms = 0; ms < BACK_MS && !is_lit(rig); ms += 500)
		run(rig, 500);
	return is_lit(rig);
}

/* A link or chipset that is dead fails to start, so a dip in the power has to come first. */
static void spoil_the_start(struct rig *rig, const struct fault *fault)
{
	set(rig, "power-fail", "1");
	run(rig, 10);
	set(rig, "power-fail", "0");
	set(rig, fault->name, fault->bad);
	run(rig, draw(1, 8000));
	set(rig, fault->name, fault->good);
}

/* The model makes the setting by itself, so it can come in the middle of a power-up. */
static void strike(struct rig *rig, const struct fault *fault)
{
	u64 due = rig_now(rig) + draw(1, 300 * VB_MS);

	if (rig->machine.retry.state == DMD_RETRY_WAITING && draw(0, 1))
		due = vb_max(due, rig->machine.retry.due_ms * VB_MS + draw(0, 1) * 250 * VB_MS +
			     draw(1, 60 * VB_MS));
	plan_at(rig, fault, due);
	run(rig, (due - rig_now(rig)) / VB_MS + 1 + dark_us(rig, fault) / 1000);
	run(rig, draw(1, 10) + draw(0, 1) * draw(0, 3000));
	expect(rig, !dark_us(rig, fault) || !is_lit(rig), "a retry has lit it under a fault");
	set(rig, fault->name, fault->good);
}

bool flap(struct rig *rig, const struct fault *fault)
{
	enum asked asked = VIDEO;
	bool gave_up;
	u32 retries;

	rig->config.self_recovery = draw(0, 3);
	for (u32 left = draw(1, 2 * MOST_RETRIES); left; left--) {
		if (!draw(0, 7))
			asked = act(rig);
		retries = rig->retries;
		if (!fault->dark_us && strstr(fault->name, "dead"))
			spoil_the_start(rig, fault);
		else
			strike(rig, fault);
		if (asked == VIDEO && draw(0, 1))
			comes_back(rig);
		expect(rig, asked == VIDEO || rig->retries == retries,
		       "a retry has come while no video was wanted");
	}

	/* A reading may be a second late, and a fault may still come of it. */
	run(rig, 2500);
	retries = rig->retries;
	if (asked != VIDEO && rig->machine.fault) {
		expect(rig, !comes_back(rig) && rig->retries == retries && rig->machine.fault,
		       "a fault has ended while no video was wanted");
	} else if (asked == VIDEO && !comes_back(rig)) {
		expect(rig, rig->machine.retry.state == DMD_RETRY_GAVE_UP &&
		       rig->retries >= MOST_RETRIES, "it has not recovered by itself");
	}
	gave_up = rig->machine.retry.state == DMD_RETRY_GAVE_UP;

	rig->config.self_recovery = false;
	rig_show(rig, 0);
	rig_run(rig, rig_now(rig) + (110 + rig->config.times.start_up_ms) * VB_MS);
	expect(rig, is_lit(rig), "a modeset has not released the latch");

	return gave_up;
}
