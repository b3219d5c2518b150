// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl play: exact patterns at exact times. */
#include <errno.h>

#include "player.h"

/* Returns 0 when every exposure has been made. */
static int play(struct player *player)
{
	const struct schedule *schedule = &player->schedule;
	int error;

	projector_arm(&player->projector);
	error = schedule->streamed ? player_stream(player) : resume_play(player);
	if (!error && !player->projector.begun)
		player_begin(player);
	while (!error && (error = dmd_wait(schedule->dmd, 0)) == -ETIMEDOUT)
		error = handle_events(player, dmd_get_fd(schedule->dmd), WAKE_NS);
	return error;
}

/* After the last exposure, --run's command may go on, and --hold keeps the light. */
static int linger(struct player *player)
{
	struct projector *projector = &player->projector;
	bool hold = option_text(OPT_HOLD) && !option_text(OPT_RUN);
	int error = 0;

	player->edges_left = 0;
	projector->endless = true;
	if (hold && !player->released)
		say("Holding the last pattern until stopped");
	while (!error && !player->pausing.stopping &&
	       (projector->child > 0 || (hold && !player->released))) {
		error = handle_events(player, dmd_get_fd(projector->dmd), WAKE_NS);
		if (!error)
			error = dmd_wait(projector->dmd, 0);
	}
	return error;
}

int command_play(int count, char **operands)
{
	struct player player = {};
	struct projector *projector = &player.projector;
	struct schedule *schedule = &player.schedule;
	struct dmd_status last = {};
	struct dmd_dose dose;
	int error, status;
	bool whole, on_pin;

	if (!count && !option_text(OPT_LIST))
		die_usage("play needs FILE|FOLDER... or --list");
	option_excludes(OPT_BETWEEN, OPT_TRIGGER_IN);
	option_excludes(OPT_BETWEEN, OPT_HOLD);
	if (option_connector(1))
		return play_on_heads(count, operands);
	projector_open(projector, false);
	open_schedule(schedule, projector->dmd, count, operands);
	if (schedule->options.flags & DMD_PLAY_IN_SOFTWARE)
		projector_take_edges(projector);
	on_pin = option_text(OPT_TRIGGER_IN) && projector->lines < 0;
	player.trigger_ns = option_trigger_period_ns(projector->dmd, on_pin);
	resume_open(&player);
	between_open(&player);
	projector->before_close = option_text(OPT_LINES) ? lines_finish : NULL;
	pause_open(&player);
	player_load(&player);
	pause_check_stream(&player);

	error = play(&player);
	whole = !error;
	if (whole)
		error = linger(&player);
	schedule_warn(schedule);
	status = projector_stop(projector, error, &last, &dose);
	between_close(&player);

	/* A held exposure counts only once it has ended. */
	if (projector->begun)
		say("Played %llu exposures", whole ? player.total : (u64)last.exposures);
	if (last.early_triggers)
		warnx("%u trigger edges came too early and were %s", last.early_triggers,
		      option_text(OPT_DROP_EARLY) ? "dropped" : "served late");
	/* A held pattern that waits for a trigger is lit for as long as that takes anyway. */
	if (schedule->streamed && last.gaps && !option_text(OPT_BETWEEN) &&
	    (dose.warnings || !option_text(OPT_HOLD) || !option_text(OPT_TRIGGER_IN))) {
		warn_of_gaps(&player, &last, "did not");
		status = status ?: EXIT_FAILURE;
	}
	if (projector->begun && dose.warnings & ~player.dose_warnings)
		warnx("%s", dose.warning);
	if (!whole && projector->begun && (player.total || error != -EINTR))
		warnx("the sequence was stopped before its end");
	if (!whole && player.total && !status)
		status = projector->stop_signal ? 128 + projector->stop_signal : EXIT_FAILURE;
	return status;
}
