// SPDX-License-Identifier: GPL-2.0-only
/* Boards with a phosphor wheel, which takes seconds to lock, and so have a scenario of their own */

#include <math.h>

#include "campaign.h"

#define TIMEOUT_MS	6000
/* A look at the wheel may be this late. */
#define POLL_MS		(DMD_POLL_MS + 10)

static const struct mishap {
	struct fault fault;
	enum dmd_fault cause;
} mishaps[] = {
	{ { "wheel-stall", "1", "0" }, DMD_FAULT_WHEEL_STALLED },
	{ { "wheel-index-lost", "1", "0" }, DMD_FAULT_WHEEL_STALLED },
	{ { "wheel-jitter-us", "150", "2" }, DMD_FAULT_WHEEL_UNLOCKED },
};

static u32 choose_rpm(void)
{
	return 1200 * draw(3, 12);
}

void choose_wheel(struct rig *rig)
{
	rig_fit_wheel(rig, choose_rpm(), TIMEOUT_MS);
}

static const struct vb_wheel *model(struct rig *rig)
{
	return &vb_board_dmd(rig->board, 0)->wheel;
}

static void run_ms(struct rig *rig, u32 ms)
{
	rig_run(rig, rig_now(rig) + ms * VB_MS);
}

static void await_light(struct rig *rig, const char *what)
{
	struct dmd_machine *m = &rig->machine;

	for (u32 ms = 0; model(rig)->locked_until != VB_NEVER; ms += 50) {
		expect(rig, ms < 40000, what);
		expect(rig, !dmd_applied_uw(m), "heat is counted while the wheel has no lock");
		run_ms(rig, 50);
	}
	run_ms(rig, 20);
	expect(rig, !m->fault && is_lit(rig), what);
	expect(rig, fabs(m->wheel.status.rpm - vb_wheel_rpm(model(rig))) < 30 &&
	       m->wheel.status.goal_rpm == rig->wheel_rpm, "the wheel's speed is wrong");
}

static void expect_spun_down(struct rig *rig)
{
	expect_off(rig, "it has not powered down");
	expect(rig, !model(rig)->drive && !rig->machine.wheel.status.goal_rpm,
	       "the wheel's motor has been left on");
}

static void suffer(struct rig *rig, const struct mishap *mishap, bool locked)
{
	struct dmd_machine *m = &rig->machine;
	enum dmd_fault cause = mishap->cause;
	bool at_once = locked && cause == DMD_FAULT_WHEEL_STALLED;
	u32 ms;

	set(rig, mishap->fault.name, mishap->fault.bad);
	if (!locked)
		rig_show(rig, 0);
	for (ms = 0; !m->fault && ms < TIMEOUT_MS + 2 * POLL_MS; ms += 10)
		run_ms(rig, 10);
	expect(rig, m->fault == cause, "a wheel's fault is not named");
	expect(rig, !at_once || ms <= 40, "a wheel that has stopped is noticed late");
	expect(rig, locked || ms > TIMEOUT_MS - POLL_MS, "a wheel is not given its time to lock");
	expect_spun_down(rig);
	set(rig, mishap->fault.name, mishap->fault.good);
}

/* Each time it strays it locks again, but it never stays so. */
static void wobble(struct rig *rig)
{
	for (u32 i = 0; i < 200 && !rig->machine.fault; i++) {
		set(rig, "wheel-jitter-us", "150");
		run_ms(rig, 100);
		set(rig, "wheel-jitter-us", "2");
		run_ms(rig, 2500);
	}
	expect(rig, rig->machine.fault == DMD_FAULT_WHEEL_UNLOCKED, "a wheel may stray for ever");
}

void spin(struct rig *rig, const struct fault *other)
{
	const struct mishap *mishap = &mishaps[draw(0, ARRAY_SIZE(mishaps) - 1)];
	struct dmd_machine *m = &rig->machine;

	rig->config.self_recovery = true;
	rig_start(rig);
	if (draw(0, 3))
		rig_show(rig, 0);
	else
		suffer(rig, mishap, false);
	await_light(rig, "the wheel has not come to give light");

	switch (draw(0, 4)) {
	case 0:
		/* The rest is long enough for the wheel to run on through the modeset. */
		rig->config.rest_ms += 1000;
		rig->wheel_rpm = 3600 + (rig->wheel_rpm - 3600 + 1200 * draw(1, 9)) % 12000;
		rig_show(rig, 0);
		expect(rig, !is_lit(rig), "a new speed has not ended the light");
		break;
	case 1:
		plan_at(rig, other, rig_now(rig) + draw(1, 40 * VB_MS));
		run_ms(rig, 50 + other->dark_us / 1000);
		expect(rig, !other->dark_us || !is_lit(rig), "the light has outlived a fault");
		set(rig, other->name, other->good);
		run_ms(rig, 1300);
		rig_show(rig, 0);
		break;
	case 2:
		if (one_in(4))
			wobble(rig);
		else
			suffer(rig, mishap, true);
		break;
	default:
		suffer(rig, mishap, true);
	}
	await_light(rig, "the wheel has not recovered");
	expect(rig, m->wheel.lock_ms && m->wheel.lock_ms < TIMEOUT_MS, "the lock's time is wrong");

	if (one_in(4))
		try_the_lid(rig);

	rig_blank(rig);
	run_ms(rig, rig->config.rest_ms + 2);
	expect_spun_down(rig);
}
