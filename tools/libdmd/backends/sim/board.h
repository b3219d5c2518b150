/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The board around one simulated head: its part, its light and its heat. It stands for the device
 * tree and the supervisor. Times are the simulator's, and never go back. The caller has the lock.
 */
#ifndef LIBDMD_SIM_BOARD_H
#define LIBDMD_SIM_BOARD_H

#include "core/handle.h"

/* The board's own structure begins with this, which never changes. */
struct dmd_sim_board {
	const struct dmd_part *part;
	struct dmd_target target;
	const char *wiring;		/* as in struct dmd_device */
	u32 mounting;			/* DMD_PLAY_FLIP_*, for video */
};

/* @name is what follows "sim:", such as "dlp7000,constant". It fails with dmd_fail(). */
int dmd_sim_board_new(const char *name, u64 now_ns, struct dmd_sim_board **board);
void dmd_sim_board_free(struct dmd_sim_board *board);

/*
 * Whether the supervisor would allow the light of @next, a program of patterns. @before is what
 * it is to follow, or NULL. It returns 0 or -EINVAL, and core/limit.c then finds the words.
 */
int dmd_sim_board_admit(struct dmd_sim_board *board, const struct dmd_program *next,
			const struct dmd_program *before);

/*
 * From now on the DMD has power or none, and shows @program, which is NULL in the dark and is not
 * kept. Taking the power away clears a fault.
 */
void dmd_sim_board_show(struct dmd_sim_board *board, bool powered,
			const struct dmd_program *program, bool video);

/* Brings the board to @now_ns. Returns when it next has to be asked, or U64_MAX. */
u64 dmd_sim_board_advance(struct dmd_sim_board *board, u64 now_ns);

/* The serializer's register LEVEL, which dims video */
u16 dmd_sim_board_level(const struct dmd_sim_board *board);

/* The name of the fault that keeps the DMD dark, or NULL */
const char *dmd_sim_board_fault(const struct dmd_sim_board *board);
/* Latches the fault of that name, which is a constant, unless there is one. */
void dmd_sim_board_trip(struct dmd_sim_board *board, const char *fault);

/*
 * As dmd_backend.transfer, for all attributes but those of "sequence/", "serializer/" and
 * "connector/". It is -ENOENT, without dmd_fail(), for one that the board lacks.
 */
int dmd_sim_board_transfer(struct dmd_sim_board *board, const char *name, bool write, void *data,
			   size_t size);

#endif
