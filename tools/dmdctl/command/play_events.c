// SPDX-License-Identifier: GPL-2.0-only
/* What dmdctl play answers while its patterns play. */
#include <errno.h>

#include "player.h"

int handle_events(struct player *player, int fd, u64 most_ns)
{
	struct projector *projector = &player->projector;
	int error;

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
	return error;
}
