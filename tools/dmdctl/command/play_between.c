// SPDX-License-Identifier: GPL-2.0-only
/*
 * dmdctl play --between: a command in the dark between two exposures.
 *
 * Each exposure waits for a software trigger, which is sent only once the command has succeeded.
 * So whatever becomes of this program, no light comes on while the command runs.
 */
#include <errno.h>
#include <signal.h>
#include <sys/wait.h>

#include "player.h"

void between_open(struct player *player)
{
	struct schedule *schedule = &player->schedule;
	struct dmd_info info;

	if (!option_text(OPT_BETWEEN))
		return;
	dmd_get_info(schedule->dmd, &info);
	if (!(info.flags & DMD_CAN_TRIGGER))
		die("--between needs a software trigger, and so driver and serializer 1.1");

	schedule->usual.flags |= DMD_ENTRY_WAIT;
	schedule->options.flags |= DMD_PLAY_IN_SOFTWARE;
	/* What this adds to a trigger's latency is nothing beside the start of a shell. */
	if (info.flags & DMD_CAN_BALANCE_WAITS && !option_text(OPT_COMPLEMENT))
		schedule->options.flags |= DMD_PLAY_BALANCE_WAITS;
}

static void start_command(struct player *player)
{
	char number[24];

	snprintf(number, sizeof(number), "%llu", player->first + player->steps);
	if (setenv("DMD_EXPOSURE", number, 1))
		die_errno("cannot start --between's command");
	player->mover = spawn_command(OPT_BETWEEN);
}

/* Returns false if it has failed. */
static bool reap_command(struct player *player)
{
	int status;

	if (waitpid(player->mover, &status, WNOHANG) <= 0)
		return true;
	player->mover = 0;
	player->moved = !status;
	if (player->moved)
		return true;

	player->projector.status = exit_status(status);
	warnx("--between's command %s %d, so exposure %llu was not lit",
	      WIFEXITED(status) ? "ended with status" : "was killed by signal",
	      WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status),
	      player->first + player->steps);
	return false;
}

int between_step(struct player *player, const struct dmd_status *status)
{
	if (player->mover && !reap_command(player))
		return -EINTR;
	if (player->mover || status->exposures < player->steps ||
	    (player->total && player->steps == player->total))
		return 0;

	/* The run may be paused or stopped, or a stream's next batch be late. */
	if (strcmp(status->sequence, "waiting")) {
		player->nap_ns = min_t(u64, player->nap_ns, POLL_NS);
		return 0;
	}
	if (player->steps && !player->moved) {
		start_command(player);
		return 0;
	}
	player->moved = false;
	player->steps++;
	return dmd_trigger(player->projector.dmd);
}

/* Unless the user asks for an end now, a stage is better not left halfway. */
void between_close(struct player *player)
{
	sigset_t none;

	if (!player->mover)
		return;
	if (player->projector.stop_signal && !player->pausing.stopping) {
		kill(player->mover, SIGTERM);
		return;
	}
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	waitpid(player->mover, NULL, 0);
}
