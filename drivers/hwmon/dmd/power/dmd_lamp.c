// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Lamps
 *
 * An arc lamp takes seconds to strike, and a minute or so to warm up or to cool down. Nothing
 * here waits: each state has a time at which it ends, and the machine's tick looks at it.
 * Whatever ends the enable leads through a whole cool-down, with the fan running.
 */

#include <linux/kernel.h>
#include <linux/minmax.h>

#include "dmd_lamp.h"

/* A ballast that has lost its arc fires again by itself, but not as soon as this (assumed). */
#define DMD_LAMP_POLL_MS	50

/* The lit signal may outlast the enable by this long (assumed). */
#define DMD_LAMP_FADE_MS	1000

const char *dmd_lamp_state_name(const struct dmd_lamp *lamp)
{
	static const char *const names[] = {
		[DMD_LAMP_COLD] = "cold",
		[DMD_LAMP_COOLING] = "cooling",
		[DMD_LAMP_STRIKING] = "striking",
		[DMD_LAMP_WARMING] = "warming",
		[DMD_LAMP_LIT] = "lit",
	};

	return lamp->times ? names[lamp->state] : "none";
}

/* @now_ms has been rounded down, and was read before the lines were set. */
static void dmd_lamp_enter(struct dmd_lamp *lamp, enum dmd_lamp_state state, u64 now_ms, u32 ms)
{
	lamp->state = state;
	lamp->began_ms = now_ms;
	lamp->ends_ms = now_ms + ms + DMD_LAMP_POLL_MS;
}

void dmd_lamp_cool(struct dmd_lamp *lamp, u64 now_ms)
{
	dmd_lamp_enter(lamp, DMD_LAMP_COOLING, now_ms, lamp->times->cool_down_ms);
	lamp->ready_ms = lamp->ends_ms;
	lamp->linger_ms = 0;
}

void dmd_lamp_init(struct dmd_lamp *lamp, const struct dmd_lamp_times *times, u64 now_ms)
{
	*lamp = (struct dmd_lamp) { .times = times };
	dmd_lamp_cool(lamp, now_ms);
}

void dmd_lamp_adopt(struct dmd_lamp *lamp, u64 now_ms)
{
	dmd_lamp_enter(lamp, DMD_LAMP_WARMING, now_ms, lamp->times->warm_up_ms);
}

void dmd_lamp_strike(struct dmd_lamp *lamp, struct dmd_light *light, u64 now_ms)
{
	const struct dmd_ballast_ops *ballast = light->kind->ballast;

	/* A signal that is active already would prove nothing. dmd_lamp_look() reports it. */
	if (ballast->is_lit(light))
		return;

	lamp->strikes++;
	ballast->set_fan(light, true);
	ballast->set_enable(light, true);
	dmd_lamp_enter(lamp, DMD_LAMP_STRIKING, now_ms, lamp->times->strike_ms);
}

void dmd_lamp_put_out(struct dmd_lamp *lamp, struct dmd_light *light, u64 now_ms)
{
	if (!dmd_lamp_is_enabled(lamp))
		return;

	light->kind->ballast->set_enable(light, false);
	lamp->lit = light->kind->ballast->is_lit(light);
	dmd_lamp_cool(lamp, now_ms);
}

static enum dmd_fault dmd_lamp_fail_strike(struct dmd_lamp *lamp, struct dmd_power *power,
					   u64 now_ms)
{
	const struct dmd_lamp_times *times = lamp->times;

	dmd_lamp_put_out(lamp, &power->light, now_ms);
	if (++lamp->failures < times->tries) {
		lamp->ready_ms -= times->cool_down_ms - times->retry_ms;
		return DMD_FAULT_NONE;
	}

	lamp->failures = 0;

	return dmd_power_fault(power, DMD_FAULT_LAMP_STRIKE,
			       "the lamp has not lit in %u strikes of %u ms", times->tries,
			       times->strike_ms);
}

static enum dmd_fault dmd_lamp_look_off(struct dmd_lamp *lamp, struct dmd_power *power, bool lit,
					u64 now_ms)
{
	const struct dmd_ballast_ops *ballast = power->light.kind->ballast;
	u64 off_ms = lamp->began_ms;

	lamp->stuck = lit && now_ms >= off_ms + DMD_LAMP_FADE_MS;
	if (lit) {
		/* It may be burning, so its cooling has yet to begin. */
		ballast->set_enable(&power->light, false);
		ballast->set_fan(&power->light, true);
		dmd_lamp_cool(lamp, now_ms);
		lamp->began_ms = off_ms;
	} else if (lamp->state == DMD_LAMP_COOLING && now_ms >= lamp->ends_ms) {
		ballast->set_fan(&power->light, false);
		lamp->state = DMD_LAMP_COLD;
	}
	if (!lamp->stuck)
		return DMD_FAULT_NONE;

	return dmd_power_fault(power, DMD_FAULT_LAMP_STUCK,
			       "the ballast says that the lamp is lit, although it is not enabled");
}

enum dmd_fault dmd_lamp_look(struct dmd_lamp *lamp, struct dmd_power *power, u64 now_ms)
{
	struct dmd_light *light = &power->light;
	bool lit = light->kind->ballast->is_lit(light);

	lamp->lit = lit;
	lamp->looked_ms = now_ms;
	if (!dmd_lamp_is_enabled(lamp))
		return dmd_lamp_look_off(lamp, power, lit, now_ms);

	if (lamp->state == DMD_LAMP_STRIKING) {
		if (!lit)
			return now_ms < lamp->ends_ms ? DMD_FAULT_NONE :
							dmd_lamp_fail_strike(lamp, power, now_ms);
		lamp->failures = 0;
		dmd_lamp_enter(lamp, DMD_LAMP_WARMING, now_ms, lamp->times->warm_up_ms);
	}

	if (!lit) {
		dmd_lamp_put_out(lamp, light, now_ms);
		return dmd_power_fault(power, DMD_FAULT_LAMP_OUT, "the lamp has gone out");
	}
	if (now_ms >= lamp->ends_ms)
		lamp->state = DMD_LAMP_LIT;

	return DMD_FAULT_NONE;
}

u64 dmd_lamp_due_ms(const struct dmd_lamp *lamp)
{
	return lamp->state == DMD_LAMP_COLD ? U64_MAX : lamp->looked_ms + DMD_LAMP_POLL_MS;
}

u32 dmd_lamp_wait_ms(const struct dmd_lamp *lamp, u64 now_ms)
{
	if (!lamp->times || lamp->state == DMD_LAMP_LIT)
		return 0;
	if (lamp->state == DMD_LAMP_WARMING)
		return max(lamp->ends_ms, now_ms + 1) - now_ms;

	return max(lamp->ready_ms, now_ms) - now_ms + lamp->times->warm_up_ms;
}
