// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl wear: saves, restores or draws the wear. */
#include <endian.h>
#include <signal.h>

#include "command.h"
#include "report/plot.h"
#include "report/report.h"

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

static bool any_has_moved(struct wear_head *heads, size_t count)
{
	bool moved = false;

	for (size_t i = 0; i < count; i++)
		moved |= wear_has_moved(&heads[i]);
	return moved;
}

/* Waits @ns, for one of @signals, or for a mount to bring a file. Returns whether to stop. */
static bool wait_to_save(struct wear_head *heads, size_t count, const sigset_t *signals, u64 ns)
{
	u64 start_ns = now_ns();

	for (u64 waited_ns = 0; waited_ns < ns; waited_ns = now_ns() - start_ns) {
		u64 step_ns = min(ns - waited_ns, NS_PER_S);
		struct timespec step = { step_ns / NS_PER_S, step_ns % NS_PER_S };
		int number = sigtimedwait(signals, NULL, &step);

		if (number > 0)
			return number != SIGHUP;
		if (any_has_moved(heads, count))
			break;
	}
	return false;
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
		die_usage("--every is for 'wear save', and must be at least 1s");
	heads = open_heads(&count);
	if (given && count > 1)
		die_usage("there are %zu DMDs and one file; choose with --connector", count);

	/* No signal leaves half a job behind. */
	sigemptyset(&signals);
	sigaddset(&signals, SIGHUP);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	sigprocmask(SIG_BLOCK, &signals, NULL);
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
		stopped = wait_to_save(heads, count, &signals, every_ns);
	}
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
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
	report_text(NULL, "map", path);
	report_close();
}

int command_wear(int count, char **operands)
{
	const char *first = count ? operands[0] : "wear.png";
	const struct wear_head *head = NULL;
	struct wear wear;
	size_t num_heads;

	if (!strcmp(first, "save") || !strcmp(first, "restore"))
		return transfer(!strcmp(first, "save"), count > 1 ? operands[1] : NULL);

	/* This also keeps a slip of the hand from drawing over a wear file. */
	if (count > 1 || !name_has_suffix(first, ".png") || option_text(OPT_EVERY))
		die_usage("wear takes 'save', 'restore' or the name of a .png file to draw");
	if (!option_text(OPT_FROM))
		head = open_heads(&num_heads);
	if (head ? !wear_read(head, &wear) : !wear_file_read(option_text(OPT_FROM), &wear))
		return EXIT_FAILURE;
	if (!wear.map)
		die("%s has no map: behind a display controller the driver sees no pixels",
		    head ? head->name : option_text(OPT_FROM));
	draw(&wear, first);
	free(wear.map);
	return EXIT_SUCCESS;
}
