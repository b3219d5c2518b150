// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl play with several --connector: the same files on each head, from the same tick. */
#include <errno.h>

#include "player.h"

static void refuse(const char *what)
{
	die_usage("%s cannot be had with several --connector; %s", what,
		  "Python and libdmd can give each head its own");
}

/* Reads the files for one head, and leaves it dark and ready. */
static void cue(struct player *player, const char *connector, int count, char **operands)
{
	struct schedule *schedule = &player->schedule;
	struct dmd_options options;

	projector_open_shared(&player->projector, connector);
	open_schedule(schedule, player->projector.dmd, count, operands);
	if (schedule->options.flags & DMD_PLAY_IN_SOFTWARE)
		refuse("a software trigger");
	player_load(player);
	if (schedule->streamed)
		refuse("a stream");

	options = schedule->options;
	options.flags |= DMD_PLAY_CUE;
	must(dmd_play(schedule->loaded, schedule->entries, schedule->order.exposures, &options));
}

/* Returns 0 when all heads have ended, and -ETIMEDOUT with @fd set to wait for one that has not. */
static int look(struct dmd *const *dmds, size_t heads, int *fd)
{
	int result = 0;

	for (size_t i = 0; i < heads; i++) {
		int error = dmd_wait(dmds[i], 0);

		if (error && error != -ETIMEDOUT)
			return error;
		if (error) {
			result = error;
			*fd = dmd_get_fd(dmds[i]);
		}
	}
	return result;
}

/* Returns the exit status of a head that is not the first. */
static int stop_other(struct player *player)
{
	struct dmd_status last;
	struct dmd_dose dose = {};

	projector_stop(&player->projector, 0, &last, &dose);
	if (dose.warnings)
		warnx("%s: %s", player->projector.head->connector, dose.warning);
	return dose.warnings ? EXIT_FAILURE : 0;
}

int play_on_heads(int count, char **operands)
{
	/* A fault on one head ends the others this soon. */
	const u64 look_ns = NS_PER_S / 100;
	struct player players[DMD_MAX_TOGETHER] = {}, *first = players;
	struct projector *projector = &first->projector;
	struct dmd *dmds[DMD_MAX_TOGETHER];
	bool whole = false, hold = option_text(OPT_HOLD) && !option_text(OPT_RUN);
	int error, fd = -1, status, others = 0;
	struct dmd_status last = {};
	struct dmd_dose dose = {};
	size_t heads;

	if (option_given_in(GROUP_PLAY))
		refuse("what steers or reports single exposures");
	for (heads = 0; option_connector(heads); heads++) {
		cue(&players[heads], option_connector(heads), count, operands);
		dmds[heads] = players[heads].projector.dmd;
	}

	/* Only now, since nothing renews a cued head while the next one's files are read. */
	for (size_t i = 0; i < heads; i++)
		must(dmd_set_dead_man(dmds[i], projector->dead_man_ns));

	projector_arm(projector);
	error = dmd_start_together(dmds, heads);
	if (!error)
		player_begin(first);
	while (!error) {
		error = look(dmds, heads, &fd);
		whole = !error;
		if ((error && error != -ETIMEDOUT) || (whole && !hold && projector->child <= 0))
			break;
		error = handle_events(first, whole ? -1 : fd, look_ns);
	}

	/* The first has the error's words, so it is stopped before another call replaces them. */
	status = projector_stop(projector, error, &last, &dose);
	for (size_t i = 1; i < heads; i++)
		others |= stop_other(&players[i]);
	if (!projector->begun)
		return status;

	say("Played %llu exposures on each of %zu heads",
	    whole ? first->total : (u64)last.exposures, heads);
	if (dose.warnings)
		warnx("%s: %s", projector->head->connector, dose.warning);
	if (whole || !first->total)
		return status ?: whole ? others : 0;
	warnx("the sequence was stopped before its end");
	return status ?: projector->stop_signal ? 128 + projector->stop_signal : EXIT_FAILURE;
}
