// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl play --from and --already-lit: beginning in the middle. */
#include "player.h"

#define NS_PER_US	1000ULL

void resume_open(struct player *player)
{
	u64 lit_ns = option_time_ns(OPT_ALREADY_LIT, UINT32_MAX * NS_PER_US, 0);

	player->first = option_count(OPT_FIRST, 0, UINT32_MAX, 0);
	player->lit_before_us = (lit_ns + NS_PER_US / 2) / NS_PER_US;
}

void resume_count(struct player *player)
{
	const struct schedule *schedule = &player->schedule;
	u32 pass = schedule->order.exposures, repeat = schedule->options.repeat;
	u64 all = (u64)repeat * pass, begun = DIV_ROUND_UP((u64)player->first, pass);

	if (all && player->first >= all)
		die("--from is %u, but the last exposure is %llu; they count from 0", player->first,
		    all - 1);

	player->total = all ? all - player->first : 0;
	player->projector.outlasts_command = all;
	player->edges_left = schedule->wait_first ? repeat - begun : player->total;
	if (!all)
		player->edges_left = UINT64_MAX;
}

struct dmd_options resume_options(const struct player *player)
{
	struct dmd_options options = player->schedule.options;

	options.first_exposure = player->first;
	options.lit_before_us = player->lit_before_us;
	options.flags &= ~DMD_PLAY_ENDLESS;
	options.repeat = 1;
	return options;
}

/* A pass that has been begun plays by itself, and the whole ones follow it. */
int resume_play(const struct player *player)
{
	const struct schedule *schedule = &player->schedule;
	u32 pass = schedule->order.exposures, start = player->first % pass;
	struct dmd_options begun = resume_options(player), whole = schedule->options;
	int error;

	if (whole.repeat)
		whole.repeat -= player->first / pass;
	if (!start && !player->lit_before_us) {
		whole.first_exposure = player->first;
		return dmd_play(schedule->loaded, schedule->entries, pass, &whole);
	}

	if (whole.repeat != 1 && dmd_set_in_pieces(schedule->loaded))
		die("the patterns are too large for memory, so no pass can follow one that is %s",
		    "resumed; give --stream, or a larger --memory");
	error = dmd_play(schedule->loaded, schedule->entries + start, pass - start, &begun);
	if (error || (whole.repeat && !--whole.repeat))
		return error;
	return dmd_queue(schedule->loaded, schedule->entries, pass, &whole);
}
