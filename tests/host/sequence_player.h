/* SPDX-License-Identifier: GPL-2.0-only */
/* Plays compiled programs on the board's model, as the driver would. */
#ifndef SEQUENCE_PLAYER_H
#define SEQUENCE_PLAYER_H

#include "../board/model/board.h"
#include "sequence_check.h"

/* All programs share one set of planes. They begin with a file of noise, then are zeros. */
#define PLAYER_NOISE_BYTES	(2 << 20)
#define PLAYER_PLANE_BYTES	(128 << 20)

struct player {
	struct vb_board *board;
	struct vb_head *head;
	u32 bank;
};

void player_open(struct player *player, const char *part, const struct dmd_target *target,
		 int noise_fd);
/* Aborts if a rule was broken or the serializer raised an error. */
void player_set_profile(struct player *player, const struct dmd_target *target,
			enum vb_profile profile);
void player_close(struct player *player);

/* @playing is the program that was armed before, or NULL. */
void player_arm(struct player *player, const struct dmd_program *program,
		const struct dmd_program *playing);
/* With @cut, a held light stays. */
void player_stop(struct player *player, bool cut);
void player_wait(struct player *player, u64 ticks);

/* Runs while STATUS has any of @bits, and answers each wait for a trigger after @edge_ticks. */
void player_run(struct player *player, u32 bits, u64 edge_ticks);

#endif
