// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl wear: saves, restores, keeps, samples or draws the wear. */
#include <endian.h>
#include <signal.h>
#include <time.h>

#include "command.h"
#include "report/logbook.h"
#include "report/plot.h"
#include "report/report.h"
#include "sample/sample.h"

/* A sample is followed by this many times its own cost without one: 0.5% of a core. */
#define PAUSE_FACTOR	200
#define MIN_PAUSE_NS	(10 * NS_PER_S)
/* Half as long again is still within the five minutes for which a sample can stand. */
#define MAX_PAUSE_NS	(180 * NS_PER_S)

#define KEEP_EVERY_NS	(3600 * NS_PER_S)
/* A fault is saved at once, unless the last save was less than this long ago. */
#define FAULT_PAUSE_NS	(10 * NS_PER_S)

/* Returns as many as the options allow, which is at least one. */
static struct wear_head *open_heads(size_t *count)
{
	const struct dmd_device *devices;
	struct wear_head *heads;

	*count = need_heads(&devices);
	heads = xcalloc(*count, sizeof(*heads));
	for (size_t i = 0; i < *count; i++) {
		heads[i].name = devices[i].name;
		must(dmd_monitor_open(&devices[i], &heads[i].monitor));
	}
	return heads;
}

/*
 * Makes @heads the DMDs that are here now, and returns whether any has come or gone. Those that
 * stay keep their state.
 */
static bool update_heads(struct wear_head **heads, size_t *count)
{
	const struct dmd_device *devices;
	size_t found = find_heads(&devices), used = 0, stayed = 0;
	struct wear_head *now = xcalloc(found + 1, sizeof(*now));
	bool changed;

	for (size_t i = 0; i < found; i++) {
		struct wear_head *head = &now[used];
		u64 instance;

		if (dmd_monitor_open(&devices[i], &head->monitor))
			continue;
		/* The list of devices stays as it is until the next call. */
		head->name = devices[i].name;
		instance = dmd_monitor_instance(head->monitor);
		used++;
		for (struct wear_head *old = *heads; old < *heads + *count; old++) {
			if (dmd_monitor_instance(old->monitor) != instance)
				continue;
			head->file_system = old->file_system;
			head->faults_crc = old->faults_crc;
			head->restored = old->restored;
			stayed++;
		}
	}
	changed = stayed != used || stayed != *count;
	for (size_t i = 0; i < *count; i++)
		dmd_monitor_close((*heads)[i].monitor);
	free(*heads);
	*heads = now;
	*count = used;
	return changed;
}

static bool any_has_moved(struct wear_head *heads, size_t count)
{
	bool moved = false;

	for (size_t i = 0; i < count; i++)
		moved |= wear_has_moved(&heads[i]);
	return moved;
}

static bool any_has_new_fault(struct wear_head *heads, size_t count)
{
	bool found = false;

	for (size_t i = 0; i < count; i++)
		found |= wear_has_new_fault(&heads[i]);
	return found;
}

static u64 cpu_ns(void)
{
	struct timespec used;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
	return used.tv_sec * NS_PER_S + used.tv_nsec;
}

/* The pauses vary at random, so that they cannot keep step with a loop of slides. */
static void sample_if_due(struct wear_head *heads, size_t count)
{
	static u64 due_ns;
	u64 cost_ns = cpu_ns();

	if (now_ns() < due_ns)
		return;
	if (!due_ns)
		srand48(now_ns());
	for (size_t i = 0; i < count; i++)
		if (sample_is_wanted(heads[i].monitor))
			sample_take(heads[i].monitor, heads[i].name, NULL);
	cost_ns = cpu_ns() - cost_ns;
	due_ns = now_ns() +
		 (0.5 + drand48()) * clamp(PAUSE_FACTOR * cost_ns, MIN_PAUSE_NS, MAX_PAUSE_NS);
}

static void stop_sampling(struct wear_head *heads, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (sample_is_wanted(heads[i].monitor))
			sample_stop(heads[i].monitor);
}

/*
 * Samples until @ns have passed, a fault or one of @signals comes, or a mount brings a file. With
 * @follow, the wait also ends when a DMD comes or goes. Returns whether to stop.
 */
static bool wait_to_save(struct wear_head **heads, size_t *count, const sigset_t *signals, u64 ns,
			 bool follow)
{
	u64 start_ns = now_ns();

	for (u64 waited_ns = 0; waited_ns < ns; waited_ns = now_ns() - start_ns) {
		u64 step_ns = min(ns - waited_ns, NS_PER_S);
		struct timespec step = { step_ns / NS_PER_S, step_ns % NS_PER_S };
		bool changed;
		int number;

		sample_if_due(*heads, *count);
		number = sigtimedwait(signals, NULL, &step);
		changed = follow && update_heads(heads, count);
		if (number > 0)
			return number != SIGHUP;
		if (any_has_moved(*heads, *count) || changed ||
		    (waited_ns >= FAULT_PAUSE_NS && any_has_new_fault(*heads, *count)))
			break;
	}
	return false;
}

/* No signal leaves half a job behind. */
static void block_signals(sigset_t *signals)
{
	sigemptyset(signals);
	sigaddset(signals, SIGHUP);
	sigaddset(signals, SIGINT);
	sigaddset(signals, SIGTERM);
	sigprocmask(SIG_BLOCK, signals, NULL);
}

static int transfer(bool saving, const char *given)
{
	u64 every_ns = option_time_ns(OPT_EVERY, ANY_TIME, 0);
	struct wear_head *heads;
	bool ok, stopped = false;
	sigset_t signals;
	size_t count;

	if (option_text(OPT_FROM) || option_text(OPT_JSON))
		die_usage("--from and --json are for drawing the map");
	if (option_text(OPT_EVERY) && (!saving || every_ns < NS_PER_S))
		die_usage("--every is for 'wear save' and 'wear keep', and must be at least 1s");
	heads = open_heads(&count);
	if (given && count > 1)
		die_usage("there are %zu DMDs and one file; choose with --connector", count);

	block_signals(&signals);
	/* Notes where the files are to begin with. */
	any_has_moved(heads, count);
	/* The first time is at once, so that a mistake does not show only after an hour. */
	for (;;) {
		ok = true;
		/* One bad file does not keep the other DMDs' from being served. */
		for (size_t i = 0; i < count; i++)
			ok &= saving ? wear_save(&heads[i], given) : wear_restore(&heads[i], given);
		if (!every_ns || stopped)
			break;
		stopped = wait_to_save(&heads, &count, &signals, every_ns, false);
		if (stopped)
			stop_sampling(heads, count);
	}
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* What udev and the systemd unit do, for a machine that has neither. */
static int keep(void)
{
	u64 every_ns = option_time_ns(OPT_EVERY, ANY_TIME, KEEP_EVERY_NS);
	struct wear_head *heads = xcalloc(1, sizeof(*heads));
	bool ok, stopped = false, retried = false;
	sigset_t signals;
	size_t count = 0;

	if (every_ns < NS_PER_S)
		die_usage("--every must be at least 1s");
	setlinebuf(stdout);
	block_signals(&signals);
	update_heads(&heads, &count);
	any_has_moved(heads, count);
	for (;;) {
		ok = true;
		for (struct wear_head *head = heads; head < heads + count; head++) {
			head->restored = head->restored || wear_restore(head, NULL);
			ok &= head->restored && wear_save(head, NULL);
		}
		if (stopped)
			return ok ? EXIT_SUCCESS : EXIT_FAILURE;
		/* A DMD that has only just come may not have had all its files. */
		retried = !ok && !retried;
		stopped = wait_to_save(&heads, &count, &signals, retried ? NS_PER_S : every_ns,
				       true);
		if (stopped)
			stop_sampling(heads, count);
	}
}

static int sample_once(void)
{
	size_t count, wanted = 0;
	struct wear_head *heads = open_heads(&count);
	bool ok = true;

	for (struct wear_head *head = heads; head < heads + count; head++) {
		double mean;

		if (!sample_is_wanted(head->monitor))
			continue;
		wanted++;
		if (sample_take(head->monitor, head->name, &mean))
			printf("%s: its mirrors are now on for %.1f%% of the time, on average\n",
			       head->name, 100 * mean);
		else
			ok = false;
	}
	if (!wanted)
		die("%s takes no samples: they are for the controller wiring, with %s", heads->name,
		    "dmd-drm,colour-shares-percent in the device tree");
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* The file is restored first, or its hours would come back later. */
static int new_source(void)
{
	size_t count;
	struct wear_head *head = open_heads(&count);

	if (count > 1)
		die_usage("there are %zu DMDs; choose with --connector", count);
	if (!logbook_is_kept(head->monitor))
		die("the driver of %s is too old to count the light source's hours", head->name);
	if (!wear_restore(head, NULL))
		return EXIT_FAILURE;
	must(logbook_new_source(head->monitor));
	return wear_save(head, NULL) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void draw(const struct wear *wear, const char *path)
{
	size_t worst = wear_map_write(path, wear);

	report_begin(option_text(OPT_JSON));
	report_text("part", "part", wear->part);
	report_number("cold_hours", "time in the cold", wear->cold_seconds / 3600.0, " h");
	report_number("dew_hours", "time at a high dew point", wear->dew_seconds / 3600.0, " h");
	report_open(REPORT_ROW, "worst_mirror", "worst mirror");
	report_number("column", "column", worst % wear->columns, "");
	report_number("row", "row", worst / wear->columns, "");
	report_number("duty_percent", "on", le16toh(wear->map[worst]) * 100.0 / UINT16_MAX,
		      "% of the time");
	report_close();
	report_logbook(&wear->logbook);
	report_text(NULL, "map", path);
	report_close();
}

int command_wear(int count, char **operands)
{
	const char *first = count ? operands[0] : "wear.png";
	const struct wear_head *head = NULL;
	struct wear wear;
	size_t num_heads;

	if (names_simulator())
		die_usage("the simulator keeps no record of wear; the other commands take --wear");
	if (!strcmp(first, "save") || !strcmp(first, "restore"))
		return transfer(!strcmp(first, "save"), count > 1 ? operands[1] : NULL);

	if (!strcmp(first, "keep")) {
		if (count > 1 || option_text(OPT_FROM) || option_text(OPT_JSON) ||
		    option_text(OPT_DEVICE) || option_text(OPT_CONNECTOR))
			die_usage("'wear keep' serves every DMD, and takes only --every");
		return keep();
	}

	if (!strcmp(first, "sample") || !strcmp(first, "new-source")) {
		if (count > 1 || option_text(OPT_FROM) || option_text(OPT_JSON) ||
		    option_text(OPT_EVERY))
			die_usage("'wear %s' takes no file, --from, --json or --every", first);
		return !strcmp(first, "sample") ? sample_once() : new_source();
	}

	/* This also keeps a slip of the hand from drawing over a wear file. */
	if (count > 1 || !name_has_suffix(first, ".png") || option_text(OPT_EVERY))
		die_usage("wear takes 'save', 'restore', 'keep', 'sample', 'new-source' or %s",
			  "a .png file to draw");
	if (!option_text(OPT_FROM))
		head = open_heads(&num_heads);
	if (head ? !wear_read(head, &wear) || !wear_read_logbook(head, &wear.logbook) :
		   !wear_file_read(option_text(OPT_FROM), &wear))
		return EXIT_FAILURE;
	if (!wear.map)
		die("%s has no map: behind a display controller, that needs %s",
		    head ? head->name : option_text(OPT_FROM), "dmd-drm,colour-shares-percent");
	draw(&wear, first);
	free(wear.map);
	return EXIT_SUCCESS;
}
