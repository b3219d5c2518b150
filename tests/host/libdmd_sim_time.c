// SPDX-License-Identifier: GPL-2.0-only
/* When the simulator shows things: triggers, holds, stops, queues, streams and long runs. */
#include <poll.h>

#include "libdmd_sim.h"

/* From a reset to its light on a DLP7000, as its plan gives that */
static long long settle_ns(void)
{
	struct dmd_entry entry = lit(0, MS, 0, 0);
	struct dmd_step step;

	OK(dmd_plan(dmd, &(struct dmd_shape) { 1, 1 }, &entry, 1, NULL, NULL));
	CHECK(dmd_get_timeline(dmd, &step, 1) > 0);
	return step.light.start_ns;
}

static void sleep_until(u64 ns)
{
	OK(dmd_sleep(dmd, ns - dmd_now(dmd), 0));
}

static struct dmd_set *open_blank(const char *name)
{
	struct dmd_set *set;

	open_dmd(name);
	OK(dmd_set_new(dmd, &(struct dmd_shape) { 2, 1 }, &set));
	return set;
}

void case_triggers(void)
{
	struct dmd_entry entry = lit(0, MS, 0, DMD_ENTRY_WAIT | DMD_ENTRY_TRIGGER_OUT);
	struct dmd_set *set = open_blank("sim:dlp7000");
	long long start, settle = settle_ns();

	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_IN_FALLING, 4, .trigger_in_delay_ns = 50 * US,
					    .trigger_out_delay_ns = 20 * US)));
	CHECK(state_is("waiting"));
	start = dmd_now(dmd);
	FAILS(dmd_wait(dmd, DMD_FOREVER), EDEADLK, "trigger input");
	EQUAL(dmd_now(dmd), start);
	OK(dmd_sim_trigger(dmd, 3, 5 * MS, 300 * US, MS));
	FAILS(dmd_wait(dmd, DMD_FOREVER), EDEADLK, "trigger input");
	CHECK(dmd_now(dmd) < start + 16ULL * MS);
	for (int i = 0; i < 3; i++) {
		EQUAL(seen(i).start_ns, start + MS + i * 5 * MS + 350 * US + settle);
		EQUAL(seen(i).pulse_ns, seen(i).start_ns + 20 * US);
		EQUAL(seen(i).pulse_width_ns, MS);
	}
	start = dmd_now(dmd);
	EQUAL(dmd_wait(dmd, 7 * MS), -ETIMEDOUT);
	OK(dmd_trigger(dmd));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(seen(3).start_ns, start + 7 * MS + 50 * US + settle);
	EQUAL(dose().triggers, 4);

	/* Five edges come during the first exposure, and two after the end. */
	OK(dmd_play(set, &entry, 1, OPTIONS(0, 3)));
	OK(dmd_sim_trigger(dmd, 6, 0, 0, 0));
	OK(dmd_wait(dmd, DMD_FOREVER));
	OK(dmd_sim_trigger(dmd, 2, 0, 0, 0));
	OK(dmd_sleep(dmd, MS, 0));
	EQUAL(dose().early_triggers, 5);
	EQUAL(dose().extra_triggers, 2);

	/* Those that were kept are not the next run's. */
	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_DROP_EARLY, 3)));
	OK(dmd_sim_trigger(dmd, 4, 600 * US, 0, 0));
	EQUAL(dmd_wait(dmd, DMD_FOREVER), -EDEADLK);
	EQUAL(dose().exposures, 2);
	EQUAL(dose().early_triggers, 2);

	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_IN_SOFTWARE)));
	OK(dmd_sim_trigger(dmd, 1, 0, 0, 0));
	FAILS(dmd_wait(dmd, DMD_FOREVER), EDEADLK, "software trigger");

	FAILS(dmd_sim_trigger(dmd, 1, MS, MS, 0), EINVAL, "no room for a pulse");
	FAILS(dmd_sim_trigger(dmd, 1, 10, 0, 0), EINVAL, "no room for a pulse");
	FAILS(dmd_sim_trigger(dmd, UINT64_MAX, 0, 0, 0), E2BIG, "100 years");
	FAILS(dmd_sim_trigger(dmd, 1, 0, UINT64_MAX, UINT64_MAX), E2BIG, "100 years");
	FAILS(dmd_sleep(dmd, INT64_MAX, 0), E2BIG, "100 years");
	OK(dmd_sleep(dmd, MS, 0));
	for (int i = 0; i < DMD_SIM_MAX_INPUTS; i++)
		OK(dmd_sim_trigger(dmd, 1, 0, 0, 0));
	FAILS(dmd_sim_level(dmd, 1, 0), E2BIG, "takes no more");
}

void case_level(void)
{
	struct dmd_entry entry = lit(0, 500 * US, MS, DMD_ENTRY_WAIT);
	struct dmd_set *set = open_blank("sim:dlp7000");

	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_IN_LEVEL | DMD_PLAY_ENDLESS)));
	OK(dmd_sim_level(dmd, 1, MS));
	OK(dmd_sim_level(dmd, 0, 4500 * US));
	OK(dmd_sleep(dmd, SECOND, 0));
	EQUAL(dose().exposures, 5);
	EQUAL(seen(4).start_ns - seen(0).start_ns, 4 * MS);

	OK(dmd_sim_level(dmd, 1, 0));
	OK(dmd_sim_level(dmd, 0, 1000 * SECOND - 10));
	OK(dmd_sleep(dmd, 2000 * SECOND, 0));
	EQUAL(dose().exposures, 1000005);
	EQUAL(dose().triggers, 1000005);
	CHECK(state_is("waiting"));
}

void case_holds(void)
{
	struct dmd_entry held = lit(0, 0, 0, DMD_ENTRY_HOLD | DMD_ENTRY_TRIGGER_OUT);
	struct dmd_set *set = open_blank("sim:dlp7000");
	long long settle = settle_ns();
	struct dmd_dose before;

	OK(dmd_show(set, &held, NULL));
	CHECK(state_is("holding"));
	sleep_until(seen(0).start_ns + SECOND);
	EQUAL(seen(0).lit_ns, SECOND);
	EQUAL(seen(0).pulse_width_ns, SECOND);
	EQUAL(seen(0).flags, DMD_SIM_OPEN | DMD_SIM_PULSE);

	/* The light is off only while the mirrors move, and belongs to the run that lit it. */
	OK(dmd_show(set, &held, NULL));
	EQUAL(seen(1).start_ns - seen(0).end_ns, settle);
	OK(dmd_get_dose(dmd, DMD_DOSE_PREVIOUS, &before));
	EQUAL(before.lit_ns, seen(0).lit_ns);
	CHECK(before.lit_ns > SECOND && !(seen(0).flags & DMD_SIM_OPEN));

	/* This part is refreshed every 5 s, in the dark. */
	sleep_until(seen(1).start_ns + 22 * SECOND);
	EQUAL(seen(1).end_ns - seen(1).start_ns, 22 * SECOND);
	CHECK(22 * SECOND - seen(1).lit_ns >= 4ULL * info.switching_ns);
	CHECK(22 * SECOND - seen(1).lit_ns <= 4ULL * settle);

	/* A light that has only just been shown stays on until the first edge. */
	OK(dmd_show(set, NULL, NULL));
	held.flags = DMD_ENTRY_HOLD | DMD_ENTRY_WAIT;
	OK(dmd_play(set, &held, 1, OPTIONS(0, 3)));
	OK(dmd_sim_trigger(dmd, 3, 12 * SECOND, 0, MS));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(seen(3).start_ns - seen(2).end_ns, settle);
	EQUAL(seen(5).start_ns - seen(4).start_ns, 12 * SECOND);
	EQUAL(seen(5).start_ns - seen(4).end_ns, settle);
}

void case_stops(void)
{
	struct dmd_entry entry = lit(0, 10 * MS, 20 * MS, 0);
	struct dmd_set *set = open_blank("sim:dlp7000");
	struct dmd_options options = { DMD_PLAY_STRICT, 5, .first_exposure = 100 };

	OK(dmd_play(set, &entry, 1, &options));
	OK(dmd_wait_exposure(dmd, 102, DMD_UNTIL_BEGUN, DMD_FOREVER));
	EQUAL(dmd_now(dmd), seen(2).start_ns);
	OK(dmd_sleep(dmd, 3 * MS, 0));
	OK(dmd_stop(dmd));
	EQUAL(dose().flags, DMD_DOSE_STOPPED | DMD_DOSE_CUT);
	EQUAL(dose().cut_ns, 3 * MS);
	EQUAL(dose().resume_from, 102);
	EQUAL(seen(2).flags, DMD_SIM_CUT);
	EQUAL(seen(2).number, 102);

	options = (struct dmd_options) { .first_exposure = 102, .lit_before_us = 3000 };
	OK(dmd_play(set, &entry, 1, &options));
	OK(dmd_sleep(dmd, 12 * MS, 0));
	OK(dmd_stop(dmd));
	EQUAL(seen(3).lit_ns, 7 * MS);
	EQUAL(seen(3).flags, 0);
	EQUAL(dose().exposures, 1);

	/* A light that the mirrors alone time lasts until zeros have been loaded: 30.72 us. */
	set = open_blank("sim:dlp7000,constant");
	OK(dmd_play(set, &entry, 1, NULL));
	CHECK(dmd_now(dmd) >= info.open_us * US);
	OK(dmd_sleep(dmd, MS, 0));
	OK(dmd_stop(dmd));
	EQUAL(dose().cut_ns, MS + 30720);
}

void case_pauses(void)
{
	struct dmd_entry entries[] = { lit(0, MS, 2 * MS, 0), lit(1, MS, 2 * MS, 0) };
	struct dmd_set *set = open_blank("sim:dlp7000");

	OK(dmd_play(set, entries, 2, OPTIONS(0, 4)));
	for (unsigned int i = 1; i <= 3; i++) {
		EQUAL(dmd_pause(dmd, DMD_AT_EXPOSURE, DMD_FOREVER), 1);
		FAILS(dmd_wait(dmd, DMD_FOREVER), EDEADLK, "paused");
		OK(dmd_sleep(dmd, SECOND, 0));
		EQUAL(count_seen(), i);
		EQUAL(dose().lit_ns, i * MS);
		OK(dmd_resume(dmd));
		CHECK(state_is("running"));
	}
	OK(dmd_wait_exposure(dmd, 4, DMD_UNTIL_BEGUN, DMD_FOREVER));
	OK(dmd_stop_at(dmd, DMD_AT_PASS, DMD_FOREVER));
	EQUAL(dose().exposures, 6);
	EQUAL(dose().flags, DMD_DOSE_STOPPED);
}

void case_queue(void)
{
	struct dmd_entry entry = lit(0, MS, 2 * MS, 0);
	struct dmd_set *set = open_blank("sim:dlp470te"), *other = make_set(1, 1, 3);
	struct pollfd event = { dmd_get_fd(dmd), POLLIN };

	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_ENDLESS)));
	FAILS(dmd_wait(dmd, DMD_FOREVER), EDEADLK, "endless");
	OK(dmd_queue(other, &entry, 1, OPTIONS(0, 2)));
	OK(dmd_queue(set, &entry, 1, NULL));
	OK(dmd_queue(other, &entry, 1, NULL));
	EQUAL(dmd_wait(dmd, 0), -ETIMEDOUT);
	EQUAL(poll(&event, 1, 0), 0);
	OK(dmd_sleep(dmd, 4 * MS, 0));
	EQUAL(poll(&event, 1, 0), 1);
	while (dmd_wait(dmd, 0))
		OK(dmd_sleep(dmd, DMD_FOREVER, DMD_SLEEP_EVENT));
	EQUAL(count_seen(), 5);
	EQUAL(seen(4).start_ns - seen(0).start_ns, 8 * MS);
	EQUAL(seen(4).run, 1);
	EQUAL(dose().gaps, 0);
	CHECK(shows(4, 3, 1));
	FAILS(dmd_sleep(dmd, DMD_FOREVER, DMD_SLEEP_EVENT), EDEADLK, "nothing plays");
}

static int push(unsigned int seed, unsigned int flags)
{
	struct dmd_entry entry = lit(0, MS, 2 * MS, flags);

	return dmd_stream_push(dmd, make_image(seed, 1), 0, DMD_PIXELS_U16, &entry, 1, DMD_FOREVER);
}

void case_streams(void)
{
	struct dmd_shape shape = { 2, 1 };
	int ret = 0;

	open_dmd("sim:dlp7000");
	OK(dmd_stream_begin(dmd, &shape, NULL));
	for (int i = 0; i < 8; i++) {
		if (i == 6) {
			OK(dmd_stream_flush(dmd, DMD_FOREVER));
			OK(dmd_sleep(dmd, SECOND, 0));
		}
		OK(push(i, 0));
	}
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(seen(5).start_ns - seen(0).start_ns, 10 * MS);
	EQUAL(dose().gaps, 1);
	EQUAL(dose().gap_ns, seen(7).start_ns - seen(0).start_ns - 14 * MS);
	CHECK(shows(1, 1, 1) && shows(4, 4, 1) && shows(7, 7, 1));

	/* Edges that come while it is dry are served late. */
	OK(dmd_stream_begin(dmd, &shape, NULL));
	OK(push(0, DMD_ENTRY_WAIT));
	OK(dmd_stream_flush(dmd, DMD_FOREVER));
	OK(dmd_sim_trigger(dmd, 2, 5 * MS, 0, 0));
	OK(dmd_sleep(dmd, SECOND, 0));
	OK(push(1, DMD_ENTRY_WAIT));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(dose().warnings, DMD_WARN_TRIGGERS_LATE);
	EQUAL(dose().exposures, 2);

	OK(dmd_stream_begin(dmd, &shape, NULL));
	for (int i = 0; i < 9 && !ret; i++)
		ret = push(i, DMD_ENTRY_WAIT);
	FAILS(ret, EDEADLK, "trigger input");
	OK(dmd_sim_trigger(dmd, 100, 5 * MS, 0, 0));
	OK(push(9, DMD_ENTRY_WAIT));
	OK(dmd_wait(dmd, DMD_FOREVER));
	CHECK(shows(count_seen() - 1, 9, 1));
}

void case_faults(void)
{
	struct dmd_entry entry = lit(0, 4 * SECOND, 0, 0);
	struct dmd_set *set = open_blank("sim:dlp7000");

	OK(dmd_set_dead_man(dmd, 200 * MS));
	OK(dmd_play(set, &entry, 1, NULL));
	OK(dmd_wait(dmd, DMD_FOREVER));
	OK(dmd_play(set, &entry, 1, NULL));
	OK(dmd_sleep(dmd, 150 * MS, 0));
	OK(dmd_renew(dmd));
	OK(dmd_sleep(dmd, SECOND, 0));
	FAILS(dmd_wait(dmd, DMD_FOREVER), EIO, "dead-man");
	EQUAL(dose().cut_ns, 350 * MS);

	OK(dmd_set_dead_man(dmd, 0));
	OK(dmd_show(set, NULL, NULL));
	sleep_until(seen(2).start_ns + SECOND);
	OK(dmd_end_light(&info.device));
	OK(dmd_sleep(dmd, SECOND, 0));
	FAILS(dmd_show(set, NULL, NULL), EIO, "stopped");
	EQUAL(count_seen(), 3);
	EQUAL(seen(2).lit_ns, SECOND);
	OK(dmd_show(set, NULL, NULL));
	EQUAL(count_seen(), 4);
}

void case_together(void)
{
	struct dmd_entry entry = lit(0, MS, 2 * MS, 0);
	struct dmd_set *set = open_blank("sim:dlp7000");
	struct dmd *both[] = { dmd, NULL };
	u64 start;

	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_CUE, 3)));
	OK(dmd_sleep(dmd, SECOND, 0));
	dmd = NULL;
	set = open_blank("sim:dlp7000#2");
	both[1] = dmd;
	OK(dmd_play(set, &entry, 1, OPTIONS(DMD_PLAY_CUE, 3, .num_rows = 100)));
	EQUAL(count_seen(), 0);
	OK(dmd_start_together(both, 2));
	OK(dmd_wait(dmd, DMD_FOREVER));
	start = seen(2).start_ns;
	EQUAL(dmd_now(both[0]), dmd_now(dmd));
	dmd_close(dmd);
	dmd = both[0];
	EQUAL(seen(2).start_ns, start);
}

/* A step for each of these exposures would be far past the limit on one call. */
void case_endless(void)
{
	struct dmd_entry entries[] = { lit(0, 20 * US, 50 * US, 0), lit(1, 30 * US, 50 * US, 0) };
	struct dmd_set *set = open_blank("sim:dlp7000");
	u64 first, end, start;
	struct dmd_time times[2];

	OK(dmd_play(set, entries, 2, OPTIONS(DMD_PLAY_ENDLESS)));
	start = seen(0).start_ns;
	OK(dmd_wait_exposure(dmd, 72000000, DMD_UNTIL_BEGUN, DMD_FOREVER));
	EQUAL(dmd_now(dmd), start + 3600 * SECOND);
	EQUAL(dose().lit_ns, 1800 * SECOND);
	first = first_seen();
	end = count_seen();
	EQUAL(end, 72000001);
	EQUAL(end - first, DMD_SIM_KEPT);
	EQUAL(seen(first).start_ns, start + first * 50 * US);
	EQUAL(seen(first).number, first);
	CHECK(dmd_get_times(dmd, DMD_DOSE_LATEST, first - 1, times, 2) > 2);
	EQUAL(times[0].flags, DMD_TIME_LOST);
	EQUAL(times[1].start_ns, seen(first).start_ns);

	OK(dmd_play(set, entries, 2, OPTIONS(0, 36000000)));
	OK(dmd_wait(dmd, DMD_FOREVER));
	EQUAL(dose().exposures, 72000000);
	EQUAL(dose().lit_ns, 1800 * SECOND);
}

void case_work(void)
{
	struct dmd_entry entry = lit(0, 20 * US, 0, DMD_ENTRY_WAIT);
	struct dmd_set *set = open_blank("sim:dlp7000");
	u64 before;

	OK(dmd_play(set, &entry, 1, OPTIONS(0, 12000000)));
	OK(dmd_sim_trigger(dmd, 12000000, 100 * US, 0, 0));
	FAILS(dmd_wait(dmd, DMD_FOREVER), EAGAIN, "may be repeated");
	before = dose().exposures;
	OK(dmd_wait(dmd, DMD_FOREVER));
	CHECK(before > 5000000 && dose().exposures == 12000000);
}

/* On a warm array, each of two sequences is allowed, but not one straight after the other. */
void case_heat(void)
{
	struct dmd_set *set = open_blank("sim:dlp800re");
	struct dmd_entry late[] = { lit(0, MS, 150 * MS, 0), lit(0, 0, 0, 0) }, early[2];
	struct dmd_light_limit limit = { .max_level = DMD_FULL };
	struct dmd_sim_surroundings around;

	OK(dmd_sim_get_surroundings(dmd, &around));
	around.cooler_mc_per_w = 0;
	while (limit.max_level > DMD_FULL / 2) {
		around.ambient_mc += 250;
		OK(dmd_sim_set_surroundings(dmd, &around));
		OK(dmd_get_light_limit(dmd, &limit));
	}
	EQUAL(dmd_show(set, NULL, NULL), -EINVAL);
	EQUAL(dmd_error_cause(), DMD_CAUSE_HEAT);

	late[0].level = 0;
	late[1].exposure_ns = 80 * MS * limit.max_level / DMD_FULL;
	early[0] = late[1];
	early[1] = late[0];
	OK(dmd_play(set, late, 2, NULL));
	EQUAL(dmd_queue(set, early, 2, NULL), -EINVAL);
	EQUAL(dmd_error_cause(), DMD_CAUSE_OVERLAP);
	OK(dmd_wait(dmd, DMD_FOREVER));
	OK(dmd_play(set, early, 2, NULL));
	CHECK(seen(2).start_ns - seen(1).end_ns > 40 * MS);
}

static struct dmd_entry any_entry(void)
{
	static const unsigned int flags[] = {
		0, 0, DMD_ENTRY_WAIT, DMD_ENTRY_HOLD, DMD_ENTRY_TRIGGER_OUT,
		DMD_ENTRY_WAIT | DMD_ENTRY_HOLD | DMD_ENTRY_TRIGGER_OUT,
	};
	struct dmd_entry entry = lit(rand() % 2, (200 + rand() % 3000) * US, 0, flags[rand() % 6]);

	entry.dark_ns = entry.flags & DMD_ENTRY_HOLD ? 0 : rand() % 3 * MS;
	entry.level = rand() % 8 ? DMD_FULL : 0;
	return entry;
}

static int do_anything(struct dmd_set *set)
{
	static const unsigned int flags[] = {
		0, 0, DMD_PLAY_ENDLESS, DMD_PLAY_DROP_EARLY, DMD_PLAY_IN_LEVEL, DMD_PLAY_PHASED,
		DMD_PLAY_BALANCE_WAITS,
	};
	struct dmd_entry entries[] = { any_entry(), any_entry(), any_entry() };
	struct dmd_options options = { flags[rand() % 7], .num_rows = rand() % 2 * 64 };
	long long timeout = rand() % 2 ? DMD_FOREVER : rand() % (20 * MS);

	switch (rand() % 13) {
	case 0:
		return dmd_play(set, entries, 1 + rand() % 3, &options);
	case 1:
		return dmd_queue(set, entries, 1 + rand() % 3, &options);
	case 2:
		return dmd_show(set, rand() % 2 ? NULL : entries, NULL);
	case 3:
		return dmd_wait(dmd, timeout);
	case 4:
		return dmd_pause(dmd, 1 + rand() % 2, timeout);
	case 5:
		return dmd_resume(dmd);
	case 6:
		return dmd_sim_trigger(dmd, rand() % 5, (1 + rand() % 2000) * US, 0, 0);
	case 7:
		return rand() % 2 ? dmd_trigger(dmd) : dmd_sim_level(dmd, rand() % 2, 0);
	case 8:
		return rand() % 8 ? dmd_stop(dmd) : dmd_end_light(&info.device);
	case 9:
		return dmd_wait_exposure(dmd, dose().exposures + rand() % 3, rand() % 2, timeout);
	default:
		return dmd_sleep(dmd, rand() % (rand() % 2 ? 60 * US : 4 * MS), 0);
	}
}

/* Whatever is done, exposures never overlap, and the record and the account have the same light. */
static void mix_calls(const char *name)
{
	struct dmd_set *set = open_blank(name);
	u64 lit_ns = 0, last_end = 0;
	struct dmd_monitor *monitor;

	for (int i = 0; i < 4000; i++) {
		int ret = do_anything(set);

		CHECK(ret >= 0 || ret == -EINVAL || ret == -EDEADLK || ret == -ETIMEDOUT ||
		      ret == -ERANGE || ret == -EOPNOTSUPP ||
		      (ret == -EIO && strstr(dmd_error(), "stopped")));
	}
	dmd_stop(dmd);
	CHECK(count_seen() > 300);
	for (u64 i = 0; i < count_seen(); i++) {
		struct dmd_sim_exposure it = seen(i);

		CHECK(it.start_ns >= last_end && it.end_ns - it.start_ns >= it.lit_ns);
		CHECK(!(it.flags & DMD_SIM_OPEN) && (it.level || !it.lit_ns));
		last_end = it.end_ns;
		lit_ns += it.lit_ns;
	}
	OK(dmd_monitor_open(&info.device, &monitor));
	EQUAL(atoll(dmd_monitor_text(monitor, "sequence/account").text + strlen("lit_ns")), lit_ns);
	dmd_monitor_close(monitor);
}

void case_mixture(void)
{
	srand(28);
	mix_calls("sim:dlp7000");
	mix_calls("sim:dlp7000,constant");
	mix_calls("sim:dlp470te");
}
