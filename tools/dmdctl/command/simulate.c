// SPDX-License-Identifier: GPL-2.0-only
/* What the simulator needs besides: its surroundings, its triggers, and the passing of its time. */
#include <math.h>

#include "projector.h"
#include "read/text.h"

/* By the wall, what the simulator does shows no later than this. */
#define PACE_NS		(NS_PER_S / 50)
#define MIN_PERIOD_NS	100
/* Triggers go on for longer than anybody waits: over thirty years. */
#define TRIGGERS_NS	(1000000000 * NS_PER_S)

bool is_simulated(const struct dmd *dmd)
{
	struct dmd_info info;

	dmd_get_info(dmd, &info);
	return info.flags & DMD_SIMULATED;
}

bool names_simulator(void)
{
	return !strncmp(option_text(OPT_DEVICE) ?: "", "sim:", strlen("sim:"));
}

static void need_simulator(enum option_id id)
{
	if (option_text(id) && !names_simulator())
		die_usage("%s is for the simulator, as with --device sim:dlp7000", option_name(id));
}

static s32 option_ceramic_mc(void)
{
	const char *text = option_text(OPT_CERAMIC);
	double celsius = *text == '-' ? -scan_number(text + 1) : scan_number(text);

	if (!(fabs(celsius) < 1e6))
		die_usage("--ceramic is '%s'; it must be in degrees Celsius, as in 40.5", text);
	return lround(celsius * 1e3);
}

static u32 option_wear_ppm(void)
{
	int level = scan_level(option_text(OPT_WORN));

	if (level < 0)
		die_usage("--wear is '%s'; it must be from 0%% to 100%%, with the sign",
			  option_text(OPT_WORN));
	return lround(1e4 * level / DMD_FULL) * 100;
}

void surround_simulator(const struct dmd_device *head)
{
	struct dmd_sim_surroundings surroundings;
	/* A simulated DMD lasts only while it is open. */
	static struct dmd *kept;

	if (kept || (!option_text(OPT_CERAMIC) && !option_text(OPT_WORN)))
		return;
	must(dmd_open(head->name, DMD_OPEN_LOOK, &kept));
	must(dmd_sim_get_surroundings(kept, &surroundings));
	if (option_text(OPT_CERAMIC)) {
		surroundings.ambient_mc = option_ceramic_mc();
		surroundings.cooler_mc_per_w = 0;
	}
	if (option_text(OPT_WORN))
		surroundings.wear_ppm = option_wear_ppm();
	must(dmd_sim_set_surroundings(kept, &surroundings));
}

void check_simulator_options(void)
{
	need_simulator(OPT_CERAMIC);
	need_simulator(OPT_WORN);
	need_simulator(OPT_TRIGGER_EVERY);
	need_simulator(OPT_SAVE_LIGHT);
}

u64 option_trigger_period_ns(const struct dmd *dmd, bool waits_for_pin)
{
	u64 period_ns = option_time_ns(OPT_TRIGGER_EVERY, DMD_MAX_TIME_NS, 0);

	if (!option_text(OPT_TRIGGER_EVERY)) {
		if (waits_for_pin && is_simulated(dmd) && !option_text(OPT_FOR))
			die_usage("no trigger would reach the simulator; give --trigger-every");
		return 0;
	}
	if (!waits_for_pin)
		die_usage("--trigger-every needs --trigger-in rising, falling, high or low");
	if (period_ns < MIN_PERIOD_NS)
		die_usage("--trigger-every must be at least %s",
			  dmd_format_time(MIN_PERIOD_NS).text);
	return period_ns;
}

void start_triggers(struct dmd *dmd, u64 period_ns)
{
	if (period_ns)
		must(dmd_sim_trigger(dmd, TRIGGERS_NS / period_ns, period_ns, 0, period_ns));
}

static bool keeps_pace(const struct projector *projector)
{
	return projector->child > 0 || projector->awaits_world ||
	       (projector->endless && !option_text(OPT_FOR));
}

void poll_simulator(struct projector *projector, struct pollfd *watched, size_t count, u64 ns,
		    u32 until)
{
	struct dmd *dmd = projector->dmd;
	struct timespec timeout = {};
	u64 began_ns = now_ns(), ahead_ns = 0;

	if (keeps_pace(projector)) {
		/* A stream's own waits have moved the clock too. */
		ahead_ns = min_t(u64, dmd_now(dmd) - projector->polled_ns, PACE_NS);
		ns = min(ns, PACE_NS);
		timeout.tv_nsec = ahead_ns + ns;
	}
	if (ppoll(watched, count, &timeout, NULL) > 0) {
		u64 waited_ns = timeout.tv_nsec ? now_ns() - began_ns : 0;

		ns = min(ns, waited_ns - min(waited_ns, ahead_ns));
	}
	/* The caller's next look finds any fault. */
	if (ns)
		dmd_sleep(dmd, ns, timeout.tv_nsec ? 0 : until);
	projector->polled_ns = dmd_now(dmd);
	if (projector->saved)
		light_save(projector->saved, dmd, false);
}
