// SPDX-License-Identifier: GPL-2.0-only
/* Pausing dmdctl play, and ending it without cutting an exposure short. */
#include <errno.h>
#include <signal.h>

#include "player.h"

static const char *const places[] = {
	[0] = "now", [DMD_AT_EXPOSURE] = "exposure", [DMD_AT_PASS] = "pass", NULL
};

void pause_open(struct player *player)
{
	struct pausing *pausing = &player->pausing;
	struct dmd_info info;

	pausing->stop_at = option_choice(OPT_STOP_AT, places, 0);
	pausing->pause_at = option_choice(OPT_PAUSE_AT, places + 1, 0) + 1;
	dmd_get_info(player->projector.dmd, &info);
	if ((pausing->stop_at || option_text(OPT_PAUSE_AT)) && !(info.flags & DMD_CAN_PAUSE))
		die("this %s cannot pause or stop between exposures, which needs serializer 1.2",
		    info.device.part);
	projector_take_pauses(&player->projector);
}

void pause_check_stream(const struct player *player)
{
	const struct pausing *pausing = &player->pausing;

	if (player->schedule.streamed &&
	    (pausing->stop_at == DMD_AT_PASS || pausing->pause_at == DMD_AT_PASS))
		die("these patterns are streamed, so the serializer does not know %s",
		    "where a pass ends; give 'exposure' in place of 'pass'");
}

bool pause_defers_stop(struct player *player)
{
	struct projector *projector = &player->projector;
	struct pausing *pausing = &player->pausing;
	int signal = projector->stop_signal;

	if (!pausing->stop_at || !projector->begun || pausing->stopping || pausing->paused)
		return false;
	/* The other signals are urgent, and so is the failure of --run's command. */
	if (signal ? signal != SIGINT && signal != SIGTERM : projector->status)
		return false;

	say("Stopping at the end of the %s%s", places[pausing->stop_at],
	    signal ? "; another signal stops at once" : "");
	projector->deadline_ns = UINT64_MAX;
	pausing->stopping = true;
	return true;
}

static int go_on(struct player *player)
{
	if (player->pausing.paused)
		say("Going on");
	player->pausing.asked = false;
	player->pausing.paused = false;
	return dmd_resume(player->projector.dmd);
}

int pause_follow(struct player *player)
{
	struct projector *projector = &player->projector;
	struct pausing *pausing = &player->pausing;
	struct dmd_status status;
	int result;

	if (!projector->begun)
		return 0;
	if (!pausing->stopping && !projector->pause)
		return pausing->asked ? go_on(player) : 0;
	if (pausing->paused)
		return 0;

	result = dmd_pause(projector->dmd, pausing->stopping ? pausing->stop_at : pausing->pause_at,
			   0);
	if (result == -EOPNOTSUPP) {
		warnx("%s; playing on", dmd_error());
		projector->pause = false;
		return 0;
	}
	pausing->asked = true;
	if (result <= 0)
		return result == -ETIMEDOUT ? 0 : result;
	if (pausing->stopping)
		return -EINTR;

	pausing->paused = true;
	result = dmd_get_status(projector->dmd, &status);
	if (!result)
		say("Paused after %llu exposures; SIGCONT goes on", (u64)status.exposures);
	return result;
}
