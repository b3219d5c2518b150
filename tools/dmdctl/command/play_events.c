// SPDX-License-Identifier: GPL-2.0-only
/* What dmdctl play answers while its patterns play. */
#include <errno.h>

#include "player.h"

/* For --between and --json. It sees to it that the next exposure's end ends the next wait. */
static int follow_exposures(struct player *player)
{
	struct projector *projector = &player->projector;
	struct dmd_status status;
	int error = dmd_get_status(projector->dmd, &status);
	u64 next = status.exposures;

	if (error)
		return error;
	if (option_text(OPT_LINES)) {
		lines_report(player, status.exposures);
		next = player->lines;
	}

	error = dmd_wait_exposure(projector->dmd, player->first + next, 0, 0);
	projector->news = error == -ETIMEDOUT ? dmd_get_exposure_fd(projector->dmd) : -1;
	if (error == -ETIMEDOUT || (player->total && next == player->total))
		player->nap_ns = WAKE_NS;
	else
		player->nap_ns = error ? POLL_NS : 0;
	return option_text(OPT_BETWEEN) ? between_step(player, &status) : 0;
}

static bool awaits_world(const struct player *player)
{
	struct dmd_status status;

	if (player->mover || player->pausing.paused)
		return true;
	return player->schedule.options.flags & DMD_PLAY_IN_SOFTWARE &&
	       !option_text(OPT_BETWEEN) && !dmd_get_status(player->projector.dmd, &status) &&
	       strcmp(status.sequence, "running");
}

int handle_events(struct player *player, int fd, u64 most_ns)
{
	struct projector *projector = &player->projector;
	bool follows = projector->begun && (option_text(OPT_BETWEEN) || option_text(OPT_LINES));
	int error;

	projector->awaits_world = is_simulated(projector->dmd) && awaits_world(player);
	if (follows)
		most_ns = min(most_ns, player->nap_ns);
	if (!projector_wait(projector, fd, most_ns) && !pause_defers_stop(player))
		return -EINTR;
	error = pause_follow(player);
	for (; projector->begun && projector->edges && !error; projector->edges--) {
		player->released = !player->edges_left;
		if (player->released)
			continue;
		error = dmd_trigger(projector->dmd);
		/* Nobody can tell here whether this one is dropped. */
		player->edges_left -= !option_text(OPT_DROP_EARLY);
	}
	if (projector->begun)
		show_progress(player);
	return !error && follows ? follow_exposures(player) : error;
}
