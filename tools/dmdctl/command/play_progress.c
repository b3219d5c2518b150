// SPDX-License-Identifier: GPL-2.0-only
/* What dmdctl play tells people while it works. */
#include <math.h>
#include <unistd.h>

#include "player.h"

#define LOG_STEPS	10
/* A rate that was only just kept up would not be the next time. */
#define RATE_MARGIN	0.8

/* A line that the next one replaces, on a terminal only. */
static __printf(1, 2) void show_line(const char *format, ...)
{
	va_list arguments;

	if (option_text(OPT_QUIET) || !isatty(STDERR_FILENO))
		return;
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	/* The cursor goes back, so that whatever is printed next covers this. */
	fputs("\033[K\r", stderr);
}

/* A terminal gets each percent, and a log each tenth of a large set. */
void show_reading(const struct schedule *schedule, u32 done)
{
	u64 steps = isatty(STDERR_FILENO) ? 100 : LOG_STEPS;
	u32 total = schedule->set.pages;

	if (done * steps / total == (done - 1) * steps / total)
		return;
	if (steps != LOG_STEPS)
		show_line("%s %u of %u images", schedule->streamed ? "Checking" : "Loading", done,
			  total);
	else if (total > LOG_STEPS || done == total)
		say("%s %u of %u images", schedule->streamed ? "Checked" : "Loaded", done, total);
}

void player_begin(struct player *player)
{
	const struct schedule *schedule = &player->schedule;
	const char *kind = schedule->set.has_job ? "a print job" : "files of mixed depths";
	const char *source = option_text(OPT_LIST) ?: schedule->times_vary ? kind : NULL;

	projector_begin(&player->projector);
	player->begun_ns = dmd_now(player->projector.dmd);
	start_triggers(schedule->dmd, player->trigger_ns);
	player->projector.endless = !player->total;
	if (player->first)
		say("Beginning at exposure %u", player->first);
	/* With triggers, they decide it. */
	if (!(schedule->usual.flags & DMD_ENTRY_WAIT))
		say("The light is on for %.4g%% of the time", schedule->plan.lit_ppm / 1e4);
	say("Playing %u %u-bit exposures %s %s%s, %s%.6g a second", schedule->order.exposures,
	    schedule->shape.depth, source ? "from" : "of",
	    option_text(OPT_HOLD) && !source ? "at least " : "",
	    source ?: dmd_format_time(schedule->plan.exposure_ns).text,
	    option_text(OPT_TRIGGER_IN) ? "on triggers, at up to " :
	    option_text(OPT_BETWEEN) ? "between commands, at up to " : "",
	    1e9 / schedule_period_ns(schedule));
}

/*
 * The first batch is ready before the clock starts, which flatters a short stream's own
 * rate. So that at which the later ones were supplied counts too.
 */
void warn_of_gaps(const struct player *player, const struct dmd_status *status, const char *when)
{
	double period_ns = status->stream_period_ns, rate;
	int decimals;

	if (player->supplied)
		period_ns = fmax(period_ns, (double)(player->supplied_ns - player->begun_ns) /
					    player->supplied);
	rate = 1e9 / period_ns;
	decimals = rate < 20 ? 2 : 0;
	warnx("the stream %s keep up: it ran dry %u time%s and reached %.*f %s %.*f", when,
	      status->gaps, status->gaps == 1 ? "" : "s", decimals, rate,
	      "patterns a second; ask for at most", decimals, RATE_MARGIN * rate);
}

void show_progress(struct player *player)
{
	struct dmd_status status;
	struct dmd_dose dose;
	u64 done;

	if (dmd_now(player->projector.dmd) < player->look_ns ||
	    dmd_get_status(player->projector.dmd, &status))
		return;
	player->look_ns = dmd_now(player->projector.dmd) + WAKE_NS;
	done = status.exposures;
	if (player->total)
		show_line("%llu of %llu exposures", player->first + done,
			  player->first + player->total);
	else
		show_line("%llu exposures", player->first + done);
	if (!player->schedule.streamed)
		return;

	schedule_warn(&player->schedule);
	if (status.gaps && !player->warned && !option_text(OPT_BETWEEN))
		warn_of_gaps(player, &status, "cannot");
	player->warned = status.gaps;
	/* With triggers lost, the end may never come. */
	if (status.gaps && !dmd_get_dose(player->projector.dmd, DMD_DOSE_LATEST, &dose) &&
	    dose.warnings & DMD_WARN_TRIGGERS_LOST & ~player->dose_warnings) {
		warnx("%s", dose.warning);
		player->dose_warnings = DMD_WARN_TRIGGERS_LOST;
	}
	if (done < player->total && done * LOG_STEPS / player->total > player->logged &&
	    !isatty(STDERR_FILENO)) {
		player->logged = done * LOG_STEPS / player->total;
		say("Streamed %llu of %llu exposures", done, player->total);
	}
}
